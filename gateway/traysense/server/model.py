"""The information model: which nodes there are, for which results."""

from collections.abc import Iterator
from typing import Any

from asyncua import ua

from traysense.configuration import ColumnPlan, Site
from traysense.opcua.unece import engineering_units
from traysense.server.values import TYPES
from traysense_schemas.records import Health, ResultSpec

NAMESPACE = "urn:traysense"
INDEX = 2
"""Our namespace comes after the standard's and the application's own."""

# No column's name starts with an underscore, so these ids can never be a result's.
GATEWAY = "_gateway"
GATEWAY_NODES = {
    "link_ok": (ua.VariantType.Boolean, "The DCS is connected and answers"),
    "storage_ok": (ua.VariantType.Boolean, "The database takes what is stored"),
    "dropped_scans": (ua.VariantType.UInt64, "Scans that could be neither stored nor kept waiting"),
}
REASON = "Why the block's results are not Good, or what needs attention; empty when all is well"
HEALTH = "The block's state, modelled on NAMUR NE 107"

_Ids = ua.ObjectIds
_COLUMN_TYPE = ua.NodeId(1, INDEX)
_BLOCK_TYPE = ua.NodeId(2, INDEX)


def node_id(name: str) -> ua.NodeId:
    return ua.NodeId(name, INDEX)


def has_history(spec: ResultSpec) -> bool:
    return spec.kind != "profile"


def nodes(site: Site) -> Iterator[ua.AddNodesItem]:
    """Every node of our namespace, parents first."""
    yield _object_type(_COLUMN_TYPE, "ColumnType", "A distillation column; its components are blocks")
    yield _object_type(_BLOCK_TYPE, "BlockType", "An estimator or a controller, with its reason and health")
    yield _object(GATEWAY, "The gateway itself", ua.NodeId(_Ids.BaseObjectType))
    for name, (kind, description) in GATEWAY_NODES.items():
        yield _variable(f"{GATEWAY}.{name}", description, kind)
    for plan in site.columns.values():
        yield from _column(plan)


def _column(plan: ColumnPlan) -> Iterator[ua.AddNodesItem]:
    yield _object(plan.name, plan.config.description, _COLUMN_TYPE)
    for name, block in plan.blocks.items():
        path = f"{plan.name}.{name}"
        yield _object(path, f"The {block.config.plugin} plugin", _BLOCK_TYPE)
        yield _variable(f"{path}.reason", REASON, ua.VariantType.String)
        yield _variable(f"{path}.health", HEALTH, ua.VariantType.UInt32, _Ids.MultiStateDiscreteType)
        states = [ua.LocalizedText(health.name) for health in Health]
        yield _property(f"{path}.health.EnumStrings", states, _Ids.LocalizedText)
    for spec in plan.results:
        yield from _result(spec)


def _result(spec: ResultSpec) -> Iterator[ua.AddNodesItem]:
    analog = spec.kind in ("number", "profile")
    definition = _Ids.AnalogItemType if analog else _Ids.BaseDataVariableType
    item = _variable(spec.name, spec.description, TYPES[spec.kind], definition)
    attributes = item.NodeAttributes
    if spec.kind == "profile":
        attributes.ValueRank, attributes.ArrayDimensions = ua.ValueRank.OneDimension, [0]
    if has_history(spec):
        attributes.Historizing = True
        attributes.AccessLevel |= ua.AccessLevel.HistoryRead.mask
    if spec.role == "parameter":
        attributes.AccessLevel |= ua.AccessLevel.CurrentWrite.mask
    attributes.UserAccessLevel = attributes.AccessLevel
    yield item
    if analog:
        yield _property(f"{spec.name}.EURange", ua.Range(spec.low, spec.high), _Ids.Range)
        yield _property(f"{spec.name}.EngineeringUnits", engineering_units(spec.unit), _Ids.EUInformation)


def _node(path: str, description: str, attributes: Any, definition: ua.NodeId) -> ua.AddNodesItem:
    """A component of the node whose id is `path` less its last part, or else one of the Objects folder."""
    parent, _, name = path.rpartition(".")
    attributes.DisplayName = ua.LocalizedText(name)
    attributes.Description = ua.LocalizedText(description)
    item = ua.AddNodesItem()
    item.RequestedNewNodeId = node_id(path)
    item.BrowseName = ua.QualifiedName(name, INDEX)
    item.ParentNodeId = node_id(parent) if parent else ua.NodeId(_Ids.ObjectsFolder)
    item.ReferenceTypeId = ua.NodeId(_Ids.HasComponent if parent else _Ids.Organizes)
    item.NodeClass = ua.NodeClass[type(attributes).__name__.removesuffix("Attributes")]
    item.NodeAttributes = attributes
    item.TypeDefinition = definition
    return item


def _object_type(node: ua.NodeId, name: str, description: str) -> ua.AddNodesItem:
    item = _node(name, description, ua.ObjectTypeAttributes(IsAbstract=False), ua.NodeId())
    item.RequestedNewNodeId = node
    item.ParentNodeId = ua.NodeId(_Ids.BaseObjectType)
    item.ReferenceTypeId = ua.NodeId(_Ids.HasSubtype)
    return item


def _object(path: str, description: str, definition: ua.NodeId) -> ua.AddNodesItem:
    return _node(path, description, ua.ObjectAttributes(), definition)


def _variable(
    path: str, description: str, data_type: int, definition: int = _Ids.BaseDataVariableType
) -> ua.AddNodesItem:
    attributes = ua.VariableAttributes()
    attributes.DataType = ua.NodeId(int(data_type))
    attributes.ValueRank = ua.ValueRank.Scalar
    attributes.AccessLevel = attributes.UserAccessLevel = ua.AccessLevel.CurrentRead.mask
    attributes.Historizing = False
    return _node(path, description, attributes, ua.NodeId(definition))


def _property(path: str, value: Any, data_type: int) -> ua.AddNodesItem:
    item = _variable(path, "", data_type, _Ids.PropertyType)
    item.BrowseName = ua.QualifiedName(item.BrowseName.Name, 0)  # clients look for the standard's names
    item.ReferenceTypeId = ua.NodeId(_Ids.HasProperty)
    attributes = item.NodeAttributes
    attributes.Value = ua.Variant(value)
    if isinstance(value, list):
        attributes.ValueRank, attributes.ArrayDimensions = ua.ValueRank.OneDimension, [len(value)]
    return item
