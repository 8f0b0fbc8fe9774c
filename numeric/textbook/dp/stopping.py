"""When to end a cycle, as an optimal stopping problem on a grid of ages.

The state is the age tᵢ that the cycle has reached. Going on to tᵢ₊₁ adds the expected cost cᵢ and
the expected time τᵢ. If time is worth r, the best gain from going on obeys

    Gᵢ = min{0, cᵢ − r τᵢ + Gᵢ₊₁},    G = 0 at the last age,

and the cycle ends at the first age after 0 at which stopping is strictly better. The optimal rate
is the r at which a cycle just pays for its preventive replacement. Policy iteration finds it: each
pass sets r to the rate of the last policy. That rate never increases, so the passes end, with the
best policy on the grid. No shape is assumed for cᵢ/τᵢ, and no slope is taken.

The cells about the stopping age are then split, until they are 1e-4 of it wide and c/τ differs by
1e-4 across it, or at a jump until they are 1e-9 wide. The age is where c/τ crosses r between them.
"""

from collections.abc import Callable

import numpy as np

from ...inputs.reading import Array

Steps = Callable[[Array], tuple[Array, Array]]
"""From ascending ages to the cost and the time of each step between them."""


def best_stop(steps: Steps, ages: Array, preventive: float) -> tuple[float, float]:
    """The age, which is inf if that is the last of the grid, and the cost per unit time."""
    costs, times = steps(ages)
    while True:
        stop, rate = _policy_iteration(costs, times, preventive)
        if stop == len(costs):
            return np.inf, rate
        low, here, high = ages[stop - 1 : stop + 2]
        with np.errstate(all="ignore"):
            before, after = (costs / times)[stop - 1 : stop + 1]
        width = (high - low) / here
        if width < 1e-9:
            return here, rate
        if width < 1e-4 and 0 < after - before < 1e-4 * rate:
            return (low + here + (high - low) * (rate - before) / (after - before)) / 2, rate
        first, last = max(stop - 2, 0), min(stop + 2, len(costs))
        inner = _split(ages[first : last + 1])
        ages = np.r_[ages[:first], inner, ages[last + 1 :]]
        costs, times = (
            np.r_[old[:first], new, old[last:]]
            for old, new in zip((costs, times), steps(inner), strict=True)
        )


def _split(ages: Array) -> Array:
    """Only the wider cells, so that none gets so narrow that its cost is mere rounding."""
    widths = np.diff(ages)
    is_wide = widths > min(widths[1:-1].max(initial=np.inf), widths.max()) / 3
    return np.union1d(ages, ages[:-1][is_wide] + np.outer([0.25, 0.5, 0.75], widths[is_wide]))


def _policy_iteration(costs: Array, times: Array, preventive: float) -> tuple[int, float]:
    with np.errstate(over="ignore"):
        rates = (preventive + np.cumsum(costs)) / np.cumsum(times)
    stop = int(rates.argmin()) + 1
    while True:
        rate, gain, better = rates[stop - 1], 0.0, len(costs)
        with np.errstate(over="ignore"):
            net = (costs - rate * times).tolist()
        for state in range(len(costs) - 1, 0, -1):
            gain += net[state]
            if gain > 0:
                gain, better = 0.0, state
        if not rates[better - 1] < rate:
            return better, float(rates[better - 1])
        stop = better
