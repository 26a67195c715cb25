<?xml version="1.0" encoding="utf-8"?>
<UANodeSet xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:uax="http://opcfoundation.org/UA/2008/02/Types.xsd" xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns="http://opcfoundation.org/UA/2011/03/UANodeSet.xsd">
  <NamespaceUris>
    <Uri>urn:traysense</Uri>
  </NamespaceUris>
  <Aliases>
    <Alias Alias="Boolean">i=1</Alias>
    <Alias Alias="UInt32">i=7</Alias>
    <Alias Alias="UInt64">i=9</Alias>
    <Alias Alias="Double">i=11</Alias>
    <Alias Alias="String">i=12</Alias>
    <Alias Alias="LocalizedText">i=21</Alias>
    <Alias Alias="Organizes">i=35</Alias>
    <Alias Alias="HasTypeDefinition">i=40</Alias>
    <Alias Alias="HasSubtype">i=45</Alias>
    <Alias Alias="HasProperty">i=46</Alias>
    <Alias Alias="HasComponent">i=47</Alias>
    <Alias Alias="Range">i=884</Alias>
    <Alias Alias="EUInformation">i=887</Alias>
  </Aliases>
  <UAObjectType NodeId="ns=1;i=1" BrowseName="1:ColumnType">
    <DisplayName>ColumnType</DisplayName>
    <Description>A distillation column; its components are blocks</Description>
    <References>
      <Reference ReferenceType="HasSubtype" IsForward="false">i=58</Reference>
    </References>
  </UAObjectType>
  <UAObjectType NodeId="ns=1;i=2" BrowseName="1:BlockType">
    <DisplayName>BlockType</DisplayName>
    <Description>An estimator or a controller, with its reason and health</Description>
    <References>
      <Reference ReferenceType="HasSubtype" IsForward="false">i=58</Reference>
    </References>
  </UAObjectType>
  <UAObject NodeId="ns=1;s=_gateway" BrowseName="1:_gateway" ParentNodeId="i=85">
    <DisplayName>_gateway</DisplayName>
    <Description>The gateway itself</Description>
    <References>
      <Reference ReferenceType="Organizes" IsForward="false">i=85</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=58</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=_gateway.link_ok</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=_gateway.storage_ok</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=_gateway.dropped_scans</Reference>
    </References>
  </UAObject>
  <UAVariable NodeId="ns=1;s=_gateway.link_ok" BrowseName="1:link_ok" ParentNodeId="ns=1;s=_gateway" DataType="Boolean">
    <DisplayName>link_ok</DisplayName>
    <Description>The DCS is connected and answers</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=_gateway</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=_gateway.storage_ok" BrowseName="1:storage_ok" ParentNodeId="ns=1;s=_gateway" DataType="Boolean">
    <DisplayName>storage_ok</DisplayName>
    <Description>The database takes what is stored</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=_gateway</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=_gateway.dropped_scans" BrowseName="1:dropped_scans" ParentNodeId="ns=1;s=_gateway" DataType="UInt64">
    <DisplayName>dropped_scans</DisplayName>
    <Description>Scans that could be neither stored nor kept waiting</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=_gateway</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAObject NodeId="ns=1;s=splitter" BrowseName="1:splitter" ParentNodeId="i=85">
    <DisplayName>splitter</DisplayName>
    <Description>Butane splitter</Description>
    <References>
      <Reference ReferenceType="Organizes" IsForward="false">i=85</Reference>
      <Reference ReferenceType="HasTypeDefinition">ns=1;i=1</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller</Reference>
    </References>
  </UAObject>
  <UAObject NodeId="ns=1;s=splitter.estimator" BrowseName="1:estimator" ParentNodeId="ns=1;s=splitter">
    <DisplayName>estimator</DisplayName>
    <Description>The geometric plugin</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter</Reference>
      <Reference ReferenceType="HasTypeDefinition">ns=1;i=2</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.reason</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.health</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4_margin</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.bottoms_iC4</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.bottoms_iC4_margin</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.profile_nC4</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.temperature_profile</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4_lab_difference</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4_lab_bias</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4_lab_rmse</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4_correction</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4_low</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.estimator.distillate_nC4_high</Reference>
    </References>
  </UAObject>
  <UAVariable NodeId="ns=1;s=splitter.estimator.reason" BrowseName="1:reason" ParentNodeId="ns=1;s=splitter.estimator" DataType="String">
    <DisplayName>reason</DisplayName>
    <Description>Why the block's results are not Good, or what needs attention; empty when all is well</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.health" BrowseName="1:health" ParentNodeId="ns=1;s=splitter.estimator" DataType="UInt32">
    <DisplayName>health</DisplayName>
    <Description>The block's state, modelled on NAMUR NE 107</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2376</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.health.EnumStrings</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.health.EnumStrings" BrowseName="0:EnumStrings" ParentNodeId="ns=1;s=splitter.estimator.health" ValueRank="1" ArrayDimensions="5" DataType="LocalizedText">
    <DisplayName>EnumStrings</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.health</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfLocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>NORMAL</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>FAILURE</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>CHECK_FUNCTION</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>OFF_SPEC</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>MAINTENANCE_REQUIRED</uax:Text>
        </uax:LocalizedText>
      </uax:ListOfLocalizedText>
    </Value>
  </UAVariable>
  <UAObject NodeId="ns=1;s=splitter.controller" BrowseName="1:controller" ParentNodeId="ns=1;s=splitter">
    <DisplayName>controller</DisplayName>
    <Description>The lyapunov plugin</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter</Reference>
      <Reference ReferenceType="HasTypeDefinition">ns=1;i=2</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller.reason</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller.health</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller.reflux</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller.steam</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller.rectifying_target</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller.stripping_target</Reference>
      <Reference ReferenceType="HasComponent">ns=1;s=splitter.controller.mode</Reference>
    </References>
  </UAObject>
  <UAVariable NodeId="ns=1;s=splitter.controller.reason" BrowseName="1:reason" ParentNodeId="ns=1;s=splitter.controller" DataType="String">
    <DisplayName>reason</DisplayName>
    <Description>Why the block's results are not Good, or what needs attention; empty when all is well</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.controller</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.health" BrowseName="1:health" ParentNodeId="ns=1;s=splitter.controller" DataType="UInt32">
    <DisplayName>health</DisplayName>
    <Description>The block's state, modelled on NAMUR NE 107</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.controller</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2376</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.health.EnumStrings</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.health.EnumStrings" BrowseName="0:EnumStrings" ParentNodeId="ns=1;s=splitter.controller.health" ValueRank="1" ArrayDimensions="5" DataType="LocalizedText">
    <DisplayName>EnumStrings</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.health</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ListOfLocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>NORMAL</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>FAILURE</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>CHECK_FUNCTION</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>OFF_SPEC</uax:Text>
        </uax:LocalizedText>
        <uax:LocalizedText>
          <uax:Locale />
          <uax:Text>MAINTENANCE_REQUIRED</uax:Text>
        </uax:LocalizedText>
      </uax:ListOfLocalizedText>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4" BrowseName="1:distillate_nC4" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4</DisplayName>
    <Description>nC4 in the distillate</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>0.0</uax:Low>
            <uax:High>0.2</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_margin" BrowseName="1:distillate_nC4_margin" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4_margin</DisplayName>
    <Description>Half the 95 % band of nC4 in the distillate</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_margin.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_margin.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_margin.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_margin" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_margin</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>0.0</uax:Low>
            <uax:High>0.05</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_margin.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_margin" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_margin</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.bottoms_iC4" BrowseName="1:bottoms_iC4" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>bottoms_iC4</DisplayName>
    <Description>iC4 in the bottoms</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.bottoms_iC4.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.bottoms_iC4.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.bottoms_iC4.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.bottoms_iC4" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.bottoms_iC4</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>0.0</uax:Low>
            <uax:High>0.1</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.bottoms_iC4.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.bottoms_iC4" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.bottoms_iC4</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.bottoms_iC4_margin" BrowseName="1:bottoms_iC4_margin" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>bottoms_iC4_margin</DisplayName>
    <Description>Half the 95 % band of iC4 in the bottoms</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.bottoms_iC4_margin.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.bottoms_iC4_margin.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.bottoms_iC4_margin.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.bottoms_iC4_margin" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.bottoms_iC4_margin</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>0.0</uax:Low>
            <uax:High>0.025</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.bottoms_iC4_margin.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.bottoms_iC4_margin" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.bottoms_iC4_margin</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.profile_nC4" BrowseName="1:profile_nC4" ParentNodeId="ns=1;s=splitter.estimator" ValueRank="1" ArrayDimensions="0" DataType="Double">
    <DisplayName>profile_nC4</DisplayName>
    <Description>nC4 on each stage</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.profile_nC4.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.profile_nC4.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.profile_nC4.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.profile_nC4" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.profile_nC4</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>0.0</uax:Low>
            <uax:High>1.0</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.profile_nC4.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.profile_nC4" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.profile_nC4</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.temperature_profile" BrowseName="1:temperature_profile" ParentNodeId="ns=1;s=splitter.estimator" ValueRank="1" ArrayDimensions="0" DataType="Double">
    <DisplayName>temperature_profile</DisplayName>
    <Description>The model's temperature on each stage</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.temperature_profile.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.temperature_profile.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.temperature_profile.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.temperature_profile" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.temperature_profile</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>37.85000000000002</uax:Low>
            <uax:High>76.85000000000002</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.temperature_profile.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.temperature_profile" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.temperature_profile</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4408652</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>°C</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>°C</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_difference" BrowseName="1:distillate_nC4_lab_difference" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4_lab_difference</DisplayName>
    <Description>Estimate minus the last laboratory result, at the time drawn</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_lab_difference.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_lab_difference.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_difference.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_difference" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_lab_difference</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>-0.05</uax:Low>
            <uax:High>0.05</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_difference.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_difference" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_lab_difference</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_bias" BrowseName="1:distillate_nC4_lab_bias" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4_lab_bias</DisplayName>
    <Description>Mean of estimate minus laboratory, over the last 30 results</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_lab_bias.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_lab_bias.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_bias.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_bias" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_lab_bias</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>-0.05</uax:Low>
            <uax:High>0.05</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_bias.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_bias" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_lab_bias</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_rmse" BrowseName="1:distillate_nC4_lab_rmse" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4_lab_rmse</DisplayName>
    <Description>Root mean square of estimate minus laboratory, over the last 30 results</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_lab_rmse.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_lab_rmse.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_rmse.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_rmse" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_lab_rmse</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>-0.05</uax:Low>
            <uax:High>0.05</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_rmse.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_lab_rmse" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_lab_rmse</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_correction" BrowseName="1:distillate_nC4_correction" ParentNodeId="ns=1;s=splitter.estimator" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4_correction</DisplayName>
    <Description>What the laboratory adds to the estimate</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_correction.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.estimator.distillate_nC4_correction.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_correction.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_correction" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_correction</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>-0.05</uax:Low>
            <uax:High>0.05</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_correction.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.estimator.distillate_nC4_correction" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.estimator.distillate_nC4_correction</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4404786</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>mol/mol</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_low" BrowseName="1:distillate_nC4_low" ParentNodeId="ns=1;s=splitter.estimator" DataType="Boolean" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4_low</DisplayName>
    <Description>Alarm: distillate_nC4 is beyond its low limit of 0.03</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.estimator.distillate_nC4_high" BrowseName="1:distillate_nC4_high" ParentNodeId="ns=1;s=splitter.estimator" DataType="Boolean" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>distillate_nC4_high</DisplayName>
    <Description>Alarm: distillate_nC4 is beyond its high limit of 0.07</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.estimator</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.reflux" BrowseName="1:reflux" ParentNodeId="ns=1;s=splitter.controller" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>reflux</DisplayName>
    <Description>Setpoint of the reflux</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.controller</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.reflux.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.reflux.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.reflux.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.controller.reflux" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.reflux</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>34.38228544790874</uax:Low>
            <uax:High>275.05828358326994</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.reflux.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.controller.reflux" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.reflux</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4534584</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>t/h</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>t/h</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.steam" BrowseName="1:steam" ParentNodeId="ns=1;s=splitter.controller" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>steam</DisplayName>
    <Description>Setpoint of the steam</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.controller</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.steam.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.steam.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.steam.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.controller.steam" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.steam</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>5.500000000000001</uax:Low>
            <uax:High>44.00000000000001</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.steam.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.controller.steam" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.steam</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4534584</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>t/h</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>t/h</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.rectifying_target" BrowseName="1:rectifying_target" ParentNodeId="ns=1;s=splitter.controller" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>rectifying_target</DisplayName>
    <Description>Target for TI053, at the data sheet's pressure</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.controller</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.rectifying_target.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.rectifying_target.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.rectifying_target.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.controller.rectifying_target" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.rectifying_target</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>42.120533742417365</uax:Low>
            <uax:High>62.120533742417365</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.rectifying_target.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.controller.rectifying_target" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.rectifying_target</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4408652</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>°C</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>°C</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.stripping_target" BrowseName="1:stripping_target" ParentNodeId="ns=1;s=splitter.controller" DataType="Double" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>stripping_target</DisplayName>
    <Description>Target for TI004, at the data sheet's pressure</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.controller</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=2368</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.stripping_target.EURange</Reference>
      <Reference ReferenceType="HasProperty">ns=1;s=splitter.controller.stripping_target.EngineeringUnits</Reference>
    </References>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.stripping_target.EURange" BrowseName="0:EURange" ParentNodeId="ns=1;s=splitter.controller.stripping_target" DataType="Range">
    <DisplayName>EURange</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.stripping_target</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=885</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:Range>
            <uax:Low>55.91534570597139</uax:Low>
            <uax:High>75.91534570597139</uax:High>
          </uax:Range>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.stripping_target.EngineeringUnits" BrowseName="0:EngineeringUnits" ParentNodeId="ns=1;s=splitter.controller.stripping_target" DataType="EUInformation">
    <DisplayName>EngineeringUnits</DisplayName>
    <References>
      <Reference ReferenceType="HasProperty" IsForward="false">ns=1;s=splitter.controller.stripping_target</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=68</Reference>
    </References>
    <Value>
      <uax:ExtensionObject>
        <uax:TypeId>
          <uax:Identifier>i=888</uax:Identifier>
        </uax:TypeId>
        <uax:Body>
          <uax:EUInformation>
            <uax:NamespaceUri>http://www.opcfoundation.org/UA/units/un/cefact</uax:NamespaceUri>
            <uax:UnitId>4408652</uax:UnitId>
            <uax:DisplayName>
              <uax:Locale />
              <uax:Text>°C</uax:Text>
            </uax:DisplayName>
            <uax:Description>
              <uax:Locale />
              <uax:Text>°C</uax:Text>
            </uax:Description>
          </uax:EUInformation>
        </uax:Body>
      </uax:ExtensionObject>
    </Value>
  </UAVariable>
  <UAVariable NodeId="ns=1;s=splitter.controller.mode" BrowseName="1:mode" ParentNodeId="ns=1;s=splitter.controller" DataType="String" AccessLevel="5" UserAccessLevel="5" Historizing="true">
    <DisplayName>mode</DisplayName>
    <Description>off, advisory or closed-loop</Description>
    <References>
      <Reference ReferenceType="HasComponent" IsForward="false">ns=1;s=splitter.controller</Reference>
      <Reference ReferenceType="HasTypeDefinition">i=63</Reference>
    </References>
  </UAVariable>
</UANodeSet>
