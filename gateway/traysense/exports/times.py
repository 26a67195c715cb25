"""Columns of timestamps, and their time zone."""

import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from traysense.exports.headings import ZONE_TITLE
from traysense.exports.layout import Layout, TimeColumns
from traysense.exports.spellings import (
    DAY,
    Clock,
    Order,
    are_day_fractions,
    day_number,
    split_stamp,
    time_of_day,
)
from traysense.exports.table import Floats, Indices, Mask
from traysense.exports.zones import both_readings, settle_repeated_hour, written_zone
from traysense_schemas.errors import InputError
from traysense_schemas.zones import find_zone

_ZONE_IN_HEADING = re.compile(
    r"(?<![A-Za-z])(?:(?i:UTC|GMT)(?:\s?[-+]\d[\d:]*)?(?![A-Za-z])|(?:Europe|America|Asia|Africa|Australia)/\w+)"
)


@dataclass(frozen=True)
class Convention:
    """What the user said of times that do not speak for themselves."""

    timezone: str | None = None
    dates: str | None = None


@dataclass
class Stamps:
    """One column of timestamps as written. `date_codes` and `zone_codes` index `dates` and `zones`."""

    columns: TimeColumns
    dates: list[str]
    date_codes: Indices
    zones: list[str]
    zone_codes: Indices
    seconds: Floats
    has_clock: Mask

    def wall(self, order: Order) -> Floats:
        """Seconds since 1970 on the wall clock; NaN for a row without a readable time."""
        days = np.array([day_number(date, order) for date in self.dates], dtype=float)
        return np.asarray(days[self.date_codes] * DAY + self.seconds)


def read_stamps(layout: Layout, columns: TimeColumns) -> Stamps:
    dates: dict[str, int] = {}
    zones: dict[str, int] = {}
    date_codes, zone_codes, seconds = array("i"), array("i"), array("d")
    for date, clock in _cells(layout, columns):
        date_codes.append(dates.setdefault(date, len(dates)))
        zone_codes.append(zones.setdefault(clock.zone if clock else "", len(zones)))
        seconds.append(clock.seconds if clock else np.nan)
    has_clock = ~np.isnan(seconds)
    # Many programs write midnight as the date alone, but an empty cell in a column of times is no time.
    since_midnight = np.nan_to_num(seconds) if columns.clock is None else np.asarray(seconds)
    return Stamps(
        columns,
        list(dates),
        np.asarray(date_codes),
        list(zones),
        np.asarray(zone_codes),
        since_midnight,
        has_clock,
    )


def _cells(layout: Layout, columns: TimeColumns) -> Iterator[tuple[str, Clock | None]]:
    texts = layout.cells(columns.date if columns.clock is None else columns.clock)
    if columns.half is not None:  # a row that lacks its AM or PM is left unreadable
        texts = (
            f"{text} {half or '?'}" for text, half in zip(texts, layout.cells(columns.half), strict=True)
        )
    if columns.clock is None:
        stamps: Iterator[tuple[str, Clock | None]] = map(split_stamp, texts)
    else:
        stamps = _joined(layout.cells(columns.date), texts, are_day_fractions(layout.sample(columns.clock)))
    if columns.zone is None:
        return stamps
    rows = zip(stamps, layout.cells(columns.zone), strict=True)
    return ((date, clock and Clock(clock.seconds, clock.zone or zone)) for (date, clock), zone in rows)


def _joined(
    dates: Iterator[str], clocks: Iterator[str], as_fraction: bool
) -> Iterator[tuple[str, Clock | None]]:
    date, last_text, last_clock = "", "", None
    for date_text, clock_text in zip(dates, clocks, strict=True):
        clock = time_of_day(clock_text, as_fraction)
        if date_text and date_text != last_text:
            date, last_text = split_stamp(date_text)[0], date_text
        elif not date_text and not (clock and last_clock and clock >= last_clock):
            # Typed sheets give the date once a day. It holds for as long as the clock runs on.
            date = last_text = ""
        last_clock = clock
        yield date, clock


