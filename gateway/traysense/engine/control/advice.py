"""A controller's setpoints and its mode, as they are published."""

from collections.abc import Mapping

from traysense.configuration import BlockPlan
from traysense.configuration.results import MODE, MODES
from traysense.engine.control.guard import Guard, Situation
from traysense.engine.control.limits import within_range
from traysense.engine.screening import Fault
from traysense.engine.slots import Slots
from traysense_schemas import Quality

OFF, ADVISORY, CLOSED_LOOP = MODES


class Advice:
    """It has a guard, and so can close the loop, only if it `may_write`."""

    def __init__(self, plan: BlockPlan, scan_seconds: float, may_write: bool) -> None:
        config = plan.config.closed_loop
        self._setpoints = config.setpoints if config else {}
        self._guard = None
        if config and may_write:
            flows = {each.name: each.like for each in plan.outputs if each.kind == "setpoint" and each.like}
            self._guard = Guard(plan.full_name, config, flows, scan_seconds)
        self.has_begun = False
        """Until then the mode is off."""

    @property
    def applied(self) -> Mapping[str, float] | None:
        """What the DCS holds, while the loop is closed."""
        return self._guard.setpoints if self._guard else None

    @property
    def notice(self) -> str:
        """Why the loop is not closed although it is asked for."""
        return self._guard.notice if self._guard else ""

    @property
    def mode(self) -> str:
        if self.applied:
            return CLOSED_LOOP
        return ADVISORY if self.has_begun else OFF

    def give(
        self, slots: Slots, now: float, seconds: float, faults: Mapping[str, Fault], trouble: str
    ) -> None:
        """In closed loop the results become the setpoints applied; otherwise the advice, within its range.

        `faults` are of the block's own inputs, and `trouble` is why the block is not Good.
        """
        record = slots.record
        asked = {name: slots.get(name) for name in self._setpoints}
        wanted = {name: value for name, (value, _) in asked.items() if value is not None}
        if self._guard:
            if not trouble and any(quality for _, quality in asked.values()):
                trouble = "a setpoint is not Good"
            situation = Situation(record.time, now, seconds, record.readings, faults, trouble, wanted)
            self._guard.step(situation, record.writes, record.events)
        applied = self.applied
        for name, value in wanted.items():
            shown = applied[name] if applied else within_range(self._setpoints[name], value)
            slots.set(name, shown, asked[name][1])
        slots.set(MODE, self.mode, Quality.GOOD)

    def shed(self, slots: Slots, cause: str, quality: Quality) -> None:
        """Lets go. The mode keeps a value, of this quality, so that the shed shows."""
        if self._guard:
            self._guard.shed(slots.record.time, cause, slots.record.writes, slots.record.events)
        slots.set(MODE, self.mode, quality)
