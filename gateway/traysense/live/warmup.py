"""Has numba compile the blocks' kernels before the first scan."""

import time
from contextlib import suppress

from traysense.configuration import ColumnPlan
from traysense_physics.streams import boiling_point
from traysense_schemas import Instrument, Scan, Sheet


def warm_up(plan: ColumnPlan) -> None:
    """Step a throwaway copy of each block, on the data sheet's values."""
    sheet = plan.column.sheet
    values = {tag: _nominal(each, sheet) if sheet else 1.0 for tag, each in plan.column.instruments.items()}
    for block_plan in plan.blocks.values():
        parameters = block_plan.initial_parameters()
        with suppress(Exception):  # made-up values may not suit it; a real failure shows in the real scan
            block = block_plan.make()
            for number in range(2):
                seconds = number * plan.scan_seconds
                block.step(Scan(time.time() + seconds, seconds, values, parameters=parameters))


def _nominal(instrument: Instrument, sheet: Sheet) -> float:
    feed = sheet.feeds[0]
    if instrument.measures in ("temperature", "reflux_temperature"):
        return boiling_point(tuple(sheet.components.values()), feed.fractions, sheet.pressure)
    if instrument.component:
        return feed.fractions[list(sheet.components).index(instrument.component)]
    return {
        "feed": sheet.feed,
        "reflux": sheet.reflux,
        "distillate": sheet.distillate,
        "bottoms": sheet.feed - sheet.distillate - sum(sheet.side_draws.values()),
        "side_draw": sheet.side_draws.get(instrument.stage or 0, 0.0),
        "steam": sheet.boilup,
        "pressure": sheet.pressure,
        "pressure_drop": sheet.pressure_drop,
        "feed_mode": feed.mode or 0,
    }.get(instrument.measures, 1.0)
