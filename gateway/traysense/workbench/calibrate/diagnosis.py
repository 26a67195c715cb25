"""What the history shows to be wrong with the configuration, whatever the fit makes of it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean, linear_regression, mode

from traysense.configuration import ColumnPlan
from traysense.engine.screening import Fault
from traysense_schemas import Scan

OFTEN = 0.03  # of the scans


def upside_down(column: ColumnPlan, scans: Sequence[Scan]) -> list[str]:
    """A warning if the column gets warmer towards the top, as when trays are numbered from there."""
    means = []
    for tag, config in column.config.tags.items():
        if config.measures != "temperature" or config.stage is None:
            continue
        if usable := [scan.values[tag] for scan in scans if tag not in scan.faulty]:
            means.append((config.stage, fmean(usable), tag))
    if len({stage for stage, _, _ in means}) < 2:
        return []
    stages, temperatures, tags = zip(*sorted(means), strict=True)
    if linear_regression(stages, temperatures).slope <= 0:
        return []
    return [
        f"the history's mean temperatures rise with the stage number, from {tags[0]} at stage {stages[0]} "
        f"to {tags[-1]} at stage {stages[-1]}. Stage 1 is the reboiler: if the trays were numbered from "
        "the top, count each `stage` and `feed_stage` from the bottom"
    ]


def often_refused(faults: Sequence[Mapping[str, Fault]]) -> dict[str, str]:
    """A warning for each tag that was often refused. There are `faults` for each scan of a running column."""
    by_tag: dict[str, list[Fault]] = defaultdict(list)
    for scan in faults:
        for tag, fault in scan.items():
            by_tag[tag].append(fault)
    return {
        tag: f"{tag} was refused in {len(found) / len(faults):.0%} of the scans, "
        f"most often as it{_commonest(found).removeprefix(tag)}"
        for tag, found in by_tag.items()
        if len(found) > OFTEN * len(faults)
    }


def _commonest(faults: list[Fault]) -> str:
    check = mode(fault.check for fault in faults)
    reason = mode(fault.reason for fault in faults if fault.check == check)
    is_step = check in ("jump", "erratic")
    return f"{reason}; if the plant really moves so, its `max_step` is too tight" if is_step else reason
