"""History as the blocks would have seen it."""

from collections import deque
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from traysense.configuration import ColumnPlan
from traysense.engine.screening import Fault, Screen
from traysense_schemas import Scan
from traysense_schemas.readings import Reading

MOST_SCANS = 45_000
"""Of a longer history only this much is used: a month of minutes."""


class Screened(NamedTuple):
    scans: list[Scan]
    """While the column is shut down, every tag is faulty."""
    faults: list[Mapping[str, Fault]]
    """Of each of those scans in which the column ran."""
    is_whole: bool


def screened(
    plan: ColumnPlan, history: Iterable[tuple[float, Mapping[str, Reading]]], until: float
) -> Screened:
    """Of too long a history, the part that leads up to `until`."""
    screen, is_whole = Screen(plan), True
    kept: deque[tuple[Scan, Mapping[str, Fault] | None]] = deque(maxlen=MOST_SCANS)
    for time, readings in history:
        if len(kept) == MOST_SCANS:
            is_whole = False
            if time > until:
                break
        seconds = time - kept[-1][0].time if kept else 0.0
        screen.check(time, seconds, readings)
        faulty = frozenset(plan.config.tags if screen.shut_down else screen.faults)
        scan = Scan(time, seconds, dict(screen.values), faulty)
        kept.append((scan, None if screen.shut_down else screen.faults))
    return Screened([scan for scan, _ in kept], [each for _, each in kept if each is not None], is_whole)
