"""What is no fault in a column's configuration, but is likely to be a mistake."""

from collections.abc import Iterator, Mapping
from statistics import fmean, linear_regression

from traysense.configuration import ColumnPlan

_SCREENING = ("range", "max_step", "max_quiet_minutes")
_ANALOG = {
    "temperature",
    "reflux_temperature",
    "pressure",
    "feed",
    "reflux",
    "distillate",
    "bottoms",
    "steam",
}


def review(column: ColumnPlan) -> Iterator[str]:
    tags = column.config.tags
    used = {each.tag for block in column.blocks.values() for each in block.inputs}
    for name, tag in tags.items():
        # Each missing setting is a kind of instrument fault that would pass for Good.
        missing = [key for key in _SCREENING if getattr(tag, key) is None]
        if missing and name in used and tag.measures in _ANALOG:
            yield f"{name} is not fully screened; give it {', '.join(missing)}"
    middles = {
        name: column.conversions[name].inside(fmean(tag.range)) for name, tag in tags.items() if tag.range
    }
    yield from upside_down(column, middles, "the thermometers' ranges")
    for block in column.blocks.values():
        if (loop := block.config.closed_loop) and not column.writes:
            yield f"without dcs.allow_writes, {block.full_name} only advises, and {loop.request} is not read"


def upside_down(column: ColumnPlan, values: Mapping[str, float], what: str) -> list[str]:
    """A warning if the column gets warmer towards the top. `values` are by tag, in inside units."""
    thermometers = sorted(
        (each.stage or 1, values[tag], tag)
        for tag, each in column.column.instruments.items()
        if each.measures == "temperature" and tag in values
    )
    if len({stage for stage, _, _ in thermometers}) < 2:
        return []
    stages, temperatures, tags = zip(*thermometers, strict=True)
    if linear_regression(stages, temperatures).slope <= 1e-9:
        return []
    return [
        f"{what} rise with the stage number, from {tags[0]} at stage {stages[0]} to {tags[-1]} at stage "
        f"{stages[-1]}. Stage 1 is the reboiler: if the trays were numbered from the top, count each `stage` "
        "and `feed_stage` from the bottom"
    ]
