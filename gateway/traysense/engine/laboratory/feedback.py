"""Compares one estimate with the laboratory, and corrects it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from traysense.configuration.results import CORRECTION, LAB_FIGURES, MARGIN
from traysense.engine.laboratory.belief import AGREEING, Belief, judge
from traysense.engine.laboratory.trail import HORIZON, Past, Trail
from traysense.engine.slots import Slots
from traysense_schemas import LabResult, Output, Quality
from traysense_schemas.config.block import LabConfig
from traysense_schemas.records import Comparison

RUNNING = 30  # results in the running bias and RMSE
KEPT = 3000  # two days of a chromatograph that answers each minute
CORRECTION_IN_MARGIN = 0.25  # a large correction means that the calibration no longer fits
WIDEST_BAND = 4  # tolerances. The guess before calibration is about two, and a failed calibration many.


@dataclass
class _Entry:
    sample: LabResult
    past: Past
    age: float
    before: Belief
    """So that the entries from here on can be judged again when one is withdrawn."""
    set_aside: str = ""


class Laboratory:
    def __init__(self, block: str, output: Output, config: LabConfig, scan_seconds: float) -> None:
        self._result = f"{block}.{output.name}"
        self._output = output.name
        self._config = config
        self.source = (config.point, output.component or "")
        self._trail = Trail(scan_seconds)
        self._entries: list[_Entry] = []
        self._belief = Belief()
        self._unconfirmed: tuple[float, str] | None = None
        self._figures: tuple[float, ...] = ()
        """The last difference, and the running bias and RMSE; empty before the first result."""
        self._disagreement = ""
        self.doubt = ""
        """Why the last scan's estimate was at best Uncertain."""
        self.notice = ""

    @property
    def corrects_much(self) -> bool:
        return abs(self._belief.correction) > self._config.tolerance / 4

    def correct(self, slots: Slots) -> None:
        """Remembers this scan's estimate, and publishes it corrected, with its margin and the figures."""
        name, band, time = self._output, self._output + MARGIN, slots.record.time
        own, quality = slots.get(name)
        if own is None:
            self._trail.append(time, math.nan, Quality.BAD, math.nan)
            return
        trusted = math.nan if quality else own
        margin, margin_quality = slots.get(band) if band in slots.places else (None, quality)
        margin = None if margin is None else self._widened(margin)
        self.doubt = self._disagreement or self._too_wide(margin)
        quality = Quality.UNCERTAIN if self.doubt else quality
        estimate = min(max(own + self._belief.correction, 0.0), 1.0)
        self._trail.append(time, estimate, quality, trusted)
        slots.set(name, estimate, quality)
        if margin is not None:
            slots.set(band, margin, max(quality, margin_quality))
        if self._config.feedback:
            slots.set(name + CORRECTION, self._belief.correction, Quality.GOOD)
        for suffix, figure in zip(LAB_FIGURES, self._figures, strict=False):
            slots.set(name + suffix, figure, Quality.GOOD)

    def _too_wide(self, margin: float | None) -> str:
        if margin is None or margin <= WIDEST_BAND * self._config.tolerance:
            return ""
        return f"The band of {self._output} is over {WIDEST_BAND} times its tolerance"

    def _widened(self, margin: float) -> float:
        belief = self._belief
        margin = math.hypot(margin, CORRECTION_IN_MARGIN * belief.correction)
        return max(margin, abs(belief.strikes[-1] - belief.correction)) if len(belief.strikes) > 1 else margin

    def await_confirmation(self, time: float, reason: str) -> None:
        """The estimate is Uncertain until a sample drawn after this time agrees with it."""
        self._unconfirmed = (time, reason)
        self._summarise()

    def add(self, sample: LabResult, time: float) -> list[Comparison]:
        """Gives nothing for a sample seen before, or drawn when there was no scan to compare it with."""
        past = self._trail.at(sample.drawn_at)
        earlier = self._find(sample)
        if past is None or (earlier is not None and self._entries[earlier].sample.value == sample.value):
            return []
        changed = self.withdraw(sample)
        while self._entries[RUNNING:] and (
            self._entries[KEPT:] or self._entries[0].sample.drawn_at < time - HORIZON
        ):
            del self._entries[0]
        return changed + self._judge([_Entry(sample, past, time - sample.drawn_at, self._belief)])

    def withdraw(self, sample: LabResult) -> list[Comparison]:
        """As if it had never come. Gives the later samples, judged again."""
        index = self._find(sample)
        if index is None:
            return []
        self._belief = self._entries[index].before
        later = self._entries[index + 1 :]
        del self._entries[index:]
        return self._judge(later)

    def _find(self, sample: LabResult) -> int | None:
        return next(
            (i for i, entry in enumerate(self._entries) if entry.sample.drawn_at == sample.drawn_at), None
        )

    def _judge(self, entries: list[_Entry]) -> list[Comparison]:
        changed = []
        for entry in entries:
            entry.before = self._belief
            verdict = judge(self._belief, entry.sample, entry.past.uncorrected, entry.age, self._config)
            self._belief, entry.set_aside = verdict.belief, verdict.set_aside
            if verdict.overruled:
                for earlier in self._entries[1 - AGREEING :]:
                    if earlier.set_aside.startswith("outlier"):
                        earlier.set_aside = ""
                        changed.append(earlier)
            self._entries.append(entry)
            changed.append(entry)
            if self._unconfirmed and self._confirms(entry, self._unconfirmed[0]):
                self._unconfirmed = None
        self._summarise()
        return [self._comparison(entry) for entry in changed]

    def _confirms(self, entry: _Entry, since: float) -> bool:
        error = entry.past.uncorrected + self._belief.correction - entry.sample.value
        return (
            entry.sample.drawn_at >= since
            and not entry.set_aside
            and abs(error) <= self._config.tolerance / 2
        )

    def _comparison(self, entry: _Entry) -> Comparison:
        estimate, quality, _ = entry.past
        return Comparison(
            self._result, entry.sample, None if math.isnan(estimate) else estimate, quality, entry.set_aside
        )

    def _summarise(self) -> None:
        scored = [
            each for each in self._entries if not each.set_aside and not math.isnan(each.past.uncorrected)
        ]
        scored.sort(key=lambda each: each.sample.drawn_at)
        errors = [each.past.estimate - each.sample.value for each in scored[-RUNNING:]]
        self._figures = ()
        if errors:
            bias, rmse = sum(errors) / len(errors), math.hypot(*errors) / math.sqrt(len(errors))
            self._figures = (errors[-1], bias, rmse)
        strikes, point = self._belief.strikes, self._config.point
        self._disagreement = self._unconfirmed[1] if self._unconfirmed else ""
        if abs(self._belief.correction) >= self._config.max_correction:
            self._disagreement = f"The correction from {point} has reached its limit"
        elif len(strikes) > 1:
            self._disagreement = (
                f"The last results from {point} differ from the estimate by more than the tolerance"
            )
        set_aside = self._entries[-1].set_aside if self._entries else ""
        self.notice = f"The last result from {point} was set aside ({set_aside})" if set_aside else ""

    def save(self) -> dict[str, Any]:
        def listed(entry: _Entry) -> list[Any]:
            numbers = (entry.sample.value, *entry.past)  # as text, because JSON has no NaN
            times = (entry.sample.drawn_at, entry.sample.known_at, entry.age)
            return [[repr(float(each)) for each in numbers], times, entry.before, entry.set_aside]

        return {
            "trail": self._trail.save(),
            "entries": [listed(entry) for entry in self._entries],
            "belief": self._belief,
            "unconfirmed": self._unconfirmed,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._trail.restore(state["trail"])
        for numbers, (drawn_at, known_at, age), before, set_aside in state["entries"]:
            value, estimate, quality, uncorrected = map(float, numbers)
            sample = LabResult(*self.source, value, drawn_at, known_at)
            past = Past(estimate, Quality(int(quality)), uncorrected)
            self._entries.append(_Entry(sample, past, age, Belief(*before), set_aside))
        self._belief = Belief(*state["belief"])
        self._unconfirmed = state["unconfirmed"]
        self._summarise()
