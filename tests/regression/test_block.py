"""The regression on a made-up column whose law is known: x = 0.05 + 0.01 A(t - 10 min) - 0.004 B(t)."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from traysense import configuration
from traysense.engine import Engine
from traysense.workbench import calibrate as workbench
from traysense_plugins.regression.ridge import fit_ridge
from traysense_schemas import LabResult, Quality
from traysense_schemas.errors import InputError
from traysense_schemas.readings import Reading

MINUTES = 1500
CONFIG = """
[columns.tower.tags]
A = {{}}
B = {{}}
TWIN = {{}}
STILL = {{}}

[columns.tower.blocks.estimator]
plugin = "regression"
lab.distillate_C3 = {{ point = "OH", delay_minutes = 5, feedback = false }}

[columns.tower.blocks.estimator.settings]
component = "C3"
lags_minutes = [0, 5, 10]
{more}
"""


def wander(seed):
    noise = np.random.default_rng(seed).normal(size=MINUTES)
    return np.tanh(lfilter([0.2], [1, -0.95], noise))


A, B = wander(1), wander(2)
TRUTH = 0.05 + 0.01 * np.roll(A, 10) - 0.004 * B


def scans(**changed):
    tags = {"A": A, "B": B, "TWIN": A + 0.01 * wander(4), "STILL": np.full(MINUTES, 7.0)} | changed
    return [(60.0 * t, {tag: Reading(float(each[t])) for tag, each in tags.items()}) for t in range(MINUTES)]


def results(truth=TRUTH, end=1000, every=5):
    noise = np.random.default_rng(5).normal(0, 1e-4, MINUTES)
    return [
        LabResult("OH", "C3", truth[t] + noise[t], 60.0 * t, 60.0 * (t + 5)) for t in range(10, end, every)
    ]


def fitted_text(lab, more="", lags="0, 5, 10"):
    text = CONFIG.format(more=more).replace("0, 5, 10", lags)
    return workbench.rewrite(text, workbench.calibrate(load(text), scans()[:1000], lab))


def load(text):
    return configuration.loads(text, Path("tower.toml"))


def run(text, history, lab=()):
    """The estimate, its margin, and the block's status at each scan."""
    engine = Engine(load(text).columns["tower"])
    records = [engine.scan(time, readings, lab if time == 0 else ()) for time, readings in history]
    estimate, margin = np.array([record.values[:2] for record in records], float).T
    return estimate, margin, [record.blocks["estimator"] for record in records]


@pytest.fixture(scope="module")
def fitted():
    return fitted_text(results())


def test_it_learns_the_law_and_its_dead_time(fitted):
    estimate, margin, statuses = run(fitted, scans())
    errors = np.abs(estimate - TRUTH)[1000:]
    assert errors.max() < 2e-4
    assert np.mean(errors <= margin[1000:]) > 0.95
    assert margin[1000:].mean() < 4e-4
    assert [status.quality for status in statuses[9:11]] == [Quality.UNCERTAIN, Quality.GOOD]


def test_a_slipped_decimal_point_does_not_bend_the_fit():
    lab = results()
    lab[40], lab[90] = (
        lab[40]._replace(value=lab[40].value * 10),
        lab[90]._replace(value=lab[90].value + 0.02),
    )
    estimate, _, _ = run(fitted_text(lab), scans())
    assert np.abs(estimate - TRUTH)[1000:].max() < 3e-4


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        ({"B": B + 3}, "fitted on: B"),
        ({"STILL": np.full(MINUTES, 7.5)}, "fitted on: STILL"),
        ({"TWIN": np.clip(A + 0.4, A.min(), A[:1000].max())}, "stand to each other"),
    ],
)
def test_it_is_uncertain_with_a_wider_band_away_from_its_training_data(fitted, changed, reason):
    scan = 1000 + int(np.argmin(np.abs(A[1000:])))
    _, usual_margin, _ = run(fitted, scans()[scan - 20 : scan])
    _, margin, statuses = run(fitted, scans(**changed)[scan - 20 : scan])
    assert statuses[-1].quality == Quality.UNCERTAIN
    assert reason in statuses[-1].reason
    assert margin[-1] > 2 * usual_margin[-1]


def test_history_without_results_is_no_part_of_the_training_range():
    text, history = CONFIG.format(more=""), scans(B=B + 3 * (np.arange(MINUTES) > 1100))
    text = workbench.rewrite(text, workbench.calibrate(load(text), history, results()))
    assert "fitted on: B" in run(text, history[1200:1220])[2][-1].reason


def test_late_values_follow_what_no_tag_shows_and_are_missed_when_they_stop():
    truth = TRUTH + 0.003 * np.sin(np.arange(MINUTES) / 47)
    lab = results(truth, end=1400, every=1)
    without, _, _ = run(fitted_text(lab), scans())
    text = fitted_text(lab, "late_values = 1", "0, 5, 10, 15")
    estimate, _, statuses = run(text, scans(), lab)
    assert np.std((estimate - truth)[1000:1400]) < 0.2 * np.std((without - truth)[1000:1400])
    assert "waiting for results" in run(text, scans()[:30])[2][-1].reason
    assert statuses[1399].quality == Quality.GOOD
    assert "overdue" in statuses[1430].reason


def test_it_is_bad_until_fitted_and_again_when_its_lags_change(fitted):
    for text in (CONFIG.format(more=""), fitted.replace("[0, 5, 10]", "[0, 5, 15]", 1)):
        status = run(text, scans()[:20])[2][-1]
        assert status.quality == Quality.BAD
        assert "calibrate" in status.reason


def test_too_few_results_are_refused():
    with pytest.raises(InputError, match="8 usable laboratory results and needs 20"):
        fitted_text(results()[:8])


def test_an_unknown_tag_is_refused():
    with pytest.raises(InputError, match="'TI999' is not a tag"):
        load(CONFIG.format(more='tags = ["A", "TI999"]'))


def test_a_restored_block_carries_on_exactly(fitted):
    first, second = (Engine(load(fitted).columns["tower"]) for _ in range(2))
    history = scans()
    for time, readings in history[:50]:
        first.scan(time, readings)
    second.restore(json.loads(json.dumps(first.save())))
    for time, readings in history[50:70]:
        assert second.scan(time, readings).values == first.scan(time, readings).values


@pytest.mark.parametrize("penalty", [0.0, 0.3])
def test_the_ridge_is_least_squares_with_rows_added(penalty):
    random = np.random.default_rng(0)
    inputs = random.normal(size=(200, 4)) * [1, 10, 0.1, 3] + 50
    targets = inputs @ [0.2, -0.01, 3, 0] + random.uniform(-0.1, 0.1, 200)
    rows = np.vstack([inputs - inputs.mean(axis=0), np.sqrt(200 * penalty) * np.diag(inputs.std(axis=0))])
    expected = np.linalg.lstsq(rows, np.r_[targets - targets.mean(), np.zeros(4)])[0]
    assert fit_ridge(inputs, targets, penalty).weights == pytest.approx(expected, rel=1e-5)
