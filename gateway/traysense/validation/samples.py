"""Laboratory results beside the estimate at the time drawn."""

from typing import NamedTuple

from traysense.configuration import ColumnPlan
from traysense.historian import Historian, LabEntry
from traysense_schemas.readings import LabResult, Quality
from traysense_schemas.records import ResultSpec

GAP_SCANS = 2.5
"""Scans further apart than so many periods have a gap between them."""


class Sample(NamedTuple):
    lab: LabResult
    estimate: float | None = None
    quality: Quality = Quality.BAD
    """The estimate's."""
    set_aside: str = ""
    entry: LabEntry | None = None
    """Its line in the laboratory book, unless it was read from a file."""

    def against(self, estimate: float | None, quality: Quality) -> "Sample":
        """For a result that no engine judged, and so none set aside."""
        impossible = "" if 0 <= self.lab.value <= 1 else "impossible: not a mole fraction"
        return self._replace(estimate=estimate, quality=quality, set_aside=self.set_aside or impossible)

    @property
    def withdrawn(self) -> str:
        return self.entry.withdrawn if self.entry else ""

    @property
    def believed(self) -> bool:
        return not self.withdrawn and not self.set_aside

    @property
    def scored(self) -> bool:
        return self.believed and self.quality == Quality.GOOD

    @property
    def difference(self) -> float | None:
        return None if self.estimate is None else self.estimate - self.lab.value

    @property
    def remark(self) -> str:
        """Why it is not scored."""
        if self.withdrawn:
            return f"withdrawn ({self.withdrawn})"
        if self.set_aside:
            return f"set aside ({self.set_aside})"
        if self.estimate is None:
            return "there was no estimate"
        return "" if self.scored else "the estimate was Uncertain"


def stored_samples(
    historian: Historian, plan: ColumnPlan, spec: ResultSpec, start: float | None, end: float | None
) -> list[Sample]:
    """By time drawn. Only those that a running gateway compared have an estimate."""
    lab = plan.lab_of(spec)
    if lab is None:
        return []
    compared = {
        (each.sample.drawn_at, each.sample.value): (each.estimate, each.quality, each.set_aside)
        for each in historian.lab.comparisons(start, end)
        if each.result == spec.name
    }
    unknown = (None, Quality.BAD, "")
    return [
        Sample(entry.result, *compared.get((entry.result.drawn_at, entry.result.value), unknown), entry)
        for entry in historian.lab.entries(start, end, plan.name)
        if (entry.result.point, entry.result.component) == (lab.point, spec.component)
    ]


def with_stored_estimate(historian: Historian, plan: ColumnPlan, spec: ResultSpec, sample: Sample) -> Sample:
    """A result entered while no gateway ran is compared with what was published when it was drawn."""
    if sample.estimate is not None:
        return sample
    drawn_at = sample.lab.drawn_at
    earliest = drawn_at - GAP_SCANS * plan.scan_seconds
    points = historian.values(spec.name, earliest, drawn_at, limit=1, newest_first=True)
    return sample.against(points[0].value, points[0].quality) if points else sample
