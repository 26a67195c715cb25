"""The shapes of a historian export: long, wide, and side-by-side pairs of time and value."""

import re
from dataclasses import dataclass, field

from traysense.exports import headings
from traysense.exports.headings import is_a, is_unit, split_unit
from traysense.exports.layout import Layout, TimeColumns
from traysense.exports.spellings import split_stamp

_ROLES = (headings.TIME, headings.VALUE, headings.QUALITY, headings.UNIT)
_NO_UNIT = re.compile(r"[-\s\[\]()]*|n/?a|none|1", re.IGNORECASE)


@dataclass
class Source:
    """A column of values, and the columns that go with it."""

    value: int
    time: TimeColumns
    tag: str = ""
    unit: str = ""
    aliases: tuple[str, ...] = ()
    tag_column: int | None = None
    unit_column: int | None = None
    quality_columns: list[int] = field(default_factory=list)


def find_sources(layout: Layout) -> list[Source]:
    long = _long(layout)
    return [long] if long else _wide(layout)


def _long(layout: Layout) -> Source | None:
    """One sample a row, with its tag's name in a column."""
    qualities, units = layout.headed(headings.QUALITY), layout.headed(headings.UNIT)
    free = [column for column in layout.others if column not in qualities + units]
    texts = [column for column in free if layout.kinds[column] == "text"]
    numbers = [
        each
        for each in free
        if layout.kinds[each] == "number" and not layout.has_role(each, headings.ROW_NUMBER)
    ]
    tags = sorted(layout.headed(headings.TAG), key=lambda column: column not in texts)
    values = sorted(layout.headed(headings.VALUE), key=lambda column: column not in numbers)
    values = values or (numbers if len(numbers) == 1 else [])
    if values and not tags:  # headings in a language that we do not know
        tags = [
            column
            for column in texts
            if column < values[0] and column not in values and _are_names(layout.sample(column))
        ]
    if not tags or not values or tags[0] == values[0]:
        return None
    source = Source(
        values[0], _best_time(layout, layout.times), tag_column=tags[0], quality_columns=qualities
    )
    source.unit_column = units[0] if units else None
    source.unit = split_unit(layout.labels(values[0])[0])[1] if layout.labels(values[0]) else ""
    for column in free:
        if column not in (source.value, source.tag_column):
            _leave(layout, column, source.value)
    return source


def _are_names(cells: list[str]) -> bool:
    return all(re.search(r"[\d_.]", cell) and " " not in cell for cell in cells)


def _leave(layout: Layout, column: int, value: int) -> None:
    """Notes a column that is not read, unless it shows that rows have slipped."""
    if layout.labels(column):
        layout.table.note(f"skipped the column '{layout.labels(column)[0]}'")
    elif column > value:
        refuse_stray_cells(layout, column)


def refuse_stray_cells(layout: Layout, column: int) -> None:
    """A number under no heading means that a row has slipped, most often by a decimal comma."""
    for row, cell in enumerate(layout.cells(column)):
        if re.fullmatch(r"[-+]?\d[\d.,]*", cell):
            fix = "name the column; or, if numbers have commas in them, separate the cells with semicolons"
            raise layout.fault(row, f"'{cell}' stands in column {column + 1}, which has no heading; {fix}")


def _best_time(layout: Layout, times: list[TimeColumns]) -> TimeColumns:
    """Of several times in one row: the end of a period, before which its mean is not known; then UTC."""

    def merit(time: TimeColumns) -> tuple[bool, bool, bool]:
        heading = layout.time_heading(time).lower()
        clock = split_stamp(layout.sample(time.date)[0])[1]
        has_clock = time.clock is not None or layout.kinds[time.date] == "stamp"
        return has_clock, bool(re.search(r"\bend", heading)), "utc" in heading or bool(clock and clock.zone)

    return max(times, key=merit)


