"""The one guard between a plugin and the DCS's setpoints: the handshake, and every reason to let go."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from traysense.engine.control.heartbeat import heartbeats
from traysense.engine.control.limits import limited, violation
from traysense.engine.screening import MISSING, Fault
from traysense_schemas.config.block import ClosedLoopConfig
from traysense_schemas.readings import Reading
from traysense_schemas.records import Event, Write

RIDE_THROUGH = 300.0
FOLLOW_WITHIN = 300.0
MISSED_SCANS = 3
MOVED = 0.01  # of a minute's largest move: more than rounding, less than any operator's entry
STALE = 2.0  # of `max_deviation`, since the flow may be lagging a move of the DCS's own loop
AGAIN = "Switch the request off and on to try again"


class Situation(NamedTuple):
    """What the guard needs to know of a scan. Plant units."""

    time: float
    now: float
    seconds: float
    readings: Mapping[str, Reading]
    """The column's tags as screened, and the handshake's as read."""
    faults: Mapping[str, Fault]
    """Of the block's own inputs."""
    trouble: str
    """Why the block is not Good; empty if it is."""
    wanted: Mapping[str, float]


class Guard:
    """It starts out of the loop and is never restored, so nothing but a fresh request can engage it."""

    def __init__(
        self, block: str, config: ClosedLoopConfig, flows: Mapping[str, str], scan_seconds: float
    ) -> None:
        """`flows` gives the tag that measures each setpoint's flow."""
        self._block = block
        self._config = config
        self._flows = flows
        self._scan_seconds = scan_seconds
        self._request_was_off = False
        self._astray_since: dict[str, float] = {}
        self._beats = heartbeats()
        self._taking_over = False
        self.setpoints: dict[str, float] | None = None
        """What the DCS holds, while the loop is closed."""
        self.notice = ""
        """Why the loop is not closed although it is asked for."""

    def step(self, situation: Situation, writes: list[Write], events: list[Event]) -> None:
        config, time = self._config, situation.time
        request = _number(situation.readings, config.request)
        rising = self._request_was_off and bool(request)
        first = len(writes)
        if self.setpoints is not None:
            if self._taking_over:
                self.setpoints = self._take_over(situation.readings, self.setpoints)
            if cause := self._cause_to_shed(situation, self.setpoints, request):
                self.shed(time, cause, writes, events)
            elif not situation.faults:
                self._move(situation, self.setpoints, writes, events)
        elif rising:
            self._engage(situation, writes, events)
        elif request and not self.notice:
            self.notice = f"{config.request} was already on. {AGAIN}"
        self._request_was_off = request == 0
        if self._request_was_off:
            self.notice = ""
        let_go = Write(config.active, False)
        if self.setpoints is None and _number(situation.readings, config.active) and let_go not in writes:
            writes.append(let_go)  # left true by a crash, or by a lost link
        beat = Write(config.heartbeat, next(self._beats))
        # Writes stop at a failure. So if the DCS cannot be told that we let go, it sees the heartbeat stop.
        writes.insert(len(writes) if self.setpoints is None else first, beat)

    def shed(self, time: float, cause: str, writes: list[Write], events: list[Event]) -> None:
        """Lets go and leaves the setpoints. The request must be seen off before it counts again."""
        self._request_was_off = False
        if self.setpoints is not None:
            self.setpoints = None
            self.notice = f"Closed loop was shed: {cause}. {AGAIN}"
            writes.append(Write(self._config.active, False))
            events.append(Event(time, self._block, "shed", cause))

    def _engage(self, situation: Situation, writes: list[Write], events: list[Event]) -> None:
        config = self._config
        held = {name: _number(situation.readings, each.tag) for name, each in config.setpoints.items()}
        present = {name: value for name, value in held.items() if value is not None}
        unread = [f"{config.setpoints[name].tag} cannot be read" for name in held if name not in present]
        faults = [fault.reason for fault in situation.faults.values()]
        cause = "; ".join(faults + unread) or self._obstacle(situation) or violation(config, present)
        cause = cause or self._stale(situation.readings, present)
        if cause:
            self.notice = f"Closed loop was refused: {cause}. {AGAIN}"
            events.append(Event(situation.time, self._block, "refuse", cause))
            return
        self.setpoints, self._astray_since, self.notice = present, {}, ""
        self._taking_over = True
        writes.append(Write(config.active, True, read_back=True))
        events.append(Event(situation.time, self._block, "engage", f"{config.request} came on"))

    def _stale(self, readings: Mapping[str, Reading], present: Mapping[str, float]) -> str:
        """A setpoint far from its flow is not the one in use: taking control would bump the flow."""
        for name, tag in self._flows.items():
            each, flow = self._config.setpoints[name], _number(readings, tag)
            if flow is not None and abs(flow - present[name]) > STALE * each.max_deviation:
                return f"{each.tag} is {present[name]:.4g}, but {tag} is {flow:.4g}"
        return ""

    def _take_over(self, readings: Mapping[str, Reading], seen: dict[str, float]) -> dict[str, float]:
        """The DCS's own loop may have made one more small move between our reading and our taking control."""
        self._taking_over = False
        held = dict(seen)
        for name, each in self._config.setpoints.items():
            value = _number(readings, each.tag)
            if value is not None and abs(value - seen[name]) <= each.max_move / 2:
                held[name] = value
        return seen if violation(self._config, held) else held

    def _obstacle(self, situation: Situation) -> str:
        """What both blocks engagement and sheds."""
        if situation.trouble:
            return situation.trouble
        if not all(math.isfinite(situation.wanted.get(name, math.nan)) for name in self._config.setpoints):
            return "the controller asked for a setpoint that is not a number"
        if situation.seconds > MISSED_SCANS * self._scan_seconds:
            return f"there was no scan for {situation.seconds:.0f} s"
        for tag, (low, high) in self._config.permissives.items():
            value = _number(situation.readings, tag)
            if value is None:
                return f"the permissive {tag} {situation.readings.get(tag, MISSING).reason}"
            if not low <= value <= high:
                return f"the permissive {tag} is {value:.4g}, outside {low:g} to {high:g}"
        return ""

    def _cause_to_shed(
        self, situation: Situation, setpoints: Mapping[str, float], request: float | None
    ) -> str:
        config = self._config
        if not request:
            return f"{config.request} {'cannot be read' if request is None else 'went off'}"
        if not _number(situation.readings, config.active):
            return f"the DCS no longer shows {config.active}"
        for fault in situation.faults.values():
            if situation.now - fault.since >= RIDE_THROUGH:
                return fault.reason
        for name, setpoint in setpoints.items():
            if cause := self._not_obeyed(situation, name, setpoint):
                return cause
        return self._obstacle(situation)

    def _not_obeyed(self, situation: Situation, name: str, setpoint: float) -> str:
        config = self._config.setpoints[name]
        held = _number(situation.readings, config.tag)
        if held is None:
            return f"{config.tag} cannot be read"
        if abs(held - setpoint) > max(MOVED * config.max_move, 1e-6 * abs(setpoint)):
            return f"someone else moved {config.tag} from {setpoint:.5g} to {held:.5g}"
        flow = _number(situation.readings, self._flows.get(name, ""))
        if flow is None:
            return ""
        if abs(flow - setpoint) <= config.max_deviation:
            self._astray_since.pop(name, None)
        elif situation.now - self._astray_since.setdefault(name, situation.now) >= FOLLOW_WITHIN:
            return f"{self._flows[name]} does not follow {config.tag}"
        return ""

    def _move(
        self, situation: Situation, present: Mapping[str, float], writes: list[Write], events: list[Event]
    ) -> None:
        seconds = min(situation.seconds, self._scan_seconds)
        self.setpoints = limited(self._config, present, situation.wanted, seconds)
        # Raising before lowering keeps the ratio's floor between the two writes too.
        first = self._config.ratio.of if self._config.ratio else ""
        rises = self.setpoints.get(first, 0.0) > present.get(first, 0.0)
        for name in sorted(self.setpoints, key=lambda name: (name == first) != rises):
            value, wanted = self.setpoints[name], situation.wanted[name]
            tag = self._config.setpoints[name].tag
            if value != present[name]:
                cause = f"{self._block} asked for it" if value == wanted else f"limited from {wanted:.5g}"
                writes.append(Write(tag, value, read_back=True))
                events.append(Event(situation.time, tag, "write", cause, value))


def _number(readings: Mapping[str, Reading], tag: str) -> float | None:
    value, quality, _ = readings.get(tag, MISSING)
    return None if quality or not math.isfinite(value) else value
