"""The CSV layout that `replay` and `export` write: one row a scan."""

import csv
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

from traysense.configuration import ColumnPlan, Site
from traysense.text import as_text
from traysense_schemas import Quality
from traysense_schemas.readings import timestamp
from traysense_schemas.records import Record

_WORDS = tuple(quality.word for quality in Quality)


class _ColumnLayout:
    def __init__(self, plan: ColumnPlan, profiles: bool) -> None:
        stages = plan.column.sheet.stages if plan.column.sheet else 0
        self.header: list[str] = []
        self._singles: list[int] = []
        self._profiles: list[int] = []
        self._stages = stages
        self._blocks = list(plan.blocks)
        for index, spec in enumerate(plan.results):
            if spec.kind != "profile":
                self._singles.append(index)
                self.header += [spec.name, f"{spec.name}.quality"]
        self.header += [f"{plan.name}.{block}.reason" for block in plan.blocks]
        for index, spec in enumerate(plan.results):
            if spec.kind == "profile" and profiles:
                self._profiles.append(index)
                self.header += [f"{spec.name}.{stage}" for stage in range(1, stages + 1)]
                self.header.append(f"{spec.name}.quality")

    def cells(self, record: Record | None) -> list[str]:
        if record is None:
            return ["bad" if name.endswith(".quality") else "" for name in self.header]
        cells: list[str] = []
        for index in self._singles:
            cells += (_cell(record.values[index]), _WORDS[record.qualities[index]])
        cells += [
            as_text(record.blocks[block].reason) if block in record.blocks else "" for block in self._blocks
        ]
        for index in self._profiles:
            profile = record.values[index]
            cells += [""] * self._stages if profile is None else map(_cell, profile)
            cells.append(_WORDS[record.qualities[index]])
        return cells


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else format(value + 0.0, ".8g")


def write_results(
    file: TextIO, site: Site, rows: Iterable[tuple[float, Mapping[str, Record]]], profiles: bool = False
) -> int:
    """Each row is a time and the Record of each column scanned then. Returns how many there were."""
    layouts = {name: _ColumnLayout(plan, profiles) for name, plan in site.columns.items()}
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["timestamp", *(name for layout in layouts.values() for name in layout.header)])
    count = 0
    for time, records in rows:
        row = [timestamp(time)]
        for name, layout in layouts.items():
            row += layout.cells(records.get(name))
        writer.writerow(row)
        count += 1
    return count
