"""`traysense read`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from traysense.cli.options import Dates, OutputPath, Timezone


def read(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A historian export: CSV, TSV or xlsx.")],
    output: OutputPath,
    timezone: Timezone = None,
    dates: Dates = None,
) -> None:
    """Show how a historian export is understood."""
    from traysense.exports import read_history
    from traysense.exports.listing import summary, write_listing

    history = read_history(file, timezone, dates)
    write_listing(history, output)
    for line in (*history.notes, *summary(history)):
        print(line, file=sys.stderr)
