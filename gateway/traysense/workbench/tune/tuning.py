"""Finds the controllers of a site, tunes each, and compares the result with what is configured."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from traysense.configuration import BlockPlan, ColumnPlan, Site
from traysense.configuration.source import merge
from traysense.simulator.trace import Trace
from traysense.workbench.tune.bench import SimulatedBench
from traysense_schemas.errors import InputError, SettingsError
from traysense_schemas.tuning import Tunable


class Run(NamedTuple):
    name: str
    trace: Trace
    held: bool
    """False if the guard shed the loop."""


@dataclass(frozen=True)
class Tuning:
    column: str
    block: str
    settings: Mapping[str, Any]
    """The block's whole table, tuned."""
    steps: Sequence[str]
    runs: Sequence[Run]


def tune(site: Site, on_trial: Callable[[], object] = lambda: None) -> list[Tuning]:
    tunings = []
    for plan in site.columns.values():
        for block in plan.blocks.values():
            if isinstance(controller := block.make(), Tunable):
                try:
                    tunings.append(
                        _tune(SimulatedBench(site, plan, block, on_trial), controller, plan, block)
                    )
                except SettingsError as fault:
                    raise InputError(
                        f"{site.path}: columns.{plan.name}.blocks.{block.name}: {fault}"
                    ) from None
    if not tunings:
        raise InputError(f"{site.path}: has no controller to tune; add one as in the example `splitter`")
    return tunings


def _tune(bench: SimulatedBench, controller: Tunable, plan: ColumnPlan, block: BlockPlan) -> Tuning:
    tuned = controller.tune(bench)
    settings = copy.deepcopy(block.config.settings)
    merge(settings, tuned.settings)
    runs = [
        Run("As configured", *bench.respond({}, tuned.hours)),
        Run("Tuned", *bench.respond(tuned.settings, tuned.hours)),
        Run("Tuned, holdups × 0.5", *bench.respond(tuned.settings, tuned.hours, 0.5)),
        Run("Tuned, holdups × 2", *bench.respond(tuned.settings, tuned.hours, 2.0)),
    ]
    return Tuning(plan.name, block.name, settings, tuned.steps, runs)
