"""`traysense run`."""

import gc

from traysense.cli.options import ConfigPath
from traysense.cli.stopping import exit_on_signal


def run(config: ConfigPath) -> None:
    """Run the gateway, until SIGINT or SIGTERM."""
    exit_on_signal()

    from traysense.configuration import load
    from traysense.live import logs
    from traysense.live.gateway import serve
    from traysense.live.signals import run_until_signal

    logs.configure()
    site = load(config)
    run_until_signal(lambda stop: serve(site, stop, started=lambda _: _settle_memory()))


def _settle_memory() -> None:
    """What start-up built stays for good. Left to the collector, it would pause a scan now and then."""
    gc.collect()
    gc.freeze()
