"""The column's steady state, by pseudo-transient continuation.

Each iteration is a Newton step on an implicit Euler step. Short steps follow the real column, which always
finds its way; they lengthen while all goes well, and end as Newton's method on the balances themselves.
"""

import numpy as np

from traysense_physics.column import ColumnModel, liquid_leaving
from traysense_physics.kernels import TRACE, Array, Operation

_LARGEST_MOVE = 0.1  # of a mole fraction, in one iteration
_LONGEST = 1e12  # residence times


def steady_state(model: ColumnModel, operation: Operation | None = None, start: Array | None = None) -> Array:
    """The fractions, (stages, components), at this operation or else the data sheet's.

    A `start` near the answer saves time. Raises ValueError if the flows allow no steady state.
    """
    operation = operation or model.operation()
    feed, leaving = operation.feed.sum(axis=0), liquid_leaving(operation)
    if feed.sum() <= 0 or leaving.min() <= 1e-9 * feed.sum():
        raise ValueError("the flows allow no steady state: the feed must exceed the products drawn")

    # Equal holdups of one residence time lead to the same end, without waiting for the sump.
    operation = operation._replace(holdup=np.full(len(leaving), leaving.max()))
    x = np.tile(feed / feed.sum(), (len(leaving), 1)) if start is None else np.array(start, float)
    step = 1.0 if start is None else 1e4
    for _ in range(2000):
        move = _newton_step(model, operation, x, step)
        size = np.abs(move).max()
        if not size < 2 * _LARGEST_MOVE:
            step /= 4
            continue
        x = np.maximum(x + move, np.maximum(0.1 * x, TRACE))
        x /= x.sum(axis=1, keepdims=True)
        if step >= 1e6 and np.abs(model.rates(x, operation)).max() < 1e-13 + 1e-9 / step and size < 1e-5:
            return np.asarray(x)
        step = min(step * np.clip(_LARGEST_MOVE / (2 * size + TRACE), 0.5, 5.0), _LONGEST)
    raise ValueError("no steady state was found at these flows")


def _newton_step(model: ColumnModel, operation: Operation, x: Array, step: float) -> Array:
    """The elimination of `kernels.mix`, with the full matrix dy/dx in place of each K-value."""
    stages, components = x.shape
    identity = np.eye(components)
    dy_dx = model.mixture.slopes(x, operation.pressure)[1]
    gained = model.rates(x, operation) * operation.holdup[:, None]
    washed = operation.holdup / step + liquid_leaving(operation)

    gain, move = np.empty_like(dy_dx), np.empty_like(x)
    echo_gain, echo_rest, from_below = np.zeros_like(identity), np.zeros(components), 0.0
    for n in range(stages):
        efficiency, rising = operation.efficiency[n], operation.vapour[n]
        y_gain = efficiency * dy_dx[n] + (1 - efficiency) * echo_gain
        y_rest = (1 - efficiency) * echo_rest
        share = np.linalg.inv(washed[n] * identity + rising * y_gain - from_below * echo_gain)
        move[n] = share @ (gained[n] + from_below * echo_rest - rising * y_rest)
        gain[n] = operation.liquid[n] * share
        echo_gain, echo_rest, from_below = y_gain @ gain[n], y_gain @ move[n] + y_rest, rising
    for n in range(stages - 2, -1, -1):
        move[n] += gain[n] @ move[n + 1]
    return move
