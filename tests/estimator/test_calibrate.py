import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

from tests.estimator.columns import DEPROPANIZER
from tests.support import installed, traysense
from traysense import configuration
from traysense.replay import replay
from traysense.simulator.unit import SimulatedUnit
from traysense.workbench.calibrate import Calibration, calibrate, rewrite, summary
from traysense_schemas import Adjustable, Block, Input, LabResult, Outcome, Output, Quality, Settings
from traysense_schemas.errors import InputError
from traysense_schemas.readings import Reading

LINE = """
format = 1
[dcs]
url = "opc.tcp://127.0.0.1:4840"
security = "none"
namespace = "urn:plant"
[columns.tower.tags]
T = {}
[columns.tower.blocks.line]
plugin = "line"
lab.top = { point = "OH" }
"""


class LineSettings(Settings):
    intercept: float = 0.04
    slope: float = 0.0
    idle: float = 1.0
    starts: int = 0


class Line(Block):
    """A plugin whose right settings are known exactly. Nothing depends on `idle`."""

    settings_model = LineSettings
    inputs = (Input("T", bad_after=600),)
    outputs = (Output("top", "Impurity", component="nC4"),)

    def __init__(self, column, settings):
        self.settings = settings

    def step(self, scan):
        return Outcome({"top": max(self.settings.intercept + self.settings.slope * scan.values["T"], 0.0)})

    def save(self):
        return {}

    def restore(self, state):
        pass

    def adjustable(self):
        limits = {"intercept": (0.05, -1, 1), "slope": (0.05, -1, 0.025), "idle": (1, -9, 9)}
        return [Adjustable((key,), getattr(self.settings, key), *rest) for key, rest in limits.items()]

    def learn(self, evidence):
        return {"starts": sum(scan.seconds == 0 for scan in evidence.scans)}


def fit_line(slope=0.02, spoil=lambda lab: lab, out=(), settings="", tags="T = {}"):
    with installed(line=Line):
        site = configuration.loads(LINE.replace("T = {}", tags) + settings, Path("line.toml"))
    signal = [math.sin(n / 40) for n in range(600)]
    scans = [
        (60.0 * n, {"T": Reading.bad("is out") if n in out else Reading(t)}) for n, t in enumerate(signal)
    ]
    noise = np.random.default_rng(0).normal(0, 0.001, 600)
    lab = [
        LabResult("OH", "nC4", 0.05 + slope * signal[n] + noise[n], 60.0 * n + 10, 60.0 * n + 900)
        for n in range(0, 600, 10)
    ]
    (result,) = calibrate(site, scans, spoil(lab))
    return result


def test_it_finds_the_settings_and_scores_them_on_results_held_out():
    result = fit_line()
    assert [result.settings[key] for key in ("intercept", "slope")] == pytest.approx([0.05, 0.02], abs=4e-4)
    assert result.adjusted[0].deviation == pytest.approx(0.001 / math.sqrt(60), rel=0.4)
    (check,) = result.checks
    assert (check.samples, check.outliers) == (18, 0)
    assert check.rmse_before > 0.01 > 0.0015 > check.rmse_after


def test_it_warns_of_a_setting_that_the_data_cannot_determine():
    result = fit_line()
    assert result.settings["idle"] == 1.0
    assert [line for line in summary(result) if "warning" in line] == [
        "  warning: these data cannot determine idle; its value is little better than a guess"
    ]


def test_one_result_in_six_with_a_slipped_decimal_point_changes_little():
    def slipped(lab):
        return [each._replace(value=each.value * 10) if n % 6 == 0 else each for n, each in enumerate(lab)]

    result = fit_line(spoil=slipped)
    assert [result.settings[key] for key in ("intercept", "slope")] == pytest.approx([0.05, 0.02], abs=5e-4)
    assert result.checks[0].outliers == 3


def test_the_held_out_results_have_no_part_in_the_trial_fit():
    result = fit_line(
        spoil=lambda lab: lab[:42] + [each._replace(value=each.value + 0.004) for each in lab[42:]]
    )
    assert result.checks[0].rmse_after == pytest.approx(0.004, abs=7e-4)


def test_a_start_at_which_the_estimate_lies_against_zero_is_left_behind():
    assert fit_line(settings="settings.intercept = -0.08").settings["intercept"] == pytest.approx(
        0.05, abs=1e-3
    )


def test_a_setting_stays_within_its_limits():
    assert fit_line(slope=0.03).settings["slope"] == 0.025


def test_results_drawn_during_a_fault_are_left_out_and_a_long_fault_starts_the_block_afresh():
    result = fit_line(out={*range(100, 105), *range(200, 300)})
    assert (result.samples, result.settings["starts"]) == (49, 2)


def test_two_results_are_fitted_but_not_checked():
    result = fit_line(spoil=lambda lab: lab[:2])
    assert result.settings and not result.checks
    assert "too few to check" in result.notes[0]


def test_results_from_another_time_are_refused():
    with pytest.raises(InputError, match=r"tower\.line: not fitted: no laboratory result was drawn while"):
        fit_line(spoil=lambda lab: [each._replace(drawn_at=each.drawn_at + 1e6) for each in lab])


def test_a_tag_that_the_history_lacks_is_named():
    with pytest.raises(InputError, match="no usable reading of T"):
        fit_line(out=range(600))


def warnings(result):
    return "\n".join(line for line in summary(result) if "warning" in line)


def test_an_error_beyond_the_tolerance_is_the_first_warning():
    result = fit_line()
    assert "not fit for use" not in warnings(result)
    result.checks = [result.checks[0]._replace(rmse_after=0.26, tolerance=0.005)]
    assert warnings(result).startswith("  warning: top is not fit for use: its error after the fit, 0.26, is")


