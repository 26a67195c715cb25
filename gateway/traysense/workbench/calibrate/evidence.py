"""The history as one block would have met it, and a trial of some settings on it."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from traysense.configuration import BlockPlan
from traysense_physics.kernels import Array
from traysense_schemas import Block, Evidence, LabResult, Quality, Sample, Scan

MISFIT_EVERY = 3600.0  # seconds


def gather(plan: BlockPlan, scans: Sequence[Scan], lab: Sequence[LabResult], period: float) -> Evidence:
    """`scans` are the whole column's, screened; `period` is the time between them."""
    running = _while_running(plan, scans)
    times = [scan.time for scan in running]
    required = {each.tag for each in plan.inputs if not each.optional}
    components = {output.name: output.component for output in plan.outputs}
    samples: dict[str, list[Sample]] = {output: [] for output in plan.config.lab}
    for result in sorted(lab, key=lambda each: each.drawn_at):
        outputs = [
            output
            for output, config in plan.config.lab.items()
            if (config.point, components[output]) == (result.point, result.component)
        ]
        if not outputs or not 0 <= result.value <= 1:
            continue
        drawn = bisect_left(times, result.drawn_at - period / 2)
        if drawn == len(times) or times[drawn] > result.drawn_at + period / 2:
            continue
        if required.isdisjoint(running[drawn].faulty):
            for output in outputs:
                samples[output].append(Sample(drawn, result.value))
        if (known := bisect_left(times, result.known_at)) < len(times):
            running[known].lab = (*running[known].lab, result)
    return Evidence(running, samples)


def _while_running(plan: BlockPlan, scans: Sequence[Scan]) -> list[Scan]:
    """As the host has it: a block starts on healthy inputs, and is dropped when one is out for too long."""
    patience = {each.tag: each.bad_after for each in plan.inputs if not each.optional}
    tags = frozenset(each.tag for each in plan.inputs)
    parameters = plan.initial_parameters()
    kept: list[Scan] = []
    out_for: dict[str, float] = {}
    running = False
    for scan in scans:
        out_for = {tag: out_for.get(tag, 0.0) + scan.seconds for tag in scan.faulty & patience.keys()}
        if scan.seconds > min(patience.values(), default=math.inf):
            running = False
        if any(seconds > patience[tag] for tag, seconds in out_for.items()):
            running = False
        if running or not out_for:
            seconds = scan.seconds if running else 0.0
            kept.append(replace(scan, seconds=seconds, faulty=scan.faulty & tags, parameters=parameters))
            running = True
    return kept


def before(evidence: Evidence, end: int) -> Evidence:
    """Only what came before the scan of this index."""
    samples = {name: [each for each in found if each.scan < end] for name, found in evidence.samples.items()}
    return Evidence(evidence.scans[:end], samples)


def make(plan: BlockPlan, settings: Mapping[str, Any]) -> Block:
    return plan.plugin(plan.column, plan.plugin.settings_model.model_validate(settings))


class Trial(NamedTuple):
    errors: dict[str, Array]
    """By output: the estimate less each sample, and NaN where the block was Bad."""
    misfits: Array
    """The block's own, once an hour, in one row."""


def trial(plan: BlockPlan, settings: Mapping[str, Any], evidence: Evidence) -> Trial:
    wanted = {sample.scan for samples in evidence.samples.values() for sample in samples}
    estimates: dict[int, Mapping[str, float]] = {}
    misfits: list[float] = []
    block, waited = make(plan, settings), 0.0
    for index, scan in enumerate(evidence.scans):
        if index and scan.seconds == 0:
            block, waited = make(plan, settings), 0.0
        outcome = block.step(scan)
        if index in wanted and outcome.quality != Quality.BAD:
            estimates[index] = dict(outcome.values)
        waited += scan.seconds
        if waited >= MISFIT_EVERY:
            misfits += block.misfit()
            waited = 0.0
    errors = {
        output: np.array([estimates.get(scan, {}).get(output, math.nan) - value for scan, value in samples])
        for output, samples in evidence.samples.items()
    }
    return Trial(errors, np.array(misfits))
