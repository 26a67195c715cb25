"""The units of laboratory results."""

import re
from typing import Literal, NamedTuple

from traysense.exports.headings import is_unit, split_unit

_SCALES = {r"ppb": 1e-9, r"ppm|mg/kg|[µμu]mol/mol": 1e-6, r"%|percent|pct": 0.01, r"frac|(mol|kg|g)/\1": 1.0}
_BASES: dict[str, Literal["mole", "weight", "volume"]] = {
    r"mol|ppmv": "mole",
    r"\bwt|weight|mass|w/w|m/m|ppmw|wppm|\bw\s?%|%\s?w|gew|peso|poids|g/k?g": "weight",
    r"vol|v/v|\blv|\bv\s?%|%\s?v": "volume",
}
_WORD = r"mol(?:e|ar|i)?|wt|weight|mass[ae]?|gew|peso|poids|vol(?:ume)?|liq(?:uid)?|lv|by|in|[wmv]/[wmv]"
_AMOUNT = r"%[wv]?|w?pp[mb][wv]?|percent|pct|frac(?:tion)?|[µμuk]?mol/k?mol|[mk]?g/k?g"
_UNIT = re.compile(
    rf"[\s,_(\[]*(?<![a-z])(?:(?:{_WORD}|[wv](?=\s?%))[\s._-]*)*(?:{_AMOUNT})(?:[\s._(-]*(?:{_WORD}))*[\s.)\]]*$",
    re.IGNORECASE,
)


class LabUnit(NamedTuple):
    scale: float
    """From the number written to a fraction."""
    basis: Literal["mole", "weight", "volume"] | None = None


def split_lab_unit(text: str) -> tuple[str, str]:
    """'n-Butane mol %' and 'n-Butane [mol %]' give ('n-Butane', 'mol %'). Either part may be empty."""
    match = _UNIT.search(text) if len(text) < 200 else None
    if match:
        unit = match[0].strip(" ,_([])")
        return text[: match.start()].strip(" -/:"), unit + ")" * (unit.count("(") - unit.count(")"))
    name, unit = split_unit(text)
    return ("", text) if not unit and "/" in text and is_unit(text) else (name, unit)


def parse_lab_unit(text: str) -> LabUnit | None:
    """None if it is no share of a whole."""
    text = text.lower().replace("_", " ")
    scale = next((scale for pattern, scale in _SCALES.items() if re.search(pattern, text)), None)
    if scale is None or split_lab_unit(text)[0]:
        return None
    return LabUnit(
        scale, next((basis for pattern, basis in _BASES.items() if re.search(pattern, text)), None)
    )


def unit_in_title(title: str) -> str:
    """The unit in a sentence like 'All results in mol % (by GC)', if it names its basis."""
    for end in re.finditer(r"[\s,;)]|$", title[:200]):
        unit = split_lab_unit(title[: end.start()])[1]
        parsed = parse_lab_unit(unit)
        if parsed and parsed.basis:
            return unit
    return ""
