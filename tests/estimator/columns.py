"""Columns, scans and a depropanizer's configuration for the estimator's tests."""

from functools import cache

from tests.physics.sheets import SPLITTER
from traysense_physics.column import ColumnModel
from traysense_physics.steady_state import steady_state
from traysense_plugins.geometric import GeometricEstimator
from traysense_plugins.geometric.settings import GeometricSettings
from traysense_schemas import Column, Instrument, Scan

THERMOMETERS = {"TI004": 4, "TI020": 20, "TI043": 43, "TI049": 49, "TI053": 53}
FLOWS = {"FI_FEED": "feed", "FI_REFLUX": "reflux", "FI_DIST": "distillate"}
CALIBRATED = {
    "sensors": ["TI049", "TI020"],
    "witnesses": ["TI043", "TI053", "TI004"],
    "tolerances": {"TI049": 0.3, "TI043": 0.3, "TI053": 0.3, "TI020": 0.5, "TI004": 0.5},
    "margins": {"distillate_nC4": 0.002},
    "pressure_drop_exponent": 0,
}


def splitter(*extra, without=(), sheet=SPLITTER):
    instruments = [Instrument(tag, "temperature", stage) for tag, stage in THERMOMETERS.items()]
    instruments += [Instrument(tag, measures) for tag, measures in FLOWS.items()]
    instruments += [Instrument("PI_TOP", "pressure"), *extra]
    return Column("splitter", {each.tag: each for each in instruments if each.tag not in without}, sheet)


def estimator(column=None, **settings):
    return GeometricEstimator(column or splitter(), GeometricSettings(**CALIBRATED | settings))


@cache
def steady(**operation):
    """A splitter at rest: its readings, and the true fractions of its stages."""
    model = ColumnModel(SPLITTER)
    running = model.operation(**operation)
    x = steady_state(model, running)
    temperatures = model.temperatures(x, running)
    values = {tag: float(temperatures[stage - 1]) for tag, stage in THERMOMETERS.items()}
    values |= {tag: operation.get(name, getattr(SPLITTER, name)) for tag, name in FLOWS.items()}
    return values | {"PI_TOP": operation.get("pressure", SPLITTER.pressure)}, x


def start(block, values, minutes=60):
    """The outcomes of the first scan and of the minutes after it."""
    return [block.step(Scan(0, 0, values)), *run(block, values, minutes)]


def run(block, values, minutes, faulty=()):
    return [block.step(Scan(0, 60, values, frozenset(faulty))) for _ in range(minutes)]


DEPROPANIZER = """
format = 1

[dcs]
url = "opc.tcp://127.0.0.1:4840"
security = "none"
namespace = "urn:plant"

[columns.depropanizer.sheet]
stages = 32
feed_stage = 16
feed = "500 kmol/h"
reflux = "700 kmol/h"
distillate = "200 kmol/h"
pressure = "232 psig"
pressure_drop = "4 psi"
efficiency = 0.8  # the vendor's figure
tray_holdup = "3 kmol"
drum_holdup = "80 kmol"
sump_holdup = "100 kmol"
components = { C2 = "ethane", C3 = "propane", iC4 = "isobutane", nC4 = "butane", nC5 = "pentane" }
feeds.usual.fractions = { C2 = 0.01, C3 = 0.39, iC4 = 0.2, nC4 = 0.3, nC5 = 0.1 }

[columns.depropanizer.tags]
"20TI101" = { measures = "temperature", stage = 25, unit = "°F" }
"20TI102" = { measures = "temperature", stage = 8, unit = "°F" }
"20FI101" = { measures = "feed", unit = "bbl/d standard" }
"20FI102" = { measures = "reflux", unit = "bbl/d standard" }
"20FI103" = { measures = "distillate", unit = "bbl/d standard" }
"20PI101" = { measures = "pressure", unit = "psig" }

[columns.depropanizer.blocks.estimator]
plugin = "geometric"
settings = { sensors = ["20TI101", "20TI102"] }  # one in each section
lab.distillate_iC4 = { point = "DP-OH", feedback = false }

[columns.depropanizer.simulation]
efficiency = 0.7
offsets = { 20TI101 = -2.7 }
"""
