"""From a wall clock to UTC, through both clock changes."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from traysense.exports.table import Floats, Indices
from traysense_schemas.zones import find_zone

_HOURS_AHEAD = {  # only abbreviations that mean one thing: CST, BST and IST do not
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2},
    **{"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "MDT": -6, "PDT": -7, "JST": 9, "KST": 9},
}
_QUARTER_HOUR = 900


def written_zone(text: str, local: tzinfo | None, year: int) -> tzinfo:
    """The zone that a timestamp names. An abbreviation is looked for in the local zone first."""
    for month in (1, 7):
        moment = datetime(year, month, 15, tzinfo=local or UTC)
        if moment.tzname() == text:
            return timezone(moment.utcoffset() or timedelta())
    if text.upper() in _HOURS_AHEAD:
        return timezone(timedelta(hours=_HOURS_AHEAD[text.upper()]))
    return find_zone(text.strip("[]"))


def both_readings(wall: Floats, zone: tzinfo) -> tuple[Floats, Floats]:
    """UTC by the offset before a clock change, and by that after it.

    They are equal at most times. The first is the earlier in autumn's repeated hour, and the later in
    the hour that spring leaves out.
    """
    if isinstance(zone, timezone):
        utc = wall - zone.utcoffset(None).total_seconds()
        return utc, utc
    quarters = np.unique(wall // _QUARTER_HOUR)
    indices = np.searchsorted(quarters, wall // _QUARTER_HOUR)
    offsets = np.empty((len(quarters), 2))
    for row, quarter in enumerate(quarters):
        moment = datetime.fromtimestamp(quarter * _QUARTER_HOUR, UTC)
        for fold in (0, 1):
            offsets[row, fold] = (
                zone.utcoffset(moment.replace(tzinfo=zone, fold=fold)) or timedelta()
            ).total_seconds()
    return wall - offsets[indices, 0], wall - offsets[indices, 1]


def settle_repeated_hour(first: Floats, second: Floats) -> Floats:
    """UTC for one tag's rows, in the file's order; NaN where that order does not tell which pass is meant."""
    if np.sign(np.diff(first)).sum() < 0:  # newest first
        return _settle(first[::-1], second[::-1])[::-1]
    return _settle(first, second)


def _settle(first: Floats, second: Floats) -> Floats:
    times = first.copy()
    repeated = np.flatnonzero(first < second)
    nights = first[repeated] // (86400 * 30)
    for night in np.unique(nights):
        rows = repeated[nights == night]
        turn = _turn(first, second, rows)
        if turn is None:
            times[rows] = np.nan
        else:
            times[rows[turn:]] = second[rows[turn:]]
    return times


def _turn(first: Floats, second: Floats, rows: Indices) -> int | None:
    """How many of one night's doubtful rows come before the clock goes back."""
    steps = np.diff(first[rows])
    back = np.flatnonzero(steps < 0 if len(rows) > 2 else steps <= 0)
    if len(back):
        return int(back[0]) + 1 if len(back) == 1 else None
    # The clock is not seen to go back: the rows must run on from one side only.
    follows = rows[0] > 0 and 0 < first[rows[0]] - first[rows[0] - 1] <= _QUARTER_HOUR
    leads = rows[-1] + 1 < len(first) and 0 < first[rows[-1] + 1] - second[rows[-1]] <= _QUARTER_HOUR
    if follows == leads:
        return None
    return len(rows) if follows else 0
