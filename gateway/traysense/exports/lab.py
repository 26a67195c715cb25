"""Laboratory results from a file: the configuration's points and components, as mole fractions."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from traysense.exports.compounds import compound, spelling
from traysense.exports.headings import key
from traysense.exports.lab_sheet import Entry, read_entries
from traysense.exports.lab_units import LabUnit, parse_lab_unit
from traysense.exports.opening import read_sheets
from traysense.exports.times import Convention
from traysense_schemas.config.block import LabConfig, LimitsConfig
from traysense_schemas.errors import InputError
from traysense_schemas.readings import LabResult, timestamp

if TYPE_CHECKING:
    from traysense.configuration import Site

_CLOSURE = 0.02  # how far from the whole an analysis by weight may add up, and still be converted
_FAR = 20  # results this many times beyond the specification are in another unit


@dataclass(frozen=True)
class LabSheet:
    results: list[LabResult]
    """In the order in which they became known."""
    notes: list[str]
    """What was skipped or assumed, and why."""


@dataclass(frozen=True)
class _Wanted:
    """One component at one sample point, which some output is compared with."""

    label: str
    chemical: str
    lab: LabConfig
    limits: LimitsConfig

    def is_named(self, name: str) -> bool:
        if spelling(name) in (spelling(self.label), spelling(self.chemical)):
            return True
        found = compound(name)
        return found is not None and found == compound(self.chemical)

    def could_be(self, fraction: float) -> bool:
        return (self.limits.low or 0) / _FAR <= fraction <= min(1.0, _FAR * (self.limits.high or 1))


def read_lab(path: Path, site: "Site", timezone: str | None = None, dates: str | None = None) -> LabSheet:
    """`timezone` and `dates` settle what the file leaves open, and default to the configuration's."""
    path, wanted = Path(path), _wanted(site)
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
        results += _once_each(path, list(_results(each, own, entries, notes)), notes)
    notes += _left_over(path, entries, used, points)
    if not results:
        looked_for = ", ".join(f"{each.label} at {each.lab.point}" for each in wanted)
        raise InputError("\n".join([f"{path}: has no usable result for {looked_for}", *notes]))
    return LabSheet(sorted(results, key=lambda result: result.known_at), list(dict.fromkeys(notes)))


def _wanted(site: "Site") -> list[_Wanted]:
    wanted: dict[tuple[str, str], _Wanted] = {}
    for plan in site.columns.values():
        chemicals = plan.config.sheet.components if plan.config.sheet else {}
        for block in plan.blocks.values():
            for output in block.outputs:
                if output.component and (lab := block.config.lab.get(output.name)):
                    label, limits = output.component, block.config.limits.get(output.name, LimitsConfig())
                    wanted.setdefault(
                        (lab.point, label), _Wanted(label, chemicals.get(label, label), lab, limits)
                    )
    return list(wanted.values())


def _entries_of(wanted: _Wanted, entries: list[Entry], everything: list[_Wanted]) -> list[Entry]:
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


def _results(
    wanted: _Wanted, own: list[Entry], entries: list[Entry], notes: list[str]
) -> Iterator[LabResult]:
    """A sample that is given both by mole and by weight is taken by mole."""
    usable = _usable(own, notes)
    by_unit: dict[str, list[Entry]] = defaultdict(list)
    for entry in usable:
        by_unit[entry.unit].append(entry)
    units = {text: _unit(wanted, alike, entries, notes) for text, alike in by_unit.items()}
    by_mole = {entry.drawn_at for entry in usable if units[entry.unit].basis == "mole"}
    analyses = _analyses(entries) if any(unit.basis == "weight" for unit in units.values()) else {}
    skipped: dict[str, list[Entry]] = defaultdict(list)
    for entry in usable:
        unit = units[entry.unit]
        if unit.basis != "mole" and entry.drawn_at in by_mole:
            continue
        fraction = _amount(entry) * unit.scale
        if unit.basis == "volume":
            raise entry.layout.fault(entry.row, f"'{entry.unit}' cannot be converted; give mol % or weight %")
        if unit.basis == "weight":
            fraction = _by_mole(entry, analyses[entry.point, entry.drawn_at])
        if math.isnan(fraction):
            skipped[
                "skipped, as weight is converted to moles only if the compounds add up to 98 to 102 %"
            ].append(entry)
        elif entry.words == "<" and 2 * fraction > wanted.lab.tolerance:
            skipped["skipped, as its limit of detection is wider than the tolerance"].append(entry)
        else:
            if entry.words == "<":
                skipped["is below the limit of detection, and was taken as half of it"].append(entry)
            delayed = entry.drawn_at + 60 * wanted.lab.delay_minutes
            known_at = delayed if math.isnan(entry.reported_at) else entry.reported_at
            yield LabResult(
                wanted.lab.point, wanted.label, round(fraction, 12), float(entry.drawn_at), float(known_at)
            )
    notes += [_note(alike, text) for text, alike in skipped.items()]


