"""What the history shows to be wrong with the configuration, whatever the fit makes of it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, linear_regression

from traysense.configuration import ColumnPlan
from traysense.engine.screening import Screen
from traysense_schemas import Scan
from traysense_schemas.readings import Reading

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


def often_refused(
    column: ColumnPlan, history: Iterable[tuple[float, Mapping[str, Reading]]], scans: Sequence[Scan]
) -> dict[str, str]:
    """A warning for each tag that was often refused while the column ran. `scans` are of the `history`."""
    faulty = Counter(tag for scan in scans for tag in scan.faulty)
    if max(faulty.values(), default=0) <= OFTEN * len(scans):
        return {}
    # A scan does not keep the reasons, so the history is screened again.
    screen, last, running = Screen(column), None, 0
    reasons: dict[str, list[str]] = defaultdict(list)
    for time, readings in history:
        screen.check(time, 0.0 if last is None else time - last, readings)
        last = time
        if scans[0].time <= time <= scans[-1].time and not screen.shut_down:
            running += 1
            for tag in screen.faults:
                reasons[tag].append(screen.readings[tag].reason)
    return {
        tag: f"{tag} was refused in {len(found) / running:.0%} of the scans, "
        f"most often as it {_commonest(found)}"
        for tag, found in reasons.items()
        if len(found) > OFTEN * running
    }


def _commonest(reasons: list[str]) -> str:
    """Reasons that differ only in their numbers count as one."""
    kinds: dict[str, Counter[str]] = defaultdict(Counter)
    for reason, count in Counter(reasons).items():
        kinds[re.sub(r"[-+]?\d[\d.e+-]*", "", reason)][reason] = count
    ((reason, _),) = max(kinds.values(), key=Counter.total).most_common(1)
    is_step = re.search("jumped|erratic", reason)
    return f"{reason}; if the plant really moves so, its `max_step` is too tight" if is_step else reason
