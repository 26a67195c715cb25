"""The files of the spool and the saved state: versioned JSON in gzip, whose checksum shows damage."""

import gzip
import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

FORMAT = 1


def seal(content: Any) -> bytes:
    return gzip.compress(json.dumps({"format": FORMAT, "content": content}).encode(), compresslevel=1)


def unseal(data: bytes) -> Any:
    """Raises ValueError, worded to follow the file's name."""
    try:
        envelope = json.loads(gzip.decompress(data))
        version, content = envelope["format"], envelope["content"]
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
        raise ValueError("is damaged") from None
    if version != FORMAT:
        raise ValueError(f"has format {version}, and this traysense reads format {FORMAT}")
    return content


def write_whole(path: Path, data: bytes) -> None:
    """Whatever happens meanwhile, the file is afterwards either as it was or complete."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        path.parent.mkdir(exist_ok=True)
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        raise


def set_aside(path: Path) -> None:
    """Keep a file that cannot be used, for whoever wants to know why."""
    with suppress(OSError):
        path.replace(path.with_name(f"{path.name}.set-aside"))
