"""When not to trust the estimate, and why. The host screens each tag alone; this weighs them together."""

from collections.abc import Sequence
from typing import Any

from traysense_plugins.geometric.settings import GeometricSettings
from traysense_plugins.geometric.structure import Structure
from traysense_schemas import Input, Scan

RIDE_THROUGH = 300.0
"""Seconds for which the model may coast without its first sensor."""
UNCALIBRATED_TOLERANCE = 1.5
"""Kelvin. It is also the most by which a sensor can be outvoted before someone must look at it."""

_OUTVOTED_DISCORD = 0.1  # K: an outvoted sensor leaves the model on a witness, which is a little less exact
_DISCORD_GAIN = 4.0  # a witness shows only about a quarter of an error that all thermometers share
_PATIENCE = 3600.0  # s
_LARGEST_IMBALANCE = 0.15  # mole fraction of the feed


class Trust:
    def __init__(
        self,
        structure: Structure,
        settings: GeometricSettings,
        inputs: Sequence[Input],
        suspects: Sequence[str],
    ) -> None:
        """`suspects` are the tags that could make every thermometer look wrong at once."""
        sheet = structure.model.sheet
        self._tags = structure.thermometers
        self._sensors = structure.sensors
        self._suspects = ", ".join(suspects)
        self._tolerances = [settings.tolerances.get(tag, UNCALIBRATED_TOLERANCE) for tag in self._tags]
        self._limits = [max(tolerance, UNCALIBRATED_TOLERANCE) for tolerance in self._tolerances]
        self._near_first = {
            n for n, stage in enumerate(structure.stages) if structure.nearest_sensor(stage) == 0
        }
        self._weights = {each.tag: RIDE_THROUGH / each.ride_through for each in inputs if not each.optional}
        # The drum is what stands between a corrected tray and the distillate.
        self._settling_time = min(
            max(6 * sheet.drum_holdup / (sheet.reflux + sheet.distillate), 600.0), 7200.0
        )

        self.coasted = [0.0] * self._sensors
        """For each sensor, seconds run without it that are not yet made up for."""
        self._unsettled = self._settling_time
        self._cause = "Settling after its start"
        self._period = 0.0
        self._doubted_for = 0.0

    def count(self, scan: Scan) -> None:
        """Keep the time: run down the settling, and note coasting and gaps."""
        seconds, coasted = scan.seconds, self.coasted
        if self._period and seconds > max(RIDE_THROUGH, 2.5 * self._period):
            self.doubt("Settling after a gap in the readings", seconds)
            seconds = 0.0
        self._period = scan.seconds or self._period
        self._unsettled -= seconds
        in_doubt = self._unsettled > 0 and not coasted[0]
        self._doubted_for = self._doubted_for + seconds if in_doubt else 0.0
        if not scan.faulty and not any(coasted):
            return

        weight, worst = max((self._weights.get(tag, 0.0), tag) for tag in ("", *scan.faulty))
        for sensor, tag in enumerate(self._tags[: self._sensors]):
            rate = 1.0 if tag in scan.faulty else weight or -1.0
            coasted[sensor] = min(
                max(coasted[sensor] + rate * seconds, 0.0), RIDE_THROUGH + self._settling_time
            )
        if weight and coasted[0] > RIDE_THROUGH:
            self.doubt(f"Settling after running without {worst}", coasted[0] - RIDE_THROUGH)

    def reconcile(self, misfits: Sequence[float], outvoted: Sequence[float], faulty: frozenset[str]) -> float:
        """Doubt the estimate if thermometers and model disagree.

        Gives the kelvin by which the first sensor may be wrong, going by disagreement short of that.
        """
        apart, discord = [], min(abs(outvoted[0]), _OUTVOTED_DISCORD)
        for each, misfit in enumerate(misfits):
            if self._tags[each] in faulty:
                continue
            unexplained = abs(misfit - outvoted[each] if each < self._sensors else misfit)
            if unexplained > self._tolerances[each] or abs(misfit) > self._limits[each]:
                apart.append(each)
            if each in self._near_first:
                discord = max(discord, _DISCORD_GAIN * (unexplained - self._tolerances[each] / 3))
        if apart:
            self.doubt(self._disagreement(apart, misfits), self._settling_time / 2)
        return discord

    def _disagreement(self, apart: Sequence[int], misfits: Sequence[float]) -> str:
        readings = " and ".join(
            f"{self._tags[each]} reads {'above' if misfits[each] > 0 else 'below'}" for each in apart
        )
        followed = [tag for each, tag in enumerate(self._tags[: self._sensors]) if each not in apart]
        suspects = ", ".join([*followed, self._suspects])
        return f"{readings} the model; if that is right, check {suspects}, and the feed's composition"

    def balance(self, imbalance: float, component: str, flows: Sequence[str]) -> None:
        if abs(imbalance) > _LARGEST_IMBALANCE:
            self.doubt(
                f"{' and '.join(flows)} fit {self._tags[0]} only if the feed has much "
                f"{'more' if imbalance > 0 else 'less'} {component} than its data sheet says; check them",
                self._settling_time / 2,
            )

    def time_to_start_afresh(self) -> bool:
        """A wrong reading fills the model's sump with a liquid that would outlast the repair by hours."""
        if self._doubted_for < max(2 * self._settling_time, _PATIENCE):
            return False
        self._doubted_for, self._unsettled = 0.0, self._settling_time
        return True

    def doubt(self, cause: str, seconds: float) -> None:
        """Stay Uncertain for this much longer, but no longer than after a start."""
        self._unsettled = max(self._unsettled, min(seconds, self._settling_time))
        self._cause = cause

    @property
    def reason(self) -> str:
        """Empty when the estimate is Good."""
        return self._cause if self._unsettled > 0 else ""

    def save(self) -> list[Any]:
        return [list(self.coasted), self._unsettled, self._cause, self._period, self._doubted_for]

    def restore(self, state: Sequence[Any]) -> None:
        coasted, self._unsettled, self._cause, self._period, self._doubted_for = state
        self.coasted = list(coasted)
