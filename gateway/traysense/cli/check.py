"""`traysense check`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from traysense.cli.options import ConfigPath
from traysense_schemas.errors import InputError

if TYPE_CHECKING:
    from traysense.configuration import ColumnPlan

_SCREENING = ("range", "max_step", "max_quiet_minutes")
_ANALOG = (
    "temperature",
    "reflux_temperature",
    "pressure",
    "feed",
    "reflux",
    "distillate",
    "bottoms",
    "steam",
)


def check(
    config: ConfigPath,
    connect: Annotated[bool, typer.Option("--connect", help="Also check every tag on the DCS.")] = False,
) -> None:
    """Report every fault of a configuration at once."""
    from traysense.configuration import load

    site = load(config)
    for column in site.columns.values():
        for block in column.blocks.values():
            tags = ", ".join(each.tag for each in block.inputs)
            print(f"{column.name}.{block.name} ({block.config.plugin}) reads {tags}")
        for line in _unscreened(column):
            print(line)
    print(f"May write {', '.join(site.writes)}" if site.writes else "Writes nothing to the DCS")
    if connect:
        import asyncio

        from traysense.dcs import check_tags

        if faults := asyncio.run(check_tags(site)):
            raise InputError("\n".join(f"{config}: {fault}" for fault in faults))
    print(f"{config}: no faults" + (f", nor in its tags at {site.config.dcs.url}" if connect else ""))


def _unscreened(column: "ColumnPlan") -> Iterator[str]:
    """Not a fault, but each missing setting is a kind of instrument fault that would pass for Good."""
    used = {each.tag for block in column.blocks.values() for each in block.inputs}
    for name, tag in column.config.tags.items():
        missing = [key for key in _SCREENING if getattr(tag, key) is None]
        if missing and name in used and tag.measures in _ANALOG:
            yield f"Note: {name} is not fully screened; give it {', '.join(missing)}"
