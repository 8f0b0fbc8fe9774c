"""A bound on the error of a solution, from the excesses that it leaves.

Under any policy, the cost differs from the computed one by that policy's mean excess: per unit
time, or discounted and summed. So the least cost lies no further below than the largest mean of
minus the excess, and the chosen policy's no further above than its own mean excess.
"""

from dataclasses import replace

import numpy as np

from symrenew.symbolic.markov.reading import instant_steps
from symrenew.symbolic.markov.statement import Index

from ...inputs.reading import Array
from ..process import Process
from .equations import EPSILON, Equations, Values
from .evaluation import evaluated
from .linear import Bordered

_TIGHT = 1e-12


def error_bound(
    process: Process, equations: Equations, policy: Index, values: Values, system: Bordered
) -> float:
    """On the distance of g, or of any V, from the least cost and from the policy's."""
    excess, rounding = equations.excess(values), equations.rounding(values)
    weights, stretch = _positive_weights(process, equations)
    size, bound = abs(_costs(process, values)).max(), 0.0
    for way, own in ((-1, slice(None)), (1, policy)):
        worst = replace(equations, costs=way * excess + rounding)
        mean = stretch * max((worst.costs / weights)[own].max(), 0)
        if mean > _TIGHT * size:
            # The worst action may be rare or brief. Solve for the mean, and bound what that leaves.
            zero = Values(np.zeros(1), np.zeros(process.size))
            gains, relative = evaluated(system, worst.costs[policy], zero, is_rough=False)
            found = Values(gains.max(keepdims=True), relative)
            rest = (worst.excess(found) + worst.rounding(found)) / weights
            mean = min(mean, _costs(process, found).max() + stretch * max(rest[own].max(), 0))
        bound = max(bound, mean)
    return float(bound * (1 + 1e-6) + EPSILON * size)


def _costs(process: Process, values: Values) -> Array:
    return values.gains if process.discount == 1 else values.gains + values.relative


def _positive_weights(process: Process, equations: Equations) -> tuple[Array, float]:
    """Actions that take no time borrow some weight from those that follow them."""
    weights = equations.weights
    if weights.all():
        return weights, 1.0
    steps = instant_steps(process.pairs, process.durations, process.probabilities)
    share = weights[weights > 0].min() / (steps.max() + 1)
    stretch = 1 if process.discount == 1 else 1 + share * steps.max()
    return weights - share * equations.step(steps), stretch
