"""For commands that serve until they are stopped."""

import signal
import sys


def exit_on_signal() -> None:
    """Until the event loop takes the signals over, there is nothing to put away."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
