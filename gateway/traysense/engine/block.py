"""One block with all that the host does around its plugin: laboratory, guard, alarms and mirrors."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from traysense.configuration import BlockPlan, ColumnPlan, Conversion
from traysense.configuration.results import CORRECTION, LAB_FIGURES, MARGIN, MODE
from traysense.engine.alarms import alarms
from traysense.engine.guard import Guard, Situation
from traysense.engine.laboratory import Laboratory
from traysense.engine.limits import within_range
from traysense.engine.mirror import MODES, mirror_writes
from traysense.engine.runner import Runner
from traysense.engine.screening import Screen
from traysense_schemas import LabResult, Outcome, Quality
from traysense_schemas.records import BlockStatus, Comparison, Event, Health, Record

GOOD, UNCERTAIN, BAD = Quality
OFF, ADVISORY, CLOSED_LOOP = MODES
HEALTHY = BlockStatus(GOOD, "", Health.NORMAL)


class HostedBlock:
    """Fills in its own part of a column's Record."""

    def __init__(self, plan: BlockPlan, column: ColumnPlan, may_write: bool) -> None:
        self.plan = plan
        self.runner = Runner(plan, column.scan_seconds)
        self._name = f"{column.name}.{plan.name}"
        self._at = {
            spec.output: index for index, spec in enumerate(column.results) if spec.block == plan.name
        }
        """Where each of its results stands in a Record."""
        self._conversions = {
            each.name: column.conversions.get(each.like or "", Conversion("")) for each in plan.outputs
        }
        self._answers = [
            (each.name, self._at[each.name], each.kind == "profile", *self._conversions[each.name][1:])
            for each in plan.outputs
            if each.kind != "parameter"
        ]
        self._shared = [
            (f"{plan.name}.{each.name}", self._at[each.name]) for each in plan.outputs if each.kind == "value"
        ]
        components = {each.name: each.component or "" for each in plan.outputs}
        self.laboratories = {
            name: Laboratory(f"{self._name}.{name}", components[name], config, column.scan_seconds)
            for name, config in plan.config.lab.items()
        }
        self._alarms = [
            alarm for name, config in plan.config.limits.items() for alarm in alarms(name, config)
        ]
        self._mirrors = plan.config.mirror if may_write else {}
        self._guard = None
        if may_write and plan.config.closed_loop:
            flows = {each.name: each.like for each in plan.outputs if each.kind == "setpoint" and each.like}
            self._guard = Guard(self._name, plan.config.closed_loop, flows, column.scan_seconds)
        self._has_advised = False
        self._beat = 0
        self._accepted: list[LabResult] = []

    def compare(self, sample: LabResult, time: float) -> list[Comparison]:
        """Judges a sample that has become known. Unless it is set aside, the plugin's next step gets it."""
        comparisons = []
        for laboratory in self.laboratories.values():
            if laboratory.source == (sample.point, sample.component):
                comparisons += laboratory.add(sample, time)
        self._accepted += [
            each.sample for each in comparisons if each.sample is sample and not each.set_aside
        ][:1]
        return comparisons

    def scan(
        self, record: Record, now: float, seconds: float, screen: Screen, results: dict[str, float]
    ) -> None:
        """Adds its Good values to `results`, for the blocks after it."""
        was_on_trial = self.runner.on_trial
        lab, self._accepted = self._accepted, []
        outcome = self.runner.step(record.time, now, screen, results, lab, self._applied())
        if screen.new_levels or self.runner.on_trial != was_on_trial:
            self._doubt_new_levels(record.time, screen, was_on_trial)
        self._publish(record, outcome)
        quality, reasons = outcome.quality, [outcome.reason] if outcome.reason else []
        for name, laboratory in self.laboratories.items():
            self._correct(record, name, laboratory)
            if outcome.quality != BAD and (laboratory.doubt or laboratory.notice):
                quality = max(quality, UNCERTAIN) if laboratory.doubt else quality
                reasons.append(laboratory.doubt or laboratory.notice)
        health = _health(quality, bool(reasons), screen.shut_down)
        if MODE in self._at:
            self._has_advised = not screen.shut_down and (self._has_advised or quality != BAD)
            self._advise(
                record, now, seconds, screen, (outcome.reason or "it is not Good") if quality else ""
            )
            if self._guard and self._guard.notice:
                reasons = [*(each for each in reasons if each not in self._guard.notice), self._guard.notice]
        self._raise_alarms(record, now)
        self._mirror(record)
        record.blocks[self.plan.name] = (
            BlockStatus(quality, "; ".join(reasons), health) if reasons or quality else HEALTHY
        )
        for name, index in self._shared:
            if not record.qualities[index]:
                results[name] = record.values[index]

    def shed(self, record: Record, cause: str) -> None:
        if self._guard is None:
            return
        was_closed = self._guard.setpoints is not None
        self._guard.shed(record.time, cause, record.writes, record.events)
        if was_closed:
            record.values[self._at[MODE]] = ADVISORY
            record.blocks[self.plan.name] = record.blocks[self.plan.name]._replace(reason=self._guard.notice)

    def blank(self, record: Record, reason: str) -> None:
        """For a Record in which everything is Bad. The mode keeps its value, so that the shed shows."""
        record.blocks[self.plan.name] = BlockStatus(BAD, reason, Health.FAILURE)
        if self._guard:
            self._guard.shed(record.time, reason, record.writes, record.events)
        if MODE in self._at:
            self._set(record, MODE, ADVISORY if self._has_advised else OFF, UNCERTAIN)
        self._mirror(record)

    def set_parameter(self, name: str, value: float) -> None:
        self.runner.parameters[name] = self._conversions[name].inside(value)

    def _doubt_new_levels(self, time: float, screen: Screen, was_on_trial: str | None) -> None:
        """What the block can judge is left to it, unless the laboratory had been making up for the error."""
        for each in self.plan.inputs:
            unjudged = each.tag in screen.new_levels and not each.optional and each.tag != was_on_trial
            for laboratory in self.laboratories.values():
                if unjudged or (each.tag == self.runner.on_trial and laboratory.corrects_much):
                    reason = f"{each.tag} has stayed where it jumped to, and no result has confirmed it"
                    laboratory.await_confirmation(time, reason)

    def _applied(self) -> dict[str, float] | None:
        held = self._guard.setpoints if self._guard else None
        return held and {name: self._conversions[name].inside(value) for name, value in held.items()}

    def _set(self, record: Record, name: str, value: Any, quality: Quality) -> None:
        index = self._at[name]
        record.values[index], record.qualities[index] = value, quality

    def _publish(self, record: Record, outcome: Outcome) -> None:
        for name, parameter in self.runner.parameters.items():
            self._set(record, name, self._conversions[name].plant(parameter), GOOD)
        if outcome.quality == BAD:
            return
        for name, index, is_profile, scale, offset in self._answers:
            value: Any = np.array(outcome.values[name], float) if is_profile else float(outcome.values[name])
            record.values[index] = value if scale == 1 and not offset else (value - offset) / scale
            record.qualities[index] = UNCERTAIN if name in outcome.doubtful else outcome.quality

    def _correct(self, record: Record, name: str, laboratory: Laboratory) -> None:
        own, quality = record.values[self._at[name]], record.qualities[self._at[name]]
        if own is None:
            laboratory.trail.append(record.time, math.nan, BAD, math.nan)
            return
        trusted = math.nan if quality else own
        quality = UNCERTAIN if laboratory.doubt else quality
        estimate = min(max(own + laboratory.correction, 0.0), 1.0)
        laboratory.trail.append(record.time, estimate, quality, trusted)
        self._set(record, name, estimate, quality)
        if (index := self._at.get(name + MARGIN)) is not None:
            self._set(
                record,
                name + MARGIN,
                laboratory.widen(record.values[index]),
                max(quality, record.qualities[index]),
            )
        if name + CORRECTION in self._at:
            self._set(record, name + CORRECTION, laboratory.correction, GOOD)
        if laboratory.figures:
            for suffix, figure in zip(LAB_FIGURES, laboratory.figures, strict=True):
                self._set(record, name + suffix, figure, GOOD)

    def _advise(self, record: Record, now: float, seconds: float, screen: Screen, trouble: str) -> None:
        """In closed loop the results are the setpoints applied; otherwise the advice, within their range."""
        config, guard = self.plan.config.closed_loop, self._guard
        setpoints = config.setpoints if config else {}
        wanted = {name: value for name in setpoints if (value := record.values[self._at[name]]) is not None}
        if guard:
            faults = {tag: screen.faults[tag] for tag in sorted(self.runner.faulty)}
            if not trouble and any(record.qualities[self._at[name]] for name in setpoints):
                trouble = "a setpoint is not Good"
            situation = Situation(record.time, now, seconds, record.readings, faults, trouble, wanted)
            guard.step(situation, record.writes, record.events)
        applied = guard.setpoints if guard else None
        for name, value in wanted.items():
            record.values[self._at[name]] = applied[name] if applied else within_range(setpoints[name], value)
        self._set(record, MODE, CLOSED_LOOP if applied else ADVISORY if self._has_advised else OFF, GOOD)

    def _raise_alarms(self, record: Record, now: float) -> None:
        for alarm in self._alarms:
            index, name = self._at[alarm.output], f"{alarm.output}_{alarm.side}"
            value = record.values[index]
            if alarm.update(now, value):
                cause = f"{'beyond' if alarm.active else 'back within'} the {alarm.side} limit"
                record.events.append(
                    Event(record.time, f"{self._name}.{alarm.output}", "alarm", cause, value)
                )
            if value is not None:
                self._set(record, name, alarm.active, record.qualities[index])

    def _mirror(self, record: Record) -> None:
        self._beat += 1
        for name, config in self._mirrors.items():
            index = self._at[name]
            record.writes += mirror_writes(config, record.values[index], record.qualities[index], self._beat)

    def save(self) -> dict[str, Any]:
        return {
            "runner": self.runner.save(),
            "laboratories": {name: each.save() for name, each in self.laboratories.items()},
            "alarms": [[alarm.active, alarm.outside_since] for alarm in self._alarms],
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self.runner.restore(state["runner"])
        for name, laboratory in self.laboratories.items():
            laboratory.restore(state["laboratories"][name])
        for alarm, remembered in zip(self._alarms, state["alarms"], strict=True):
            alarm.active, alarm.outside_since = remembered


def _health(quality: Quality, has_reason: bool, shut_down: bool) -> Health:
    if shut_down:
        return Health.CHECK_FUNCTION
    if quality:
        return Health.FAILURE if quality == BAD else Health.OFF_SPEC
    return Health.MAINTENANCE_REQUIRED if has_reason else Health.NORMAL
