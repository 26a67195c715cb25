"""The simulated plant's compiled kernels. Arrays run from the reboiler up; flows are in kmol/s."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROOT_2 = math.sqrt(2.0)
BELOW_WEIR = 0.5
"""The share of a tray's nominal holdup that stays behind its weir."""


@njit(cache=True)
def _compressibility(a: float, b: float, z: float) -> float:
    """The root of Peng and Robinson's cubic that Newton's method reaches from `z`."""
    for _ in range(30):
        linear = a - 3 * b * b - 2 * b
        residual = ((z + b - 1) * z + linear) * z - (a - b - b * b) * b
        step = residual / ((3 * z + 2 * (b - 1)) * z + linear)
        z -= step
        if abs(step) < 1e-7 * z:
            break
    return z


@njit(cache=True)
def _add_log_fugacity(fractions: Array, root_a: Array, b: Array, liquid: bool, log_k: Array) -> None:
    """Adds a liquid's ln(phi) to `log_k`, or takes a vapour's from it. No binary interaction terms."""
    mixed_root_a = mixed_b = 0.0
    for j in range(len(b)):
        mixed_root_a += fractions[j] * root_a[j]
        mixed_b += fractions[j] * b[j]
    z = _compressibility(mixed_root_a**2, mixed_b, mixed_b if liquid else 1.0)
    repulsion = math.log(z - mixed_b)
    attraction = math.log((z + (1 + ROOT_2) * mixed_b) / (z + (1 - ROOT_2) * mixed_b))
    attraction *= mixed_root_a**2 / (2 * ROOT_2 * mixed_b)
    for j in range(len(b)):
        size = b[j] / mixed_b
        log_phi = size * (z - 1) - repulsion - attraction * (2 * root_a[j] / mixed_root_a - size)
        log_k[j] += log_phi if liquid else -log_phi


@njit(cache=True)
def peng_robinson_step(critical: Array, x: Array, pressure: Array, temperature: Array, k: Array) -> None:
    """Takes each stage's `temperature` and `k` one Newton step toward its liquid's bubble point.

    `critical` has a row for each component: critical temperature (K), pressure (bar), acentric factor.
    Peng and Robinson, "A New Two-Constant Equation of State".
    """
    stages, count = x.shape
    root_a, b, y, log_k = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for i in range(stages):
        for j in range(count):
            reduced_t, reduced_p = temperature[i] / critical[j, 0], pressure[i] / critical[j, 1]
            kappa = 0.37464 + (1.54226 - 0.26992 * critical[j, 2]) * critical[j, 2]
            root_a[j] = math.sqrt(0.45724 * reduced_p) / reduced_t * (1 + kappa * (1 - math.sqrt(reduced_t)))
            b[j] = 0.07780 * reduced_p / reduced_t
            y[j] = k[i, j] * x[i, j]
            log_k[j] = 0.0
        y /= y.sum()
        _add_log_fugacity(x[i], root_a, b, True, log_k)
        _add_log_fugacity(y, root_a, b, False, log_k)
        total = slope = 0.0
        for j in range(count):
            k[i, j] = math.exp(log_k[j])
            total += k[i, j] * x[i, j]
            slope += y[j] * 5.37 * (1 + critical[j, 2]) * critical[j, 0]  # Wilson's d ln K / d(-1/T)
        temperature[i] -= math.log(total) * temperature[i] ** 2 / slope
        for j in range(count):
            k[i, j] /= total


@njit(cache=True)
def enthalpies(thermal: Array, x: Array, y: Array, temperature: Array, datum: float) -> tuple[Array, Array]:
    """Of each stage's liquid and vapour, in kJ/kmol above liquid at `datum` K.

    `thermal` has a row for each component: liquid heat capacity, latent heat at `datum`, and its slope.
    """
    liquid, vapour = np.zeros(len(x)), np.zeros(len(x))
    for i in range(len(x)):
        warmer = temperature[i] - datum
        for j in range(len(thermal)):
            liquid[i] += x[i, j] * thermal[j, 0] * warmer
            vapour[i] += y[i, j] * (thermal[j, 1] + (thermal[j, 0] + thermal[j, 2]) * warmer)
    return liquid, vapour


@njit(cache=True)
def balance_heat(h_liquid: Array, h_vapour: Array, heat: Array, liquid: Array, vapour: Array) -> None:
    """Sets the `vapour` that leaves each stage, from a heat balance in which the stage stores none.

    `heat` is what the reboiler or the feed gives a stage, in kW beyond its own liquid's enthalpy.
    """
    for i in range(len(vapour) - 1):
        surplus = heat[i] + liquid[i + 1] * (h_liquid[i + 1] - h_liquid[i])
        if i > 0:
            surplus += vapour[i - 1] * (h_vapour[i - 1] - h_liquid[i])
        vapour[i] = max(surplus / (h_vapour[i] - h_liquid[i]), 0.0)


@njit(cache=True)
def overflow(
    holdup: Array, nominal: Array, net_feed: Array, liquid: Array, vapour: Array, seconds: float
) -> None:
    """Sets the `liquid` that leaves each tray by Francis's weir formula, implicitly over the step.

    `nominal` has a row of holdups, and a row of the flows that go with them.
    """
    for i in range(len(holdup) - 2, 0, -1):
        crest = (1 - BELOW_WEIR) * nominal[0, i]
        height = max(holdup[i] - BELOW_WEIR * nominal[0, i], 0.0) / crest
        response = seconds * 1.5 * nominal[1, i] * math.sqrt(height) / crest
        inflow = liquid[i + 1] + vapour[i - 1] - vapour[i] + net_feed[i]
        liquid[i] = max((nominal[1, i] * height**1.5 + response * inflow) / (1 + response), 0.0)


@njit(cache=True)
def mix(
    x: Array,
    y: Array,
    k: Array,
    efficiency: Array,
    holdup: Array,
    fed: Array,
    liquid: Array,
    vapour: Array,
    seconds: float,
) -> None:
    """Advances the compositions by one linearly implicit step. `fed` is kmol/s by stage and component.

    Murphree's y[i] = y[i-1] + E (K x[i] - y[i-1]) ties a stage to all those below it, so the sweep up
    carries both x[i] and y[i] as straight lines in x[i+1].
    """
    stages, count = x.shape
    line = np.empty((stages, 4))
    feed = fed.sum(axis=1)
    for j in range(count):
        y_slope = y_base = 0.0
        for i in range(stages):
            rising = vapour[i - 1] if i > 0 else 0.0
            falling = liquid[i + 1] if i < stages - 1 else 0.0
            own_slope = (1 - efficiency[i]) * y_slope + efficiency[i] * k[i, j]
            own_base = (1 - efficiency[i]) * y_base
            stored = holdup[i] / seconds
            leaving = falling + rising + feed[i] - vapour[i]  # as liquid, or into the holdup
            diagonal = stored + leaving + vapour[i] * own_slope - rising * y_slope
            x_slope = falling / diagonal
            x_base = (stored * x[i, j] + fed[i, j] + rising * y_base - vapour[i] * own_base) / diagonal
            y_slope, y_base = own_slope * x_slope, own_slope * x_base + own_base
            line[i, 0], line[i, 1], line[i, 2], line[i, 3] = x_slope, x_base, y_slope, y_base
        above = 0.0
        for i in range(stages - 1, -1, -1):
            x[i, j] = max(line[i, 0] * above + line[i, 1], 0.0)
            y[i, j] = max(line[i, 2] * above + line[i, 3], 0.0)
            above = x[i, j]
    for i in range(stages):
        x[i] /= x[i].sum()
        y[i] /= y[i].sum()
