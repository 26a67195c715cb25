"""A clean stop on SIGINT and SIGTERM, for the commands that serve until they are stopped."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from asyncio import Event

log = logging.getLogger(__name__)

STOP_SECONDS = 25
"""The longest that a clean stop may take. Kubernetes waits 30 s."""


def exit_on_signal() -> None:
    """Until `run_until_signal` takes the signals over, there is nothing to put away."""
    _on_signal(lambda: sys.exit(0))


def run_until_signal(main: Callable[["Event"], Awaitable[None]]) -> None:
    """Runs `main`, and sets its event at the first signal."""
    import asyncio

    stop = asyncio.Event()
    deadline = threading.Timer(STOP_SECONDS, _give_up)
    deadline.daemon = True

    def ask_to_stop() -> None:
        if not stop.is_set():
            stop.set()
            deadline.start()

    async def run() -> None:
        loop = asyncio.get_running_loop()
        _on_signal(lambda: None if loop.is_closed() else loop.call_soon_threadsafe(ask_to_stop))
        await main(stop)

    asyncio.run(run())


def _on_signal(action: Callable[[], object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: action())


def _give_up() -> None:
    """Python would wait for ever for a thread that is stuck in a query to a frozen database."""
    log.error("still not stopped after %d s: leaving at once", STOP_SECONDS)
    os._exit(1)
