"""Records made by hand, for the probe's configuration."""

import numpy as np

from traysense_schemas.readings import Quality, Reading
from traysense_schemas.records import BlockStatus, Health, Record

START = 1_767_225_600.0  # 2026-01-01T00:00:00Z
IMPURITY = "east.probe.impurity"


def made(site, minute, value=0.05, quality=Quality.GOOD, column="east", **more):
    plan = site.columns[column]
    bad = quality == Quality.BAD
    by_kind = {"number": value, "text": "advisory", "flag": True, "profile": np.array([0.25, 0.5])}
    values = [None if bad else by_kind[spec.kind] for spec in plan.results]
    reason = "" if quality == Quality.GOOD else "TI is frozen"
    blocks = {"probe": BlockStatus(quality, reason, Health.FAILURE if bad else Health.NORMAL)}
    readings = dict.fromkeys(plan.reads, Reading(50.0, quality, reason))
    return Record(column, START + 60 * minute, readings, values, [quality] * len(values), blocks, **more)
