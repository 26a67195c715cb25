"""What the flows say about each other: whether they balance, and whether the column runs at all."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from traysense_schemas import Column

FILTER_SECONDS = 900.0  # level loops make flows disagree for minutes on end
USUAL_SECONDS = 48 * 3600.0
FAR_OFF = 0.25  # from the nominal ratio
STOPPED = 0.15  # of the nominal flow


@dataclass
class Balance:
    """A filtered ratio of flows that is 1 at the nominal point, and cannot be far from it for long."""

    above: Sequence[str]
    below: str
    scale: float
    low: float
    high: float
    tolerance: float
    """A jump in one of the `vouches_for` is real if it leaves the ratio this close to what it was."""
    vouches_for: Sequence[str]
    ratio: float = 1.0
    """From believed readings only."""
    on_trial: float = 1.0
    """The same, but going on with readings that have jumped, as it has for `trial_seconds`."""
    trial_seconds: float = 0.0
    usual: float = 1.0
    """The ratio's mean over the last `usual_seconds`, in which it held."""
    usual_seconds: float = FILTER_SECONDS

    @cached_property
    def tags(self) -> tuple[str, ...]:
        return (*self.above, self.below)

    @property
    def holds(self) -> bool:
        return self.low <= self.ratio <= self.high

    def update(self, flows: Mapping[str, float], jumped: Collection[str], seconds: float) -> None:
        """`flows` are in kmol/s. Nothing changes unless all of the balance's tags are among them."""
        try:
            present = self.scale * sum([flows[tag] for tag in self.above]) / flows[self.below]
        except (KeyError, ZeroDivisionError):
            return
        present = min(present, 1.5 * self.high)  # or one wild reading would take long to forget
        weight = seconds / (seconds + FILTER_SECONDS)
        if jumped and any(tag in jumped for tag in self.tags):
            self.on_trial += (present - self.on_trial) * weight
            self.trial_seconds += seconds
        else:
            self.ratio = self.on_trial = self.ratio + (present - self.ratio) * weight
            self.trial_seconds = 0.0
            if self.holds:
                self.usual_seconds = min(self.usual_seconds + seconds, max(USUAL_SECONDS, seconds))
                self.usual += (self.ratio - self.usual) * seconds / self.usual_seconds

    def confirms(self, tag: str, jump_age: float) -> bool:
        """Whether the other flows have followed this tag's jump, or the jump mended the balance."""
        long_enough = min(jump_age, self.trial_seconds) >= 2 * FILTER_SECONDS
        as_before = abs(self.on_trial - self.ratio) <= self.tolerance * self.ratio
        mended = abs(self.ratio - self.usual) > max(self.tolerance, 1.5 * abs(self.on_trial - self.usual))
        return tag in self.vouches_for and long_enough and (as_before or mended)

    def save(self) -> list[float]:
        return [self.ratio, self.on_trial, self.trial_seconds, self.usual, self.usual_seconds]

    def restore(self, state: Sequence[float]) -> None:
        self.ratio, self.on_trial, self.trial_seconds, self.usual, self.usual_seconds = state


def balances(column: Column) -> list[Balance]:
    """Those that the column's meters allow. A batch column has none."""
    sheet = column.sheet
    if sheet is None or not sheet.feed or not sheet.distillate:
        return []
    feed, reflux, distillate = column.tag("feed"), column.tag("reflux"), column.tag("distillate")
    bottoms, steam = column.tag("bottoms"), column.tag("steam")
    found = []
    if feed and distillate:
        most = sheet.feed / sheet.distillate  # all the feed going overhead
        found.append(Balance([distillate], feed, most, 0.25, 1.02 * most, 0.1, [feed, distillate]))
    if feed and distillate and bottoms:
        scale = sheet.feed / (sheet.feed - sum(sheet.side_draws.values()))
        found.append(Balance([distillate, bottoms], feed, scale, 1 - FAR_OFF, 1 + FAR_OFF, 0.05, [bottoms]))
    if reflux and distillate and steam:
        scale = sheet.boilup / (sheet.reflux + sheet.distillate)
        found.append(
            Balance([reflux, distillate], steam, scale, 1 - FAR_OFF, 1 + FAR_OFF, 0.05, [reflux, steam])
        )
    return found


def stopped_below(column: Column) -> dict[str, float]:
    """For each flow that a running column needs, the kmol/s under which it has stopped."""
    sheet = column.sheet
    if sheet is None or not sheet.feed:
        return {}
    nominal = {
        column.tag("feed"): sheet.feed,
        column.tag("reflux"): sheet.reflux,
        column.tag("steam"): sheet.boilup,
    }
    return {tag: STOPPED * flow for tag, flow in nominal.items() if tag}
