"""The gain and the relative values of one policy, for any number of recurrent classes."""

from dataclasses import replace

import numpy as np
import scipy

from symrenew.symbolic.markov.statement import Index

from ...inputs.reading import Array
from .equations import Equations, Values
from .linear import Bordered, Method

_MOST_CORRECTIONS = 30
_ROUGH = 1e-2
_FINE = 1e-13


def equations_of(own: Equations, is_average: bool, method: Method) -> Bordered:
    """With one gain for all states, unless the average cost has several recurrent classes."""
    classes, references = np.zeros(own.costs.size, np.intp), np.zeros(1, np.intp)
    if is_average:
        found = recurrent_classes(own.moves)
        labels, members = np.unique(found, return_index=True)
        references = members[labels >= 0]
        classes = found if references.size > 1 else classes
    return Bordered(own, classes, references, method)


def evaluated(system: Bordered, costs: Array, start: Values, is_rough: bool) -> Values:
    """Correct ``start`` until the policy's excesses are rounding errors, or if rough, just once."""
    own, references = replace(system.equations, costs=costs), system.references
    values = Values(*np.zeros((2, own.costs.size)))
    if references.size == 1:
        values = Values(start.gains[:1], start.relative - start.relative[references])
    if is_rough:
        return _corrected(values, system, own.excess(values), _ROUGH)
    least = np.inf
    for count in range(_MOST_CORRECTIONS):
        excess, rounding = own.excess(values), own.rounding(values) + np.finfo(float).tiny
        with np.errstate(over="ignore"):
            worst = (abs(excess) / rounding).max()
            tolerance = np.linalg.norm(rounding) / (np.linalg.norm(excess) or 1) / 30
        has_stalled = count > 2 and least / 2 < worst < 1e3
        if (count and worst <= 0.25) or has_stalled:
            break
        least = min(least, worst)
        values = _corrected(values, system, excess, float(np.clip(tolerance, _FINE, _ROUGH)))
    return values


def _corrected(values: Values, system: Bordered, excess: Array, tolerance: float) -> Values:
    change, is_recurrent = system.solved(excess, tolerance), system.classes >= 0
    by_class = change[system.references]
    change[system.references] = 0
    if by_class.size == 1:
        return Values(_sum(values.gains, by_class), _sum(values.relative, change))
    gains = values.gains + by_class[system.classes] * is_recurrent
    # A transient state has the mean gain of the classes that it leads to.
    drift = system.equations.step(gains) * ~is_recurrent
    gains = _sum(gains, system.solved(drift, _FINE) * ~is_recurrent)
    return Values(gains, _sum(values.relative, change))


def _sum(old: Array, change: Array) -> Array:
    """What cancels to rounding is 0, which corrections would only approach."""
    new = old + change
    return new * (abs(new) > 1e-11 * abs(old))


def recurrent_classes(moves: "scipy.sparse.csr_array") -> Index:
    """The number of each state's closed class, or −1 for a transient state."""
    count, parts = scipy.sparse.csgraph.connected_components(moves, connection="strong")
    origins, is_closed = np.repeat(parts, np.diff(moves.indptr)), np.ones(count, bool)
    is_closed[origins[origins != parts[moves.indices]]] = False
    return np.where(is_closed, np.cumsum(is_closed) - 1, -1)[parts]
