"""The pressure gauge and the thermometers as each other's witnesses: a real pressure moves them all."""

import math
import statistics
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

from traysense.engine.screening.steps import MINUTE
from traysense_schemas import Column

WINDOW = 8 * MINUTE  # long beside a thermometer's lag, and short beside a change of composition
_LONGEST = 20 * MINUTE
_BOILING_SLOPE = 0.11  # d ln T / d ln P at the bubble point: 0.08 for water, 0.13 for propane
_COMPOSITION = 0.35  # K by which a usual change of composition may move all the thermometers in that time
_ALONE = 1.5  # of the gauge's `max_step`


class Move(NamedTuple):
    """Over the last few minutes."""

    bar: float
    kelvin: float
    """Of the middle thermometer."""
    followed: float
    """The share of the pressure's move that this bears out."""
    hidden: float
    """The bar whose effect on the thermometers a change of composition could have hidden."""


class PressureWitness:
    """Values are in inside units, and include readings that have jumped."""

    def __init__(self, column: Column, gauge: str, max_step: float, scan_seconds: float) -> None:
        self.gauge = gauge
        self._max_step = max_step
        self._thermometers = [
            tag for tag, each in column.instruments.items() if each.measures == "temperature"
        ]
        self._followers = {*self._thermometers, column.tag("reflux_temperature")}
        self._past: deque[tuple[float, Mapping[str, float]]] = deque(maxlen=math.ceil(WINDOW / scan_seconds))

    def remember(self, now: float, believed: Mapping[str, float]) -> None:
        if self.gauge in believed:
            self._past.append((now, believed))

    def forget(self) -> None:
        self._past.clear()

    def moved_alone(self, now: float, values: Mapping[str, float]) -> float:
        """The bar by which the gauge has left the thermometers behind, if that is too far; otherwise 0."""
        move = self._move(now, values, _ALONE * self._max_step)
        if move is None or move.followed > 0.3:
            return 0.0
        alone = move.bar * (1 - max(move.followed, 0.0))
        return alone if abs(alone) > max(_ALONE * self._max_step, move.hidden) else 0.0

    def explains(self, now: float, values: Mapping[str, float], tag: str) -> bool:
        """Whether this tag's jump is part of a real move of the pressure."""
        move = self._move(now, values, self._max_step / 2)
        if move is None or not 0.5 <= move.followed <= 2:
            return False
        before = self._past[0][1]
        if tag in self._followers and tag in before:
            return abs(values[tag] - before[tag] - move.kelvin) <= abs(move.kelvin) / 2
        return tag == self.gauge

    def _move(self, now: float, values: Mapping[str, float], least: float) -> Move | None:
        """None unless the pressure has moved by more than `least`."""
        if not self._past or self.gauge not in values:
            return None
        then, before = self._past[0]
        bar = values[self.gauge] - before[self.gauge]
        if abs(bar) <= least or now - then > _LONGEST or before[self.gauge] <= 0:
            return None
        both = [tag for tag in self._thermometers if tag in values and tag in before]
        if not both:
            return None
        moves = [values[tag] - before[tag] for tag in both]
        kelvin, per_bar = statistics.median(moves), _BOILING_SLOPE * before[both[0]] / before[self.gauge]
        hidden = max(max(moves) - min(moves), _COMPOSITION) / per_bar
        return Move(bar, kelvin, kelvin / per_bar / bar, hidden)

    def save(self) -> list[Any]:
        """The oldest is all that the next scan compares with, and the window soon fills again."""
        return [self._past[0]] if self._past else []

    def restore(self, state: list[Any]) -> None:
        self._past.extend((then, values) for then, values in state)