@pytest.mark.parametrize(("warm", "cold", "is_warned"), [(2, 15, False), (15, 2, True)])
def test_stages_numbered_from_the_top_are_named(warm, cold, is_warned):
    text = DEPROPANIZER.split("[columns.depropanizer.tags]")[0] + "[columns.depropanizer.tags]\n"
    for tag, stage in (("warm", warm), ("cold", cold)):
        text += f'{tag} = {{ measures = "temperature", stage = {stage}, unit = "K" }}\n'
    text += 'T = {}\n[columns.depropanizer.blocks.line]\nplugin = "line"\nlab.top = { point = "OH" }\n'
    with installed(line=Line):
        site = configuration.loads(text, Path("line.toml"))
    scans = [
        (60.0 * n, {"T": Reading(0.0), "warm": Reading(370.0), "cold": Reading(330.0)}) for n in range(9)
    ]
    (result,) = calibrate(site, scans, [LabResult("OH", "nC4", 0.05, 60.0, 120.0)])
    assert ("Stage 1 is the reboiler" in warnings(result)) == is_warned


def test_an_input_that_is_often_refused_is_named_with_its_commonest_reason():
    assert "refused" not in warnings(fit_line(out=range(100, 112)))
    assert "T was refused in 10% of the scans, most often as it is out" in warnings(fit_line(out=range(60)))
    assert "`max_step` is too tight" in warnings(fit_line(tags="T = { max_step = 0.02 }"))


FITTED = {
    "gain": 0.5,
    "offsets": {"20.TI-1": -0.25},
    "terms": {f"tag {n}": {"weights": [0.125] * 9, "low": 1e-9} for n in range(3)},
}


@pytest.mark.parametrize(
    "block",
    [
        '[columns.c.blocks.b]  # one\nplugin = "p"  # two\n',
        "[columns.c.blocks.b.settings]  # one\ngain = 1  # two\n\n[columns.c.blocks.b.lab.x]\npoint = 1\n",
        "[columns.c.blocks.b]  # one\nsettings = { gain = 1, kept = 2 }  # two\n",
        "[columns.c.blocks]  # one\nb = { plugin = 1 }  # two\n",
        "[columns.c.blocks.b]  # one\nsettings.gain = 1  # two\nsettings.kept = 2\nplugin = 1\n",
        "[columns.c.blocks]  # one\nb.plugin = 1  # two\nb.lab.x.point = 2\n",
        "[columns.c.blocks.b.settings.offsets]  # one\n'20.TI-1' = 0  # two\nstale = 1\n",
        "[columns.c.blocks.b.lab.x]  # one\n[web]\nurl = 1\n[columns.c.blocks.b]\nplugin = 1  # two\n",
        "[columns.c.blocks.b.settings]  # one\n[web]\n[columns.c.blocks.b.settings.offsets]  # two\n",
    ],
)
def test_rewriting_changes_only_the_fitted_keys_and_keeps_the_comments(block):
    text = f"# top\n[columns.c.tags]\nT = 1\n{block}\n# end\n[dcs]\nurl = 2\n"
    expected = tomllib.loads(text)
    expected["columns"]["c"]["blocks"]["b"].setdefault("settings", {}).update(FITTED)
    once = rewrite(text, [Calibration("c", "b", 0, FITTED)])
    twice = rewrite(once, [Calibration("c", "b", 0, FITTED)])
    assert tomllib.loads(once) == tomllib.loads(twice) == expected
    assert all(comment in twice for comment in ("# top", "# one", "# two", "# end"))


@pytest.mark.slow
def test_a_simulated_depropanizer_with_poorer_trays_and_a_wrong_thermometer():
    path = Path("depropanizer.toml")
    site = configuration.loads(DEPROPANIZER, path)
    unit, name = SimulatedUnit(site.columns["depropanizer"]), "depropanizer.estimator.distillate_iC4"
    scans, lab, truth = [], [], []
    for _ in range(2 * 1440):
        lab += unit.advance(60)
        scans.append((unit.time, unit.readings()))
        truth.append(unit.samplers[name].truth)

    def score(site):
        records = [record for (record,) in replay(site, scans)][1440:]
        errors = np.abs([record.values[0] for record in records] - np.array(truth[1440:]))
        covered = np.mean(errors < [record.values[1] for record in records])
        good = np.mean([record.qualities[0] == Quality.GOOD for record in records])
        return math.sqrt(np.mean(errors**2)), covered, good

    fitted = configuration.loads(rewrite(DEPROPANIZER, calibrate(site, scans[:1440], lab)), path)
    (before, *_), (after, covered, good) = score(site), score(fitted)
    assert after < 0.002 < before / 2
    assert covered > 0.9
    assert good > 0.98


@pytest.mark.slow
def test_the_command_writes_nothing_when_it_cannot_fit(tmp_path):
    (tmp_path / "c.toml").write_text(DEPROPANIZER, encoding="utf-8")
    (tmp_path / "h.csv").write_text("timestamp,20TI101\n2026-03-02T00:00Z,140\n2026-03-02T00:01Z,141\n")
    (tmp_path / "l.csv").write_text("timestamp,iC4\n2026-03-02T00:01Z,0.02\n")
    done = traysense("calibrate", "c.toml", "h.csv", "--lab", "l.csv", "-o", "f.toml", cwd=tmp_path)
    assert done.returncode == 2
    assert "20FI101" in done.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["c.toml", "h.csv", "l.csv"]
