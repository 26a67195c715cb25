"""Node ids as a configuration writes them, and as one server numbers them just now."""

from collections.abc import Sequence
from urllib.parse import unquote

from asyncua import ua

from traysense_schemas.config.names import NODE_ID


def resolve(text: str, namespaces: Sequence[str]) -> ua.NodeId:
    """Raises LookupError, worded to follow the tag's name, if the server cannot have this node."""
    malformed = LookupError(f"has the malformed node id {text}")
    parts = NODE_ID.fullmatch(text)
    if parts is None:
        raise malformed
    uri, number, identifier = parts.groups()
    try:
        node = ua.NodeId.from_string(identifier)
    except ua.UaError:
        raise malformed from None
    index = int(number or 0) if uri is None else _index_of(uri, namespaces)
    if index >= 1 << 16 or (isinstance(node.Identifier, int) and not 0 <= node.Identifier < 1 << 32):
        raise malformed
    return ua.NodeId(node.Identifier, index, node.NodeIdType)


def _index_of(uri: str, namespaces: Sequence[str]) -> int:
    for spelling in (uri, unquote(uri)):
        if spelling in namespaces:
            return namespaces.index(spelling)
    raise LookupError(f"is in the namespace {uri}, which the DCS does not have")


def spell(node: ua.NodeId, namespaces: Sequence[str]) -> str:
    """With the namespace's URI, which outlasts a restart of the server as its index may not."""
    identifier: str = ua.NodeId(node.Identifier, 0, node.NodeIdType).to_string()
    index = node.NamespaceIndex
    if index == 0:
        return identifier
    if index >= len(namespaces) or not namespaces[index]:
        return f"ns={index};{identifier}"
    return f"nsu={namespaces[index].replace(';', '%3B')};{identifier}"


def identifier_of(text: str) -> str:
    """TI049, of nsu=urn:plant:dcs;s=TI049."""
    parts = NODE_ID.fullmatch(text)
    return parts["identifier"][2:] if parts else text
