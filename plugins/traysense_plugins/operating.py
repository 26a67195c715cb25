"""From a scan's flows, pressures and feed tags to what the column model needs, for model-based plugins.

Whichever of these tags the column has are used; the data sheet stands in for the others.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import Field

from traysense_physics import kernels, streams
from traysense_physics.column import ColumnModel
from traysense_physics.kernels import Array, Operation
from traysense_schemas import Column, Input, Scan, Settings, SettingsError

# Seconds for which the last value can stand in for a faulty tag, by what it measures.
_RIDE_THROUGH = {
    "pressure": 300.0,
    "reflux_temperature": 1200.0,
    "feed_mode": 1200.0,
    "feed_fraction": 1800.0,
}
_FLOW_RIDE_THROUGH = 600.0


class OperatingSettings(Settings):
    """How the model departs from the data sheet."""

    efficiency: float | None = Field(None, gt=0, le=1.5)
    """Murphree efficiency of the trays. Unset: the data sheet's."""
    pressure_drop_exponent: float = Field(1.0, ge=0, le=3)
    """The pressure drop follows the vapour load to this power; 0 keeps it constant. A tag overrides it."""
    feed_lag_minutes: float = Field(20.0, gt=0, le=1440)
    """The time constant with which the feed follows its mode tag or its analyser."""


class Conditions(NamedTuple):
    """One scan's readings, in inside units. The last two are NaN on a column without such a tag."""

    feed: float
    reflux: float
    distillate: float
    pressure: float
    pressure_drop: float
    reflux_temperature: float


class Rig(NamedTuple):
    """What `operate` works on."""

    operation: Operation
    feed_fractions: Array
    """Now. It is the only state."""
    next_fractions: Array
    """What the mode tag or the analyser says that the feed is turning into."""
    side_draws: Array
    feed_index: int
    feed_liquid_fraction: float
    feed_lag: float
    nominal_vapour: float
    nominal_drop: float
    drop_exponent: float
    condensing: float
    """Vapour condensed by a kmol of reflux, for each kelvin of subcooling."""


@kernels.compiled
def operate(rig: Rig, now: Conditions, drum_boiling_point: float, seconds: float) -> None:
    """Bring `rig.operation` up to these conditions, `seconds` after the last."""
    operation = rig.operation
    followed = 1.0 - math.exp(-seconds / rig.feed_lag)
    for i in range(len(rig.feed_fractions)):
        rig.feed_fractions[i] += followed * (rig.next_fractions[i] - rig.feed_fractions[i])
        operation.feed[rig.feed_index, i] = now.feed * rig.feed_fractions[i]

    subcooling = drum_boiling_point - now.reflux_temperature
    condensed = now.reflux * rig.condensing * subcooling if subcooling > 0.0 else 0.0
    kernels.overflow(
        operation,
        rig.feed_index,
        rig.feed_liquid_fraction,
        rig.side_draws,
        now.reflux,
        now.distillate,
        condensed,
    )

    drop = now.pressure_drop
    if math.isnan(drop):
        load = (now.reflux + now.distillate + condensed) / rig.nominal_vapour
        drop = rig.nominal_drop * load**rig.drop_exponent
    top = len(operation.pressure) - 1
    for n in range(top + 1):
        operation.pressure[n] = now.pressure + drop * (top - n) / top


