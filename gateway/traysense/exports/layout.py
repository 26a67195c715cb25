"""Where a table's header ends, and which of its columns hold times."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from traysense.exports import headings
from traysense.exports.numbers import parse_number
from traysense.exports.spellings import split_stamp, time_of_day
from traysense.exports.table import Mask, Table
from traysense_schemas.errors import InputError

Kind = Literal["stamp", "date", "clock", "number", "text", "empty"]


class TimeColumns(NamedTuple):
    """The columns that together give one time."""

    date: int
    clock: int | None = None
    zone: int | None = None
    half: int | None = None
    """AM or PM."""


@dataclass
class Layout:
    """A table with its header found. Rows are counted from the first below the header."""

    table: Table
    start: int
    kinds: list[Kind] = field(default_factory=list)
    times: list[TimeColumns] = field(default_factory=list)

    @property
    def header(self) -> list[list[str]]:
        """Every row above the data, titles included."""
        return self.table.head[: self.start]

    @property
    def others(self) -> list[int]:
        """The columns that are no part of a time."""
        taken = {column for columns in self.times for column in columns}
        return [column for column in range(self.table.width) if column not in taken]

    def labels(self, column: int) -> list[str]:
        """What is written above a column, the nearest first."""
        return [row[column] for row in reversed(self.header) if row[column]]

    def headed(self, role: re.Pattern[str]) -> list[int]:
        """The columns whose heading has this role."""
        return [column for column in self.others if self.has_role(column, role)]

    def has_role(self, column: int, role: re.Pattern[str]) -> bool:
        return bool(self.heading_for(column, role))

    def heading_for(self, column: int, role: re.Pattern[str]) -> str:
        """The nearest label that is no unit, or that in line with the time's heading, if it has the role."""
        labels = [label for label in self.labels(column) if label != "-" and not headings.is_unit(label)][:1]
        labels += [row[column] for row in self._heading_rows if row[column]]
        return next((label for label in labels if headings.is_a(role, headings.split_unit(label)[0])), "")

    @cached_property
    def _heading_rows(self) -> list[list[str]]:
        dates = [column for column, kind in enumerate(self.kinds) if kind in ("stamp", "date")]
        return [row for row in self.header if any(headings.is_a(headings.TIME, row[each]) for each in dates)][
            -1:
        ]

    def time_heading(self, columns: TimeColumns) -> str:
        rows = [row for row in self.header if sum(map(bool, row)) > 1][-2:]
        rows = [row for row in rows[:-1] if not headings.ZONE_TITLE.search("\t".join(row))] + rows[-1:]
        return " ".join(row[column] for row in rows for column in set(columns) if column is not None)

    def cells(self, column: int) -> Iterator[str]:
        return self.table.cells(column, self.start)

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return [row[column] for row in self.table.head[self.start :] if row[column]]

    def fault(self, row: int, cause: str) -> InputError:
        return self.table.fault(self.start + row, cause)

    def note(self, text: str, rows: Mask) -> None:
        self.table.note(text, self.start + np.flatnonzero(rows))


def find_layout(table: Table) -> Layout | None:
    """None if no row has a date."""
    cells = [[_kind(cell) for cell in row] for row in table.head]
    dated = [[kind in ("stamp", "date") for kind in row] for row in cells]
    if not any(any(dates) and "number" in kinds for dates, kinds in zip(dated, cells, strict=True)):
        counted = [[_is_count_of_time(cell) for cell in row] for row in table.head]
        dated = counted if sum(map(any, counted)) > sum(map(any, dated)) else dated
    rows = [row for row, dates in enumerate(dated) if any(dates) and sum(map(bool, table.head[row])) > 1]
    rows = [row for row in rows if "number" in cells[row]] or rows
    if not rows:
        return None
    column = Counter(dated[row].index(True) for row in rows).most_common(1)[0][0]
    start = next(row for row in rows if dated[row][column])
    # Rows of state words, or with a mistyped date, may come before the first whole one.
    while start and (
        dated[start - 1][column] or _is_spoilt_row(table.head[start - 1], cells[start - 1], cells[start])
    ):
        start -= 1
    if start == 0:
        raise table.fault(0, "the data start without a header; add a first line that names each column")
    layout = Layout(table, start)
    layout.kinds = [_column_kind(layout, each, column) for each in range(table.width)]
    layout.times = _time_columns(layout)
    widths = np.asarray(table.widths[start:])
    layout.note(
        "has fewer cells than the other rows; those missing were taken to be its last",
        (widths > 1) & (widths < np.bincount(widths).argmax()),
    )
    return layout if layout.times else None


