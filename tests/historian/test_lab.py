import pytest

from tests.historian.made import IMPURITY, START, made
from tests.support import store
from traysense_schemas.errors import InputError
from traysense_schemas.readings import LabResult, Quality
from traysense_schemas.records import Comparison

SAMPLE = LabResult("TOP", "nC4", 0.0523, START, START + 900)


def standing(historian):
    return [entry.result.value for entry in historian.lab.entries() if not entry.withdrawn]


def test_importing_twice_stores_nothing_twice(historian):
    assert historian.lab.add([SAMPLE], "monday.csv").stored == 1
    again = historian.lab.add([SAMPLE, SAMPLE._replace(value=5.23 * 0.01, known_at=START + 999)], "week.csv")
    assert (again.stored, again.repeated) == (0, 2)
    assert [entry[1:] for entry in historian.lab.entries()] == [("east", SAMPLE, "monday.csv", "", "")]


def test_a_correction_replaces_the_value_and_the_old_file_does_not_undo_it(historian):
    historian.lab.add([SAMPLE], "monday.csv")
    intake = historian.lab.add([SAMPLE._replace(value=0.0532)], "tuesday.csv")
    assert intake.notes == ["nC4 at TOP, drawn 2026-01-01T00:00:00Z: 0.0532 replaces 0.0523"]
    assert "stays withdrawn" in historian.lab.add([SAMPLE], "monday.csv").notes[0]
    assert standing(historian) == [0.0532]
    assert historian.lab.entries()[0].withdrawn == "corrected to 0.0532 by tuesday.csv"


def test_a_withdrawal_leaves_a_trace_and_an_operator_can_take_it_back(historian):
    historian.lab.add([SAMPLE], "page", "day-shift")
    historian.lab.withdraw(historian.lab.entries()[0].id, "night-shift", "wrong bottle")
    assert standing(historian) == []
    historian.lab.add([SAMPLE], "page", "day-shift", reinstate=True)
    assert standing(historian) == [0.0523]
    trace = historian.audit()[::-1]
    assert [(event.action, event.user) for event in trace] == [
        ("lab-enter", "day-shift"),
        ("lab-withdraw", "night-shift"),
        ("lab-enter", "day-shift"),
    ]
    assert trace[1].cause.endswith("wrong bottle")


@pytest.mark.parametrize("number", [7, -1, 10**30])
def test_an_unknown_result_cannot_be_withdrawn(historian, number):
    with pytest.raises(InputError, match="no laboratory result"):
        historian.lab.withdraw(number, "day-shift", "")


def test_what_is_skipped_is_told(historian):
    intake = historian.lab.add([SAMPLE._replace(point="ELSEWHERE"), SAMPLE._replace(value=float("nan"))], "x")
    assert (intake.stored, len(intake.notes)) == (0, 2)


def test_each_change_is_reported_once(historian):
    historian.lab.add([SAMPLE], "monday.csv")
    revision, (entry,) = historian.lab.changes(0, START)
    assert historian.lab.changes(revision, START) == (revision, [])
    historian.lab.withdraw(entry.id, "day-shift", "wrong bottle")
    assert historian.lab.changes(revision, START)[1] == [entry._replace(withdrawn="wrong bottle")]


def test_a_comparison_is_not_replaced_by_one_without_an_estimate(historian, site):
    first = Comparison(IMPURITY, SAMPLE, 0.05, Quality.GOOD, "an outlier")
    believed = first._replace(set_aside="")
    blind = Comparison(IMPURITY, SAMPLE, None, Quality.BAD, "no estimate")
    for minute, comparison in enumerate([first, believed, blind]):
        store(historian, [made(site, minute, comparisons=[comparison], analysed=[SAMPLE])])
    assert historian.lab.comparisons() == [believed]
    assert [entry.source for entry in historian.lab.entries()] == ["analyser"]
