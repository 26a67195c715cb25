"""Puts fitted settings into a configuration's text, and leaves the rest as its author wrote it."""

import tomllib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable, Item

from traysense.workbench.calibrate.calibration import Calibration
from traysense_schemas.errors import InputError

_LONGEST_LINE = 100


def rewrite(text: str, calibrations: Iterable[Calibration]) -> str:
    for each in calibrations:
        for key, value in each.settings.items():
            text = _with_setting(text, each.column, each.block, key, value)
    return text


def _with_setting(text: str, column: str, block: str, key: str, value: Any) -> str:
    """tomlkit can misplace a table among dotted keys, so each edit is read back, and else made inline."""
    wanted = tomllib.loads(text)
    wanted["columns"][column]["blocks"][block].setdefault("settings", {})[key] = _inline(value).unwrap()
    for headers in (True, False):
        with suppress(TOMLKitError, tomllib.TOMLDecodeError, ValueError):
            document: Any = tomlkit.parse(text)
            table = document["columns"][column]["blocks"][block]
            if "settings" in table:
                _put(table["settings"], key, value, headers)
            else:
                settings = tomlkit.table() if headers else tomlkit.inline_table()
                _put(settings, key, value, headers)
                table["settings"] = settings
            edited = tomlkit.dumps(document)
            if tomllib.loads(edited) == wanted:
                return edited
    header = f"[columns.{column}.blocks.{block}.settings]"
    raise InputError(
        f"{key} cannot be written into the configuration; put the block's settings under {header}"
    )


def _put(table: Any, key: str, value: Any, headers: bool) -> None:
    """With `headers`, a long table gets one of its own. One that has keeps it, and its comments."""
    old = table.get(key)
    if isinstance(value, dict) and isinstance(old, dict) and not isinstance(old, InlineTable):
        for stale in old.keys() - value.keys():
            del old[stale]
        for name, entry in value.items():
            _put(old, name, entry, headers)
        return
    item = _inline(value)
    if headers and isinstance(value, dict) and len(item.as_string()) > _LONGEST_LINE:
        item = tomlkit.table()
        for name, entry in value.items():
            _put(item, name, entry, headers)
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
        return array
    item: Item = tomlkit.item(value)
    return item
