"""Work that may block, kept off the event loop. The threads are daemons, so none can stop us from exiting."""

import logging
import threading
from collections.abc import Callable

from traysense.logs import Outage

log = logging.getLogger(__name__)


class Lull:
    """The moment after a round of scans, which is when a chore is least in the way of the next."""

    def __init__(self) -> None:
        self._begun = threading.Condition()

    def begin(self) -> None:
        with self._begun:
            self._begun.notify_all()

    def wait(self, seconds: float) -> None:
        with self._begun:
            self._begun.wait(seconds)


class Chore:
    """A job that is repeated in a thread of its own, and once more when stopping.

    It pauses for at most `pause` seconds, and from half of that on it takes a lull as its cue.
    """

    def __init__(self, name: str, job: Callable[[], None], pause: float, lull: Lull) -> None:
        self._job = job
        self._pause = pause
        self._lull = lull
        self._failure = Outage(log, f"the {name} works again")
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._repeat, name=name, daemon=True)
        self._thread.start()

    def stop(self, patience: float = 0.0) -> None:
        self._stopping.set()
        self._lull.begin()
        self._thread.join(patience)

    def _repeat(self) -> None:
        last = False
        while not last:
            if not self._stopping.wait(self._pause / 2):
                self._lull.wait(self._pause / 2)
            last = self._stopping.is_set()
            try:
                self._job()
            except Exception as fault:  # an unforeseen fault must not end logging for good
                self._failure.update(f"the {self._thread.name} failed: {fault!r}")
            else:
                self._failure.update("")
