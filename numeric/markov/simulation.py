"""Playing a policy, with no use of its equations.

A run starts in one state and ends when it returns there, so the runs are independent and need no
warm-up. The average cost is the mean cost of a run over its mean duration. The discounted cost is
the mean discounted cost of a run, over 1 less the mean discount factor at its end. A run whose
factor has become small is ended at random, and counts for more if it goes on.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import scipy

from symrenew.symbolic.markov.statement import Entry, Index, Policy, PolicyLike

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, whole
from ..showing.evidence import FEW, estimate
from ..showing.results import MOST_RUNS, Estimate
from .process import Process, as_domain_errors, read_process

if TYPE_CHECKING:
    from symrenew.symbolic.markov import Model

    from .solution import Solution

MOST_MOVES = 100_000_000
_COST_OF_A_ROUND = 500
"""In moves: the overhead of one step of all the runs that are left."""
_PILOT_RUNS, _PILOT_MOVES = 64, 1_000
_GROUPS = 32
_SMALL_FACTOR = 0.05
_MOST_ROUNDS = 20_000


@with_default_errstate
def simulate(
    model: "Model",
    policy: "PolicyLike | Solution",
    /,
    *,
    discount: Entry | None = None,
    start: Hashable | None = None,
    runs: int = 10_000,
    seed: int = 0,
    **values: Entry,
) -> Estimate:
    """Estimate the cost of any policy of a Markov decision model by simulation.

    Parameters
    ----------
    model : Model
        The statement.
    policy : mapping, sequence or Solution
        The action for each state. A state with only one action may be left out.
    discount : float or Expr, optional
        The discount factor for one unit of time. By default it is that for which symrenew found
        the policy, and otherwise 1, which gives the average cost per unit time.
    start : hashable, optional
        The first state. By default it is the model's first.
    runs : int, optional
        The number of independent runs. Each ends when it returns to where it began.
    seed : int, optional
        The seed of the random numbers.
    **values
        A number for each symbol.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from symrenew.symbolic.markov import Model
    >>> keep, replace = [[0.5, 0.5], [0, 1]], [[1, 0], [1, 0]]
    >>> round(simulate(Model.from_arrays([[0, 3], [6, 3]], [keep, replace]), [0, 1]).mean, 1)
    1.0
    """
    rule = getattr(policy, "policy", policy)
    own = rule.discount if isinstance(rule, Policy) else 1
    if discount is None and np.isnan(own):
        raise DomainError("this policy is optimal over a range of discount factors: give discount=")
    process = read_process(model, own if discount is None else discount, values)
    with as_domain_errors():
        chosen, first = process.pairs.chosen(rule), process.pairs.start(start)  # type: ignore[arg-type]
    runs, generator = whole("runs", runs, 2, MOST_RUNS), np.random.default_rng(whole("seed", seed))
    chain = _Chain.of(process, chosen, generator)
    homes = np.full(runs, first)
    if process.discount == 1:
        homes = _recurrent_homes(chain, homes)
    return _estimated(chain, homes, first)


@dataclass
class _Chain:
    """A policy's chain, taken from each change of state to the next."""

    costs: Array
    weights: Array
    """The duration of one action, or with discounting, 1 less its discount factor."""
    rates: Array
    """Minus the logarithm of that factor."""
    leaving: Array
    """The probability that one action changes the state."""
    jumps: "scipy.sparse.csr_array"
    """Where it then leads."""
    is_average: bool
    generator: np.random.Generator
    moves_left: int = MOST_MOVES

    @classmethod
    def of(cls, process: Process, policy: Index, generator: np.random.Generator) -> "_Chain":
        moves, times, is_average = (
            process.moves[policy],
            process.durations[policy],
            process.discount == 1,
        )
        rates = (
            -times * np.log(process.discount) if process.discount else np.where(times, np.inf, 0)
        )
        leaving, weights = moves.sum(axis=1), times if is_average else -np.expm1(-rates)
        jumps = scipy.sparse.diags_array(1 / np.where(leaving, leaving, 1)) @ moves
        # For the average cost, one action in an absorbing state is a whole run.
        leaving = np.minimum(leaving + (is_average & (leaving == 0)), 1)
        return cls(process.costs[policy], weights, rates, leaving, jumps, is_average, generator)

    def moved(self, states: Index) -> Index:
        """The next states, or −1 from an absorbing one."""
        self.moves_left -= states.size + _COST_OF_A_ROUND
        if self.moves_left < 0:
            raise DomainError(
                f"the runs need more than {MOST_MOVES:,} moves to return to where they began: "
                "give fewer runs, or call solve"
            )
        begins, ends = self.jumps.indptr[states], self.jumps.indptr[states + 1]
        heights = self._cumulative[begins] + self.generator.random(states.size)
        places = np.minimum(self._cumulative.searchsorted(heights, "right"), ends) - 1
        found = np.full(states.size, -1)
        found[begins < ends] = self.jumps.indices[places[begins < ends]]
        return found

    def stays(self, states: Index) -> tuple[Array, Array]:
        """The discounted number of actions until the state changes, and the factor by then."""
        rates = self.rates[states]
        with np.errstate(divide="ignore", invalid="ignore"):
            hazards = abs(np.log1p(-self.leaving[states]))
            counts = 1 + np.floor(self.generator.standard_exponential(states.size) / hazards)
            discounted = np.expm1(-rates * counts) / np.expm1(-rates)
        return np.where(rates, discounted, counts), np.exp(-rates * counts)

    @cached_property
    def _cumulative(self) -> Array:
        return np.append(0, self.jumps.data.cumsum())

    def closed_classes(self, start: int) -> Index:
        """A label for each state of a closed class that ``start`` leads to, and otherwise −1."""
        graph = scipy.sparse.csgraph
        labels = graph.connected_components(self.jumps, connection="strong")[1]
        rows, columns = self.jumps.nonzero()
        is_closed = ~np.isin(labels, labels[rows[labels[rows] != labels[columns]]])
        reached = np.zeros(labels.size, bool)
        reached[graph.breadth_first_order(self.jumps, start, return_predecessors=False)] = True
        return np.where(is_closed & reached, labels, -1)


