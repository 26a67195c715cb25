"""Data sheets that the tests of the physics and of the estimator share."""

from traysense_schemas import Feed, Sheet

HOUR = 3600.0

SPLITTER = Sheet(
    components={
        "C3": "propane",
        "iC4": "isobutane",
        "iC4e": "isobutene",
        "nC4e": "1-butene",
        "nC4": "butane",
        "tC4e": "trans-2-butene",
        "cC4e": "cis-2-butene",
    },
    stages=57,
    feed_stage=33,
    feeds=(
        Feed("saturated", (0.025, 0.400, 0.003, 0.001, 0.569, 0.001, 0.001), 0),
        Feed("mixed", (0.008, 0.394, 0.032, 0.031, 0.467, 0.039, 0.029), 1),
    ),
    feed=600 / HOUR,
    reflux=2400 / HOUR,
    distillate=263 / HOUR,
    pressure=7.0,
    pressure_drop=0.45,
    tray_holdup=5.0,
    drum_holdup=200.0,
    sump_holdup=250.0,
)

DEPROPANIZER = Sheet(
    components={"C2": "ethane", "C3": "propane", "iC4": "isobutane", "nC4": "butane", "nC5": "pentane"},
    stages=32,
    feed_stage=16,
    feeds=(Feed("usual", (0.01, 0.39, 0.2, 0.3, 0.1)),),
    feed=500 / HOUR,
    reflux=700 / HOUR,
    distillate=200 / HOUR,
    pressure=17.0,
    pressure_drop=0.3,
    efficiency=0.8,
    tray_holdup=3.0,
    drum_holdup=80.0,
    sump_holdup=100.0,
)

ETHANOL_WATER = Sheet(
    components={"ethanol": "ethanol", "water": "water"},
    stages=12,
    feed_stage=5,
    feeds=(Feed("usual", (0.2, 0.8)),),
    feed=10 / HOUR,
    reflux=8 / HOUR,
    distillate=2 / HOUR,
    pressure=1.013,
    efficiency=0.7,
    tray_holdup=0.02,
    drum_holdup=0.5,
    sump_holdup=2.0,
    equilibrium="van-laar",
    van_laar=(1.6798, 0.9227),
)

# Skogestad and Morari's "column A", whose flows are in kmol/min. Its volatility is 1.5.
COLUMN_A = Sheet(
    components={"light": "", "heavy": ""},
    stages=41,
    feed_stage=21,
    feeds=(Feed("usual", (0.5, 0.5)),),
    feed=1 / 60,
    reflux=2.70629 / 60,
    distillate=0.5 / 60,
    pressure=1.0,
    tray_holdup=0.5,
    drum_holdup=0.5,
    sump_holdup=0.5,
)
