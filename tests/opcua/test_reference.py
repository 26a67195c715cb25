from schemas import node_reference
from tests.support import ROOT


def test_the_node_reference_and_the_nodeset_are_fresh():
    stale = "run `make schemas`"
    assert (ROOT / "docs/nodes.md").read_text(encoding="utf-8") == node_reference.nodes_page(), stale
    nodeset = (ROOT / "schemas/splitter.NodeSet2.xml").read_text(encoding="utf-8")
    assert nodeset == node_reference.nodeset(), stale
