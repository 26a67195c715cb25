"""The key components of a split, and how the profile moves when the cut between them does."""

from typing import NamedTuple

import numpy as np

from traysense_physics.column import ColumnModel
from traysense_physics.components import lookup
from traysense_physics.kernels import Array
from traysense_physics.steady_state import steady_state
from traysense_schemas import Sheet

_MINOR = 0.1  # a component with less than this share of the most plentiful one is no key
_KEPT = 128


class Sensitivity(NamedTuple):
    """The nominal steady state, and its slopes as heavy key in the feed is swapped for light key."""

    x: Array
    temperatures: Array
    x_slope: Array
    temperature_slope: Array

    def per_kelvin(self, stage: int, component: int, thermometer: int) -> float:
        """The change of a fraction that goes with one kelvin at a thermometer. All are indices."""
        return float(
            abs(self.x_slope[stage, component]) / max(abs(self.temperature_slope[thermometer]), 1e-6)
        )


def key_components(sheet: Sheet) -> tuple[int, int]:
    """The indices of the light and the heavy key: the two main components that the cut falls between."""
    feed = np.array(sheet.feeds[0].fractions)
    order = np.argsort([lookup(name).boiling_point for name in sheet.components.values()])
    upto = dict(zip(order, np.cumsum(feed[order]), strict=True))
    least = min(_MINOR * feed.max(), np.sort(feed)[-2], 0.3 * min(sheet.distillate / sheet.feed, 1.0))
    main = [int(i) for i in order if feed[i] >= least]
    light = min(main[:-1], key=lambda i: abs(upto[i] - sheet.distillate / sheet.feed))
    return light, main[main.index(light) + 1]


def component_gradients(model: ColumnModel, x: Array) -> Array:
    """Each component's part of the temperature step to the stage above, in kelvin, at nominal pressure.

    It is dT/dx times the step in x, with dT/dx from the bubble point's sum of K x = 1. The parts add up to
    the step that composition alone makes.
    """
    between, pressure = (x[1:] + x[:-1]) / 2, model.operation().pressure[:-1]
    k, slope = model.mixture.k_values(between, model.mixture.bubble_point(between, pressure)[0], pressure)
    return np.asarray(-k / np.sum(k * between * slope, axis=1, keepdims=True) * np.diff(x, axis=0))


_found: dict[tuple[str, bytes], Sensitivity] = {}


def nominal_sensitivity(model: ColumnModel) -> Sensitivity:
    """Remembered, as blocks are made afresh after every long fault. The arrays must not be changed."""
    key = (repr(model.sheet), model.mixture.fit.coefficients.tobytes())
    if key not in _found:
        if len(_found) >= _KEPT:
            _found.clear()
        _found[key] = _sensitivity(model)
    return _found[key]


def _sensitivity(model: ColumnModel) -> Sensitivity:
    operation = model.operation()
    x = steady_state(model, operation)
    feed = np.array(model.sheet.feeds[0].fractions)
    light, heavy = key_components(model.sheet)
    swap = np.zeros_like(feed)
    swap[[light, heavy]] = np.array([1, -1]) * 0.005 * feed[[light, heavy]].min()
    if not swap.any():
        raise ValueError("the feed has only one component")
    lighter, heavier = (
        steady_state(model, model.operation(feed_fractions=feed + s), x) for s in (swap, -swap)
    )
    warming = model.temperatures(lighter, operation) - model.temperatures(heavier, operation)
    span = 2 * swap[light]
    return Sensitivity(x, model.temperatures(x, operation), (lighter - heavier) / span, warming / span)
