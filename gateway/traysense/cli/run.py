"""`traysense run`."""

import signal
import sys

from traysense.cli.options import ConfigPath


def run(config: ConfigPath) -> None:
    """Run the gateway, until SIGINT or SIGTERM."""
    for number in (signal.SIGINT, signal.SIGTERM):  # while we load, there is nothing to put away
        signal.signal(number, lambda *_: sys.exit(0))

    from traysense.configuration import load
    from traysense.live import logs
    from traysense.live.gateway import serve
    from traysense.live.signals import run_until_signal

    logs.configure()
    site = load(config)
    run_until_signal(lambda stop: serve(site, stop))
