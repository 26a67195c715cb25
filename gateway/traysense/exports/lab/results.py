"""Laboratory results from a file: the configuration's points and components, as mole fractions."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from traysense.configuration import Site
from traysense.exports.headings import key
from traysense.exports.lab.amounts import mole_fractions
from traysense.exports.lab.compounds import spelling
from traysense.exports.lab.sheet import Entry, read_entries
from traysense.exports.lab.wanted import Wanted, wanted_by
from traysense.exports.opening import read_sheets
from traysense.exports.times import Convention
from traysense_schemas.errors import InputError
from traysense_schemas.readings import LabResult, timestamp


@dataclass(frozen=True)
class LabSheet:
    results: list[LabResult]
    """In the order in which they became known."""
    notes: list[str]
    """What was skipped or assumed, and why."""


def read_lab(path: Path, site: Site, timezone: str | None = None, dates: str | None = None) -> LabSheet:
    """`timezone` and `dates` settle what the file leaves open, and default to the configuration's."""
    wanted = wanted_by(site)
    if not wanted:
        raise InputError(f"{path}: cannot be used, as no block in {site.path} has a [lab] table")
    convention = Convention(timezone or site.config.gateway.timezone, dates or site.config.gateway.dates)
    points = {each.lab.point for each in wanted}
    entries, notes = read_sheets(path, lambda layout: read_entries(layout, points, convention))
    results: list[LabResult] = []
    used: set[tuple[str, str]] = set()
    for each in wanted:
        own = _entries_of(each, entries, wanted)
        used |= {(entry.point, entry.name) for entry in own}
        results += _once_each(path, list(mole_fractions(each, own, entries, notes)), notes)
    notes += _left_over(path, entries, used, points)
    if not results:
        looked_for = ", ".join(f"{each.label} at {each.lab.point}" for each in wanted)
        raise InputError("\n".join([f"{path}: has no usable result for {looked_for}", *notes]))
    return LabSheet(sorted(results, key=lambda result: result.known_at), list(dict.fromkeys(notes)))


def _entries_of(wanted: Wanted, entries: list[Entry], everything: list[Wanted]) -> list[Entry]:
    """A sheet that names no sample point means the configuration's only one for that component."""
    point = wanted.lab.point
    written = {text for text in {entry.point for entry in entries} if text and key(text) == key(point)}
    own = [entry for entry in entries if entry.point in (written or {""})]
    numbered = {entry.name for entry in own if not math.isnan(entry.value)}
    # The label itself spares a search of the library, which takes seconds.
    names = {name for name in numbered if spelling(name) == spelling(wanted.label)}
    if len(numbered) > len(names):
        names = set(filter(wanted.is_named, numbered))
    own = [entry for entry in own if entry.name in names]
    rivals = {each.lab.point for each in everything if any(map(each.is_named, names))}
    if own and not written and (len(rivals) > 1 or len({entry.layout.table.name for entry in own}) > 1):
        fix = f"add a column 'Sample point' with {' or '.join(sorted(rivals))} in it"
        raise own[0].layout.fault(own[0].row, f"does not say where {own[0].name} was sampled; {fix}")
    return own


def _once_each(path: Path, results: list[LabResult], notes: list[str]) -> Iterator[LabResult]:
    by_sample: dict[float, list[LabResult]] = defaultdict(list)
    for result in results:
        by_sample[result.drawn_at].append(result)
    for drawn_at, alike in by_sample.items():
        latest = max(alike, key=lambda result: result.known_at)
        sample = f"{latest.component} at {latest.point}, drawn {timestamp(drawn_at)},"
        rivals = [result for result in alike if result.value != latest.value]
        if any(result.known_at == latest.known_at for result in rivals):
            notes.append(f"{path}: skipped {sample} which is given different values; keep the right one")
            continue
        if rivals:
            notes.append(f"{path}: {sample} was reported again with another value, and the later was taken")
        elif len(alike) > 1:
            notes.append(f"{path}: results that only repeat an earlier one were skipped")
        yield min((each for each in alike if each.value == latest.value), key=lambda result: result.known_at)


def _left_over(
    path: Path, entries: list[Entry], used: set[tuple[str, str]], points: set[str]
) -> Iterator[str]:
    known = {"", *map(key, points)}
    left = Counter((entry.point, entry.name) for entry in entries if not math.isnan(entry.value))
    if other_points := list(dict.fromkeys(point for point, _ in left if key(point) not in known)):
        listed = ", ".join(other_points[:20])
        yield f"{path}: skipped the sample points that the configuration does not have: {listed}"
    if names := list(
        dict.fromkeys(name for point, name in left if key(point) in known and (point, name) not in used)
    ):
        yield f"{path}: skipped what no output is compared with: {', '.join(names[:20])}"