def _recurrent_homes(chain: _Chain, states: Index) -> Index:
    """For each run, a state that is often visited in the closed class that the run ends up in."""
    classes = chain.closed_classes(states[0])
    labels, members = np.unique(classes, return_index=True)
    members = members[labels >= 0]
    if members.size == 1:
        states = np.full(states.size, members[0])
    while (going := np.flatnonzero(classes[states] < 0)).size:
        states[going] = chain.moved(states[going])
    visits, pilots = np.zeros(classes.size), np.resize(members, max(members.size, _PILOT_RUNS))
    for _ in range(_PILOT_MOVES):
        pilots = chain.moved(pilots := pilots[pilots >= 0])
        np.add.at(visits, pilots[pilots >= 0], 1)
    order, homes = np.argsort(visits), np.zeros(classes.max() + 2, np.intp)
    homes[classes[order]] = order  # the most visited is written last
    return homes[classes[states]]


def _played(chain: _Chain, homes: Index) -> tuple[Array, Array, Array]:
    """Each run's cost and weight, and the number of stays in each state that many runs saw."""
    costs, weights = np.zeros((2, homes.size))
    visits, seen = np.zeros(chain.costs.size), np.zeros((chain.costs.size, _GROUPS), bool)
    runs, states, factors = np.arange(homes.size), homes, np.ones(homes.size)
    while runs.size:
        counts, further = chain.stays(states)
        costs[runs] += factors * counts * chain.costs[states]
        weights[runs] += factors * counts * chain.weights[states]
        np.add.at(visits, states, factors)
        seen[states, runs % _GROUPS] = True
        states, factors = chain.moved(states), factors * further
        goes_on = (states >= 0) & (states != homes[runs])
        goes_on &= chain.generator.random(runs.size) * _SMALL_FACTOR < factors
        runs, states, factors = runs[goes_on], states[goes_on], factors[goes_on].clip(_SMALL_FACTOR)
    is_common = 2 * seen.sum(axis=1) >= _GROUPS
    is_common[homes] = True
    return costs, weights, visits * is_common


