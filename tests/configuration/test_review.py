"""What `check` remarks on, short of a fault."""

from tests.support import example
from traysense.workbench.review import review


def notes(writes=True, **tags):
    site = example("splitter", dcs={"allow_writes": writes}, columns={"splitter": {"tags": tags}})
    return list(review(site.columns["splitter"]))


def test_the_example_earns_none():
    assert notes() == []


def test_a_request_that_is_not_read_is_told():
    (note,) = notes(writes=False)
    assert "APC.REQUEST is not read" in note


def test_ranges_that_rise_with_the_stage_show_trays_numbered_from_the_top():
    (note,) = notes(TI004={"range": [30, 60]}, TI020={"range": [32, 62]}, TI053={"range": [45, 85]})
    assert "Stage 1 is the reboiler" in note


def test_an_input_that_is_not_fully_screened_is_named():
    assert notes(TI049={"max_step": None}) == ["TI049 is not fully screened; give it max_step"]
