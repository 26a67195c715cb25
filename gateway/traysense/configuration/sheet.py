"""A column's data sheet and tags, from the plant's units to inside units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from traysense.configuration.faults import Faults
from traysense.configuration.plan import Conversion
from traysense_physics import components, streams
from traysense_schemas import Feed, Sheet
from traysense_schemas.config.column import SheetConfig
from traysense_schemas.config.tag import DIMENSIONS, LIQUID_FLOWS, TagConfig
from traysense_schemas.units import Unit, parse_quantity, parse_unit

STANDARD_TEMPERATURE = 288.15
FRACTION_SLACK = 0.005  # analyses are rounded; within this of 1 they are normalised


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
            temperature = STANDARD_TEMPERATURE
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


def check_components(names: Mapping[str, str], faults: Faults) -> None:
    labels: dict[str, str] = {}
    for label, name in names.items():
        try:
            first = labels.setdefault(components.lookup(name).cas, label)
        except ValueError as fault:
            faults.at("components", label).add(str(fault))
            continue
        if first != label:
            faults.at("components", label).add(f"is the same chemical as {first}")


def check_sheet(config: SheetConfig, faults: Faults) -> None:
    check_components(config.components, faults)
    if config.feed_stage >= config.stages:
        faults.at("feed_stage").add(f"must be below the condenser, which is stage {config.stages}")
    for stage in config.side_draws:
        if not 1 < stage < config.stages:
            faults.at("side_draws", stage).add(f"must be a tray, from 2 to {config.stages - 1}")
    if config.equilibrium == "van-laar" and (config.van_laar is None or len(config.components) != 2):
        faults.at("van_laar").add("the van Laar equilibrium needs its two constants, and two components")
    if config.equilibrium != "van-laar" and config.van_laar is not None:
        faults.at("van_laar").add('has no effect without equilibrium = "van-laar"')
    if _top_pressure(config) <= 0:
        faults.at("pressure").add("is below a perfect vacuum")
    _check_feeds(config, faults.at("feeds"))


def _check_feeds(config: SheetConfig, faults: Faults) -> None:
    modes: dict[int, str] = {}
    for name, feed in config.feeds.items():
        for label in feed.fractions:
            faults.at(name, "fractions", label).check_among(label, config.components, "a component")
        total = sum(feed.fractions.values())
        if abs(total - 1) > FRACTION_SLACK:
            faults.at(name, "fractions").add(f"add up to {total:.4g}, not to 1")
        if feed.mode is not None and modes.setdefault(feed.mode, name) != name:
            faults.at(name, "mode").add(f"is already the mode of the feed '{modes[feed.mode]}'")


def check_tag(tag: TagConfig, config: SheetConfig, faults: Faults) -> None:
    if tag.stage is not None and tag.stage > config.stages:
        faults.at("stage").add(f"the column has only {config.stages} stages")
    if tag.component is not None:
        faults.at("component").check_among(tag.component, config.components, "a component")
    if tag.measures == "feed_mode" and any(feed.mode is None for feed in config.feeds.values()):
        faults.at("measures").add("a feed mode tag needs a `mode` on each of the sheet's feeds")
    if tag.measures != "steam":
        return
    if config.steam is None:
        faults.at("measures").add("a steam tag needs the nominal `steam` in the sheet")
    elif parse_quantity(config.steam).unit.dimension != parse_unit(tag.unit).dimension:
        faults.at("unit").add(f"must be the same kind of unit as the sheet's steam, '{config.steam}'")


def _top_pressure(config: SheetConfig) -> float:
    pressure = parse_quantity(config.pressure)
    return pressure.inside + _zero(pressure.unit, config)


def _zero(unit: Unit, config: SheetConfig | None) -> float:
    """What a pressure in this unit is measured from, bar."""
    if unit.dimension != "gauge pressure":
        return 0.0
    return parse_quantity(
        config.atmosphere if config else SheetConfig.model_fields["atmosphere"].default
    ).inside


class SheetUnits:
    """Converts a checked sheet, and the tags that go with it."""

    def __init__(self, config: SheetConfig) -> None:
        self._config = config
        feeds = tuple(_feed(name, config) for name in config.feeds)
        self._feed = Stream(list(config.components.values()), feeds[0].fractions, _top_pressure(config))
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

    def check_balance(self, faults: Faults) -> None:
        sheet = self.sheet
        if sheet.feed and sheet.distillate + sum(sheet.side_draws.values()) >= sheet.feed:
            faults.at("distillate").add("with any side draws, must be less than the feed")
        if sheet.boilup <= 0:
            faults.at("reflux").add("with the distillate, must be more than the vapour in the feed")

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
