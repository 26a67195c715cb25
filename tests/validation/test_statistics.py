"""Against SciPy and the standard library, and against simulated processes whose truth is known."""

import statistics

import numpy as np
import pytest
from scipy import signal, stats

from traysense.validation.statistics import agreement, control_chart


def test_figures_match_scipy():
    differences = [0.004, -0.002, 0.011, -0.003, 0.006, 0.001, 0.009, -0.012]  # neighbours are not alike
    ours = agreement(np.array(differences), 0.01)
    assert ours.bias == pytest.approx(statistics.fmean(differences))
    assert ours.deviation == pytest.approx(statistics.stdev(differences))
    assert ours.bias_interval == pytest.approx(tuple(stats.ttest_1samp(differences, 0).confidence_interval()))
    assert ours.rmse == pytest.approx(np.linalg.norm(differences) / 8**0.5)
    assert (ours.samples, ours.worst, ours.within_tolerance) == (8, 0.012, 0.75)


@pytest.mark.parametrize("likeness", [0.0, 0.8])
def test_the_interval_holds_the_true_bias_95_times_in_100(likeness):
    """At 0.8, the plain Student interval holds it about half of the time."""
    noise = np.random.default_rng(1).normal(size=(1000, 300))
    runs = 3.0 + signal.lfilter([1], [1, -likeness], noise)
    intervals = [agreement(run, 1).bias_interval for run in runs]
    assert statistics.fmean(low < 3.0 < high for low, high in intervals) == pytest.approx(0.95, abs=0.025)


def test_few_or_identical_samples_give_no_false_figure():
    assert agreement(np.array([]), 0.01).rmse is None
    assert agreement(np.array([0.002]), 0.01).bias_interval is None
    assert agreement(np.full(20, 0.5), 0.01).bias_interval == (0.5, 0.5)
    assert control_chart(np.zeros(14)) is None
    assert control_chart(np.full(20, 0.1)).drift is None


def test_a_difference_of_exactly_the_tolerance_is_within_it():
    assert agreement(np.array([0.07 - 0.06]), 0.01).within_tolerance == 1


def test_the_chart_finds_sigma_and_smooths_as_scipy_does():
    differences = np.random.default_rng(2).normal(0.001, 0.002, 6000)
    chart = control_chart(differences)
    assert chart.centre == pytest.approx(statistics.fmean(differences[:2000]))
    assert chart.sigma == pytest.approx(0.002, rel=0.05)
    smoothed = chart.centre + signal.lfilter([0.4], [1, -0.6], differences - chart.centre)
    assert chart.ewma == pytest.approx(smoothed)
    assert chart.ewma_limit == pytest.approx(3 * chart.ewma.std(), rel=0.05)


def test_a_drift_is_found_and_noise_is_seldom_taken_for_one():
    noise = np.random.default_rng(3).normal(0, 0.001, (200, 60))
    assert sum(control_chart(run).drift is not None for run in noise) <= 2
    drifts = [control_chart(run - np.linspace(0, 0.006, 60)).drift for run in noise]
    assert statistics.fmean(drifts) == pytest.approx(-0.005, abs=0.0005)