def _kind(text: str) -> Kind:
    if not text:
        return "empty"
    if not math.isnan(parse_number(text).value):
        return "number"
    date, clock = split_stamp(text)
    if date:
        return "stamp" if clock else "date"
    return "clock" if time_of_day(text) else "text"


def _is_count_of_time(text: str) -> bool:
    """A number that could be a spreadsheet's serial day, Unix time, or a date without separators."""
    return _kind(text) == "number" and bool(split_stamp(text)[0])


def _is_spoilt_row(row: list[str], kinds: list[Kind], first_whole: list[Kind]) -> bool:
    numbers = [column for column, kind in enumerate(first_whole) if kind == "number"]
    return bool(numbers) and all(kinds[column] == "number" for column in numbers) and row[0][:1].isdigit()


def _column_kind(layout: Layout, column: int, main: int) -> Kind:
    """`main` is the column in which the first dates were found."""
    sample = layout.sample(column)
    if not sample:
        return "empty"
    counts = Counter(map(_kind, sample))
    if counts["stamp"]:
        counts["stamp"] += counts.pop("date", 0)
    if column == main:  # however many of its cells are spoilt
        del counts["text"]
    kind = counts.most_common(1)[0][0]
    labels = layout.labels(column)
    named_time = any(headings.is_a(headings.TIME, re.sub(r"[(\[].*", "", label)) for label in labels)
    named_time |= any(
        re.search(r"\s(time|date|timestamp)$|^(sampled|drawn|reported)", label, re.I) for label in labels[:1]
    )
    if kind == "number" and (named_time or _keeps_time_with(sample, layout.sample(main))):
        stamps = [split_stamp(cell) for cell in sample]
        if 2 * sum(bool(date) for date, _ in stamps) > len(sample):
            return "stamp" if any(clock for _, clock in stamps) else "date"
        if named_time and 2 * sum(time_of_day(cell, as_fraction=True) is not None for cell in sample) > len(
            sample
        ):
            return "clock"
    return "number" if kind == "text" and counts["number"] else kind


def _keeps_time_with(cells: list[str], main: list[str]) -> bool:
    """Whether numbers are serial times, like the main column's, and no flow that happens to be as large."""
    numbers = np.array([parse_number(cell).value for cell in cells])
    steps = np.diff(numbers[~np.isnan(numbers)])
    starts_alike = split_stamp(cells[0])[0] == split_stamp(main[0])[0]
    return cells == main or bool(starts_alike and len(steps) and (np.all(steps > 0) or np.all(steps < 0)))


def _time_columns(layout: Layout) -> list[TimeColumns]:
    """A column of times of day goes with the date beside it, or else with the last date before it."""
    kinds = layout.kinds
    dates = [column for column, kind in enumerate(kinds) if kind in ("stamp", "date")]
    times = {column: TimeColumns(column) for column in dates}
    for column in (column for column, kind in enumerate(kinds) if kind == "clock" and dates):
        date = max((each for each in dates if each < column), default=dates[0])
        place = date if times[date].clock is None and _lacks_clock(layout, date) else column
        times[place] = TimeColumns(date, column)
    for column in range(len(kinds)):
        if times and _is_am_or_pm(layout, column):
            place = max((each for each in times if each < column), default=min(times))
            times[place] = times[place]._replace(half=column)
    zones = [column for column in range(len(kinds)) if layout.has_role(column, headings.ZONE)]
    return [times[place]._replace(zone=zones[0] if zones else None) for place in sorted(times)]


def _is_am_or_pm(layout: Layout, column: int) -> bool:
    """A shift that is called PM may run past midnight, so it says nothing of the clock."""
    sample = layout.sample(column)
    halves = sum(headings.key(cell) in ("am", "pm") for cell in sample)
    return 2 * halves > len(sample) and "shift" not in " ".join(layout.labels(column)[:1]).lower()


def _lacks_clock(layout: Layout, column: int) -> bool:
    clocks = {clock.seconds for cell in layout.sample(column) if (clock := split_stamp(cell)[1])}
    return clocks <= {0}
