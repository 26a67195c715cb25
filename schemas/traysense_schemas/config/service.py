"""The gateway's own running, and its storage."""

from pathlib import Path

from pydantic import Field

from traysense_schemas.block import Settings


class GatewayConfig(Settings):
    scan_seconds: float = Field(60.0, ge=0.05, le=3600)
    """The scan period."""
    data_dir: Path = Path("data")
    """Where the database, spool, saved state and certificates are kept. Relative to this file."""
    timezone: str | None = None
    """The plant's time zone, like "Europe/Rome", for timestamps in files that give no offset."""
    anonymous_read: bool = False
    """Let anyone read our nodes and the page without signing in. A change always needs an operator."""


class DatabaseConfig(Settings):
    url: str | None = Field(None, repr=False)
    """An SQLAlchemy URL. Unset: SQLite in the data folder."""
