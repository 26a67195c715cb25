"""A clean stop on SIGINT and SIGTERM."""

import asyncio
import logging
import os
import signal
import threading
from collections.abc import Awaitable, Callable

log = logging.getLogger(__name__)

STOP_SECONDS = 25
"""The longest that a clean stop may take. Kubernetes waits 30 s."""


def run_until_signal(main: Callable[[asyncio.Event], Awaitable[None]]) -> None:
    """Run `main`, and set its event at the first signal."""
    asyncio.run(_run(main))


async def _run(main: Callable[[asyncio.Event], Awaitable[None]]) -> None:
    stop = asyncio.Event()
    deadline = threading.Timer(STOP_SECONDS, _give_up)
    deadline.daemon = True

    def ask_to_stop() -> None:
        if not stop.is_set():
            stop.set()
            deadline.start()

    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None if loop.is_closed() else loop.call_soon_threadsafe(ask_to_stop))
    await main(stop)


def _give_up() -> None:
    """Python would wait for ever for a thread that is stuck in a query to a frozen database."""
    log.error("still not stopped after %d s: leaving at once", STOP_SECONDS)
    os._exit(1)
