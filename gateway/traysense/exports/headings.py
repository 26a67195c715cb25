"""What a column's heading says: its role, or a name and a unit."""

import re
import unicodedata

from traysense_schemas.units import Unit, find_unit

# Each is matched against a whole heading, as `key` gives it.
TIME = re.compile(
    r"(sample|sampling|analysis|local|utc|unix|excel|source|server|start|end)?"
    r"(date|time|timestamp|stamp|datum|zeit|uhrzeit|zeitstempel|data|ora|fecha|hora|heure|tijd|epoch|serial|ts)+"
    r"(andtime|string|utc|gmt|local|ms|s)?"
)
ZONE = re.compile(r"(time)?zone|tz|(utc|gmt)offset")
TAG = re.compile(
    r"(pi)?(tag|var|variable|point|item|signal|sensor|channel|node|attribute|parameter)(name|id|path)?"
    r"|name|variabile|messstelle"
)
VALUE = re.compile(
    r"(var|tag|real|raw|numeric|measured|reported|final|result|mess)?"
    r"(value|valuey|val|result|reading|wert|valore|valor|valeur|waarde|ergebnis|risultato|resultado|resultat)s?"
    r"|concentration|gehalt|conc|amount|entry"
)
QUALITY = re.compile(
    r"(opc|data|value|tag)?(quality|status|state|validity|qualitat|qualita|qualite|calidad|stato|gultigkeit)(code|flag)?"
    r"|(is)?(good|valid|questionable|bad|invalid)|flags?|confidence|(percent|pct)good"
)
UNIT = re.compile(
    r"(eng|engineering|result)?(units?|uom|eu|einheit|unita|unite|unidad)(ofmeasure|dimisura)?|um"
)
REMARK = re.compile(r"(remark|comment|note|annotation|description|kommentar|bemerkung|commento)(s|en)?")
ROW_NUMBER = re.compile(r"(row|record|line|sample)?(|no|nr|number|id)|index|idx|unnamed0")

ZONE_TITLE = re.compile(
    r"(?:(?:time ?zone|zeitzone|fuso orario|\btz)\s*[:=\t]|\btime(?:stamp)?s (?:are in|are|in) )\s*([^\t]+)",
    re.IGNORECASE,
)
"""Searched for in a header row's cells, joined by tabs."""

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_UNIT_LIKE = re.compile(r"[%°]|^deg\b|^[^\W\d]{1,6}\d?/(h|hr|d|day|s|min|m?l|m3|kg|cm2)$", re.IGNORECASE)


def key(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text.casefold()) if letter.isalnum())


def is_a(role: re.Pattern[str], heading: str) -> bool:
    return role.fullmatch(key(heading)) is not None


def known_unit(text: str) -> Unit | None:
    """Whatever a code page has made of a degree sign, it is still one."""
    text = re.sub(r"^(?:[^\x00-\x7f]{1,3}|[?o])\s?(?=[CF]$)", "°", text.strip("[] "))
    return find_unit(unicodedata.normalize("NFKC", text.replace("º", "°"))) if len(text) < 30 else None


def is_unit(text: str) -> bool:
    """Also true of what is plainly a unit, though not one that can be converted."""
    return known_unit(text) is not None or (len(text) < 12 and _UNIT_LIKE.search(text) is not None)


def split_unit(heading: str) -> tuple[str, str]:
    """'TI049 [°C]', 'TI049 (°C)' and 'TI049, °C' all give ('TI049', '°C')."""
    if len(heading) > 200:
        return heading, ""
    match = _BRACKETED.fullmatch(heading)
    if match and match[1]:
        unit = (match[2] or match[3] or "").strip()
        if is_unit(unit) or unit in ("", "-") or (match[2] and not unit.isdigit()):
            return match[1], unit
    for gap in re.finditer(r"[\s,;]+(?:in\s|/\s)?", heading):
        name, unit = heading[: gap.start()], heading[gap.end() :]
        if known_unit(unit) and (len(unit) > 1 or unit in "%CFK"):
            return name, unit
    return heading, ""
