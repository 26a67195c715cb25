"""Runs history through the engine that the live gateway uses."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from traysense.configuration import Site
from traysense.engine import Engine
from traysense_schemas import LabResult
from traysense_schemas.readings import Reading
from traysense_schemas.records import Record


def replay(
    site: Site, scans: Iterable[tuple[float, Mapping[str, Reading]]], lab: Sequence[LabResult] = ()
) -> Iterator[list[Record]]:
    """For each scan, one Record a column. No result is used before it was known, and nothing is written."""
    engines = [Engine(plan) for plan in site.columns.values()]
    for time, readings in scans:
        yield [engine.scan(time, readings, lab) for engine in engines]
        lab = ()
