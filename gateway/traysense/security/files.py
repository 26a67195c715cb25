"""Writing keys, certificates and accounts so that nobody sees half a file."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from traysense_schemas.errors import InputError


@contextmanager
def changing(path: Path) -> Iterator[None]:
    """Keeps other processes from changing the file meanwhile. Raises InputError if it cannot be written."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(f".{path.name}.lock")):
            yield
    except OSError as fault:
        raise InputError(f"{path}: cannot be written: {fault.strerror}") from fault


def write_whole(path: Path, content: bytes, *, secret: bool = False) -> None:
    """Replaces the file in one step. A secret is readable by its owner alone."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".")
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.chmod(0o600 if secret else 0o644)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
