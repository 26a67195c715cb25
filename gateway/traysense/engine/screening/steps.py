"""Follows the steps of one reading, to tell spikes and jumps from the moves of the process."""

import math
import statistics
from collections import deque
from typing import Any

MINUTE = 60.0
SPIKE_AT_MOST = 10 * MINUTE  # for so long, the level before a jump still tells where the process is
_ALLOWANCE_GROWS_AFTER = 4 * MINUTE  # without news for longer, a reading may have moved further
_LEVEL_MINUTES = 5
_ERRATIC = 4.0  # recent reversals; a spike makes two

_REMEMBERED = ("jumped_at", "offset", "stepped_at", "_stepped_up", "_reversals")


class Steps:
    """A spike and a jump are one thing here: a step that the process cannot make puts the instrument off
    by that `offset`, and it stays disbelieved until steps the other way have cancelled it.
    """

    def __init__(self, max_step: float, scan_seconds: float, proportional: bool) -> None:
        """A `proportional` error, like a flow meter's, grows and shrinks with the value."""
        self._max_step = max_step
        self._notable = max_step / 4
        self._proportional = proportional
        self._minute: deque[float] = deque(maxlen=math.ceil(MINUTE / scan_seconds))
        self._believed: deque[float] = deque(maxlen=math.ceil(_LEVEL_MINUTES * MINUTE / scan_seconds))
        self.stepped_at = 0.0
        self._stepped_up = False
        self._reversals = 0.0
        self.jumped_at: float | None = None
        self.offset = 0.0

    def take(self, now: float, value: float, quiet: float) -> bool:
        """Whether this value is believed. `quiet` is the time since the reading before it changed."""
        minute = self._minute
        if minute and abs(step := value - minute[0]) > self._notable:
            self._note(now, step, self._max_step * max(1.0, quiet / _ALLOWANCE_GROWS_AFTER))
        minute.append(value)
        if self._reversals >= _ERRATIC and self._stays_erratic(now):
            return False
        if self.jumped_at is not None:
            if not self._is_back(now, value):
                return False
            self.jumped_at, self.offset = None, 0.0
        self._believed.append(value)
        return True

    @property
    def is_erratic(self) -> bool:
        return self._reversals >= _ERRATIC

    def believe(self) -> None:
        """Take the present level as the true one."""
        self.jumped_at, self.offset = None, 0.0
        self._believed.clear()

    def jump(self, now: float, offset: float) -> None:
        """Other instruments show that it has moved this far by itself, however gently."""
        if self.jumped_at is None:
            self.jumped_at, self.offset, self.stepped_at = now, offset, now
            self._believed.clear()
        elif abs(offset) > abs(self.offset) + self._max_step / 4:
            self.offset, self.stepped_at = offset, now

    def resume(self, now: float, value: float, missed: float) -> None:
        """Go on from this value, after readings that were not followed and that began with a step."""
        self._note(now, missed, self._max_step)
        self._minute.clear()
        self._minute.append(value)
        self._believed.clear()

    def _is_young(self, now: float) -> bool:
        return self.jumped_at is not None and now - self.jumped_at <= SPIKE_AT_MOST

    def _is_back(self, now: float, value: float) -> bool:
        if not self._is_young(now) or not self._believed:
            return False
        return abs(value - statistics.median(self._believed)) <= self._max_step / 2

    def _stays_erratic(self, now: float) -> bool:
        """Among many spikes no step can be told for a jump, so it is believed wherever it comes to rest."""
        if self._is_young(now):
            self.believe()
        if now - self.stepped_at > SPIKE_AT_MOST:
            self._reversals = 0.0
        return self.is_erratic

    def _note(self, now: float, step: float, allowed: float) -> None:
        if abs(step) > self._max_step:
            self._count_reversal(now, step > 0)
        if allowed > 2 * self._max_step:
            self._believed.clear()  # they are older than the gap
        if self._undoes_offset(step, allowed):
            if self.jumped_at is not None and not self._is_young(now):
                self._believed.clear()
            self.jumped_at, self.offset = None, self.offset + step
            self._minute.clear()
        elif abs(step) > allowed:
            if self.jumped_at is None:
                self.jumped_at, self.offset = now, 0.0
            self.offset += step
            self._minute.clear()
        elif self.jumped_at is None and abs(step) <= self._max_step:
            # Too small to be a fault by itself, but a larger step back will be its end, not a new jump.
            self.offset = step

    def _count_reversal(self, now: float, up: bool) -> None:
        if not self.is_erratic:
            self._reversals *= math.exp((self.stepped_at - now) / SPIKE_AT_MOST)
            self._reversals += up != self._stepped_up
        self.stepped_at, self._stepped_up = now, up

    def _undoes_offset(self, step: float, allowed: float) -> bool:
        left = abs(self.offset + step)
        if left > abs(self.offset) / 2:
            return False
        if self.jumped_at is None:
            return left <= self._max_step / 3
        return left <= allowed or self._proportional

    def save(self) -> dict[str, Any]:
        state = {name.lstrip("_"): getattr(self, name) for name in _REMEMBERED}
        return state | {"minute": list(self._minute), "believed": list(self._believed)}

    def restore(self, state: dict[str, Any]) -> None:
        for name in _REMEMBERED:
            setattr(self, name, state[name.lstrip("_")])
        self._minute.extend(state["minute"])
        self._believed.extend(state["believed"])
