"""What the history shows to be wrong with the configuration, whatever the fit makes of it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean, mode

from traysense.configuration import ColumnPlan
from traysense.engine.screening import Fault
from traysense.workbench.review import upside_down
from traysense_schemas import Scan

OFTEN = 0.03  # of the scans


def warmer_at_the_top(column: ColumnPlan, scans: Sequence[Scan]) -> list[str]:
    usable = {
        tag: [scan.values[tag] for scan in scans if tag not in scan.faulty] for tag in column.config.tags
    }
    means = {tag: fmean(values) for tag, values in usable.items() if values}
    return upside_down(column, means, "the history's mean temperatures")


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
