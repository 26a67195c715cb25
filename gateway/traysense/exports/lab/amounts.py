"""From what a sheet says of one component, in whatever unit, to mole fractions."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from traysense.exports.lab.compounds import compound, stand_in
from traysense.exports.lab.sheet import Entry
from traysense.exports.lab.units import Basis, LabUnit, parse_lab_unit
from traysense.exports.lab.wanted import FAR, Wanted
from traysense_physics.streams import STANDARD_TEMPERATURE, molar_volume
from traysense_schemas.readings import LabResult

_CLOSURE = 0.02  # how far from the whole an analysis may add up, and still be converted
_NOT_WHOLE = "skipped, as it is converted to moles only if the compounds add up to 98 to 102 %"


def mole_fractions(
    wanted: Wanted, own: list[Entry], entries: list[Entry], notes: list[str]
) -> Iterator[LabResult]:
    """A sample that is given both by mole and by weight is taken by mole."""
    usable = _usable(own, notes)
    by_unit: dict[str, list[Entry]] = defaultdict(list)
    for entry in usable:
        by_unit[entry.unit].append(entry)
    units = {text: _unit(wanted, alike, entries, notes) for text, alike in by_unit.items()}
    by_mole = {entry.drawn_at for entry in usable if units[entry.unit].basis == "mole"}
    analyses = _analyses(entries) if any(unit.basis != "mole" for unit in units.values()) else {}
    skipped: dict[str, list[Entry]] = defaultdict(list)
    for entry in usable:
        unit = units[entry.unit]
        if unit.basis != "mole" and entry.drawn_at in by_mole:
            continue
        fraction = _amount(entry) * unit.scale
        if unit.basis == "volume":
            fix = "write LV % if that is the liquid's volume, or mol % if it is the gas's"
            raise entry.layout.fault(entry.row, f"'{entry.unit}' cannot be converted; {fix}")
        if unit.basis != "mole":
            fraction = _by_mole(entry, unit.basis, analyses[entry.point, entry.drawn_at, unit.basis])
        if math.isnan(fraction):
            skipped[_NOT_WHOLE].append(entry)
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


def _unit(wanted: Wanted, alike: list[Entry], entries: list[Entry], notes: list[str]) -> LabUnit:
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
    if unit.basis == "liquid volume":
        notes.append(f"{first.layout.table.name}: '{first.unit}' was taken to be of the liquid at 15 °C")
    if unit.basis is None:
        notes.append(f"{first.layout.table.name}: '{first.unit}' was taken to be by mole")
    return unit._replace(basis=unit.basis or "mole")


def _unwritten_unit(
    wanted: Wanted, alike: list[Entry], usual: float, entries: list[Entry], notes: list[str]
) -> LabUnit:
    """Fractions, unless they cannot be. Percent needs evidence: a whole analysis, or the specification."""
    first = alike[0]
    totals: dict[float, float] = defaultdict(float)
    for entry in entries:
        if (entry.point, entry.unit) == (first.point, "") and entry.value > 0:
            totals[entry.drawn_at] += entry.value if entry.name == first.name or compound(entry.name) else 0
    is_whole = 80 <= statistics.median(totals.values() or [0]) <= 102
    is_low = usual <= 1 and (len(alike) < 3 or usual <= FAR * (wanted.limits.high or 1))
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


def _analyses(entries: Sequence[Entry]) -> dict[tuple[str, float, Basis | None], dict[str, float]]:
    """The fractions by name, for each sample point, time drawn and basis."""
    analyses: dict[tuple[str, float, Basis | None], dict[str, float]] = defaultdict(dict)
    for entry in entries:
        unit = parse_lab_unit(entry.unit)
        if unit and math.isfinite(entry.value):
            analyses[entry.point, entry.drawn_at, unit.basis][entry.name] = _amount(entry) * unit.scale
    return analyses


def _by_mole(entry: Entry, basis: Basis | None, analysis: dict[str, float]) -> float:
    """NaN unless known compounds and sums make up the whole sample."""
    known = {name: found for name in analysis if (found := compound(name))}
    if entry.name not in known:
        return math.nan
    if sum(analysis[name] for name in known) < 1 - _CLOSURE:  # or else a sum only repeats its parts
        known |= {name: found for name in analysis.keys() - known.keys() if (found := stand_in(name))}
    if abs(sum(analysis[name] for name in known) - 1) > _CLOSURE:
        return math.nan
    moles = {
        name: analysis[name] / (found.molar_mass if basis == "weight" else _standard_volume(found.cas))
        for name, found in known.items()
    }
    return moles[entry.name] / sum(moles.values())


@cache
def _standard_volume(cas: str) -> float:
    return molar_volume([cas], [1.0], STANDARD_TEMPERATURE)
