"""The watched folder of laboratory files."""

import logging
import time
from pathlib import Path

from traysense.configuration import Site
from traysense.exports import read_lab
from traysense.historian import StorageError
from traysense.historian.lab import LabBook
from traysense.logs import Outage
from traysense_schemas.errors import InputError

log = logging.getLogger(__name__)

QUIET_SECONDS = 2.0
"""A file is taken once it has not changed for so long: half a number must not be read."""

_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload")


class LabFolder:
    """Imports each new or changed file. Files are left where they are, as a second import stores nothing."""

    def __init__(self, site: Site, folder: Path, book: LabBook) -> None:
        self._site = site
        self._folder = folder
        self._book = book
        self._seen_at: dict[tuple[Path, tuple[int, int]], float] = {}
        self._imported: dict[Path, tuple[int, int]] = {}
        self._away = Outage(log, f"the laboratory folder {folder} can be read again")

    def look(self) -> None:
        try:
            listing = self._listing()
        except OSError as fault:
            self._away.update(f"the laboratory folder {self._folder} cannot be read: {fault.strerror}")
            return
        self._away.update("")
        now = time.monotonic()
        self._seen_at = {file: self._seen_at.get(file, now) for file in listing.items()}
        self._imported = {path: stamp for path, stamp in self._imported.items() if path in listing}
        for path, stamp in sorted(listing.items(), key=lambda file: file[1]):
            if now - self._seen_at[path, stamp] > QUIET_SECONDS and stamp != self._imported.get(path):
                try:
                    self._import(path)
                except StorageError:
                    return  # the recorder tells of it, and the file waits for the next look
                except InputError as fault:
                    log.warning("%s", fault)
                self._imported[path] = stamp

    def _listing(self) -> dict[Path, tuple[int, int]]:
        """When each file was last changed, and its size."""
        listing = {}
        for path in self._folder.iterdir():
            passed_over = path.name.startswith((".", "~")) or path.suffix.lower() in _UNFINISHED
            if path.is_file() and not passed_over:
                status = path.stat()
                listing[path] = (status.st_mtime_ns, status.st_size)
        return listing

    def _import(self, path: Path) -> None:
        sheet = read_lab(path, self._site)
        intake = self._book.add(sheet.results, path.name)
        if intake.stored or intake.notes:
            log.info("%s: %s", path, "; ".join([str(intake), *sheet.notes, *intake.notes]))
