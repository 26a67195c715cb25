"""The equation of state of Peng and Robinson, "A New Two-Constant Equation of State" (1976).

Van der Waals mixing without interaction parameters, which suits light hydrocarbons. Each function takes
many mixtures at once: fractions are (mixtures, components), kelvin and bar are (mixtures,).
"""

from collections.abc import Sequence

import numpy as np

from traysense_physics.components import Component
from traysense_physics.kernels import Array

_ROOT_2 = np.sqrt(2.0)


def _constants(components: Sequence[Component]) -> Array:
    rows = [(each.critical_temperature, each.critical_pressure, each.acentric_factor) for each in components]
    return np.array(rows).T


def _compressibility(a: Array, b: Array, liquid: bool) -> Array:
    """The smallest or the largest real root of the cubic, as an eigenvalue of its companion matrix."""
    companion = np.zeros((len(a), 3, 3))
    companion[:, 0] = np.hstack([1 - b, 3 * b**2 + 2 * b - a, a * b - b**2 - b**3])
    companion[:, 1, 0] = companion[:, 2, 1] = 1.0
    roots = np.linalg.eigvals(companion)
    real = np.where((roots.imag == 0) & (roots.real > b), roots.real, np.nan)
    choose = np.nanmin if liquid else np.nanmax
    return np.asarray(choose(real, axis=1, keepdims=True))


def log_fugacity_coefficients(
    components: Sequence[Component], fractions: Array, kelvin: Array, bar: Array, liquid: bool
) -> Array:
    """ln φ of each component in one phase."""
    critical_temperature, critical_pressure, acentric = _constants(components)
    reduced_t, reduced_p = kelvin[:, None] / critical_temperature, bar[:, None] / critical_pressure
    kappa = 0.37464 + 1.54226 * acentric - 0.26992 * acentric**2
    root_a_pure = np.sqrt(0.45723553 * reduced_p) * (1 + kappa * (1 - np.sqrt(reduced_t))) / reduced_t
    b_pure = 0.07779607 * reduced_p / reduced_t
    root_a = np.sum(fractions * root_a_pure, axis=1, keepdims=True)
    a, b = root_a**2, np.sum(fractions * b_pure, axis=1, keepdims=True)
    z = _compressibility(a, b, liquid)
    attraction = a / (2 * _ROOT_2 * b) * np.log((z + (1 + _ROOT_2) * b) / (z + (1 - _ROOT_2) * b))
    return np.asarray(
        b_pure / b * (z - 1) - np.log(z - b) - attraction * (2 * root_a_pure / root_a - b_pure / b)
    )


def bubble_points(components: Sequence[Component], x: Array, bar: Array) -> tuple[Array, Array]:
    """Temperatures and K-values. Both are NaN for a liquid that has no bubble point at its pressure."""
    critical_temperature, critical_pressure, acentric = _constants(components)
    steepness = 5.373 * (1 + acentric)

    def corrected(kelvin: Array, k: Array) -> tuple[Array, Array]:
        """The vapour, and a Newton step in 1/T along Wilson's slopes."""
        total = np.sum(k * x, axis=1)
        y = k * x / total[:, None]
        return y, 1 / (1 / kelvin + np.log(total) / (y @ (steepness * critical_temperature)))

    kelvin = 0.7 * x @ critical_temperature
    for _ in range(8):  # Wilson's K-values give the start
        k = critical_pressure / bar[:, None]
        k = k * np.exp(steepness * (1 - critical_temperature / kelvin[:, None]))
        y, kelvin = corrected(kelvin, k)

    for _ in range(200):
        in_liquid = log_fugacity_coefficients(components, x, kelvin, bar, liquid=True)
        in_vapour = log_fugacity_coefficients(components, y, kelvin, bar, liquid=False)
        k, before = np.exp(in_liquid - in_vapour), kelvin
        y, kelvin = corrected(kelvin, k)
        converged = np.abs(kelvin - before) < 1e-6
        if converged.all():
            break
    two_phases = converged & (np.abs(np.log(k)).max(axis=1) > 1e-3)
    return np.where(two_phases, kelvin, np.nan), np.where(two_phases[:, None], k, np.nan)
