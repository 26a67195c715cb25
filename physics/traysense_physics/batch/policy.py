"""The reflux policy that makes a batch's products in the least time (Kaewpradit et al., section 2.2).

The reflux is constant over each of a few intervals. Sequential quadratic programming chooses every
interval's reflux and length, subject to the amount and purity of each cut and of the residue.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from traysense_physics.batch.still import STEP, Still
from traysense_physics.kernels import TRACE, Array

LEAST_REFLUX = 0.1
"""With much less, the heat balance dries the lower trays, whose holdup the model takes to be constant."""
_HOUR = 3600.0


class Product(NamedTuple):
    component: int
    amount: float
    """At least, in kmol."""
    purity: float
    """At least."""


class Cut(NamedTuple):
    """What is collected in one receiver. An off-cut has no product."""

    product: Product | None
    intervals: int


class Interval(NamedTuple):
    cut: int
    seconds: float
    reflux_fraction: float


def collect(
    still: Still, heat: float, policy: Sequence[Interval], steps: Sequence[int] | None = None
) -> Array:
    """Run a fresh batch. Gives the kmol of each component in each cut, and in a last row the pot's."""
    still.recharge()
    collected = np.zeros((policy[-1].cut + 2, still.x.shape[1]))
    for n, each in enumerate(policy):
        count = steps[n] if steps else None
        collected[each.cut] += still.distil(heat, each.reflux_fraction, each.seconds, count)
    collected[-1] = still.operation.holdup[0] * still.x[0]
    return collected


def fastest_policy(still: Still, heat: float, cuts: Sequence[Cut], residue: Product) -> list[Interval]:
    """At `heat` kW throughout. Raises ValueError if no policy is found that makes the products."""
    owners = [n for n, cut in enumerate(cuts) for _ in range(cut.intervals)]
    products = [*(cut.product for cut in cuts), residue]
    count = len(owners)

    def policy(choice: Array) -> list[Interval]:
        return [Interval(cut, choice[n] * _HOUR, choice[count + n]) for n, cut in enumerate(owners)]

    def surplus(choice: Array, steps: list[int]) -> list[float]:
        """Over each amount, and under each allowed impurity, as a share of it."""
        margins = []
        for product, made in zip(products, collect(still, heat, policy(choice), steps), strict=True):
            if product:
                impurity = max(1 - made[product.component] / (made.sum() + TRACE), 1e-9)
                margins += [made.sum() / product.amount - 1, 0.1 * np.log((1 - product.purity) / impurity)]
        return margins

    choice = _first_guess(still, heat, cuts, residue)
    longest = choice[:count].sum()
    # Long steps find the shape of the policy cheaply; the still's own then make it exact. The number of
    # steps is held meanwhile, so that the products vary smoothly with an interval's length.
    for step, tolerance in ((8 * STEP, 1e-4), (STEP, 1e-4)):
        steps = [max(round(hours * _HOUR / step), 20) for hours in choice[:count]]
        answer = minimize(
            lambda choice: choice[:count].sum(),
            choice,
            jac=lambda _: np.repeat([1.0, 0.0], count),
            method="SLSQP",
            bounds=[(0.01, longest)] * count + [(LEAST_REFLUX, 0.99)] * count,
            constraints={"type": "ineq", "fun": surplus, "args": (steps,)},
            options={"ftol": tolerance, "eps": 1e-5, "maxiter": 60},
        )
        choice = answer.x
        if not min(surplus(choice, steps)) > -1e-3:
            raise ValueError("no reflux policy was found that makes these products")
    return policy(choice)


def _first_guess(still: Still, heat: float, cuts: Sequence[Cut], residue: Product) -> Array:
    """Hours, then reflux fractions, that draw the right amounts. Off-cuts share what is left over."""
    vapour = heat * _HOUR / (still.charge.fractions @ still.charge.latent_heats)
    wanted = sum(cut.product.amount for cut in cuts if cut.product) + residue.amount
    spare = (0.95 * still.charge.amount - wanted) / max(sum(not cut.product for cut in cuts), 1)
    reflux_fraction = 0.6
    hours = [
        (cut.product.amount if cut.product else spare) / cut.intervals / (vapour * (1 - reflux_fraction))
        for cut in cuts
        for _ in range(cut.intervals)
    ]
    return np.array(hours + [reflux_fraction] * len(hours))
