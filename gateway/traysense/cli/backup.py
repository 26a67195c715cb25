"""`traysense backup`."""

from contextlib import closing

from traysense.cli.options import ConfigPath, OutputPath


def backup(config: ConfigPath, output: OutputPath) -> None:
    """Copy the SQLite database, also while the gateway runs."""
    from traysense.configuration import load
    from traysense.historian.database import Database
    from traysense.historian.housekeeping import back_up

    with closing(Database(load(config))) as database:
        back_up(database, output)
    print(f"Wrote {output}")
