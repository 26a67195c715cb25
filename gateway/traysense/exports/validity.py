"""Quality columns and sentinel numbers."""

import re

import numpy as np
from numpy.typing import NDArray

from traysense.exports.headings import QUALITY, key
from traysense.exports.layout import Layout
from traysense.exports.numbers import parse_number
from traysense.exports.table import Floats, Indices, Mask
from traysense_schemas.readings import Quality

_GOOD = re.compile(r"good.*|ok|valid|normal|gut|gultig|buono|buona|valido|bon|bueno|g|nonspecificgood")
_UNCERTAIN = re.compile(r"uncertain.*|questionable|suspect|doubtful|substituted|unsicher|incerto|u")
_TRUTH = {
    "true": 1,
    "yes": 1,
    "y": 1,
    "wahr": 1,
    "vero": 1,
    "false": 0,
    "no": 0,
    "n": 0,
    "falsch": 0,
    "falso": 0,
}
_SENTINELS = (
    *(
        sign * nines
        for sign in (1, -1)
        for nines in (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9)
    ),
    *(sign * nines for sign in (1, -1) for nines in (999999, 9999999, 99999999, 999999999)),
    *(-999.25, -32768, -32767, 32767, 65535, -2147483648, 2147483647, 4294967295),
)


def sentinels(values: Floats) -> Mask:
    """Numbers that historians write for "no value". 9999 is a value if the tag really comes near it."""
    found = np.abs(values) >= 1e10
    suspect = np.isin(values, _SENTINELS)
    real = values[~suspect & ~found]
    for sentinel in np.unique(values[suspect]):
        if not np.any(np.abs(real - sentinel) < 0.05 * abs(sentinel)):
            found |= values == sentinel
    return found


def read_qualities(layout: Layout, column: int, dated: Mask) -> tuple[list[str], Indices, NDArray[np.int8]]:
    """A quality column's distinct texts, each row's index into them, and each row's `Quality`."""
    texts, codes = layout.table.coded(column, layout.start)
    counts = np.bincount(codes[dated], minlength=len(texts))
    numbers = {text: number for text in texts if (number := _number(text)) is not None}
    tally: dict[int, int] = {}
    for text, count in zip(texts, counts, strict=True):
        if text in numbers and count:
            tally[numbers[text]] = tally.get(numbers[text], 0) + int(count)
    meanings = _meanings(layout, column, tally) if tally else {}
    qualities = [
        meanings.get(numbers[text], Quality.BAD) if text in numbers else _worded(text) for text in texts
    ]
    if "" in texts and Quality.GOOD not in qualities:  # a column that only flags what is wrong
        qualities[texts.index("")] = Quality.GOOD
    return texts, codes, np.array(qualities, np.int8)[codes]


def _number(text: str) -> int | None:
    if re.fullmatch(r"0[xX][0-9A-Fa-f]{1,8}", text):
        return int(text, 16)
    number = parse_number(text)
    return int(number.value) if number.value.is_integer() and not number.words else _TRUTH.get(text.lower())


def _worded(text: str) -> Quality:
    word = key(re.sub(r"\(?\b\d+\)?", "", text))
    if _GOOD.fullmatch(word) and "nodata" not in word:
        return Quality.GOOD
    return Quality.UNCERTAIN if _UNCERTAIN.fullmatch(word) else Quality.BAD


def _meanings(layout: Layout, column: int, tally: dict[int, int]) -> dict[int, Quality]:
    """What each code means. 0 is good in OPC UA and PI, but bad in classic OPC and WinCC."""
    heading = layout.heading_for(column, QUALITY) or layout.labels(column)[0].rpartition(".")[2]
    if re.search(r"confidence|(percent|pct)good", key(heading)):  # percent; -1 is for no value
        doubtful = {code: Quality.UNCERTAIN for code in tally if 0 < code < 100}
        return {100: Quality.GOOD, **doubtful}
    if re.search(r"questionable|bad|invalid", key(heading)):
        return {0: Quality.GOOD}
    if re.search(r"valid|good|gultig", key(heading)) and max(tally) < 64:
        return {1: Quality.GOOD}
    if max(tally) >= 1 << 30:  # OPC UA: the severity is in the top two bits
        return {code: Quality(min(code >> 30 & 3, 2)) for code in tally}
    if any(192 <= code < 256 for code in tally):  # classic OPC: bits 7 and 6
        return {code: {3: Quality.GOOD, 1: Quality.UNCERTAIN}.get(code >> 6, Quality.BAD) for code in tally}
    usual = max(tally, key=lambda code: tally[code])
    if "" in layout.cells(column) and sum(tally.values()) < 0.25 * (len(layout.table) - layout.start):
        return {}
    if usual not in (0, 1, 3, 100, 128) or tally[usual] < 0.75 * sum(tally.values()):
        codes = ", ".join(map(str, sorted(tally)[:5]))
        raise layout.fault(
            0, f"cannot tell which code of '{heading}' ({codes}) means good; write Good and Bad instead"
        )
    layout.table.note(
        f"'{heading}' {usual}, which most rows have, was taken to mean good, and any other code bad"
    )
    return {usual: Quality.GOOD}