def _estimated(chain: _Chain, homes: Index, start: int) -> Estimate:
    costs, weights, visits = _played(chain, homes)
    _, group, counts = np.unique(homes, return_inverse=True, return_counts=True)
    lengths = (np.bincount(group, weights) / counts)[group]
    rates = (np.bincount(group, costs) / counts)[group] / lengths
    # Each run estimates the rate of its own class, to first order in its errors.
    found = estimate(rates + (costs - rates * weights) / lengths, events=())
    excursions = _seldom_entered(chain, visits, found.mean) / lengths.sum()
    excursions = max(excursions, _seldom_taken(chain, visits, found.mean) / lengths.sum())
    classes = _seldom_absorbed(chain, homes, start, found.mean) if chain.is_average else 0.0
    return replace(found, standard_error=math.hypot(max(found.standard_error, excursions), classes))


def _seldom_entered(chain: _Chain, visits: Array, rate: float) -> float:
    """The standard deviation of the total cost of all excursions to states that few runs saw.

    It is computed from the probabilities, since the runs may have missed the costly ones.
    """
    rare = np.flatnonzero(visits == 0)
    # Here discounting is taken as a probability that the run ends.
    moving = np.exp(-chain.rates) * chain.leaving
    leaving = moving - np.expm1(-chain.rates)
    jumps = scipy.sparse.diags_array(moving / leaving) @ chain.jumps
    mass, onward = (visits @ jumps)[rare], jumps[rare][:, rare].T
    mean = ((chain.costs - rate * chain.weights) / leaving)[rare]
    square = mean**2 * (2 - leaving[rare])
    entered, so_far, variance = mass.sum(), np.zeros(rare.size), 0.0
    for _ in range(min(_MOST_ROUNDS, 5 * MOST_MOVES // (onward.nnz + rare.size + 1))):
        if mass.sum() <= 1e-18 * entered:
            break
        variance += mass @ square + 2 * so_far @ mean
        mass, so_far = onward @ mass, onward @ (so_far + mass * mean)
    if mass.sum() > 1e-3 * entered:
        raise DomainError(
            "the policy can enter states that few runs saw, and stay among them for very long: "
            "give more runs, or call solve"
        )
    return math.sqrt(max(variance, 0))


def _seldom_taken(chain: _Chain, visits: Array, rate: float) -> float:
    """The same for rare moves between common states, each of which may change a run's cost much."""
    moves = (scipy.sparse.diags_array(visits) @ chain.jumps).data
    counts = np.concatenate([moves, visits * (1 - chain.leaving)])
    stays = 1 / (np.exp(-chain.rates) * chain.leaving - np.expm1(-chain.rates))
    departures = (abs(chain.costs - rate * chain.weights) * stays)[visits > 0]
    effect = visits[visits > 0] @ departures / visits.max() + departures.max()
    return float(effect * math.sqrt(min(counts[counts < FEW].sum(), FEW)))


def _seldom_absorbed(chain: _Chain, homes: Index, start: int, rate: float) -> float:
    """What the closed classes that few runs reached may add to the error."""
    classes = chain.closed_classes(start)
    counts = np.bincount(classes[homes], minlength=classes.max() + 1)
    is_rare = (classes >= 0) & (counts[classes] < min(FEW, homes.size))
    costs, weights = chain.costs[is_rare], chain.weights[is_rare]
    if not costs.size:
        return 0.0
    # An action that takes no time is counted with the shortest of the others.
    deviations = abs(costs - rate * weights) / np.maximum(weights, weights[weights > 0].min())
    return float(deviations.max() * math.sqrt(FEW) / homes.size)
