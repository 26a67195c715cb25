"""Watches one tag by itself: its status, its range, and whether it freezes or jumps."""

import math
from collections import deque
from typing import Any

from traysense_schemas import Quality
from traysense_schemas.config.tag import TagConfig
from traysense_schemas.readings import Reading

MINUTE = 60.0
STEP_ALLOWANCE_GROWS_AFTER = 4 * MINUTE  # without news for longer, a reading may have moved further
SPIKE_AT_MOST = 10 * MINUTE  # for so long, the level before a jump still tells where the process is

JUMPED = "jumped by"

_REMEMBERED = ("last", "changed_at", "jumped_at", "offset", "before_jump", "moved_at", "moved_up")


class InstrumentWatch:
    """All numbers are in the tag's own unit.

    A spike and a jump are one thing here: a step that the process cannot make puts the instrument off
    by that `offset`, and it stays disbelieved until steps the other way have cancelled it.
    """

    def __init__(self, config: TagConfig, scan_seconds: float) -> None:
        self.low, self.high = config.range or (-1e30, 1e30)
        self._unit = f" {config.unit}" if config.unit else ""
        self._max_step = config.max_step or math.inf
        self._max_quiet = (config.max_quiet_minutes or math.inf) * MINUTE
        self._minute: deque[float] = deque(maxlen=math.ceil(MINUTE / scan_seconds))
        self.last: float | None = None
        """The last reading that was Good and in range."""
        self.changed_at = 0.0
        self.jumped_at: float | None = None
        self.offset = 0.0
        self.before_jump = 0.0
        self.moved_at: float | None = None
        """When it last moved faster than noise, and `moved_up` which way: evidence for its neighbours."""
        self.moved_up = False

    def judge(self, now: float, reading: Reading) -> str:
        """Why the reading cannot be used, worded to follow the tag's name; empty if it can."""
        value, quality, reason = reading
        if quality:
            return reason or f"is {Quality(quality).word}"
        if not self.low <= value <= self.high:
            if not math.isfinite(value):
                return "is not a number"
            return f"is out of its range, {self.low:g} to {self.high:g}{self._unit}"
        minute = self._minute
        if value != self.last:
            if minute and abs(step := value - minute[0]) > self._max_step / 4:
                self._note_step(now, value, step)
            elif self.jumped_at is not None:
                self._note_return(now, value)
            self.last, self.changed_at = value, now
        minute.append(value)
        if now - self.changed_at > self._max_quiet:
            if self.jumped_at == self.changed_at:  # it jumped to where it stuck: one fault, not two
                self.believe()
            return "is frozen"
        if self.jumped_at is not None:
            return f"{JUMPED} {self.offset:+.3g}{self._unit}"
        return ""

    def is_frozen(self, now: float) -> bool:
        return self.last is not None and now - self.changed_at > self._max_quiet

    def believe(self) -> None:
        """Take the present level as the true one."""
        self.jumped_at, self.offset = None, 0.0

    def _note_step(self, now: float, value: float, step: float) -> None:
        self.moved_at, self.moved_up = now, step > 0
        allowed = self._max_step * max(1.0, (now - self.changed_at) / STEP_ALLOWANCE_GROWS_AFTER)
        jumped = self.jumped_at is not None
        left = self.offset + step
        if abs(left) <= min(abs(self.offset) / 2, allowed if jumped else self._max_step / 3):
            self.jumped_at, self.offset = None, left
            self._minute.clear()
        elif abs(step) > allowed:
            if not jumped:
                self.jumped_at, self.before_jump, left = now, value - step, step
            self.offset = left
            self._minute.clear()
            self._note_return(now, value)
        elif jumped:
            self._note_return(now, value)
        elif abs(step) <= self._max_step:
            # Too small to be a fault by itself, but a larger step back will be its end, not a new jump.
            self.offset = step

    def _note_return(self, now: float, value: float) -> None:
        young = self.jumped_at is not None and now - self.jumped_at <= SPIKE_AT_MOST
        if young and abs(value - self.before_jump) <= self._max_step / 2:
            self.believe()

    def save(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _REMEMBERED} | {"minute": list(self._minute)}

    def restore(self, state: dict[str, Any]) -> None:
        for name in _REMEMBERED:
            setattr(self, name, state[name])
        self._minute.extend(state["minute"])
