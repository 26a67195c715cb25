"""The recent past that a regression looks back on. Fitting and running share it, so they cannot differ."""

from bisect import bisect_right, insort
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from traysense_schemas import LabResult, Scan

MOST_ROWS = 240  # a fast scan is thinned to about this many rows, which keeps the saved state small
_JITTER = 0.02  # of a scan: a row that is only this much too young still counts as old enough


class Memory:
    """Times are seconds since the block started, which a stepping wall clock cannot disturb."""

    def __init__(self, tags: Sequence[str], lags_minutes: Sequence[float], late_values: int) -> None:
        self._tags = tags
        self._lags = [60 * lag for lag in lags_minutes]
        self._span = max(self._lags)
        self._late_values = late_values
        self._now = 0.0
        self._slack = 0.0
        self._times: list[float] = []
        self._rows: list[list[float]] = []
        self._results: list[tuple[float, float]] = []

    def add(self, scan: Scan, results: Iterable[LabResult]) -> None:
        self._now += scan.seconds
        self._slack = _JITTER * min(scan.seconds, 60.0)
        if len(self._times) > 1 and self._times[-1] - self._times[-2] < self._span / MOST_ROWS:
            del self._times[-1], self._rows[-1]
        self._times.append(self._now)
        self._rows.append([scan.values[tag] for tag in self._tags])
        oldest = self._row_at(self._span)
        del self._times[:oldest], self._rows[:oldest]
        for result in results if self._late_values else ():
            drawn = self._now - (scan.time - result.drawn_at)
            # A corrected result takes the place of the first.
            self._results = [each for each in self._results if abs(each[0] - drawn) > 0.01]
            insort(self._results, (drawn, result.value))
            del self._results[: -self._late_values]

    def _row_at(self, lag: float) -> int:
        return max(bisect_right(self._times, self._now - lag + self._slack) - 1, 0)

    @property
    def is_full(self) -> bool:
        """Until then, the first row stands in for the time before it."""
        return self._now + self._slack >= self._span

    def lagged(self) -> NDArray[np.float64]:
        """One row for each tag, and one column for each lag."""
        return np.array([self._rows[self._row_at(lag)] for lag in self._lags]).T

    def late(self) -> list[float]:
        """The latest results, the newest first. There are fewer than asked for at the start."""
        return [value for _, value in reversed(self._results)]

    @property
    def minutes_since_drawn(self) -> float:
        return (self._now - self._results[-1][0]) / 60 if self._results else 0.0

    def save(self) -> dict[str, Any]:
        return {"now": self._now, "times": [*self._times], "rows": [*self._rows], "results": [*self._results]}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._now, self._times, self._rows = state["now"], [*state["times"]], [*state["rows"]]
        self._results = [(drawn, value) for drawn, value in state["results"]]
