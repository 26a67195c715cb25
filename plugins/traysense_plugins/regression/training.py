"""From history and laboratory results to the `fitted` settings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from traysense_plugins.regression.memory import Memory
from traysense_plugins.regression.ridge import Array, fit_ridge, scales_of
from traysense_plugins.regression.settings import Fitted, RegressionSettings, Term
from traysense_schemas import Sample, Scan, SettingsError

FEWEST_SAMPLES = 20
SLIP = 4.0  # a result this many times above or below its neighbours has a slipped decimal point
LEAST_VARIANCE = 1e-3  # of any combination of tags, each scaled to unit variance


@dataclass
class _Seen:
    """What the block would have seen of the history."""

    inputs: list[Array] = field(default_factory=list)
    targets: list[float] = field(default_factory=list)
    """These two have an entry for each sample; the next two, for each scan."""
    levels: list[Array] = field(default_factory=list)
    """Each tag's mean over its lags."""
    minutes_since_drawn: list[float] = field(default_factory=list)


def train(
    settings: RegressionSettings, tags: Sequence[str], scans: Sequence[Scan], samples: Sequence[Sample]
) -> Fitted:
    # History that no result vouches for must not widen the training range.
    scans = scans[: samples[-1].scan + 1] if samples else []
    seen = _look_back(settings, tags, scans, samples)
    if len(seen.targets) < FEWEST_SAMPLES:
        raise SettingsError(
            "",
            f"has {len(seen.targets)} usable laboratory results and needs {FEWEST_SAMPLES}; each must follow "
            f"{max(settings.lags_minutes):g} minutes of history, the longest of lags_minutes",
        )
    ridge = fit_ridge(np.array(seen.inputs), np.array(seen.targets), settings.penalty)
    lags = len(settings.lags_minutes)
    weights, late_weights = np.split(ridge.weights, [len(tags) * lags])
    means = np.mean(seen.levels, axis=0)
    at_means = np.concatenate([np.repeat(means, lags), np.full(settings.late_values, ridge.mean)])
    deviations = np.array(seen.levels) - means
    whitening = _whitening(np.array(seen.levels))
    readings = np.array([[scan.values[tag] for tag in tags] for scan in scans[samples[0].scan :]])
    terms = {
        tag: Term(
            mean=_short(means[index]),
            low=_short(readings[:, index].min()),
            high=_short(readings[:, index].max()),
            weights=list(map(_short, weights[index * lags : (index + 1) * lags])),
            whitening=list(map(_short, whitening[index])),
        )
        for index, tag in enumerate(tags)
    }
    return Fitted(
        constant=_short(ridge.mean + (at_means - ridge.centres) @ ridge.weights),
        mean=_short(ridge.mean),
        spread=_short(float(np.std(seen.targets))),
        rmse=_short(np.sqrt(np.mean(ridge.errors**2))),
        margin=max(_short(np.quantile(np.abs(ridge.errors), 0.95)), 1e-9),
        furthest=max(_short(np.linalg.norm(deviations @ whitening, axis=1).max()), 1.0),
        lags_minutes=settings.lags_minutes,
        terms=terms,
        late_weights=list(map(_short, late_weights)),
        oldest_minutes=_short(np.quantile(seen.minutes_since_drawn, 0.95)),
    )


def _look_back(
    settings: RegressionSettings, tags: Sequence[str], scans: Sequence[Scan], samples: Sequence[Sample]
) -> _Seen:
    slipped = _slips([sample.value for sample in samples])
    drawn = defaultdict(list)
    for sample in samples:
        if sample.value not in slipped:
            drawn[sample.scan].append(sample.value)
    seen = _Seen()
    for index, scan in enumerate(scans):
        if index == 0 or scan.seconds == 0:
            memory = Memory(tags, settings.lags_minutes, settings.late_values)
        memory.add(scan, [result for result in scan.lab if result.value not in slipped])
        if index >= samples[0].scan and memory.is_full and len(memory.late()) == settings.late_values:
            lagged = memory.lagged()
            seen.levels.append(lagged.mean(axis=1))
            seen.minutes_since_drawn.append(memory.minutes_since_drawn)
            for value in drawn.get(index, ()):
                seen.inputs.append(np.concatenate([lagged.ravel(), memory.late()]))
                seen.targets.append(value)
    return seen


def _whitening(levels: Array) -> Array:
    """The matrix that turns the tags' deviations into a vector whose length is Mahalanobis's distance."""
    scales = scales_of(levels)
    scaled = (levels - levels.mean(axis=0)) / scales
    covariance = scaled.T @ scaled / len(scaled) + LEAST_VARIANCE * np.eye(len(scales))
    return np.asarray(np.linalg.cholesky(np.linalg.inv(covariance)) / scales[:, None])


def _slips(results: Sequence[float]) -> set[float]:
    """The values that are far from their neighbours, both in ratio and in usual steps."""
    values = np.array(results)
    if len(values) < 5:
        return set()
    usual = np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1)
    step = np.quantile(np.abs(np.diff(values)), 0.75)
    apart = ((values > SLIP * usual) | (SLIP * values < usual)) & (np.abs(values - usual) > SLIP * step)
    return set(values[apart].tolist())


def _short(number: float) -> float:
    """Enough digits for the fit, and few enough to read."""
    return float(f"{number:.7g}")
