"""Decides which of a column's readings the blocks may use, and converts those to inside units."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

from traysense.configuration import ColumnPlan
from traysense.engine.balances import balances, stopped_below
from traysense.engine.instrument import JUMPED, InstrumentWatch
from traysense.engine.steps import MINUTE, SPIKE_AT_MOST
from traysense_schemas import Quality, Scan
from traysense_schemas.readings import Reading

MISSING = Reading.bad("has no value")
TOGETHER = 3 * MINUTE  # thermometers lag the pressure
START_UP = 120 * MINUTE  # after a shutdown, large steps are real
NEW_LEVEL_AFTER = 24 * 60 * MINUTE


class Fault(NamedTuple):
    since: float
    """When the tag was last known to be right."""
    reason: str
    """Names the tag."""


class Screen:
    """After `check`, the attributes describe that scan. Times are the engine's steady clock."""

    def __init__(self, plan: ColumnPlan) -> None:
        self._conversions = plan.conversions
        self._watches = {
            tag: InstrumentWatch(each, plan.scan_seconds) for tag, each in plan.config.tags.items()
        }
        self._steps = [(tag, watch, *plan.conversions[tag][1:]) for tag, watch in self._watches.items()]
        self._balances = balances(plan.column)
        self._stopped_below = stopped_below(plan.column)
        measured = {tag: each.measures for tag, each in plan.column.instruments.items()}
        self._pressure = plan.column.tag("pressure")
        self._thermometers = [tag for tag in measured if measured[tag] == "temperature"]
        self._follow_pressure = [
            tag for tag in measured if measured[tag] in ("temperature", "reflux_temperature", "pressure")
        ]
        modes = {feed.mode for feed in plan.column.sheet.feeds} if plan.column.sheet else set()
        self._modes = {tag: modes for tag in measured if measured[tag] == "feed_mode" and modes}
        self._shut_down_at: float | None = None
        self.values: dict[str, float] = {}
        """Each tag's last usable value."""
        self.faults: dict[str, Fault] = {}
        self.readings: dict[str, Reading] = {}
        """As they came, but Bad, with the reason, where screening refused them."""
        self.shut_down = False
        self.new_levels: list[str] = []
        """Tags that jumped a day ago and are believed from this scan on, without evidence."""
        self.repaired: list[str] = []
        """Tags that jumped while a block suspected them, and are believed from this scan on."""
        self._suspects: set[str] = set()

    def suspect(self, tags: Set[str]) -> None:
        """Takes the blocks' word after a scan. On a tag that is held back, their earlier word stands."""
        if tags or self._suspects:
            self._suspects = (self._suspects & self.faults.keys()) | (tags - self.faults.keys())

    def check(self, now: float, seconds: float, readings: Mapping[str, Reading]) -> None:
        given: dict[str, Reading] = {}
        present: dict[str, float] = {}
        refused: dict[str, str] = {}
        jumped: list[str] = []
        for tag, watch, scale, offset in self._steps:
            reading = given[tag] = readings.get(tag, MISSING)
            if reason := watch.judge(now, reading):
                refused[tag] = reason
                if not reason.startswith(JUMPED):
                    continue
                jumped.append(tag)
            present[tag] = reading[0] * scale + offset
        self.new_levels, self.repaired = [], []
        self.shut_down = self._is_shut_down(now, given)
        for balance in self._balances:
            balance.update(present, jumped, seconds)
        for tag in jumped:
            if self._jump_is_real(now, tag):
                self._watches[tag].steps.believe()
                del refused[tag]
        self._refuse_impossible(present, refused)
        self._conclude(now - seconds, now, given, present, refused)

    def _is_shut_down(self, now: float, given: Mapping[str, Reading]) -> bool:
        """One stopped flow is more likely a dead meter. Two are a shutdown."""
        stopped = 0
        for tag, limit in self._stopped_below.items():
            value, quality, _ = given[tag]
            if not quality and value * self._conversions[tag].scale < limit:
                stopped += 1
        if stopped >= 2:
            self._shut_down_at = now
        return stopped >= 2

    def _jump_is_real(self, now: float, tag: str) -> bool:
        steps = self._watches[tag].steps
        age = now - (now if steps.jumped_at is None else steps.jumped_at)
        if self._shut_down_at is not None and now - self._shut_down_at <= START_UP:
            return True
        if age <= TOGETHER and tag in self._follow_pressure and self._pressure_moved(now, steps.offset > 0):
            return True
        if any(balance.confirms(tag, age) for balance in self._balances):
            return True
        if age > SPIKE_AT_MOST and tag in self._suspects:
            self.repaired.append(tag)
            return True
        if age >= NEW_LEVEL_AFTER:
            self.new_levels.append(tag)
        return age >= NEW_LEVEL_AFTER

    def _pressure_moved(self, now: float, up: bool) -> bool:
        """A real pressure step shows on the gauge and on most thermometers, all the same way."""

        def moved(tag: str) -> bool:
            steps = self._watches[tag].steps
            return steps.moved_at is not None and now - steps.moved_at <= TOGETHER and steps.moved_up == up

        most = sum(map(moved, self._thermometers)) > len(self._thermometers) / 2
        return most and self._pressure is not None and moved(self._pressure)

    def _refuse_impossible(self, present: Mapping[str, float], refused: dict[str, str]) -> None:
        for tag, modes in self._modes.items():
            if tag in present and present[tag] not in modes:
                refused[tag] = "is not the mode of any feed"
        for balance in self._balances:
            # With one of its meters already refused, the others are not to blame.
            if not balance.holds and refused.keys().isdisjoint(balance.tags):
                for tag in balance.tags:
                    others = " and ".join(each for each in balance.tags if each != tag)
                    refused[tag] = f"cannot balance with {others}"

    def _conclude(
        self,
        before: float,
        now: float,
        given: dict[str, Reading],
        present: dict[str, float],
        refused: dict[str, str],
    ) -> None:
        faults = {}
        for tag, reason in refused.items():
            watch = self._watches[tag]
            since = self.faults[tag].since if tag in self.faults else before
            faults[tag] = Fault(
                min(since, watch.changed_at) if watch.is_frozen(now) else since, f"{tag} {reason}"
            )
            given[tag] = Reading(given[tag].value, given[tag].quality or Quality.BAD, reason)
            present.pop(tag, None)
        self.values.update(present)
        self.faults, self.readings = faults, given

    def save(self) -> dict[str, Any]:
        return {
            "watches": {tag: watch.save() for tag, watch in self._watches.items()},
            "balances": [
                [balance.ratio, balance.on_trial, balance.trial_seconds] for balance in self._balances
            ],
            "shut_down_at": self._shut_down_at,
            "suspects": sorted(self._suspects),
            "values": dict(self.values),
            "faults": {tag: list(fault) for tag, fault in self.faults.items()},
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        for tag, watch in self._watches.items():
            watch.restore(state["watches"][tag])
        for balance, remembered in zip(self._balances, state["balances"], strict=True):
            balance.ratio, balance.on_trial, balance.trial_seconds = remembered
        self._shut_down_at = state["shut_down_at"]
        self._suspects = set(state["suspects"])
        self.values = dict(state["values"])
        self.faults = {tag: Fault(*fault) for tag, fault in state["faults"].items()}


def screened(plan: ColumnPlan, scans: Iterable[tuple[float, Mapping[str, Reading]]]) -> list[Scan]:
    """History as a block would see it, for fitting. While the column is shut down, every tag is faulty."""
    screen = Screen(plan)
    seen: list[Scan] = []
    for time, readings in scans:
        seconds = time - seen[-1].time if seen else 0.0
        screen.check(time, seconds, readings)
        faulty = frozenset(plan.config.tags if screen.shut_down else screen.faults)
        seen.append(Scan(time, seconds, dict(screen.values), faulty))
    return seen
