"""Puts fitted settings into a configuration's text, and leaves the rest as its author wrote it."""

from collections.abc import Iterable
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Item

from traysense.workbench.calibrate.calibration import Calibration

_LONGEST_LINE = 100


def rewrite(text: str, calibrations: Iterable[Calibration]) -> str:
    for each in calibrations:
        for key, value in each.settings.items():
            # One key at a time, as tomlkit's view of a table that is spread over the file soon goes stale.
            document: Any = tomlkit.parse(text)
            block = document["columns"][each.column]["blocks"][each.block]
            if "settings" in block:
                _put(block["settings"], key, value)
            else:
                table = tomlkit.inline_table() if isinstance(block, InlineTable) else tomlkit.table()
                _put(table, key, value)
                block["settings"] = table
            text = tomlkit.dumps(document)
    return text


def _put(table: Any, key: str, value: Any) -> None:
    """A table that is already there is changed entry by entry, so that its comments stay."""
    if (
        isinstance(value, dict)
        and isinstance(table.get(key), dict)
        and not isinstance(table[key], InlineTable)
    ):
        for stale in table[key].keys() - value.keys():
            del table[key][stale]
        for name, entry in value.items():
            _put(table[key], name, entry)
        return
    item = _inline(value)
    if (
        isinstance(value, dict)
        and len(item.as_string()) > _LONGEST_LINE
        and not isinstance(table, InlineTable)
    ):
        item = tomlkit.table()
        item.update({name: _inline(entry) for name, entry in value.items()})
        item.add(tomlkit.nl())
    table[key] = item


def _inline(value: Any) -> Item:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({name: _inline(entry) for name, entry in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(_inline(entry) for entry in value)
        return array.multiline(isinstance(value[0], list | dict) if value else False)
    item: Item = tomlkit.item(value)
    return item