def _usable(own: list[Entry], notes: list[str]) -> list[Entry]:
    usable, skipped = [], defaultdict(list)
    for entry in own:
        if math.isfinite(entry.value) and entry.words in ("", "<"):
            usable.append(entry)
        else:
            skipped[f"reads '{entry.words}'" if entry.words else "is empty"].append(entry)
    notes += [_note(alike, f"skipped, as {alike[0].name} {text}") for text, alike in skipped.items()]
    return usable


def _note(entries: list[Entry], text: str) -> str:
    layout = entries[0].layout
    more = f" and {len(entries) - 1} more" if len(entries) > 1 else ""
    return f"{layout.table.place(layout.start + entries[0].row)}{more}: {text}"


def _amount(entry: Entry) -> float:
    return entry.value / 2 if entry.words == "<" else entry.value


def _unit(wanted: _Wanted, alike: list[Entry], entries: list[Entry], notes: list[str]) -> LabUnit:
    """The unit of results that write it alike. The median speaks for them, so one slip changes nothing."""
    first, usual = alike[0], statistics.median_low(entry.value for entry in alike)
    if not first.unit:
        return _unwritten_unit(wanted, alike, usual, entries, notes)
    unit = parse_lab_unit(first.unit)
    if unit is None:
        raise first.layout.fault(
            first.row, f"'{first.unit}' is not a unit like mol %, weight %, ppm or mol/mol"
        )
    maybe_formatted = first.layout.table.has_percent_format and unit.scale == 0.01 and 0 < usual <= 1
    if maybe_formatted and not (wanted.limits.high and not wanted.could_be(usual)):
        cause = f"cells formatted as percentages show 100 times what they hold, so {usual:g} is in doubt"
        raise first.layout.fault(
            first.row, f"{cause}; format them as plain numbers, or save the sheet as CSV"
        )
    fits_another = wanted.could_be(usual * (1.0 if unit.scale < 1 else 0.01))
    if len(alike) >= 3 and not wanted.could_be(usual * unit.scale) and fits_another:
        cause = f"{first.name} is said to be in '{first.unit}', but its usual {usual:g} fits another unit"
        raise first.layout.fault(
            first.row, f"{cause}; mend the unit, or the output's limits in the configuration"
        )
    if unit.basis is None:
        notes.append(f"{first.layout.table.name}: '{first.unit}' was taken to be by mole")
    return unit._replace(basis=unit.basis or "mole")


def _unwritten_unit(
    wanted: _Wanted, alike: list[Entry], usual: float, entries: list[Entry], notes: list[str]
) -> LabUnit:
    """Fractions, unless they cannot be. Percent needs evidence: a whole analysis, or the specification."""
    first = alike[0]
    totals: dict[float, float] = defaultdict(float)
    for entry in entries:
        if (entry.point, entry.unit) == (first.point, "") and entry.value > 0:
            totals[entry.drawn_at] += entry.value if entry.name == first.name or compound(entry.name) else 0
    is_whole = 80 <= statistics.median(totals.values() or [0]) <= 102
    is_low = usual <= 1 and (len(alike) < 3 or usual <= _FAR * (wanted.limits.high or 1))
    if is_low and not is_whole:
        return LabUnit(1.0, "mole")
    is_specified = (wanted.limits.low or wanted.limits.high) and wanted.could_be(usual / 100)
    if is_whole or is_specified:
        notes.append(f"{first.layout.table.name}: {first.name} has no unit, and was taken to be in mol %")
        return LabUnit(0.01, "mole")
    fix = f"write the unit in its heading, like '{first.name} [mol %]'"
    raise first.layout.fault(
        first.row, f"{first.name} has no unit, and {usual:g} is too much for a fraction; {fix}"
    )


def _analyses(entries: Sequence[Entry]) -> dict[tuple[str, float], dict[str, float]]:
    """Each sample's weight fractions, by name."""
    analyses: dict[tuple[str, float], dict[str, float]] = defaultdict(dict)
    for entry in entries:
        unit = parse_lab_unit(entry.unit)
        if unit and unit.basis == "weight" and math.isfinite(entry.value):
            analyses[entry.point, entry.drawn_at][entry.name] = _amount(entry) * unit.scale
    return analyses


def _by_mole(entry: Entry, analysis: dict[str, float]) -> float:
    """NaN unless the known compounds make up the whole sample."""
    masses = {name: found.molar_mass for name in analysis if (found := compound(name))}
    if entry.name not in masses or abs(sum(analysis[name] for name in masses) - 1) > _CLOSURE:
        return math.nan
    return (
        analysis[entry.name]
        / masses[entry.name]
        / sum(analysis[name] / mass for name, mass in masses.items())
    )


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
