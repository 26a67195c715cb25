"""A column's data sheet and tags, from the plant's units to inside units."""

from collections.abc import Sequence
from dataclasses import dataclass

from traysense.configuration.plan import Conversion
from traysense_physics import components, streams
from traysense_schemas import Feed, Sheet
from traysense_schemas.config.column import STANDARD_ATMOSPHERE, SheetConfig
from traysense_schemas.config.tag import DIMENSIONS, LIQUID_FLOWS, TagConfig
from traysense_schemas.units import Unit, parse_quantity, parse_unit


@dataclass(frozen=True)
class Stream:
    """A liquid of nominal composition. It turns masses and volumes into kmol."""

    names: Sequence[str]
    fractions: Sequence[float]
    pressure: float

    def kmol_per(self, unit: Unit, temperature: float | None = None) -> float:
        if unit.dimension in ("amount", "molar flow"):
            return unit.scale
        if unit.dimension in ("mass", "mass flow"):
            return unit.scale / streams.molar_mass(self.names, self.fractions)
        if unit.dimension == "standard volume flow":
            temperature = streams.STANDARD_TEMPERATURE
        elif temperature is None:
            temperature = streams.boiling_point(self.names, self.fractions, self.pressure)
        return unit.scale / streams.molar_volume(self.names, self.fractions, temperature)

    def kmol(self, quantity: str) -> float:
        number, unit = parse_quantity(quantity)
        return number * self.kmol_per(unit)

    def split(self, share: float) -> tuple["Stream", "Stream"]:
        """The two products if this share goes overhead, the most volatile components first."""
        top = [0.0] * len(self.names)
        share = min(max(share, 1e-3), 1 - 1e-3)
        room = share
        for index in sorted(range(len(top)), key=lambda i: components.lookup(self.names[i]).boiling_point):
            top[index] = min(self.fractions[index], room)
            room -= top[index]
        bottom = [(fed - up) / (1 - share) for fed, up in zip(self.fractions, top, strict=True)]
        return (
            Stream(self.names, [up / share for up in top], self.pressure),
            Stream(self.names, bottom, self.pressure),
        )


def top_pressure(config: SheetConfig) -> float:
    pressure = parse_quantity(config.pressure)
    return pressure.inside + _zero(pressure.unit, config)


def _zero(unit: Unit, config: SheetConfig | None) -> float:
    """What a pressure in this unit is measured from, bar."""
    if unit.dimension != "gauge pressure":
        return 0.0
    return parse_quantity(config.atmosphere if config else STANDARD_ATMOSPHERE).inside


class SheetUnits:
    """Converts a checked sheet, and the tags that go with it."""

    def __init__(self, config: SheetConfig) -> None:
        self._config = config
        feeds = tuple(_feed(name, config) for name in config.feeds)
        self._feed = Stream(list(config.components.values()), feeds[0].fractions, top_pressure(config))
        feed = self._feed.kmol(config.feed)
        self._top = self._feed
        for _ in range(4):  # the distillate's amount and its composition depend on each other
            self._top, self._bottom = self._feed.split(
                self._top.kmol(config.distillate) / feed if feed else 0
            )
        self.sheet = Sheet(
            components=config.components,
            stages=config.stages,
            feed_stage=config.feed_stage,
            feeds=feeds,
            feed=feed,
            reflux=self._top.kmol(config.reflux),
            distillate=self._top.kmol(config.distillate),
            pressure=self._feed.pressure,
            tray_holdup=self._feed.kmol(config.tray_holdup),
            drum_holdup=self._top.kmol(config.drum_holdup),
            sump_holdup=self._bottom.kmol(config.sump_holdup),
            pressure_drop=parse_quantity(config.pressure_drop).inside,
            efficiency=config.efficiency,
            feed_liquid_fraction=config.feed_liquid_fraction,
            side_draws={stage: self._feed.kmol(flow) for stage, flow in config.side_draws.items()},
            equilibrium=config.equilibrium,
            van_laar=config.van_laar,
        )

    def conversion(self, tag: TagConfig) -> Conversion:
        dimensions = DIMENSIONS.get(tag.measures)
        if tag.measures == "steam" and self._config.steam:
            unit = parse_unit(tag.unit)
            boilup = self.sheet.boilup / parse_quantity(self._config.steam).inside
            return Conversion(unit.symbol, unit.scale * boilup)
        if dimensions == LIQUID_FLOWS:
            unit = parse_unit(tag.unit)
            products = {"reflux": self._top, "distillate": self._top, "bottoms": self._bottom}
            temperature = parse_quantity(tag.flowing_temperature).inside if tag.flowing_temperature else None
            return Conversion(unit.symbol, products.get(tag.measures, self._feed).kmol_per(unit, temperature))
        return plain_conversion(tag, self._config)


def plain_conversion(tag: TagConfig, config: SheetConfig | None = None) -> Conversion:
    """Without a composition to go by, a flow stays in the plant's unit."""
    if tag.measures not in DIMENSIONS:
        return Conversion(tag.unit)
    unit = parse_unit(tag.unit)
    if unit.dimension in LIQUID_FLOWS:
        return Conversion(unit.symbol)
    return Conversion(unit.symbol, unit.scale, unit.offset + _zero(unit, config))


def _feed(name: str, config: SheetConfig) -> Feed:
    given = config.feeds[name]
    total = sum(given.fractions.values())
    return Feed(
        name, tuple(given.fractions.get(label, 0.0) / total for label in config.components), given.mode
    )
