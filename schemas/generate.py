"""Writes the files that are generated from the code: `make schemas`."""

from collections.abc import Callable
from pathlib import Path

from schemas import configuration_reference, node_reference

ROOT = Path(__file__).resolve().parent.parent
GENERATED: dict[str, Callable[[], str]] = {
    "schemas/configuration.schema.json": configuration_reference.json_schema,
    "schemas/splitter.NodeSet2.xml": node_reference.nodeset,
    "docs/configuration.md": configuration_reference.page,
    "docs/nodes.md": node_reference.nodes_page,
}

if __name__ == "__main__":
    for name, generate in GENERATED.items():
        (ROOT / name).write_text(generate(), encoding="utf-8")
