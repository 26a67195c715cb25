"""What calibration may move, and what the estimator learns from the run that follows."""

import math
from collections.abc import Sequence

import numpy as np

from traysense_physics.kernels import Array
from traysense_plugins.geometric.band import CONDITIONS, Product
from traysense_plugins.geometric.settings import GeometricSettings
from traysense_plugins.geometric.structure import Structure
from traysense_schemas import Adjustable, Column, Evidence

USUAL_MISFIT = 0.08
"""Kelvin between a witness and a well-fitted model."""

_LEAST_TOLERANCE = 0.3  # K, around the first sensor, where a wrong pressure or flow must not go unseen
_LEAST_ELSEWHERE = 0.5  # K
_MOST_TOLERANCE = 5.0  # K. A model that needs more is of another column, and the witnesses must say so.
_LEAST_MARGIN = 0.08  # K: no calibration is trusted to do better than this is worth
_FEWEST_SAMPLES = 3


def adjustable(column: Column, settings: GeometricSettings) -> list[Adjustable]:
    sheet = column.require_sheet()
    found = [
        Adjustable(("offsets", tag), settings.offsets.get(tag, 0.0), 1.0, -20.0, 20.0, "K")
        for tag in (*settings.sensors, *settings.witnesses)
    ]
    found.append(Adjustable(("efficiency",), settings.efficiency or sheet.efficiency, 0.15, 0.2, 1.5))
    if sheet.pressure_drop and not column.tag("pressure_drop"):
        found.append(Adjustable(("pressure_drop_exponent",), settings.pressure_drop_exponent, 1.0, 0.0, 3.0))
    if column.tag("feed_mode") or column.tag("feed_fraction"):
        lag = settings.feed_lag_minutes
        found.append(Adjustable(("feed_lag_minutes",), lag, lag / 2, lag / 10, min(10 * lag, 1440.0), "min"))
    return found


def tolerances(structure: Structure, misfits: Array) -> dict[str, float]:
    """Well beyond what each thermometer did while the model was being fitted to it."""
    found = {}
    for tag, stage, seen in zip(structure.thermometers, structure.stages, misfits.T, strict=True):
        least = _LEAST_ELSEWHERE if structure.nearest_sensor(stage) else _LEAST_TOLERANCE
        if not np.isnan(seen).all():
            usual = float(np.nanquantile(np.abs(seen), 0.9))
            found[tag] = round(min(max(4 * usual, least), _MOST_TOLERANCE), 2)
    return found


def margins(products: Sequence[Product], fractions: Array, evidence: Evidence) -> dict[str, float]:
    """A prediction interval from the differences to the laboratory, whose own scatter is left in it."""
    from scipy.special import stdtrit

    found = {}
    for product, estimates in zip(products, fractions.T, strict=True):
        errors = np.array([estimates[scan] - value for scan, value in evidence.samples.get(product.name, ())])
        if len(errors) < _FEWEST_SAMPLES:
            continue
        least = _LEAST_MARGIN * product.per_kelvin
        errors = errors[np.abs(errors) <= 7 * max(float(np.median(np.abs(errors))), least)]
        freedom = max(len(errors) - 1.5, 1)  # the offset, and a little of the rest, were fitted to these
        scatter = math.sqrt(float(errors @ errors) / freedom * (1 + 1 / len(errors)))
        found[product.name] = float(f"{max(stdtrit(freedom, 0.975) * scatter, least, 1e-6):.2g}")
    return found


def calibrated_range(conditions: Array) -> dict[str, list[float]]:
    ends = np.quantile(conditions, [0.02, 0.98], axis=0).round(3)
    return dict(zip(CONDITIONS, ends.T.tolist(), strict=True))
