"""The calibrated splitter on the hardest campaign, with its instruments broken."""

import pytest

from benchmarks.accuracy import DAY, calibrated
from benchmarks.faults import campaign, drift, trials
from traysense import examples

pytestmark = pytest.mark.shared


@pytest.fixture(scope="module")
def site():
    return calibrated(examples.text("splitter"), "mixed")


@pytest.fixture(scope="module")
def mixed(site):
    return campaign(site, "mixed")


@pytest.mark.parametrize("day", [3.6, 5.1])
def test_no_single_fault_gives_a_wrong_good_value_or_outlasts_its_cause(site, mixed, day):
    scans, _, truth = mixed
    tried = list(trials(site.columns["splitter"], scans, truth, int(day * DAY)))
    assert len(tried) > 100
    assert [each for each in tried if each.worst_good > 0.01 or each.minutes_to_recover > 180] == []


def test_a_drifting_thermometer_with_three_results_a_day_and_a_slipped_decimal_point(site, mixed):
    score = drift(site, *mixed)
    assert score.rmse <= 0.0025
    assert score.worst <= 0.01
    assert score.good >= 0.9
    assert score.set_aside == ["outlier: its decimal point may have slipped"]