def to_utc(
    layout: Layout, stamps: Stamps, order: Order, timezone: str | None, series: Indices | None = None
) -> Floats:
    """Seconds since 1970 UTC, or NaN. `series` tells apart the tags that share this column of times."""
    wall = stamps.wall(order)
    first, second = wall.copy(), wall.copy()
    for code, text in enumerate(stamps.zones):
        rows = np.flatnonzero((stamps.zone_codes == code) & ~np.isnan(wall))
        if not len(rows):
            continue
        zone = _zone(layout, stamps.columns, text, timezone, int(rows[0]), wall[rows[0]])
        first[rows], second[rows] = both_readings(wall[rows], zone)
        if np.any(first > second):
            cause = f"this time does not exist in {zone}, where the clocks go forward then"
            fix = "if the file's clock never changes, give its offset, like --timezone +01:00"
            raise layout.fault(int(np.argmax(first > second)), f"{cause}; {fix}")
    repeated = first < second
    series = np.zeros(len(wall), np.int32) if series is None else series
    for code in np.unique(series[repeated]):
        rows = np.flatnonzero((series == code) & ~np.isnan(wall))
        first[rows] = settle_repeated_hour(first[rows], second[rows])
    layout.note(
        "skipped, as this time comes twice when the clocks go back; add its offset, like +02:00, to keep it",
        repeated & np.isnan(first),
    )
    return np.round(first, 3)


def _zone(
    layout: Layout, columns: TimeColumns, written: str, given: str | None, row: int, wall: float
) -> tzinfo:
    local = find_zone(given) if given else None
    heading = _ZONE_IN_HEADING.search(layout.time_heading(columns))
    if written or heading:
        try:
            text = written or (heading[0] if heading else "")
            return written_zone(text, local, 1970 + int(wall / DAY / 365.25))
        except InputError as fault:
            raise layout.fault(row, f"{fault} (an abbreviation needs its --timezone)") from None
    if columns.zone is None and (titled := _zone_in_title(layout, local)):
        return titled
    if local is None:
        cell = layout.table.cell(layout.start + row, columns.date)
        fix = "give --timezone, like Europe/Rome or UTC; with a configuration, gateway.timezone will do"
        raise layout.fault(row, f"'{cell}' names no time zone; {fix}")
    return local


def _zone_in_title(layout: Layout, local: tzinfo | None) -> tzinfo | None:
    """'CET' and '(UTC+01:00) Rome' are not taken, as they leave open whether the clocks change."""
    matches = (ZONE_TITLE.search("\t".join(row)) for row in layout.header)
    text = next((match[1].strip(" .()") for match in matches if match), "")
    if not text:
        return None
    if re.match(r"(?i:UTC|GMT)|[-+]\d|\w+/", text):
        with suppress(InputError):
            zone = written_zone(text, None, 2000)
            if local not in (None, zone):
                layout.table.note(f"its title gives the time zone as {text}, which was used, not {local}")
            return zone
    if local is None:
        fix = "give --timezone, like Europe/Rome, or +01:00 if its clock never changes"
        raise InputError(f"{layout.table.name}: its title's time zone, '{text}', is not exact; {fix}")
    layout.table.note(f"its title's time zone, '{text}', was taken to mean {local}")
    return None


def account_for_undated(layout: Layout, stamps: Stamps, order: Order, values: Sequence[int]) -> None:
    """Notes the rows that have no time, and refuses a second, different header among them."""
    undated = np.isnan(stamps.wall(order))
    if not undated.any():
        return
    columns = [stamps.columns.date, *values]
    headers = {tuple(row[column].casefold() for column in columns) for row in layout.header}
    last_dated = int(np.flatnonzero(~undated).max(initial=0))
    skipped, unreadable, example = np.zeros_like(undated), 0, ""
    rows = zip(*(layout.cells(column) for column in columns), strict=True)
    for row, cells in enumerate(rows):
        if not undated[row] or not any(cells):
            continue
        skipped[row] = True
        example = example or cells[0]
        if tuple(cell.casefold() for cell in cells) in headers or (
            row > last_dated and cells[0][:1].isalpha()
        ):
            continue
        if all(re.match(r"[^\W\d]|°", cell) for cell in cells[1:]) and not re.search(r"\d", cells[0]):
            raise layout.fault(
                row, "a different header starts here; give each table a file or sheet of its own"
            )
        unreadable += bool(cells[0])
    if unreadable > max(3, 0.1 * np.sum(~undated)):
        cause = (
            f"'{example}' is not a date and time, like 2026-03-02 23:00, and nor are {unreadable - 1} more"
        )
        raise layout.fault(int(np.argmax(skipped)), cause)
    layout.note("skipped for want of a date and time" + (f" ('{example[:40]}')" if example else ""), skipped)
