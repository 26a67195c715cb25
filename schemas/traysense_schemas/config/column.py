"""One column: its data sheet, tags and blocks."""

from typing import Annotated

from pydantic import Field

from traysense_schemas.block import Settings
from traysense_schemas.column import Equilibrium
from traysense_schemas.config.block import BlockConfig
from traysense_schemas.config.names import Name, TagName
from traysense_schemas.config.simulation import SimulationConfig
from traysense_schemas.config.tag import HEATING, LIQUID_FLOWS, PRESSURES, TagConfig, quantity
from traysense_schemas.units import parse_quantity

STANDARD_ATMOSPHERE = "1.01325 bar(a)"

Flow = Annotated[str, quantity(*LIQUID_FLOWS, zero=True)]
Holdup = Annotated[str, quantity("amount", "mass", "volume")]


class FeedConfig(Settings):
    """One nominal feed. The first is the usual one; for a batch column it is the charge."""

    fractions: dict[str, Annotated[float, Field(ge=0, le=1)]]
    """Mole fractions by component label, adding up to 1."""
    mode: int | None = None
    """The value of the feed mode tag that selects it."""


class SheetConfig(Settings):
    """The data sheet at the usual operating point. Quantities are strings with a unit: "34.7 t/h"."""

    components: Annotated[dict[Name, str], Field(min_length=2, max_length=30)]
    """Your label for each component, and its chemical name or CAS number."""
    stages: int = Field(ge=3, le=1000)
    """Counting the reboiler (stage 1) and the total condenser (the last)."""
    feed_stage: int = Field(ge=1)
    """Counted from the reboiler."""
    feeds: Annotated[dict[str, FeedConfig], Field(min_length=1)]
    """By name."""
    feed: Flow
    """Zero for a batch column."""
    reflux: Annotated[str, quantity(*LIQUID_FLOWS)]
    """The nominal reflux."""
    distillate: Flow
    """The nominal distillate."""
    steam: Annotated[str, quantity(*HEATING)] | None = None
    """The heating medium that goes with this reflux and distillate. Needed with a steam tag."""
    side_draws: dict[int, Flow] = Field({})
    """Liquid side streams, by stage."""
    feed_liquid_fraction: float = Field(1.0, ge=-0.5, le=1.5)
    """1 for saturated liquid, 0 for saturated vapour."""
    pressure: Annotated[str, quantity(*PRESSURES)]
    """At the top, like "7 bar(a)" or "87 psig"."""
    pressure_drop: Annotated[str, quantity("pressure", zero=True)] = "0 bar"
    """From the reboiler to the top."""
    atmosphere: Annotated[str, quantity("absolute pressure")] = STANDARD_ATMOSPHERE
    """What gauge pressures are measured from. Set it for a plant above sea level."""
    efficiency: float = Field(1.0, gt=0, le=1.5)
    """Murphree vapour efficiency of the trays."""
    tray_holdup: Holdup
    """Liquid on each tray, as an amount, a mass or a volume."""
    drum_holdup: Holdup
    """Liquid in the reflux drum."""
    sump_holdup: Holdup
    """Liquid in the sump and reboiler; for a batch column, the charge."""
    equilibrium: Equilibrium = "peng-robinson"
    """Peng-Robinson suits hydrocarbons under pressure; van Laar, a polar binary."""
    van_laar: tuple[float, float] | None = None
    """A12 and A21, in the order of the components."""


class ColumnConfig(Settings):
    """A distillation column."""

    description: str = ""
    """Shown on the operator page."""
    sheet: SheetConfig | None = None
    """Unset for a column without a model, which only a regression can serve."""
    tags: Annotated[dict[TagName, TagConfig], Field(min_length=1, max_length=1000)]
    """By name."""
    blocks: Annotated[dict[Name, BlockConfig], Field(min_length=1)]
    """By name."""
    simulation: SimulationConfig = SimulationConfig()

    @property
    def atmosphere(self) -> float:
        """What gauge pressures are measured from, in bar."""
        return parse_quantity(self.sheet.atmosphere if self.sheet else STANDARD_ATMOSPHERE).inside
