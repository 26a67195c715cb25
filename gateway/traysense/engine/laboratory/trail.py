"""The recent past of one estimate, so that a laboratory result can meet it at the time drawn."""

import base64
from array import array
from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from traysense_schemas import Quality

HORIZON = 48 * 3600.0
SPACING = 30.0  # faster scans are thinned, except where the quality changes


class Past(NamedTuple):
    estimate: float
    """As published; NaN when Bad."""
    quality: Quality
    uncorrected: float
    """The block's own value; NaN unless the block was Good, so that no fault is ever learnt."""


class Trail:
    def __init__(self, scan_seconds: float) -> None:
        self._reach = 1.5 * max(scan_seconds, SPACING)
        self._times = array("d")
        self._rows = array("d")  # a `Past` for each time, flat

    def append(self, time: float, estimate: float, quality: Quality, uncorrected: float) -> None:
        times = self._times
        if times and time <= times[-1]:  # the clock was set back
            self._keep(0, bisect_left(times, time))
        elif times and time - times[-1] < SPACING and quality == self._rows[-2]:
            return
        elif times and time - times[0] > 1.05 * HORIZON:
            self._keep(bisect_left(times, time - HORIZON), len(times))
        self._times.append(time)
        self._rows.extend((estimate, quality, uncorrected))

    def at(self, time: float) -> Past | None:
        """The last scan at or before this time, if there was one shortly before."""
        index = bisect_right(self._times, time) - 1
        if index < 0 or time - self._times[index] > self._reach:
            return None
        estimate, quality, uncorrected = self._rows[3 * index : 3 * index + 3]
        return Past(estimate, Quality(int(quality)), uncorrected)

    def _keep(self, start: int, stop: int) -> None:
        self._times, self._rows = self._times[start:stop], self._rows[3 * start : 3 * stop]

    def save(self) -> list[str]:
        """As little-endian doubles in base64, because the state is saved after most scans."""
        return [
            base64.b64encode(np.asarray(each, "<f8").tobytes()).decode() for each in (self._times, self._rows)
        ]

    def restore(self, state: list[str]) -> None:
        self._times, self._rows = (array("d", np.frombuffer(base64.b64decode(each), "<f8")) for each in state)
        if len(self._rows) != 3 * len(self._times):
            raise ValueError("the estimate's trail is cut short")
