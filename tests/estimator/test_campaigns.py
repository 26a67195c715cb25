"""The promised figures, through calibration and replay, on the simulated campaigns."""

import pytest

from benchmarks.accuracy import DAY, calibrated, scores
from tests.support import example
from traysense import examples

pytestmark = pytest.mark.shared


def test_the_published_form_on_the_calm_week():
    score = scores(example("splitter-paper"), "calm", start=DAY // 2)["estimator"]
    assert score.rmse <= 0.003
    assert score.worst <= 0.01
    assert score.good >= 0.98


@pytest.mark.parametrize("campaign", ["calm", "weather", "mixed"])
def test_the_full_form_calibrated_on_two_days(campaign):
    score = scores(calibrated(examples.text("splitter"), campaign), campaign)["estimator"]
    assert score.rmse <= 0.0012
    assert score.worst <= 0.004
    assert score.good >= 0.98
    assert score.covered >= 0.9
    assert score.half_width <= 0.004


def test_one_laboratory_result_a_shift_is_enough_to_calibrate():
    score = scores(calibrated(examples.text("splitter"), "mixed", every=32), "mixed")["estimator"]
    assert score.rmse <= 0.0012
    assert score.covered >= 0.9


def test_before_calibration_the_band_is_wide_enough():
    score = scores(example("splitter"), "mixed")["estimator"]
    assert score.rmse <= 0.01
    assert score.covered >= 0.95
