"""How far a simulated average can be from the long-run one, because the chain has not settled.

Let h(x) be the expected cost per period in the simulated window, from the state x. Within a closed
class of states, the long-run cost is a weighted mean of h, and so lies between its least and its
greatest value there. From any other state it lies between those of all the classes.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from ..inputs.errors import DomainError
from ..inputs.reading import Array
from .matrices import Matrix, balanced, plus_diagonal
from .model import FIRST, KEEP, SECOND, System, by_action

MOST_TRANSITIONS = 2_000_000
_STAGES = 16
"""The time of one window is taken as the sum of this many geometric times."""
_ROUNDING = 1e-10

Rule = NDArray[np.int8]


def settling_bias(system: System, rule: Rule, start: tuple[int, ...], span: float) -> float | None:
    """A bound for windows of ``span`` periods. None if the chain has too many transitions."""
    P, Q = (scipy.sparse.csr_array(plus_diagonal(moves, 1)) for moves in (system.A, system.B))
    if P.nnz * Q.nnz > MOST_TRANSITIONS:
        return None
    chain, graph = _transitions(P, Q, rule), scipy.sparse.csgraph
    first = np.ravel_multi_index(start, rule.shape)
    states = np.sort(graph.breadth_first_order(chain, first, return_predecessors=False))
    chain, first = chain[states][:, states], np.searchsorted(states, first)
    costs = by_action(rule, system.C, system.prices).ravel()[states]
    stage = plus_diagonal(-span / _STAGES * balanced(chain), 1)
    solver = scipy.sparse.linalg.splu(stage.tocsc(), diag_pivot_thresh=0)

    def in_window(values: Array) -> Array:
        """The window begins after one to two spans."""
        total = np.zeros_like(values)
        for done in range(3 * _STAGES):
            values = solver.solve(values)
            total += values * (done >= _STAGES)
        return total / (2 * _STAGES)

    h = in_window(costs)
    count, classes = graph.connected_components(chain, connection="strong")
    origins, targets = (classes[ends] for ends in chain.nonzero())
    is_closed = ~np.isin(classes, origins[origins != targets])
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(low, classes, h)
    np.maximum.at(high, classes, h)
    bounds = np.c_[low[classes], high[classes]]
    bounds[~is_closed] = h[is_closed].min(), h[is_closed].max()
    is_one_class = np.ptp(classes[is_closed]) == 0
    bias = float(np.abs((bounds if is_one_class else in_window(bounds))[first] - h[first]).max())
    return bias if bias > _ROUNDING * np.abs(h).max() else 0.0


def require_no_drift(warm_ups: Array, averages: Array) -> None:
    """Once a chain has settled, a run's average does not depend on the length of its warm-up."""
    early, excess = warm_ups - warm_ups.mean(), averages - averages.mean()
    noise = np.sqrt(np.square(early * excess).sum()) + _ROUNDING * np.abs(early) @ np.abs(averages)
    if abs(early @ excess) > 4 * noise:
        raise DomainError("the chain has not settled after the warm-up: use solve_dp, or a horizon")


def _transitions(P: Matrix, Q: Matrix, rule: Rule) -> Matrix:
    """The policy's transition matrix over the flattened states."""
    kept = scipy.sparse.kron(P, Q, "coo")
    is_used = (rule.ravel()[kept.row] == KEEP) & (kept.data > 0)
    i, r = np.nonzero(rule)
    after = np.where(rule[i, r] & FIRST, 0, i), np.where(rule[i, r] & SECOND, 0, r)
    rows = np.r_[kept.row[is_used], np.ravel_multi_index((i, r), rule.shape)]
    columns = np.r_[kept.col[is_used], np.ravel_multi_index(after, rule.shape)]
    probabilities = np.r_[kept.data[is_used], np.ones(i.size)]
    return scipy.sparse.csr_array((probabilities, (rows, columns)), kept.shape)
