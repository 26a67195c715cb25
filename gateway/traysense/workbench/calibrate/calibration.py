"""Calibrates a site, block by block, and checks each fit on results that it has not seen."""

import copy
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from traysense.configuration import BlockPlan, Site
from traysense.workbench.calibrate import least_squares
from traysense.workbench.calibrate.diagnosis import often_refused, warmer_at_the_top
from traysense.workbench.calibrate.evidence import before, gather, make, trial
from traysense.workbench.calibrate.screened import MOST_SCANS, screened
from traysense_physics.kernels import Array
from traysense_schemas import Adjustable, Block, Evidence, LabResult, Scan, SettingsError
from traysense_schemas.errors import InputError
from traysense_schemas.readings import Reading

FITTED_SHARE = 0.7
_FEWEST_TO_CHECK = 4
_SCATTERS_IN_TOLERANCE = 10  # what a laboratory is expected to achieve


class Adjusted(NamedTuple):
    setting: Adjustable
    value: float
    deviation: float


class Check(NamedTuple):
    """One output against the results that were held out. An RMSE is NaN if there was no estimate."""

    output: str
    samples: int
    outliers: int
    rmse_before: float
    rmse_after: float
    tolerance: float


@dataclass
class Calibration:
    """Of one block."""

    column: str
    block: str
    samples: int
    settings: dict[str, Any] = field(default_factory=dict)
    """The keys that were fitted, each whole. Empty if the block could not be."""
    adjusted: list[Adjusted] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def calibrate(
    site: Site,
    scans: Iterable[tuple[float, Mapping[str, Reading]]],
    lab: Sequence[LabResult],
    ran: Callable[[], None] = lambda: None,
) -> list[Calibration]:
    """`scans` is read once for each column, and `ran` is called after each run over them.

    Raises InputError if no block at all can be fitted.
    """
    found, last_known = [], max((each.known_at for each in lab), default=math.inf)
    for column in site.columns.values():
        plans = [plan for plan in column.blocks.values() if _can_be_fitted(plan)]
        if not plans:
            continue
        seen, faults, is_whole = screened(column, scans, until=last_known)
        notes = [] if is_whole else [f"only {MOST_SCANS:,} scans were used, up to the last result"]
        notes += warmer_at_the_top(column, seen)
        refused = often_refused(faults)
        for plan in plans:
            evidence = gather(plan, seen, lab, column.scan_seconds)
            result = Calibration(
                column.name, plan.name, sum(map(len, evidence.samples.values())), notes=[*notes]
            )
            result.notes += [refused[each.tag] for each in plan.inputs if each.tag in refused]
            try:
                _calibrate_block(plan, evidence, result, ran)
            except SettingsError as fault:
                result.notes.append(f"not fitted: {fault}{_never_usable(plan, seen)}")
            found.append(result)
    if not any(result.settings for result in found):
        causes = [f"{each.column}.{each.block}: {note}" for each in found for note in each.notes]
        raise InputError(
            "\n".join(causes) or f"{site.path}: no block has both a `lab` table and settings to fit"
        )
    return found


def _can_be_fitted(plan: BlockPlan) -> bool:
    return bool(plan.config.lab and (plan.plugin.learn is not Block.learn or plan.make().adjustable()))


def _never_usable(plan: BlockPlan, scans: Sequence[Scan]) -> str:
    tags = [each.tag for each in plan.inputs if all(each.tag in scan.faulty for scan in scans)]
    return f"; the history has no usable reading of {', '.join(tags)}" if tags else ""


def _calibrate_block(
    plan: BlockPlan, evidence: Evidence, result: Calibration, ran: Callable[[], None]
) -> None:
    drawn = sorted(sample.scan for samples in evidence.samples.values() for sample in samples)
    if not drawn:
        raise SettingsError("", "no laboratory result was drawn while the history has its inputs")
    early: list[Adjusted] = []
    if len(drawn) < _FEWEST_TO_CHECK:
        result.notes.append(f"{len(drawn)} laboratory results are too few to check the fit on any")
    else:
        cut = drawn[round(FITTED_SHARE * len(drawn))]
        try:
            settings, early = _fit(plan, before(evidence, cut), (), ran)
            result.checks = _check(plan, settings, evidence, cut)
        except SettingsError as fault:
            result.notes.append(f"the fit is not checked, as no results can be spared for that: {fault}")
    result.settings, result.adjusted = _fit(plan, evidence, early, ran)


def _fit(
    plan: BlockPlan, evidence: Evidence, start: Sequence[Adjusted], ran: Callable[[], None]
) -> tuple[dict[str, Any], list[Adjusted]]:
    given, adjustables = plan.config.settings, plan.make().adjustable()

    def moved(values: Iterable[float]) -> dict[str, Any]:
        keys = {each.key[0] for each in adjustables}
        settings = {key: copy.deepcopy(given[key]) for key in given if key in keys}
        for each, value in zip(adjustables, values, strict=True):
            table = settings
            for part in each.key[:-1]:
                table = table.setdefault(part, {})
            table[each.key[-1]] = float(value)
        return settings

    def residuals(values: Array) -> list[Array]:
        errors, misfits = trial(plan, {**given, **plan.plugin.while_fitting, **moved(values)}, evidence)
        ran()
        scale = {name: _SCATTERS_IN_TOLERANCE / config.tolerance for name, config in plan.config.lab.items()}
        return [*(errors[name] * scale[name] for name in errors), misfits]

    adjusted = []
    if adjustables:
        first = np.array([each.value for each in start]) if start else None
        fit = least_squares.fit(residuals, adjustables, len(evidence.samples), first)
        for each, value, deviation in zip(adjustables, *fit, strict=True):
            digits = 3 - round(float(np.log10(each.spread)))  # a thousandth of its spread
            adjusted.append(Adjusted(each, round(float(value), digits), float(deviation)))
    settings = moved(each.value for each in adjusted)
    return settings | make(plan, given | settings).learn(evidence), adjusted


def _check(plan: BlockPlan, settings: Mapping[str, Any], evidence: Evidence, cut: int) -> list[Check]:
    given = plan.config.settings
    old, new = (trial(plan, each, evidence).errors for each in (given, {**given, **settings}))
    checks = []
    for output, samples in evidence.samples.items():
        held_out = np.array([sample.scan >= cut for sample in samples], bool) & ~np.isnan(new[output])
        if not held_out.any():
            continue
        tolerance, sizes = plan.config.lab[output].tolerance, np.abs(new[output])
        believed = held_out & (sizes <= max(7 * np.median(sizes[held_out]), tolerance))
        first, then = (float(np.sqrt(np.mean(errors[output][believed] ** 2))) for errors in (old, new))
        checks.append(Check(output, believed.sum(), (held_out & ~believed).sum(), first, then, tolerance))
    return checks
