"""Decides which of a column's readings the blocks may use, and converts those to inside units."""

from collections.abc import Mapping
from typing import Any

from traysense.configuration import ColumnPlan
from traysense.engine.screening.balances import balances, stopped_below
from traysense.engine.screening.faults import MISSING, Fault, Refusal
from traysense.engine.screening.instrument import InstrumentWatch
from traysense.engine.screening.pressure import WINDOW, PressureWitness
from traysense.engine.screening.steps import MINUTE
from traysense_schemas import Quality
from traysense_schemas.readings import Reading

RESTED = 70 * MINUTE
START_UP = 120 * MINUTE  # after a shutdown, large steps are real
NEW_LEVEL_AFTER = 24 * 60 * MINUTE


class Screen:
    """After `check`, the attributes describe that scan. Times are the engine's steady clock."""

    def __init__(self, plan: ColumnPlan) -> None:
        self._conversions = plan.conversions
        self._watches = {
            tag: InstrumentWatch(each, plan.scan_seconds) for tag, each in plan.config.tags.items()
        }
        self._unpacked = [(tag, watch, *plan.conversions[tag][1:]) for tag, watch in self._watches.items()]
        self._balances = balances(plan.column)
        self._stopped_below = stopped_below(plan.column)
        self._pressure = None
        if (gauge := plan.column.tag("pressure")) and (max_step := plan.config.tags[gauge].max_step):
            bar = max_step * plan.conversions[gauge].scale
            self._pressure = PressureWitness(plan.column, gauge, bar, plan.scan_seconds)
        modes = {feed.mode for feed in plan.column.sheet.feeds} if plan.column.sheet else set()
        self._modes = {
            tag: modes for tag, each in plan.config.tags.items() if each.measures == "feed_mode" and modes
        }
        self._shut_down_at: float | None = None
        self.values: dict[str, float] = {}
        """Each tag's last usable value."""
        self.faults: dict[str, Fault] = {}
        self.readings: dict[str, Reading] = {}
        """As they came, but Bad, with the reason, where screening refused them."""
        self.shut_down = False
        self.feed_changed_at: float | None = None
        self.new_levels: list[str] = []
        """Tags that jumped a day ago and are believed from this scan on, without evidence."""
        self.rested: dict[str, tuple[float, float]] = {}
        """The value and the offset of each tag that jumped, and has been steady for a good while since."""

    def check(self, now: float, seconds: float, readings: Mapping[str, Reading]) -> None:
        given: dict[str, Reading] = {}
        present: dict[str, float] = {}  # in inside units; until `_conclude`, with the tags that have jumped
        refused: dict[str, Refusal] = {}
        jumped: list[str] = []
        for tag, watch, scale, offset in self._unpacked:
            reading = given[tag] = readings.get(tag, MISSING)
            if refusal := watch.judge(now, reading):
                refused[tag] = refusal
                if refusal.check != "jump":
                    continue
                jumped.append(tag)
            present[tag] = reading[0] * scale + offset
        self.new_levels, self.rested = [], {}
        self.shut_down = self._is_shut_down(now, given)
        for balance in self._balances:
            balance.update(present, jumped, seconds)
        for tag in jumped:
            if self._settle_jump(now, tag, present):
                del refused[tag]
        if self._pressure:
            self._check_gauge(self._pressure, now, present, refused)
        self._refuse_impossible(present, refused)
        self._conclude(now - seconds, now, given, present, refused)
        if self._pressure:
            self._pressure.remember(now, present)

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

    def _settle_jump(self, now: float, tag: str, present: Mapping[str, float]) -> bool:
        """Whether a reading that has not stepped back is believed after all. These are the only ways."""
        steps = self._watches[tag].steps
        age = now - (now if steps.jumped_at is None else steps.jumped_at)
        vouched_for = (
            self._is_starting_up(now)
            or (age <= WINDOW and self._pressure and self._pressure.explains(now, present, tag))
            or any(balance.confirms(tag, age) for balance in self._balances)
        )
        if vouched_for or age >= NEW_LEVEL_AFTER:
            steps.believe()
            self.new_levels += [] if vouched_for else [tag]
            return True
        if now - steps.stepped_at >= RESTED:
            self.rested[tag] = (present[tag], steps.offset * self._conversions[tag].scale)
        return False

    def _is_starting_up(self, now: float) -> bool:
        return self._shut_down_at is not None and now - self._shut_down_at <= START_UP

    def _check_gauge(
        self, pressure: PressureWitness, now: float, present: Mapping[str, float], refused: dict[str, Refusal]
    ) -> None:
        """Finds a jump too gentle for `max_step`, or one that came during a gap."""
        gauge, watch = pressure.gauge, self._watches[pressure.gauge]
        has_jumped = watch.steps.jumped_at is not None
        had_jumped = gauge in self.faults and self.faults[gauge].check == "jump"
        if self._is_starting_up(now) or (had_jumped and not has_jumped):
            pressure.forget()  # a jump that has just ended may have begun within the window
        elif alone := pressure.moved_alone(now, present):
            watch.steps.jump(now, alone / self._conversions[gauge].scale)
            refused[gauge] = watch.why_disbelieved()

    def _refuse_impossible(self, present: Mapping[str, float], refused: dict[str, Refusal]) -> None:
        for tag, modes in self._modes.items():
            if tag in present and present[tag] not in modes:
                refused[tag] = Refusal("mode", "is not the mode of any feed")
        for balance in self._balances:
            # With one of its meters already refused, the others are not to blame.
            if not balance.holds and refused.keys().isdisjoint(balance.tags):
                for tag in balance.tags:
                    others = " and ".join(each for each in balance.tags if each != tag)
                    refused[tag] = Refusal("balance", f"cannot balance with {others}")

    def _conclude(
        self,
        before: float,
        now: float,
        given: dict[str, Reading],
        present: dict[str, float],
        refused: dict[str, Refusal],
    ) -> None:
        faults = {}
        for tag, (check, words) in refused.items():
            watch = self._watches[tag]
            since = self.faults[tag].since if tag in self.faults else before
            if watch.is_frozen(now):
                since = min(since, watch.changed_at)
            faults[tag] = Fault(since, check, f"{tag} {words}")
            given[tag] = Reading(given[tag].value, given[tag].quality or Quality.BAD, words)
            present.pop(tag, None)
        for tag in self._modes:
            if tag in present and present[tag] != self.values.get(tag, present[tag]):
                self.feed_changed_at = now
        self.values.update(present)
        self.faults, self.readings = faults, given

    def save(self) -> dict[str, Any]:
        return {
            "watches": {tag: watch.save() for tag, watch in self._watches.items()},
            "balances": [balance.save() for balance in self._balances],
            "shut_down_at": self._shut_down_at,
            "pressure": self._pressure.save() if self._pressure else None,
            "feed_changed_at": self.feed_changed_at,
            "values": dict(self.values),
            "faults": {tag: list(fault) for tag, fault in self.faults.items()},
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        for tag, watch in self._watches.items():
            watch.restore(state["watches"][tag])
        for balance, remembered in zip(self._balances, state["balances"], strict=True):
            balance.restore(remembered)
        self._shut_down_at, self.feed_changed_at = state["shut_down_at"], state["feed_changed_at"]
        if self._pressure:
            self._pressure.restore(state["pressure"])
        self.values = dict(state["values"])
        self.faults = {tag: Fault(*fault) for tag, fault in state["faults"].items()}
