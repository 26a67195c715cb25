"""What `traysense calibrate` and a plugin tell each other. The hooks are on `Block`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from traysense_schemas.block import Scan


@dataclass(frozen=True)
class Adjustable:
    """A number among a block's settings that calibration may move."""

    key: tuple[str, ...]
    """Its place in the settings, like ("offsets", "TI049")."""
    value: float
    """Where it stands now."""
    spread: float
    """How far off it may well be: one standard deviation. Where the data say little, it stays put."""
    low: float
    high: float
    unit: str = ""


class Sample(NamedTuple):
    """A laboratory result, as a mole fraction, and the index of the scan nearest to when it was drawn."""

    scan: int
    value: float


@dataclass(frozen=True)
class Evidence:
    """The history that one block is fitted to."""

    scans: Sequence[Scan]
    """Screened, as the block would get them; they may be kept. Those in which the host would not run the
    block are left out, and one whose `seconds` is 0 begins a fresh block. They have `lab` but no `results`.
    """
    samples: Mapping[str, Sequence[Sample]]
    """By output, in the order drawn. None was drawn during a fault of an input, but some may be wrong."""
