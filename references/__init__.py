"""The files that are generated from the code, and what generates each."""

from collections.abc import Callable

from references import configuration, nodes

GENERATED: dict[str, Callable[[], str]] = {
    "schemas/configuration.schema.json": configuration.json_schema,
    "schemas/splitter.NodeSet2.xml": nodes.nodeset,
    "docs/configuration.md": configuration.page,
    "docs/nodes.md": nodes.nodes_page,
}
