"""Time zones, as a configuration or a command line names them."""

import difflib
import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from traysense_schemas.errors import InputError


def find_zone(name: str) -> tzinfo:
    """A zone like Europe/Rome, or a fixed offset like +01:00."""
    match = re.fullmatch(r"(?:UTC|GMT)?\s?([-+])(1[0-4]|0?\d):?([0-5]\d)?", name)
    if match:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = difflib.get_close_matches(name.title(), sorted(available_timezones()), n=1)
        hint = f"did you mean '{near[0]}'?" if near else "give one like Europe/Rome, UTC or +01:00"
        raise InputError(f"'{name}' is not a known time zone; {hint}") from None
