"""The gateway's own running, and its storage."""

import difflib
import re
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from traysense_schemas.block import Settings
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


class GatewayConfig(Settings):
    scan_seconds: float = Field(60.0, ge=0.05, le=3600)
    """The scan period."""
    data_dir: Path = Path("data")
    """Where the database, spool, saved state and certificates are kept. Relative to this file."""
    timezone: str | None = None
    """The plant's time zone, like "Europe/Rome", for timestamps in files that give no offset."""
    dates: Literal["day-first", "month-first"] | None = None
    """How the plant writes a date like 02/03/2026, for files that do not show it themselves."""
    lab_folder: Path | None = None
    """A folder that is watched for files of laboratory results. Relative to this file."""
    anonymous_read: bool = False
    """Let anyone read our nodes and the page without signing in. A change always needs an operator."""

    @field_validator("timezone")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                find_zone(name)
            except InputError as fault:
                raise ValueError(str(fault)) from None
        return name


class DatabaseConfig(Settings):
    url: str | None = Field(None, repr=False)
    """An SQLAlchemy URL, for PostgreSQL or an SQLite file. Unset: SQLite in the data folder."""
    keep_days: float | None = Field(None, ge=1, le=36500)
    """Older scans are deleted; laboratory results and the audit table never are. Unset: keep everything."""
    spool_megabytes: float = Field(500.0, ge=1)
    """The most that may wait on disk while the database is away. Past it the oldest scans are dropped."""

    @field_validator("url")
    @classmethod
    def _supported(cls, url: str | None) -> str | None:
        """The messages never quote the URL, as it may hold a password."""
        if url is None or (re.fullmatch(r"sqlite(\+\w+)?:///.+", url) and ":memory:" not in url):
            return url
        if not re.match(r"postgres(ql)?(\+\w+)?://", url):
            raise ValueError("should be like postgresql://user:password@host:5432/name or sqlite:///file.db")
        if url.count("@") > 1:
            raise ValueError("write an @ in the user or password as %40")
        return url
