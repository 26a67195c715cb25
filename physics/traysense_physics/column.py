"""The stage-by-stage column model, for any number of stages and components.

On each stage, with M its holdup, L the liquid from above, V' the vapour from below and V its own vapour:

    M dx/dt = L (x above - x) + V' (y below - x) - V (y - x) + F (z - x)

This holds whether or not M is constant, so it also serves a batch still. Fractions `x` are arrays of
(stages, components), and index 0 is stage 1, the reboiler. The last stage is a total condenser.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from traysense_physics import kernels
from traysense_physics.equilibrium import Mixture
from traysense_physics.kernels import Array, Operation
from traysense_schemas import Sheet

LONGEST_STEP = 15.0
"""Seconds. The integration is of first order: halve this to halve its error."""


class ColumnModel:
    """A data sheet and its equilibrium. It keeps no state."""

    def __init__(self, sheet: Sheet, mixture: Mixture | None = None) -> None:
        self.sheet = sheet
        self.mixture = mixture or Mixture.of(sheet)

    def operation(
        self,
        *,
        feed: float | None = None,
        reflux: float | None = None,
        distillate: float | None = None,
        feed_fractions: Sequence[float] | Array | None = None,
        pressure: float | None = None,
        pressure_drop: float | None = None,
        side_draws: Mapping[int, float] | None = None,
        sump_holdup: float | None = None,
        condensed: float = 0.0,
    ) -> Operation:
        """Flows at constant molar overflow. Whatever is not given is the data sheet's.

        The vapour to the condenser is reflux plus distillate. Subcooled reflux condenses a further
        `condensed` kmol/s on the top tray: reflux * heat capacity * subcooling / latent heat.
        """
        sheet = self.sheet
        stages = sheet.stages
        feed = sheet.feed if feed is None else feed
        feed_fractions = sheet.feeds[0].fractions if feed_fractions is None else feed_fractions
        pressure = sheet.pressure if pressure is None else pressure
        pressure_drop = sheet.pressure_drop if pressure_drop is None else pressure_drop
        operation = Operation(
            liquid=np.empty(stages),
            vapour=np.empty(stages),
            feed=np.zeros((stages, len(sheet.components))),
            holdup=np.full(stages, sheet.tray_holdup, float),
            pressure=np.linspace(pressure + pressure_drop, pressure, stages),
            efficiency=np.full(stages, sheet.efficiency, float),
        )
        operation.feed[sheet.feed_stage - 1] = feed * np.asarray(feed_fractions)
        operation.holdup[0] = sheet.sump_holdup if sump_holdup is None else sump_holdup
        operation.holdup[-1] = sheet.drum_holdup
        operation.efficiency[[0, -1]] = 1.0
        kernels.overflow(
            operation,
            sheet.feed_stage - 1,
            float(sheet.feed_liquid_fraction),
            self.by_stage(sheet.side_draws if side_draws is None else side_draws),
            float(sheet.reflux if reflux is None else reflux),
            float(sheet.distillate if distillate is None else distillate),
            float(condensed),
        )
        return operation

    def by_stage(self, values: Mapping[int, float]) -> Array:
        """An array with these values at their stage numbers, and zero elsewhere."""
        return np.array([values.get(stage, 0.0) for stage in range(1, self.sheet.stages + 1)], float)

    def temperatures(self, x: Array, operation: Operation) -> Array:
        """Each stage's bubble point, in kelvin."""
        return self.mixture.bubble_point(x, operation.pressure)[0]

    def rates(self, x: Array, operation: Operation, temperatures: Array | None = None) -> Array:
        """dx/dt, with each stage at its bubble point, or else at the temperature given."""
        if temperatures is None:
            equilibrium = self.mixture.bubble_point(x, operation.pressure)[1]
        else:
            equilibrium = self.mixture.k_values(x, temperatures, operation.pressure)[0] * x
        y = kernels.rising_vapour(equilibrium, operation.efficiency)
        liquid, vapour = operation.liquid[:, None], operation.vapour[:, None]
        gained = operation.feed - operation.feed.sum(axis=1, keepdims=True) * x - vapour * (y - x)
        gained[:-1] += liquid[:-1] * (x[1:] - x[:-1])
        gained[1:] += vapour[:-1] * (y[:-1] - x[1:])
        return np.asarray(gained / operation.holdup[:, None])

    def jacobian(self, x: Array, operation: Operation) -> Array:
        """Of `rates`, for the independent fractions `x[:, :-1].ravel()`. The last component is the rest."""
        stages, free = x.shape[0], x.shape[1] - 1
        dy_dx = self.mixture.slopes(x, operation.pressure)[1]
        dy_dx = dy_dx[:, :-1, :-1] - dy_dx[:, :-1, -1:]
        reach = kernels.rising_vapour(np.eye(stages), operation.efficiency)  # of equilibrium m into vapour n
        by_vapour = (np.diag(operation.vapour[:-1], -1) - np.diag(operation.vapour)) @ reach
        by_liquid = np.diag(operation.liquid[:-1], 1) - np.diag(liquid_leaving(operation))
        gained = np.einsum("nm,mij->nimj", by_vapour, dy_dx).reshape(stages * free, -1)
        gained += np.kron(by_liquid, np.eye(free))
        return np.asarray(gained / np.repeat(operation.holdup, free)[:, None])

    def advance(
        self, x: Array, operation: Operation, seconds: float, longest_step: float = LONGEST_STEP
    ) -> Array:
        """The fractions `seconds` later. They stay positive and add up to 1, however stiff the column."""
        later = np.array(x, float, order="C")
        if later.shape != operation.feed.shape:
            raise ValueError(f"expected fractions of shape {operation.feed.shape}, not {later.shape}")
        temperatures = np.full(len(later), self.mixture.fit.temperature)
        steps = math.ceil(seconds / longest_step)
        kernels.advance(self.mixture.fit, operation, later, temperatures, float(seconds), steps)
        return later


def liquid_leaving(operation: Operation) -> Array:
    """What each stage must pass on or give as product, in kmol/s, if its holdup is to stay the same."""
    from_below = np.concatenate([[0.0], operation.vapour[:-1]])
    return np.asarray(operation.liquid + operation.feed.sum(axis=1) + from_below - operation.vapour)
