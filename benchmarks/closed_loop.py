"""The controller against the DCS's PI loop, on the simulated splitter: the table in docs/controller.md.

In one day the feed rises by 10 %, then its isobutane by 0.04, then the pressure by 0.2 bar.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from traysense import configuration, examples
from traysense.configuration import Site
from traysense.configuration.source import merge
from traysense.simulator.continuous import ContinuousProcess
from traysense.simulator.trace import Trace, continuous, feed_rate, follow, lighter_feed
from traysense.simulator.trial import Trial
from traysense.simulator.unit import SimulatedUnit

WARM_UP_MINUTES = 30
SEEDS = 8
PRESSURE_DROP_TAG = {
    "tags": {"PDI": {"measures": "pressure_drop", "unit": "bar"}},
    "blocks": {"controller": {"settings": {"pressure_drop": "PDI"}}},
}


def splitter(column: Mapping[str, Any] | None = None, folder: Path = Path(), **tables: Any) -> Site:
    """The example at rest, with closed loop allowed, and these changes to its column and tables."""
    overrides = {"dcs": {"allow_writes": True}, "columns": {"splitter": {"simulation": {"disturbances": 0}}}}
    merge(overrides, {"columns": {"splitter": column or {}}, **tables})
    return configuration.loads(examples.text("splitter"), folder / "splitter.toml", overrides)


def _raise_pressure(process: ContinuousProcess) -> None:
    process.pressure += 0.2


def day(unit: SimulatedUnit, scan: Callable[[], object]) -> Trace:
    return follow(unit, scan, 1440, {60: feed_rate(1.1), 540: lighter_feed(0.04), 1020: _raise_pressure})


def engaged(site: Site) -> Trial:
    trial = Trial(site.columns["splitter"])
    trial.run(WARM_UP_MINUTES)
    trial.request(True)
    trial.scan()
    return trial


def under_pi(site: Site, gain_factor: float = 1.0, integral_factor: float = 1.0) -> Trace:
    unit = SimulatedUnit(site.columns["splitter"])
    loop = continuous(unit).loop
    loop.gain *= gain_factor
    loop.integral_seconds *= integral_factor
    return day(unit, lambda: unit.advance(60))


def main() -> None:
    cases = {
        "steady pressure drop": {"simulation": {"pressure_drop_exponent": 0}},
        "steady, half the holdups": {"simulation": {"pressure_drop_exponent": 0, "holdup_factor": 0.5}},
        "steady, twice the holdups": {"simulation": {"pressure_drop_exponent": 0, "holdup_factor": 2}},
        "drop follows load, measured": {"simulation": {}, **PRESSURE_DROP_TAG},
        "drop follows load, not measured": {"simulation": {}},
    }
    print(f"Integral error over the PI loop's: median and worst of {SEEDS} seeds of the noise")
    for name, column in cases.items():
        rival, rows = under_pi(splitter(column)).errors, []
        for seed in range(SEEDS):
            trial = engaged(splitter({**column, "simulation": {**column["simulation"], "seed": seed}}))
            trace = day(trial.unit, trial.scan)
            rows.append([*trace.errors / rival, trace.moves.max(), not trial.unit.process.remote])
        median, worst = np.median(rows, axis=0), np.max(rows, axis=0)
        errors = f"top {median[0]:.2f} {worst[0]:.2f}   bottom {median[1]:.2f} {worst[1]:.2f}"
        print(f"{name:33}{errors}   moves {worst[2]:.2%}{'   SHED' if worst[3] else ''}")


if __name__ == "__main__":
    main()
