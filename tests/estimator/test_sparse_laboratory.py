"""Calibration on a wide-boiling column, whose model never quite meets its witnesses."""

from pathlib import Path

import numpy as np
import pytest

from traysense import configuration
from traysense.simulator.unit import SimulatedUnit
from traysense.studies.bench import Observed, record, rms
from traysense.workbench.calibrate import calibrate, rewrite

DAY, SETTLED = 1440, 60  # scans
PLANT = {"efficiency": 0.68, "offsets": {"TI6042": 0.8, "TI6043": -0.6, "FC6002": 200}}


def site_of(text, **simulation):
    return configuration.loads(text, Path("deprop.toml"), {"columns": {"deprop": {"simulation": simulation}}})


@pytest.mark.slow
def test_three_results_a_day_are_not_outvoted_by_the_thermometers():
    text = Path(__file__).with_name("cracker.toml").read_text(encoding="utf-8")
    plant = record(SimulatedUnit(site_of(text, **PLANT).columns["deprop"]), 7 * 86400)
    first, later = plant.part(slice(4 * DAY)), plant.part(slice(4 * DAY, None))
    scans = list(zip(first.seconds.tolist(), first.readings, strict=True))
    lab = [each for each in plant.lab if each.known_at < first.seconds[-1]][16::32]
    fitted = rewrite(text, calibrate(site_of(text), scans, lab))
    before, after = (
        Observed(site_of(each).columns["deprop"], later).values("distillate_iC4") - later.x[:, -1, 3]
        for each in (text, fitted)
    )
    assert rms(after[SETTLED:]) < min(rms(before[SETTLED:]), 0.0015)
    assert np.abs(after[SETTLED:]).max() < 0.004
