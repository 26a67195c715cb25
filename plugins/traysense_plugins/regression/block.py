"""The regression as a block."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from traysense_plugins.checks import check_among
from traysense_plugins.regression.memory import Memory
from traysense_plugins.regression.ridge import Array
from traysense_plugins.regression.settings import Fitted, RegressionSettings
from traysense_plugins.regression.training import train
from traysense_schemas import Block, Column, Evidence, Input, Outcome, Output, Quality, Scan, SettingsError

MOST_INPUTS = 1000
LEEWAY = 0.1  # of a tag's training range: how far beyond it the estimate is still Good
UNLIKE = 2.0  # times the furthest that the tags, taken together, went in training
OVERDUE = 2.0  # times the usual age of the newest late value
RIDE_THROUGH = 120.0  # seconds. A held reading is all that a regression has to ride on.
NOT_FITTED = "It has not been fitted to these settings: run traysense calibrate"


class Regression(Block):
    settings_model = RegressionSettings

    def __init__(self, column: Column, settings: RegressionSettings) -> None:
        self._settings = settings
        self._tags = list(dict.fromkeys(settings.tags or column.instruments))
        _check(column, settings, self._tags)
        self._name = f"{settings.product}_{settings.component}"
        self.inputs = [Input(tag, ride_through=RIDE_THROUGH) for tag in self._tags]
        description = f"{settings.component} in the {settings.product.replace('_', ' ')}"
        self.outputs = [
            Output(self._name, description, component=settings.component),
            Output(f"{self._name}_margin", f"Half-width of the 95 % band of {description}"),
        ]
        self._memory = Memory(self._tags, settings.lags_minutes, settings.late_values)
        self._fitted = settings.fitted if settings.fitted and self._is_for_us(settings.fitted) else None
        terms = [self._fitted.terms[tag] for tag in self._tags] if self._fitted else []
        self._weights = np.array([term.weights for term in terms])
        self._means = np.array([[term.mean] for term in terms])
        self._whitening = np.array([term.whitening for term in terms])
        self._lows = np.array([term.low for term in terms])
        self._highs = np.array([term.high for term in terms])

    def _is_for_us(self, fitted: Fitted) -> bool:
        """A fit to other tags or lags is no fault of the file: `calibrate` must load it to replace it."""
        lags = self._settings.lags_minutes
        return (
            fitted.lags_minutes == lags
            and set(fitted.terms) == set(self._tags)
            and all(len(term.weights) == len(lags) for term in fitted.terms.values())
            and all(len(term.whitening) == len(self._tags) for term in fitted.terms.values())
            and len(fitted.late_weights) == self._settings.late_values
        )

    def step(self, scan: Scan) -> Outcome:
        fitted = self._fitted
        if fitted is None:
            return Outcome({}, Quality.BAD, NOT_FITTED)
        self._memory.add(scan, scan.lab)
        lagged = self._memory.lagged()
        late = zip(fitted.late_weights, self._memory.late(), strict=False)
        estimate = fitted.constant + float(np.sum(self._weights * (lagged - self._means)))
        estimate += sum(weight * (value - fitted.mean) for weight, value in late)
        beyond = self._beyond_training(lagged)
        distance = (
            float(np.linalg.norm((lagged - self._means).mean(axis=1) @ self._whitening)) / fitted.furthest
        )
        margin = fitted.margin * max(distance, 1 + float(beyond.max()) / LEEWAY)
        reason = self._lacking(fitted)
        if reason:  # no better than a guess at the mean
            margin = max(margin, 2 * fitted.spread)
        elif outside := [tag for tag, share in zip(self._tags, beyond, strict=True) if share > LEEWAY]:
            reason = f"Outside the range that it was fitted on: {', '.join(outside)}"
        elif distance > UNLIKE:
            reason = "Its tags stand to each other as they never did in the data that it was fitted on"
        elif not -margin <= estimate <= 1 + margin:
            reason = "Its inputs give an impossible composition"
        values = {self._name: min(max(estimate, 0.0), 1.0), f"{self._name}_margin": min(margin, 1.0)}
        return Outcome(values, Quality.UNCERTAIN if reason else Quality.GOOD, reason)

    def _beyond_training(self, lagged: Array) -> Array:
        """For each tag, the furthest outside its training range at any lag, as a share of that range."""
        excess = np.maximum(self._lows - lagged.min(axis=1), lagged.max(axis=1) - self._highs)
        # A tag that never moved in training has no range, but the rounding of its limits is no excursion.
        spans = np.maximum(self._highs - self._lows, 1e-4 * np.abs(self._highs) + 1e-12)
        return np.asarray(np.maximum(excess, 0) / spans)

    def _lacking(self, fitted: Fitted) -> str:
        if not self._memory.is_full:
            return f"It is gathering its first {max(fitted.lags_minutes):g} minutes of readings"
        if len(self._memory.late()) < self._settings.late_values:
            return "It is waiting for results from the analyser or the laboratory"
        if self._memory.minutes_since_drawn > OVERDUE * fitted.oldest_minutes:
            return "The next result from the analyser or the laboratory is overdue"
        return ""

    def learn(self, evidence: Evidence) -> dict[str, Any]:
        fitted = train(self._settings, self._tags, evidence.scans, evidence.samples.get(self._name, ()))
        return {"fitted": fitted.model_dump()}

    def save(self) -> dict[str, Any]:
        return self._memory.save()

    def restore(self, state: Mapping[str, Any]) -> None:
        self._memory.restore(state)


def _check(column: Column, settings: RegressionSettings, tags: list[str]) -> None:
    check_among("tags", tags, column.instruments, "a tag of this column")
    if column.sheet:
        check_among("component", [settings.component], column.sheet.components, "a component")
    if len(tags) * len(settings.lags_minutes) > MOST_INPUTS:
        raise SettingsError("lags_minutes", f"tags times lags may be at most {MOST_INPUTS}")
