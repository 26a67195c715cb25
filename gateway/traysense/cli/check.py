"""`traysense check`."""

from typing import Annotated

import typer

from traysense.cli.options import ConfigPath
from traysense_schemas.errors import InputError


def check(
    config: ConfigPath,
    connect: Annotated[bool, typer.Option("--connect", help="Also check every tag on the DCS.")] = False,
) -> None:
    """Report every fault of a configuration at once."""
    from traysense.configuration import load
    from traysense.workbench.review import review

    site = load(config)
    for column in site.columns.values():
        for block in column.blocks.values():
            tags = ", ".join(each.tag for each in block.inputs)
            print(f"{column.name}.{block.name} ({block.config.plugin}) reads {tags}")
        for note in review(column):
            print(f"Note: {note}")
    print(f"May write {', '.join(site.writes)}" if site.writes else "Writes nothing to the DCS")
    if connect:
        import asyncio

        from traysense.dcs import check_tags

        faults, unitless = asyncio.run(check_tags(site))
        if unitless:
            print(f"Note: the DCS gives no known unit for {', '.join(unitless)}; compare those yourself")
        if faults:
            raise InputError("\n".join(f"{config}: {fault}" for fault in faults))
    print(f"{config}: no faults" + (f", nor in its tags at {site.config.dcs.url}" if connect else ""))
