"""Robust least squares with a prior: Gauss-Newton steps, each solved by reweighting.

A run over history is the whole cost. So the laboratory's scatter and its outliers are worked out on the
linearised problem, where they cost nothing, and a fit takes only a few steps.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from traysense_physics.kernels import Array
from traysense_schemas import Adjustable

Residuals = Callable[[Array], Sequence[Array]]
"""From values to groups of residuals, with NaN for none. A group is in units of its expected scatter."""

MOST_STEPS = 8
_NUDGE = 0.01  # of a spread, for derivatives
_CAUCHY = 2.4  # standard deviations at which a residual has half its weight
_PRIOR_SAMPLES = 4  # the expected scatter counts as much as this many residuals


class Fit(NamedTuple):
    values: Array
    deviations: Array
    """What is left of each spread."""


def fit(
    residuals: Residuals, adjustables: Sequence[Adjustable], measured: int, start: Array | None = None
) -> Fit:
    """The scatter of the first `measured` groups is estimated; that of the others is taken as given."""
    prior, spread, low, high = np.array([(a.value, a.spread, a.low, a.high) for a in adjustables]).T
    values = np.clip(prior if start is None else start, low, high)
    groups = residuals(values)
    edges = np.cumsum([len(group) for group in groups])[:-1]
    here = np.concatenate(groups)
    deviations = spread
    for _ in range(MOST_STEPS):
        jacobian = np.empty((len(here), len(values)))
        for column, nudge in enumerate(np.where(values + _NUDGE * spread > high, -_NUDGE, _NUDGE)):
            nudged = values + nudge * spread * np.eye(len(values))[column]
            jacobian[:, column] = np.nan_to_num(np.concatenate(residuals(nudged)) - here) / nudge
        moved, room = (values - prior) / spread, ((low - values) / spread, (high - values) / spread)
        step, scale, design = _linear_step(here, jacobian, moved, room, edges, measured)
        deviations = spread * np.sqrt(np.diag(np.linalg.inv(design.T @ design)))

        for share in (1.0, 0.4, 0.1):
            tried = np.clip(values + share * step * spread, low, high)
            there = np.concatenate(residuals(tried))
            gain = _cost(here / scale, moved) - _cost(there / scale, (tried - prior) / spread)
            if gain > 0:
                values, here = tried, there
                break
        if gain < 1.0:  # a change of less than one standard deviation
            break
    return Fit(values, deviations)


def _cost(scaled: Array, moved: Array) -> float:
    return float(_CAUCHY**2 * np.nansum(np.log1p((scaled / _CAUCHY) ** 2)) + moved @ moved)


def _linear_step(
    here: Array, jacobian: Array, moved: Array, room: tuple[Array, Array], edges: Array, measured: int
) -> tuple[Array, Array, Array]:
    """The step in spreads, each residual's scatter, and the weighted matrix that was solved."""
    step = np.zeros(len(moved))
    for _ in range(30):
        left = here + jacobian @ step
        groups = enumerate(np.split(left, edges))
        scale = np.concatenate(
            [np.full(len(part), _scatter(part) if n < measured else 1.0) for n, part in groups]
        )
        weight = np.nan_to_num(1 / np.hypot(scale, left / _CAUCHY))
        design = np.vstack([jacobian * weight[:, None], np.eye(len(moved))])
        wanted = -np.concatenate([np.nan_to_num(here) * weight, moved])
        step = lsq_linear(design, wanted, room, method="bvls").x
    return step, scale, design


def _scatter(residuals: Array) -> float:
    sizes = np.abs(residuals[~np.isnan(residuals)])
    seen = 1.4826 * float(np.median(sizes)) if len(sizes) else 1.0
    return float(np.sqrt((len(sizes) * seen**2 + _PRIOR_SAMPLES) / (len(sizes) + _PRIOR_SAMPLES)))
