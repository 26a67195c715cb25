"""Vapour-liquid equilibrium, as K-values cheap enough for every stage of every scan.

Whatever the source (Peng-Robinson, Raoult's law or van Laar), it is fitted once to the one formula of
`KValues`, over the liquids and pressures that the column will see.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from traysense_physics import kernels, peng_robinson, streams
from traysense_physics.components import Component, lookup, vapour_pressure
from traysense_physics.kernels import Array, KValues
from traysense_schemas import Sheet

PRESSURE_SWING = 0.25
"""The fit spans this share of the nominal pressure, each way."""


@dataclass(frozen=True)
class Mixture:
    """Fractions are (liquids, components); kelvin and bar are one number, or one for each liquid."""

    fit: KValues

    @classmethod
    def of(cls, sheet: Sheet) -> "Mixture":
        """Fitted to this column, and remembered. Raises ValueError if its liquids cannot boil."""
        cut = sheet.distillate / sheet.feed if sheet.feed else None
        names = tuple(sheet.components.values())
        pressures = (sheet.pressure, sheet.pressure + sheet.pressure_drop)
        if sheet.equilibrium == "peng-robinson":
            feeds = tuple(tuple(feed.fractions) for feed in sheet.feeds)
            return cls(_fit_peng_robinson(names, feeds, cut, pressures))
        fit = _fit_raoult(names, pressures)
        if sheet.equilibrium == "raoult":
            return cls(fit)
        if len(names) != 2 or sheet.van_laar is None or sheet.van_laar[0] * sheet.van_laar[1] <= 0:
            raise ValueError("van Laar's equation needs two components, and two constants of the same sign")
        return cls(fit._replace(van_laar_12=float(sheet.van_laar[0]), van_laar_21=float(sheet.van_laar[1])))

    def select(self, components: Sequence[int]) -> "Mixture":
        """Only these components, by index."""
        return Mixture(self.fit._replace(coefficients=self.fit.coefficients[list(components)]))

    def k_values(self, x: ArrayLike, kelvin: ArrayLike, bar: ArrayLike) -> tuple[Array, Array]:
        """K and d ln K / dT at a given temperature, which need not be the bubble point."""
        x = self._liquids(x)
        k, slope = np.empty_like(x), np.empty_like(x)
        kernels.k_values(self.fit, x, np.full(len(x), kelvin, float), np.full(len(x), bar, float), k, slope)
        return k, slope

    def bubble_point(self, x: ArrayLike, bar: ArrayLike) -> tuple[Array, Array]:
        """Each liquid's boiling temperature, and the vapour in equilibrium with it."""
        x = self._liquids(x)
        kelvin = np.full(len(x), self.fit.temperature)
        k, slope = np.empty_like(x), np.empty_like(x)
        kernels.boil(self.fit, x, kelvin, np.full(len(x), bar, float), k, slope, kernels.CONVERGED)
        return kelvin, k * x

    def slopes(self, x: ArrayLike, bar: ArrayLike) -> tuple[Array, Array]:
        """The bubble point's dT/dx[liquid, j] and dy/dx[liquid, i, j], as component j is added to a liquid.

        For j replacing the last component, take `slope[..., :-1] - slope[..., -1:]`.
        """
        x = self._liquids(x)
        liquids, components = x.shape
        nudge = 1e-7
        kelvin, y = self.bubble_point(x, bar)
        richer = (x[:, None, :] + nudge * np.eye(components)) / (1 + nudge)
        pressures = np.repeat(np.full(liquids, bar, float), components)
        richer_kelvin, richer_y = self.bubble_point(richer.reshape(-1, components), pressures)
        dt_dx = (richer_kelvin.reshape(x.shape) - kelvin[:, None]) / nudge
        dy_dx = (richer_y.reshape(richer.shape) - y[:, None, :]) / nudge
        return dt_dx, dy_dx.transpose(0, 2, 1)

    def _liquids(self, x: ArrayLike) -> Array:
        liquids = np.ascontiguousarray(np.atleast_2d(x), dtype=float)
        if liquids.ndim != 2 or liquids.shape[1] != len(self.fit.coefficients):
            raise ValueError(f"expected {len(self.fit.coefficients)} fractions for each liquid")
        return liquids


def _terms(kelvin: Array, bar: Array, reference_kelvin: float, reference_bar: float) -> Array:
    u, p = reference_kelvin / kelvin - 1, np.log(bar / reference_bar)
    return np.column_stack([np.ones_like(u), u, u**2, p, u * p, p**2])


def _pressure_range(pressures: tuple[float, float]) -> Array:
    return np.geomspace(pressures[0] * (1 - PRESSURE_SWING), pressures[1] * (1 + PRESSURE_SWING), 5)


@lru_cache(maxsize=128)
def _fit_raoult(names: tuple[str, ...], pressures: tuple[float, float]) -> KValues:
    ends = _pressure_range(pressures)[[0, -1]]
    boiling = [streams.boiling_point([name], [1.0], bar) for name in names for bar in ends]
    kelvin = np.linspace(min(boiling), max(boiling), 20)
    middle, top = float(kelvin.mean()), float(pressures[0])
    log_k = np.log([[vapour_pressure(lookup(name), each) / top for name in names] for each in kelvin])
    coefficients = np.zeros((len(names), 6))
    coefficients[:, :3] = np.polynomial.polynomial.polyfit(middle / kelvin - 1, log_k, 2).T
    coefficients[:, 3] = -1.0
    return KValues(coefficients, middle, top)


def _typical_liquids(components: Sequence[Component], feed: Array, cut: float | None) -> Array:
    """The feed, the products of a sharp split, its two key components, and blends of these.

    `cut` is the share of the feed that goes overhead. A batch has none, and sees every component in turn.
    """
    pure = np.eye(len(feed))
    if cut is None:
        corners = [feed, *pure[feed > 0]]
    else:
        order = np.argsort([each.boiling_point for each in components])
        lighter = np.empty_like(feed)
        lighter[order] = np.cumsum(feed[order]) - feed[order]
        overhead = np.clip(np.clip(cut, 0.01, 0.99) - lighter, 0.0, feed)
        products = [part / part.sum() for part in (overhead, feed - overhead)]
        corners = [feed, *products, *(pure[product.argmax()] for product in products)]
    return np.array([*corners, *((one + other) / 2 for one, other in combinations(corners, 2))])


@lru_cache(maxsize=128)
def _fit_peng_robinson(
    names: tuple[str, ...],
    feeds: tuple[tuple[float, ...], ...],
    cut: float | None,
    pressures: tuple[float, float],
) -> KValues:
    components = [lookup(name) for name in names]
    liquids = np.vstack([_typical_liquids(components, np.array(feed), cut) for feed in feeds])
    levels = _pressure_range(pressures)
    x, bar = np.repeat(liquids, len(levels), axis=0), np.tile(levels, len(liquids))
    kelvin, k = peng_robinson.bubble_points(components, x, bar)
    boils = np.isfinite(kelvin)
    if boils.mean() < 0.6:
        raise ValueError(f"at {pressures[0]:.3g} bar this mixture is too near its critical point to distil")

    middle, top = float(kelvin[boils].mean()), float(pressures[0])
    terms = _terms(kelvin[boils], bar[boils], middle, top)
    coefficients = np.empty((len(names), 6))
    for i in range(len(names)):
        # A component's K-value matters most to the bubble point where it makes most of the vapour.
        weight = np.sqrt(0.05 + k[boils, i] * x[boils, i])
        coefficients[i] = np.linalg.lstsq(terms * weight[:, None], np.log(k[boils, i]) * weight)[0]
    return KValues(coefficients, middle, top)