def _wide(layout: Layout) -> list[Source]:
    """Each tag has a column, under the time on its left."""
    headers = [row for row in layout.header if any(row[column] for column in layout.others)]
    # The only header row holds names, even if they are T, F and L.
    unit_rows = [row for row in headers if len(headers) > 1 and _is_unit_row(layout, row)]
    name_rows = _name_rows(layout, unit_rows)
    sources: list[Source] = []
    extras = []
    for column in layout.others:
        time = _time_of(layout, column)
        labels = _labels(layout, name_rows, column, time)
        if layout.has_role(column, headings.QUALITY) or layout.has_role(column, headings.UNIT):
            extras.append(column)
        elif not labels:
            _leave(layout, column, layout.times[0].date)
        elif is_a(headings.ROW_NUMBER, labels[0]) or any(is_a(headings.REMARK, label) for label in labels):
            layout.table.note(f"skipped the column '{labels[0]}'")
        else:
            names, units = zip(*map(split_unit, labels), strict=True)
            unit = next(
                (
                    unit
                    for unit in (*(row[column] for row in unit_rows), *units)
                    if not _NO_UNIT.fullmatch(unit)
                ),
                "",
            )
            tag = re.sub(r"[\s.:]+value[y]?$", "", names[0], flags=re.IGNORECASE)
            sources.append(Source(column, time, tag, unit, (labels[0], *names[1:])))
    return _attach(layout, sources, extras)


def _is_unit_row(layout: Layout, row: list[str]) -> bool:
    cells = [row[column] for column in layout.others if not _NO_UNIT.fullmatch(row[column])]
    if is_a(headings.UNIT, row[0]) and 0 not in layout.others:
        return True
    return bool(cells) and 3 * sum(is_unit(cell) and not split_unit(cell)[1] for cell in cells) >= len(cells)


def _name_rows(layout: Layout, unit_rows: list[list[str]]) -> list[list[str]]:
    """The header's rows, the one that most looks like tag names first. Titles are left out."""
    filled = [column for column in layout.others if layout.kinds[column] != "empty"]

    def merit(row: list[str]) -> tuple[int, bool, float, bool]:
        names = [
            name
            for column in filled
            for name in _labels(layout, [row], column, _time_of(layout, column), False)
        ]
        names = [
            split_unit(name)[0] for name in names if re.search(r"[^\W\d]", name) and not split_stamp(name)[0]
        ]
        like_tags = sum((" " not in name) + bool(re.search(r"[\d_]|^[A-Z]+$", name)) for name in set(names))
        return (
            bool(names),
            is_a(headings.TAG, row[0]),
            like_tags + len(set(names)),
            is_a(headings.TIME, row[layout.times[0].date]),
        )

    rows = [row for row in reversed(layout.header) if row not in unit_rows]
    return sorted(rows, key=merit, reverse=True)


def _labels(
    layout: Layout, rows: list[list[str]], column: int, time: TimeColumns, or_sheet: bool = True
) -> list[str]:
    """The names that a column may have, best first."""
    labels = []
    headed_value = layout.has_role(column, headings.VALUE)
    beside_time = column == max(each for each in time if each is not None) + 1
    for row in rows:
        # Above a pair, the tag's name is often written over the time.
        over_time = (
            beside_time and (headed_value or len(layout.times) > 1) and layout.kinds[column] != "empty"
        )
        label = row[column] or (row[time.date] if over_time else "")
        if label and not any(is_a(role, split_unit(label)[0]) for role in _ROLES):
            labels.append(re.sub(r"^tag( ?name)?\s*[:=]\s*", "", label, flags=re.IGNORECASE))
    if not labels and headed_value and or_sheet:
        return [layout.table.sheet or layout.labels(column)[0]]
    return labels


def _time_of(layout: Layout, column: int) -> TimeColumns:
    """The nearest time on the left, or the best of several that stand together there."""
    left = [time for time in layout.times if time.date < column] or layout.times[:1]
    last_value = max((each for each in layout.others if each < left[-1].date), default=-1)
    return _best_time(layout, [time for time in left if time.date > last_value])


def _attach(layout: Layout, sources: list[Source], extras: list[int]) -> list[Source]:
    """Gives quality and unit columns to their tags: by name, else to the tag on their left."""
    by_name = {source.tag.casefold(): source for source in sources}
    for source in list(sources):
        owner, ending = re.split(r"[\s._:]+(?=[^\s._:]*$)|$", source.tag, maxsplit=1)
        if ending and owner.casefold() in by_name and is_a(headings.QUALITY, ending):
            by_name[owner.casefold()].quality_columns.append(source.value)
            sources.remove(source)
    for column in extras:
        owners = [source for source in sources if source.time == _time_of(layout, column)]
        left = [source for source in owners if source.value < column]
        is_for_the_row = len(extras) == 1 and len(left) in (0, len(owners))
        for source in owners if is_for_the_row else left[-1:]:
            if layout.has_role(column, headings.QUALITY):
                source.quality_columns.append(column)
            else:
                source.unit_column = column
    return sources
