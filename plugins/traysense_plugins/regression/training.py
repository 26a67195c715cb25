"""From history and laboratory results to the `fitted` settings."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from traysense_plugins.regression.memory import Memory
from traysense_plugins.regression.ridge import Array, fit_ridge
from traysense_plugins.regression.settings import Fitted, RegressionSettings, Term
from traysense_schemas import Sample, Scan, SettingsError

FEWEST_SAMPLES = 20
SLIP = 4.0  # a result this many times above or below its neighbours has a slipped decimal point


def train(
    settings: RegressionSettings, tags: Sequence[str], scans: Sequence[Scan], samples: Sequence[Sample]
) -> Fitted:
    inputs, targets, ages = _table(settings, tags, scans, samples)
    if len(targets) < FEWEST_SAMPLES:
        raise SettingsError(
            "",
            f"has {len(targets)} usable laboratory results and needs {FEWEST_SAMPLES}; each must follow "
            f"{max(settings.lags_minutes):g} minutes of history, the longest of lags_minutes",
        )
    ridge = fit_ridge(inputs, targets)
    lags = len(settings.lags_minutes)
    seen = np.array([[scan.values[tag] for tag in tags] for scan in scans])
    terms = {}
    # The settings keep one mean for each tag; what its lags' own centres differ by goes into the constant.
    centres = ridge.centres.copy()
    for index, tag in enumerate(tags):
        own = slice(index * lags, (index + 1) * lags)
        centres[own] = mean = _short(ridge.centres[own].mean())
        low, high = _short(seen[:, index].min()), _short(seen[:, index].max())
        terms[tag] = Term(mean=mean, low=low, high=high, weights=list(map(_short, ridge.weights[own])))
    late = slice(len(tags) * lags, None)
    centres[late] = mean = _short(ridge.mean)
    return Fitted(
        mean=mean,
        constant=_short(ridge.mean + (centres - ridge.centres) @ ridge.weights),
        spread=_short(targets.std()),
        margin=max(_short(np.quantile(np.abs(ridge.errors), 0.95)), 1e-9),
        lags_minutes=settings.lags_minutes,
        terms=terms,
        late_weights=list(map(_short, ridge.weights[late])),
        oldest_minutes=_short(np.quantile(ages, 0.95)),
    )


def _table(
    settings: RegressionSettings, tags: Sequence[str], scans: Sequence[Scan], samples: Sequence[Sample]
) -> tuple[Array, Array, Array]:
    """For each sample, the inputs that the block would have had, and its value; and each scan's late age."""
    slipped = _slips([sample.value for sample in samples])
    drawn = defaultdict(list)
    for sample in samples:
        if sample.value not in slipped:
            drawn[sample.scan].append(sample.value)
    rows, targets, ages = [], [], []
    for index, scan in enumerate(scans):
        if index == 0 or scan.seconds == 0:
            memory = Memory(tags, settings.lags_minutes, settings.late_values)
        memory.add(
            scan, [result for result in scan.lab if 0 <= result.value <= 1 and result.value not in slipped]
        )
        ages.append(memory.minutes_since_drawn)
        if memory.is_full and len(memory.late()) == settings.late_values:
            for value in drawn.get(index, ()):
                rows.append(np.concatenate([memory.lagged().ravel(), memory.late()]))
                targets.append(value)
    return np.array(rows), np.array(targets), np.array(ages)


def _slips(results: Sequence[float]) -> set[float]:
    """The values that are impossible, or far from their neighbours both in ratio and in usual steps."""
    values = np.array(results)
    if len(values) < 5:
        return set()
    usual = np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1)
    step = np.quantile(np.abs(np.diff(values)), 0.75)
    apart = ((values > SLIP * usual) | (SLIP * values < usual)) & (np.abs(values - usual) > SLIP * step)
    return set(values[apart | (values < 0) | (values > 1)].tolist())


def _short(number: float) -> float:
    """Enough digits for the fit, and few enough to read."""
    return float(f"{number:.7g}")
