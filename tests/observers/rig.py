"""The examples' blocks, and recordings of their simulated plants."""

from functools import cache

import numpy as np

from traysense.simulator.unit import SimulatedUnit
from traysense.studies.bench import BLOCK, example_column, plan_of, record

BLOCKS = {
    "high-gain": ("high-gain", "estimator"),
    "dae": ("dae", "estimator"),
    "ekf": ("batch", "estimator"),
    "multiple-model": ("batch", "linear"),
}
"""For each plugin, the example and the block that use it."""
MINUTES = {"high-gain": 91, "dae": 150, "batch": 130}


def plan(plugin, **settings):
    name, block = BLOCKS[plugin]
    column = example_column(name)
    return plan_of(column, 60, {"plugin": plugin, "settings": column["blocks"][block]["settings"] | settings})


@cache
def _recording(name):
    return record(SimulatedUnit(plan_of(example_column(name), 60)), 60 * MINUTES[name])


def recording(plugin):
    return _recording(BLOCKS[plugin][0])


def reasons(observed):
    return [each.blocks[BLOCK].reason for each in observed.records]


def products(plan, plant, observed):
    """The errors, the margins and which are Good, with a row for each fraction of each product."""
    sheet = plan.column.sheet
    places = {"distillate": sheet.stages, "bottoms": 1} | {f"side{n}": n for n in sheet.side_draws}
    truths = {
        f"{place}_{label}": plant.x[:, stage - 1, component]
        for place, stage in places.items()
        for component, label in enumerate(sheet.components)
    }
    return (
        np.array([np.abs(observed.values(name) - truth) for name, truth in truths.items()]),
        np.array([observed.values(f"{name}_margin") for name in truths]),
        np.array([observed.good(name) for name in truths]),
    )
