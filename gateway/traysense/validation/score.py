"""One estimate's figures against the laboratory, and the verdict that follows from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from traysense.validation.samples import Sample
from traysense.validation.series import Series
from traysense.validation.statistics import (
    ENOUGH_SAMPLES,
    Agreement,
    Array,
    ControlChart,
    agreement,
    control_chart,
)
from traysense.validation.uptime import by_quality
from traysense_schemas.readings import LabResult

REQUIRED_SHARE = 0.95
"""Of the results, within the tolerance."""
MOVING_WINDOW = 1800.0
"""The column was moving if the estimate swung by half the tolerance within this many seconds either side."""
_FEW_SET_ASIDE = 0.05
_MOSTLY_GOOD = 0.9


class Verdict(NamedTuple):
    word: str
    """pass, fail or too-few-samples."""
    headline: str
    detail: str


@dataclass(frozen=True)
class Score:
    samples: Sequence[Sample]
    """All that were drawn in the period, in that order."""
    earlier: LabResult | None
    tolerance: float
    estimate: Series
    margin: Series | None

    @cached_property
    def scored(self) -> list[Sample]:
        return [sample for sample in self.samples if sample.scored]

    @cached_property
    def differences(self) -> Array:
        return np.array([sample.difference for sample in self.scored], dtype=float)

    @cached_property
    def overall(self) -> Agreement:
        return agreement(self.differences, self.tolerance)

    @cached_property
    def last_values(self) -> list[float | None]:
        """For each sample, the believed result before it: what an operator has without an estimator."""
        last = self.earlier.value if self.earlier else None
        values = []
        for sample in self.samples:
            values.append(last)
            if sample.believed:
                last = sample.lab.value
        return values

    @cached_property
    def last_lab(self) -> Agreement:
        pairs = zip(self.samples, self.last_values, strict=True)
        differences = [
            last - sample.lab.value for sample, last in pairs if sample.scored and last is not None
        ]
        return agreement(np.array(differences), self.tolerance)

    def was_moving(self, sample: Sample) -> bool:
        drawn_at = sample.lab.drawn_at
        return self.estimate.swing(drawn_at - MOVING_WINDOW, drawn_at + MOVING_WINDOW) > self.tolerance / 2

    @cached_property
    def steady_and_moving(self) -> tuple[Agreement, Agreement]:
        moving = np.array([self.was_moving(sample) for sample in self.scored], dtype=bool)
        steady = agreement(self.differences[~moving], self.tolerance)
        return steady, agreement(self.differences[moving], self.tolerance)

    @cached_property
    def within_band(self) -> float | None:
        """The share of results inside the estimate's own band. The laboratory's noise counts against it."""
        if self.margin is None:
            return None
        margins = np.array([self.margin.at(sample.lab.drawn_at)[0] for sample in self.scored], dtype=float)
        known = ~np.isnan(margins)
        return float(np.mean(np.abs(self.differences[known]) <= margins[known])) if known.any() else None

    @cached_property
    def chart(self) -> ControlChart | None:
        return control_chart(self.differences)

    @cached_property
    def left_out(self) -> dict[str, int]:
        return {
            "withdrawn": sum(bool(sample.withdrawn) for sample in self.samples),
            "set_aside": sum(bool(sample.set_aside) and not sample.withdrawn for sample in self.samples),
            "not_good": sum(sample.believed and not sample.scored for sample in self.samples),
        }

    @cached_property
    def verdict(self) -> Verdict:
        count, share = self.overall.samples, self.overall.within_tolerance or 0.0
        if count < ENOUGH_SAMPLES:
            detail = f"{count} could be scored, and {ENOUGH_SAMPLES} are needed."
            return Verdict("too-few-samples", "has too few samples for a verdict", detail)
        detail = (
            f"{round(share * count)} of {count} laboratory results were within {self.tolerance:g} of it; "
            f"{100 * REQUIRED_SHARE:g} % must be."
        )
        if share >= REQUIRED_SHARE:
            return Verdict("pass", "agrees with the laboratory", detail)
        return Verdict("fail", "does not agree with the laboratory", detail)

    @cached_property
    def cautions(self) -> list[str]:
        """What the share within tolerance does not tell."""
        cautions = []
        bias, interval = self.overall.bias or 0.0, self.overall.bias_interval
        if interval and interval[0] * interval[1] > 0 and abs(bias) > self.tolerance / 4:
            cautions.append(f"It reads {'high' if bias > 0 else 'low'} by {abs(bias):.2g} on average.")
        drift = self.chart.drift if self.chart else None
        if drift is not None and abs(drift) > self.tolerance / 4:
            cautions.append(f"It has drifted by {drift:+.2g} since the first results.")
        rmse, rival = self.overall.rmse or 0.0, self.last_lab.rmse
        if self.overall.samples >= ENOUGH_SAMPLES and rival is not None and rmse > rival:
            cautions.append("The last laboratory value predicted the next one better.")
        set_aside = self.left_out["set_aside"]
        if set_aside > max(1, _FEW_SET_ASIDE * len(self.samples)):
            cautions.append(f"{set_aside} results were set aside, which may flatter it.")
        if (good := by_quality(self.estimate)["good"]) < _MOSTLY_GOOD:
            cautions.append(f"It was Good for only {100 * good:.1f} % of the time.")
        return cautions
