"""Opening a file by what it holds, whatever its name says."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from traysense.exports.delimited import read_delimited
from traysense.exports.layout import Layout, find_layout
from traysense.exports.table import Table
from traysense.exports.workbook import read_workbook
from traysense_schemas.errors import InputError

MAX_BYTES = 1_000_000_000
Item = TypeVar("Item")


def read_sheets(path: Path, read: Callable[[Layout], list[Item]]) -> tuple[list[Item], list[str]]:
    """Applies `read` to each sheet that has dated rows. Gives all that it found, and the notes."""
    tables = _tables(path)
    layouts = [find_layout(table) for table in tables]
    if not any(layouts):
        if not any(len(table) for table in tables):
            raise InputError(f"{path}: is empty")
        raise InputError(
            f"{path}: no row has a date and time beside a value; rows should be like "
            "'2026-03-02 23:00,52.8', with commas, semicolons or tabs between the cells"
        )
    items = []
    for table, layout in zip(tables, layouts, strict=True):
        if layout:
            items += read(layout)
        elif len(table):
            table.note("skipped, as no row has a date and time beside a value")
    return items, list(dict.fromkeys(note for table in tables for note in table.notes))


def _tables(path: Path) -> list[Table]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: is over {MAX_BYTES // 10**6} MB; export fewer tags or a shorter time")
        with path.open("rb") as file:
            signature = file.read(4)
        if signature == b"\xd0\xcf\x11\xe0":
            raise InputError(
                f"{path}: is an old or password-protected workbook; save it as plain xlsx or CSV"
            )
        return read_workbook(path) if signature == b"PK\x03\x04" else [read_delimited(path)]
    except OSError as fault:
        raise InputError(f"{path}: cannot be read: {fault.strerror or fault}") from None