class Operating:
    """Reads a continuous column's tags.

    If `model` has fewer components than the column, `lumping[i, j]` is 1 where the column's component i is
    counted as the model's component j.
    """

    def __init__(
        self, column: Column, settings: OperatingSettings, model: ColumnModel, lumping: Array | None = None
    ) -> None:
        self._sheet = sheet = column.require_sheet()
        self._lumping = np.eye(len(sheet.components)) if lumping is None else lumping
        self._find_tags(column)
        self._mode: float | None = sheet.feeds[0].mode
        self._started = False

        names, usual = list(sheet.components.values()), np.array(sheet.feeds[0].fractions)
        condensing = 0.0
        if self._reflux_temperature:
            # The feed at mid-column is at much the same reduced temperature as the reflux at the top.
            boiling = model.mixture.fit.temperature
            condensing = streams.heat_capacity(names, usual, boiling) / streams.latent_heat(
                names, usual, boiling
            )
        trays = replace(model.sheet, efficiency=settings.efficiency or sheet.efficiency)
        self._usual = usual @ self._lumping
        self.rig = Rig(
            operation=ColumnModel(trays, model.mixture).operation(),
            feed_fractions=self._usual.copy(),
            next_fractions=self._usual.copy(),
            side_draws=model.by_stage(sheet.side_draws),
            feed_index=sheet.feed_stage - 1,
            feed_liquid_fraction=float(sheet.feed_liquid_fraction),
            feed_lag=60.0 * settings.feed_lag_minutes,
            nominal_vapour=float(sheet.reflux + sheet.distillate),
            nominal_drop=float(sheet.pressure_drop),
            drop_exponent=float(settings.pressure_drop_exponent),
            condensing=condensing,
        )

    def _find_tags(self, column: Column) -> None:
        self._feed, self._distillate = column.tag("feed"), column.tag("distillate")
        self._bottoms = None if self._feed and self._distillate else column.tag("bottoms")
        reflux = column.tag("reflux")
        if reflux is None or [self._feed, self._distillate, self._bottoms].count(None) > 1:
            raise SettingsError(
                "", "needs tags that measure the reflux and two of feed, distillate and bottoms"
            )
        self._reflux = reflux
        self._pressure, self._drop = column.tag("pressure"), column.tag("pressure_drop")
        self._reflux_temperature, self._mode_tag = column.tag("reflux_temperature"), column.tag("feed_mode")

        labels, instruments = list(self._sheet.components), column.instruments.values()
        self._draws = {
            each.tag: (each.stage or 1) - 1 for each in instruments if each.measures == "side_draw"
        }
        self._analysers = {
            each.tag: labels.index(each.component or "")
            for each in instruments
            if each.measures == "feed_fraction"
        }
        self.balance_tags = [tag for tag in (self._feed, self._distillate, self._bottoms) if tag]
        """The two flows that set the cut."""
        others = [reflux, self._pressure, self._drop, self._reflux_temperature, self._mode_tag]
        self.inputs = [
            Input(tag, _RIDE_THROUGH.get(column.instruments[tag].measures, _FLOW_RIDE_THROUGH))
            for tag in (*self.balance_tags, *others, *self._draws, *self._analysers)
            if tag
        ]

    def conditions(self, scan: Scan) -> Conditions:
        """This scan's readings, for `operate`. It also updates the rig's side draws and next feed."""
        values = scan.values
        for tag, index in self._draws.items():
            self.rig.side_draws[index] = max(values[tag], 0.0)
        if self._analysers or (self._mode_tag and values[self._mode_tag] != self._mode):
            self._select_feed(values)
        if not self._started:
            self.rig.feed_fractions[:] = self.rig.next_fractions
            self._started = True

        feed = values[self._feed] if self._feed else 0.0
        distillate = values[self._distillate] if self._distillate else 0.0
        if self._bottoms:
            others = values[self._bottoms] + float(self.rig.side_draws.sum())
            feed, distillate = (feed, feed - others) if self._feed else (distillate + others, distillate)
        return Conditions(
            float(max(feed, 0.0)),
            float(max(values[self._reflux], 0.0)),
            float(max(distillate, 0.0)),
            float(values[self._pressure] if self._pressure else self._sheet.pressure),
            float(values[self._drop]) if self._drop else math.nan,
            float(values[self._reflux_temperature]) if self._reflux_temperature else math.nan,
        )

    def operation(self, scan: Scan, drum_boiling_point: float) -> Operation:
        """For a plugin that does not call `operate` from its own kernel. The arrays are used again."""
        operate(self.rig, self.conditions(scan), float(drum_boiling_point), float(scan.seconds))
        return self.rig.operation

    def _select_feed(self, values: Mapping[str, float]) -> None:
        feeds = self._sheet.feeds
        self._mode = values[self._mode_tag] if self._mode_tag else self._mode
        # The host has refused any mode that is no feed's.
        fractions = np.array(next(feed.fractions for feed in feeds if feed.mode == self._mode))
        if self._analysers:
            # The components that are not analysed share the rest in their nominal proportions.
            analysed = list(self._analysers.values())
            measured = np.clip([values[tag] for tag in self._analysers], 0.0, 1.0)
            fractions[analysed] = 0.0
            fractions *= max(1.0 - measured.sum(), 0.0) / max(fractions.sum(), kernels.TRACE)
            fractions[analysed] = measured
        self.rig.next_fractions[:] = fractions @ self._lumping / max(fractions.sum(), kernels.TRACE)

    def feed_change(self) -> float:
        """How far the feed is from the usual one: the moles swapped in a mole of it."""
        return 0.5 * math.fsum(map(abs, (self.rig.feed_fractions - self._usual).tolist()))

    def save(self) -> list[float] | None:
        return self.rig.feed_fractions.tolist() if self._started else None

    def restore(self, state: list[float] | None) -> None:
        if state is not None:
            self.rig.feed_fractions[:] = state
            self._started = True
