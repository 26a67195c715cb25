"""The watched folder of laboratory files."""

import logging
from pathlib import Path

from traysense.configuration import Site
from traysense.exports import read_lab
from traysense.historian import StorageError
from traysense.historian.lab import LabBook
from traysense.logs import Outage
from traysense_schemas.errors import InputError

log = logging.getLogger(__name__)

_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload")


class LabFolder:
    """Imports each new or changed file. Files are left where they are, as a second import stores nothing."""

    def __init__(self, site: Site, folder: Path, book: LabBook) -> None:
        self._site = site
        self._folder = folder
        self._book = book
        self._seen: dict[Path, tuple[int, int]] = {}
        self._imported: dict[Path, tuple[int, int]] = {}
        self._away = Outage(log, f"the laboratory folder {folder} can be read again")

    def look(self) -> None:
        """A file is taken once it is unchanged since the last look: half a number must not be read."""
        before = self._seen
        try:
            self._seen = self._listing()
        except OSError as fault:
            self._away.update(f"the laboratory folder {self._folder} cannot be read: {fault.strerror}")
            return
        self._away.update("")
        self._imported = {path: stamp for path, stamp in self._imported.items() if path in self._seen}
        for path, stamp in sorted(self._seen.items(), key=lambda file: file[1]):
            if stamp == before.get(path) and stamp != self._imported.get(path):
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
            if (
                path.is_file()
                and not path.name.startswith((".", "~"))
                and path.suffix.lower() not in _UNFINISHED
            ):
                status = path.stat()
                listing[path] = (status.st_mtime_ns, status.st_size)
        return listing

    def _import(self, path: Path) -> None:
        sheet = read_lab(path, self._site)
        intake = self._book.add(sheet.results, path.name)
        if intake.stored or intake.notes:
            log.info("%s: %s", path, "; ".join([str(intake), *sheet.notes, *intake.notes]))
