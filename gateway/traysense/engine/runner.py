"""Runs one plugin: when it may step, what its inputs' faults do to its quality, and what if it fails."""

import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from traysense.configuration import BlockPlan
from traysense.engine.screening import Screen
from traysense_schemas import Block, LabResult, Outcome, Output, Quality, Scan

log = logging.getLogger(__name__)

LONGEST_RETRY = 1800.0
LONGEST_GAP = 3600.0
LONGEST_FEED_CHANGE = 9000.0
SHUT_DOWN = "The column is shut down"
ROUNDING = 1e-6


def minutes(seconds: float) -> str:
    return f"{seconds / 60:.3g} min"


class Runner:
    """Holds the block while it is usable, and makes a fresh one whenever it is not."""

    def __init__(self, plan: BlockPlan, scan_seconds: float) -> None:
        self.plan = plan
        self._scan_seconds = scan_seconds
        self._inputs = {each.tag: each for each in plan.inputs}
        required = [each for each in plan.inputs if not each.optional]
        self._longest_gap = min((each.bad_after for each in required), default=LONGEST_GAP)
        self._harmless_gap = min((each.ride_through for each in required), default=0.0)
        self._answers = [output for output in plan.outputs if output.kind != "parameter"]
        self._feed_change = _feed_change_seconds(plan)
        self._block: Block | None = None
        self._mixed_feeds_until = 0.0
        self._stepped_at = 0.0
        self._failure = ""
        self._retry_at = 0.0
        self._retry_after = 0.0
        self.parameters = {
            output.name: output.initial for output in plan.outputs if output.kind == "parameter"
        }
        self.faulty: frozenset[str] = frozenset()
        """The block's own inputs that were not usable in the last scan."""
        self.on_trial: str | None = None
        """The input that has jumped, and that the block has been given to judge for itself."""

    def step(
        self,
        time: float,
        now: float,
        screen: Screen,
        results: Mapping[str, float],
        lab: Sequence[LabResult],
        applied: Mapping[str, float] | None,
    ) -> Outcome:
        """Unless it is Bad, the outcome has a sound value for every output but the parameters."""
        self.faulty = frozenset(screen.faults.keys() & self._inputs.keys() if screen.faults else ())
        values = self._with_trial(screen) if screen.rested or self.on_trial else screen.values
        gap = now - self._stepped_at - self._scan_seconds
        if gap > self._longest_gap or screen.shut_down:
            self._block = None
        if screen.shut_down:
            return Outcome({}, Quality.BAD, SHUT_DOWN)
        quality, reason = self._judge_inputs(now, screen) if self.faulty else (Quality.GOOD, "")
        if quality == Quality.BAD:
            self._block = None
            return Outcome({}, quality, reason)
        if now < self._retry_at:
            return Outcome({}, Quality.BAD, self._failure)
        if not quality and (doubt := self._doubt_continuity(now, gap, screen)):
            quality, reason = Quality.UNCERTAIN, doubt
        seconds = now - self._stepped_at if self._block else 0.0
        outcome = self._try(
            now, Scan(time, seconds, values, self.faulty, results, lab, self.parameters, applied)
        )
        if self.on_trial and not reason:
            reason = (
                f"{screen.faults[self.on_trial].reason}, and is being checked against the other instruments"
            )
        if reason:
            # The host's reason comes first, because it names the tag.
            outcome.reason = f"{reason}; {outcome.reason}" if outcome.reason else reason
            outcome.quality = max(outcome.quality, quality)
        return outcome

    def drop(self) -> None:
        self._block = None

    def _doubt_continuity(self, now: float, gap: float, screen: Screen) -> str:
        """What the block has missed: some scans, or a change of feed that came before it started."""
        if self._block is None and screen.feed_changed_at is not None:
            self._mixed_feeds_until = screen.feed_changed_at + self._feed_change
        if self._block and gap > self._harmless_gap:
            return f"There were no readings for {minutes(gap)}"
        if now < self._mixed_feeds_until:
            return "It started while the column still held some of the previous feed"
        return ""

    def _with_trial(self, screen: Screen) -> Mapping[str, float]:
        """A block can judge one input by the others only if those are all sound."""
        before, self.on_trial, values = self.on_trial, None, screen.values
        for tag, (value, offset) in screen.rested.items():
            if self.faulty == {tag} and abs(offset) >= self._inputs[tag].notices:
                self.on_trial, self.faulty, values = tag, frozenset(), {**values, tag: value}
        if self.on_trial != before and before not in screen.new_levels:
            self.drop()
        return values

    def _judge_inputs(self, now: float, screen: Screen) -> tuple[Quality, str]:
        quality, reasons = Quality.GOOD, []
        for tag in sorted(self.faulty):
            declared, (since, reason) = self._inputs[tag], screen.faults[tag]
            reasons.append(reason)
            if declared.optional:
                continue
            if self._block is None or now - since > declared.bad_after:
                quality = Quality.BAD
            elif now - since > declared.ride_through:
                quality = max(quality, Quality.UNCERTAIN)
        return quality, "; ".join(reasons)

    def _try(self, now: float, scan: Scan) -> Outcome:
        try:
            self._block = self._block or self.plan.make()
            outcome = self._block.step(scan)
            if outcome.quality != Quality.BAD:
                for output in self._answers:
                    _check(output, outcome.values[output.name])
        except (Exception, SystemExit) as fault:  # whatever a plugin does, only its own block suffers
            return self._fail(now, fault)
        self._stepped_at = now
        if self._failure and not outcome.quality and now > self._retry_at + LONGEST_RETRY:
            log.info("%s.%s runs again", self.plan.column.name, self.plan.name)
            self._failure, self._retry_after = "", 0.0
        return Outcome(outcome.values, Quality(outcome.quality), str(outcome.reason), outcome.doubtful)

    def _fail(self, now: float, fault: BaseException) -> Outcome:
        if not self._failure:
            log.error("%s.%s failed", self.plan.column.name, self.plan.name, exc_info=fault)
        self._block = None
        self._failure = f"The plugin failed: {type(fault).__name__}: {fault}"[:300]
        self._retry_after = min(max(2 * self._retry_after, self._scan_seconds), LONGEST_RETRY)
        self._retry_at = now + self._retry_after
        return Outcome({}, Quality.BAD, self._failure)

    def save(self) -> dict[str, Any]:
        try:
            block = self._block.save() if self._block else None
        except Exception as fault:  # it will start afresh instead
            log.debug("%s cannot save its state: %r", self.plan.name, fault)
            block = None
        return {
            "block": block,
            "stepped_at": self._stepped_at,
            "on_trial": self.on_trial,
            "mixed_feeds_until": self._mixed_feeds_until,
            "parameters": dict(self.parameters),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._stepped_at, self.on_trial = state["stepped_at"], state["on_trial"]
        self._mixed_feeds_until = state["mixed_feeds_until"]
        self.parameters = {name: float(state["parameters"][name]) for name in self.parameters}
        if state["block"] is not None:
            self._block = self.plan.make()
            self._block.restore(state["block"])


def _feed_change_seconds(plan: BlockPlan) -> float:
    """The time to replace the column's liquid twice, for a block that reads the feed mode; otherwise 0."""
    sheet, mode = plan.column.sheet, plan.column.tag("feed_mode")
    if not sheet or not sheet.feed or all(each.tag != mode for each in plan.inputs):
        return 0.0
    liquid = (sheet.stages - 2) * sheet.tray_holdup + sheet.drum_holdup + sheet.sump_holdup
    return min(2 * liquid / sheet.feed, LONGEST_FEED_CHANGE)


def _check(output: Output, value: Any) -> None:
    if output.kind == "profile":
        if not math.isfinite(np.add.reduce(value)):
            raise ValueError(f"{output.name} is not all numbers")
    elif not math.isfinite(value):
        raise ValueError(f"{output.name} is {value}")
    elif output.component and not -ROUNDING <= value <= 1 + ROUNDING:
        raise ValueError(f"{output.name} is {value:.4g}, which no mole fraction can be")
