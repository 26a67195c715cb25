"""`traysense study`."""

from typing import Annotated

import typer

from traysense.cli.options import AsJson, PagePath
from traysense.studies import NAMES, run_study


def study(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of: {', '.join(NAMES)}.")],
    as_json: AsJson = False,
    page: PagePath = None,
) -> None:
    """Rerun a paper on a simulated plant, and show our figures beside its own."""
    from traysense.studies import show

    result = run_study(name)
    if page:
        show.write_page(result, page)
    if as_json:
        print(show.as_json(result))
    else:
        show.print_study(result)
