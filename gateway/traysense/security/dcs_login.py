"""Our password on the DCS."""

from pathlib import Path

from traysense_schemas.config.network import DcsConfig
from traysense_schemas.errors import InputError


def dcs_password(dcs: DcsConfig, folder: Path) -> str | None:
    """Read afresh, so that a new password file needs no restart. `folder` holds the configuration."""
    if dcs.password_file is None:
        return dcs.password.get_secret_value() if dcs.password else None
    path = folder / dcs.password_file
    try:
        return path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError) as fault:
        cause = fault.strerror if isinstance(fault, OSError) else "it is not UTF-8 text"
        raise InputError(f"dcs.password_file: cannot read {path}: {cause}") from None
