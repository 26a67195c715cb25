"""`traysense run`."""

import gc

from traysense.cli.options import ConfigPath
from traysense.cli.stopping import exit_on_signal, run_until_signal


def run(config: ConfigPath) -> None:
    """Run the gateway, until SIGINT or SIGTERM."""
    exit_on_signal()

    from traysense import logs
    from traysense.configuration import load
    from traysense.live.gateway import serve

    logs.configure()
    site = load(config)
    run_until_signal(lambda stop: serve(site, stop, started=lambda _: _settle_memory()))


def _settle_memory() -> None:
    """What start-up built stays for good. Left to the collector, it would pause a scan now and then."""
    gc.collect()
    gc.freeze()
