"""The 95 % band of each product fraction."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from traysense_plugins.geometric.settings import Condition, GeometricSettings
from traysense_plugins.geometric.structure import Structure

CONDITIONS: tuple[Condition, ...] = ("feed", "reflux", "distillate", "pressure", "feed_change")

_UNCALIBRATED = 0.5  # K that a thermometer may be off, at 95 %
_UNCALIBRATED_SHARE = 0.35  # of an impurity, that a wrong tray efficiency may cost
_UNKNOWN_FEED = 0.05  # mole fraction that the feed may be off, where no thermometer would tell
_COASTING = 0.25 / 600  # K/s at which a tray may leave a model that coasts
_FAR = 0.15  # beyond the calibrated range; each such distance adds the calibrated variance once more


class Product(NamedTuple):
    """One reported fraction."""

    name: str
    stage: int
    component: int
    sensor: int
    """The one that it leans on most."""
    per_kelvin: float
    """How much it moves with that sensor."""
    margin: float
    share: float
    """When all is well, the band is made of `margin` and this share of the impurity."""


def products(structure: Structure, settings: GeometricSettings) -> list[Product]:
    sheet = structure.model.sheet
    labels, feed_index = list(sheet.components), sheet.feed_stage - 1
    ends = (
        ("distillate", sheet.stages - 1, structure.distillate, sheet.distillate),
        ("bottoms", 0, structure.bottoms, sheet.feed - sheet.distillate),
    )
    found = []
    for end, stage, reported, flow in ends:
        sensor = structure.nearest_sensor(stage)
        watched = (structure.stages[sensor] > feed_index) == (stage > feed_index)
        for label in reported:
            name, component = f"{end}_{label}", labels.index(label)
            per_kelvin = min(structure.nominal.per_kelvin(stage, component, structure.stages[sensor]), 1.0)
            if name in settings.margins:
                margin, share = settings.margins[name], 0.0
            else:
                unseen = 0.0 if watched else _UNKNOWN_FEED * sheet.feed / flow
                margin, share = math.hypot(_UNCALIBRATED * per_kelvin, unseen), _UNCALIBRATED_SHARE
            found.append(Product(name, stage, component, sensor, per_kelvin, margin, share))
    return found


def remoteness(conditions: Sequence[float], calibrated: Mapping[Condition, tuple[float, float]]) -> float:
    """The factor by which a band widens outside the calibrated range. `conditions` go with CONDITIONS."""
    variance = 1.0
    for name, value in zip(CONDITIONS, conditions, strict=True):
        low, high = calibrated.get(name, (value, value))
        if not low <= value <= high:
            variance += (max(low - value, value - high) / _FAR) ** 2
    return math.sqrt(variance)


def half_width(product: Product, fraction: float, widening: float, coasted: float, discord: float) -> float:
    """After `coasted` seconds without its sensor, and with the thermometers `discord` kelvin apart."""
    kelvin = math.hypot(_COASTING * coasted, discord)
    usual = math.hypot(product.margin, product.share * min(fraction, 1.0 - fraction))
    return min(math.hypot(widening * usual, kelvin * product.per_kelvin), 1.0)
