"""Watches one tag by itself: its status, its range, and whether it freezes, spikes or jumps."""

import math
from typing import Any

from traysense.engine.screening.faults import Refusal
from traysense.engine.screening.steps import MINUTE, Steps
from traysense_schemas import Quality
from traysense_schemas.config.tag import DIMENSIONS, TagConfig
from traysense_schemas.readings import Reading


class InstrumentWatch:
    """All numbers are in the tag's own unit."""

    def __init__(self, config: TagConfig, scan_seconds: float) -> None:
        self._low, self._high = config.range or (-1e30, 1e30)
        self._unit = f" {config.unit}" if config.unit else ""
        self._max_step = config.max_step or math.inf
        self._max_quiet = (config.max_quiet_minutes or math.inf) * MINUTE
        is_flow = "mass flow" in DIMENSIONS.get(config.measures, ())
        self.steps = Steps(self._max_step, scan_seconds, proportional=is_flow)
        self._last: float | None = None
        """The last reading that was Good and in range."""
        self.changed_at = 0.0
        self._outside: tuple[float, float] | None = None
        """While it is out of range: the step that took it there, and its latest value."""

    def judge(self, now: float, reading: Reading) -> Refusal | None:
        """Why the reading cannot be used, if it cannot."""
        value, quality, reason = reading
        if quality:
            return Refusal("status", reason or f"is {Quality(quality).word}")
        if not self._low <= value <= self._high:
            return self._out_of_range(value)
        if self._outside:
            self._come_back(now, value, *self._outside)
        believed = self.steps.take(now, value, now - self.changed_at)
        if value != self._last:
            self._last, self.changed_at = value, now
        elif now - self.changed_at > self._max_quiet:
            if self.steps.jumped_at == self.changed_at:  # it jumped to where it stuck: one fault, not two
                self.steps.believe()
            return Refusal("frozen", "is frozen")
        return None if believed else self.why_disbelieved()

    def why_disbelieved(self) -> Refusal:
        if self.steps.is_erratic:
            return Refusal("erratic", "is erratic")
        return Refusal("jump", f"jumped by {self.steps.offset:+.3g}{self._unit}")

    def is_frozen(self, now: float) -> bool:
        return self._last is not None and now - self.changed_at > self._max_quiet

    def _out_of_range(self, value: float) -> Refusal:
        if not math.isfinite(value):
            return Refusal("status", "is not a number")
        step = 0.0 if self._last is None else value - self._last
        self._outside = (self._outside[0] if self._outside else step, value)
        return Refusal("range", f"is out of its range, {self._low:g} to {self._high:g}{self._unit}")

    def _come_back(self, now: float, value: float, step_out: float, last_outside: float) -> None:
        """A reading that leapt out of its range and creeps back in is as wrong as it was."""
        self._outside = None
        if abs(value - last_outside) <= self._max_step < abs(step_out):
            self.steps.resume(now, value, step_out)

    def save(self) -> list[Any]:
        return [self._last, self.changed_at, self._outside, self.steps.save()]

    def restore(self, state: list[Any]) -> None:
        self._last, self.changed_at, self._outside, steps = state
        self.steps.restore(steps)
