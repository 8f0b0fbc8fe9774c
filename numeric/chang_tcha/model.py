"""The two units and their costs, read from the caller and checked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import prod
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.reading import (
    Array,
    Sign,
    as_array,
    labels_of,
    number,
    numbers,
    require,
    whole,
    within_limit,
)
from .labels import States, aligned, entry_name, state_label, state_name
from .matrices import MOST_ENTRIES, Matrix, balanced, dense, entries, plus_diagonal, quickest

KEEP, FIRST, SECOND, BOTH = range(4)
"""The actions a₀ to a₃. Bit 0 says that unit 1 is replaced, and bit 1 that unit 2 is."""

MOST_UNIT_STATES = 500_000
MOST_STATES = 9_000_000
MOST_PERIODS = 100_000
LARGEST_COST = 1e100
SUM_TOLERANCE = 1e-9
_BLOCK = 200

Price = Any
"""A float, or an array of the shape of C. Like a running cost, it is inf where it is forbidden."""


@dataclass(frozen=True, eq=False)
class System:
    """``A`` is P − I and ``B`` is Q − I, each dense or sparse.

    Their diagonals are minus the sums of the other entries. A probability of 1e-9 to move then
    keeps all its digits, whereas 1 − pᵢᵢ would keep seven.
    """

    C: Array
    A: Matrix
    B: Matrix
    R1: Price
    R2: Price
    R12: Price
    states: tuple[States, ...] = ((), ())

    @property
    def prices(self) -> tuple[Price, Price, Price]:
        return self.R1, self.R2, self.R12

    @cached_property
    def has_fixed_prices(self) -> bool:
        return not any(isinstance(price, np.ndarray) for price in self.prices)

    @cached_property
    def can_always_renew(self) -> bool:
        """Whether both units can be replaced in every state, and no price depends on the state."""
        return self.has_fixed_prices and self.R12 < np.inf

    @cached_property
    def can_always_keep(self) -> bool:
        return bool(self.C.max() < np.inf)

    @property
    def least_box(self) -> tuple[int, ...]:
        """The shape of the smallest box of states on which the iteration may run.

        It is all states unless prices are fixed, since only then do the rows and columns in which
        a unit is always replaced share their values.
        """
        return (2, 2) if self.can_always_renew else self.C.shape

    @cached_property
    def payable(self) -> tuple[Array, Price, Price, Price]:
        """The cost of each action, with 0 where it is forbidden."""
        C = self.C if self.can_always_keep else _payable(self.C)
        return C, _payable(self.R1), _payable(self.R2), _payable(self.R12)

    @cached_property
    def lowest_price(self) -> Price:
        return np.minimum(np.minimum(self.R1, self.R2), self.R12)

    @cached_property
    def leaving(self) -> tuple[Array, Array]:
        """For each unit, the probability of moving on from each of its states."""
        return -self.A.diagonal(), -self.B.diagonal()

    @cached_property
    def cheapest(self) -> float:
        return float(self.C.min())

    @cached_property
    def slowest(self) -> float:
        """The least positive probability of moving, divided by the number of both units' states."""
        probabilities = np.concatenate(self.leaving)
        return max(
            float(probabilities.min(initial=1, where=probabilities > 0)) / probabilities.size,
            1e-100,
        )

    @cached_property
    def only_wears(self) -> bool:
        """Whether neither unit ever moves to a better state."""
        return all(np.less_equal(*(moves > 0).nonzero()).all() for moves in (self.A, self.B))

    def breaches(self) -> Iterator[str]:
        """For each part of Conditions 1 to 3 that fails, the first entry at which it does."""
        C = self.C
        for down, right in (1, 0), (0, 1):
            decreases = C[down:, right:] < C[: len(C) - down, : C.shape[1] - right]
            for i, r in np.argwhere(decreases)[:1]:
                j, s = i + down, r + right
                yield (
                    f"Condition 1: {entry_name('C', (j, s), self.states)} = {C[j, s]:.12g} "
                    f"is below {entry_name('C', (i, r), self.states)} = {C[i, r]:.12g}"
                )
        yield from _unfit_prices(*self.prices)
        for name, moves, states in zip("PQ", (self.A, self.B), self.states, strict=True):
            yield from islice(_decreasing_tails(name, plus_diagonal(moves, 1), states), 1)


def by_action(policy: Any, keeping: Array, replacing: Sequence[Price]) -> Array:
    """In each state, the entry for its action. The policy may cover only the first states."""
    keeping = keeping[: policy.shape[0], : policy.shape[1]]
    if any(isinstance(entry, np.ndarray) for entry in replacing):
        return np.choose(policy, [keeping, *replacing])
    return np.where(policy, np.array([0, *replacing]).take(policy), keeping)


def _payable(cost: Price) -> Price:
    return np.where(cost < np.inf, cost, 0.0)[()]


def _unfit_prices(R1: Price, R2: Price, R12: Price) -> Iterator[str]:
    if varying := [n for n, R in (("R1", R1), ("R2", R2), ("R12", R12)) if np.ndim(R)]:
        yield f"Condition 2: {varying[0]} depends on the state"
        return
    if not max(R1, R2) < R12:
        yield f"Condition 2: R12 = {R12:.12g} is not above max(R1, R2) = {max(R1, R2):.12g}"
    if not R12 < R1 + R2:
        yield f"Condition 2: R12 = {R12:.12g} is not below R1 + R2 = {R1 + R2:.12g}"


def _decreasing_tails(name: str, probabilities: Matrix, states: States) -> Iterator[str]:
    """Breaches of Condition 3, from a few rows at a time and only the columns that they use."""
    for top in range(0, probabilities.shape[0], _BLOCK):
        block = probabilities[top : top + _BLOCK + 1]
        used = np.flatnonzero(block.sum(axis=0))
        tails = np.cumsum(dense(block[:, used])[:, ::-1], axis=1)[:, ::-1]
        for row, column in np.argwhere(tails[1:] < tails[:-1] * (1 - 1e-12)):
            i, k = top + row, used[column - 1] + 1 if column else 0
            better, worse, start = (state_label(states, own) for own in (i, i + 1, k))
            yield (
                f"Condition 3: {name}[{worse}, {start}:] sums to {tails[row + 1, column]:.12g}, "
                f"below the {tails[row, column]:.12g} of {name}[{better}, {start}:]"
            )


def read_system(C: Any, P: Any, Q: Any, R1: Any, R2: Any, R12: Any) -> System:
    inputs, states = _aligned_pair(C=C, P=P, Q=Q, R1=R1, R2=R2, R12=R12)
    return _two_units(states, **inputs)


def read_one_unit(C: Any, P: Any, R: Any) -> System:
    """One unit, as a system whose second unit has a single state. Actions 1 and 3 replace it."""
    inputs, states = _aligned_unit(C=C, P=P, R=R)
    return _one_unit(states, **inputs)


def read_with_policy(policy: Any, **model: Any) -> tuple[System, Any]:
    """The model of one unit or of two, and a caller's actions in the same order of the states."""
    inputs, states = (_aligned_pair if "Q" in model else _aligned_unit)(**model, policy=policy)
    policy = inputs.pop("policy")
    return (_two_units if "Q" in model else _one_unit)(states, **inputs), policy


def _aligned_pair(**inputs: ArrayLike) -> tuple[dict[str, ArrayLike], tuple[States, ...]]:
    units = {name: ["P", "Q"] for name in inputs} | {"P": ["P", "P"], "Q": ["Q", "Q"]}
    return aligned(inputs, units | ({"R1": ["P"]} if len(labels_of(inputs["R1"])) == 1 else {}))


def _aligned_unit(**inputs: ArrayLike) -> tuple[dict[str, ArrayLike], tuple[States, ...]]:
    return aligned(inputs, {name: ["P"] for name in inputs} | {"P": ["P", "P"]})


def _two_units(
    states: tuple[States, ...], C: Any, P: Any, Q: Any, R1: Any, R2: Any, R12: Any
) -> System:
    A, B = _moves("P", P, states[0]), _moves("Q", Q, states[1])
    shape = A.shape[0], B.shape[0]
    within_limit("the number of states", prod(shape), MOST_STATES)
    if not hasattr(C, "tocsr") and (given := as_array("C", C)).ndim != 2:
        remedy = (
            "for one unit, call solve_one_unit"
            if given.ndim < 2
            else "combine further units into one, whose transition matrix is the np.kron of theirs"
        )
        raise DomainError(
            "the model has two units, so C must be a matrix with an axis for each, but has the "
            f"shape {given.shape}: {remedy}"
        )
    costs = _matrix("C", C)
    if costs.shape != shape:
        raise DomainError(
            f"C needs a row for each state of P and a column for each state of Q, so the shape "
            f"{shape}, but has the shape {costs.shape}"
        )
    running = np.array(_costs("C", dense(costs), states, "any"), order="C")
    prices = (
        _price("R1", R1, shape, 0, states),
        _price("R2", R2, shape, 1, states),
        _price("R12", R12, shape, None, states),
    )
    return _with_an_action(System(running, A, B, *prices, states))


def _one_unit(states: tuple[States, ...], C: Any, P: Any, R: Any) -> System:
    A = _moves("P", P, states[0])
    size = A.shape[0]
    running = _costs("C", as_array("C", C), states, "any")
    price = _costs("R", as_array("R", R), states)
    for name, shape, allowed in ("C", running.shape, []), ("R", price.shape, [()]):
        if shape not in [(size,), *allowed]:
            raise DomainError(
                f"{name} needs an entry for each of the {size} states of P, "
                f"but has the shape {shape}"
            )
    price = _price("R", price, (size, 1), 0, states)
    system = System(
        running[:, None].copy(), A, np.zeros((1, 1)), price, np.inf, price, (*states, ())
    )
    return _with_an_action(system, axes=1)


def _costs(name: str, costs: Array, states: Sequence[States], sign: Sign = "nonnegative") -> Array:
    least = -LARGEST_COST if sign == "any" else 0
    if costs.size and not least <= costs.min() <= costs.max() <= LARGEST_COST:
        allowed = ((least <= costs) & (costs <= LARGEST_COST)) | (costs == np.inf)
        quality = f"from {least:g} to {LARGEST_COST:g}, or inf to forbid the action"
        require_by_label(name, costs, allowed, quality, states)
        sizes = np.abs(numbers(name, costs, sign, infinite=True))
        bounded = f"at most {LARGEST_COST:g} in size, or inf to forbid the action"
        require(name, costs, (sizes <= LARGEST_COST) | (costs == np.inf), bounded)
    return costs


def require_by_label(
    name: str, array: Array, holds: ArrayLike, quality: str, states: Sequence[States]
) -> None:
    """If the states have labels, refuse the first entry at which ``holds`` is false."""
    if any(states) and array.ndim == len(states):
        for index in np.argwhere(~np.asarray(holds))[:1]:
            entry = entry_name(name, index, states)
            raise DomainError(f"{name} must be {quality}, but {entry} = {array[tuple(index)]:g}")


def _price(
    name: str, given: Any, shape: tuple[int, int], unit: int | None, states: Sequence[States]
) -> Price:
    """A list runs along the states of the ``unit`` that is replaced."""
    if isinstance(given, float) and 0 <= given <= LARGEST_COST:
        return float(given)
    price = as_array(name, given)
    price = _costs(name, price, [states[unit]] if price.ndim == 1 and unit is not None else states)
    shapes = [shape] if unit is None else [(shape[unit],), shape]
    if price.shape not in ((), *shapes):
        raise DomainError(
            f"{name} must be a single number or have the shape {' or '.join(map(str, shapes))}, "
            f"but has the shape {price.shape}"
        )
    if price.min() == price.max():
        return float(price.min())
    return np.broadcast_to(
        price.reshape(-1, 1) if unit == 0 and price.ndim == 1 else price, shape
    ).copy()


def _with_an_action(system: System, axes: int = 2) -> System:
    if not system.can_always_keep:
        for state in np.argwhere(np.minimum(system.C, system.lowest_price) == np.inf)[:1]:
            raise DomainError(
                "every action is forbidden in the state "
                f"{state_name(state[:axes], system.states)}: "
                "give one of them a finite cost"
            )
    return system


def read_alpha(alpha: Any) -> float:
    factor = number("alpha", alpha)
    if not 0 <= factor <= 1:
        raise DomainError(f"alpha is a discount factor and must be from 0 to 1, but is {factor!r}")
    return factor


def read_horizon(horizon: Any) -> Array:
    """The probability that each of the periods 0, 1, … is the last."""
    given = numbers("horizon", horizon, "nonnegative")
    if given.ndim == 0:
        return np.append(np.zeros(whole("horizon", horizon, most=MOST_PERIODS)), 1.0)
    if given.ndim > 1:
        raise DomainError(
            "horizon must be a last period or a list of probabilities, but has the shape "
            f"{given.shape}"
        )
    within_limit("horizon", given.size - 1, MOST_PERIODS)
    for periods in filter(None, labels_of(horizon)):
        if set(periods) != set(range(given.size)):
            raise DomainError(f"the labels of horizon must be the periods 0 to {given.size - 1}")
        given = given[np.argsort(np.array(periods))]
    require("horizon", given, given <= 1 + SUM_TOLERANCE, "a list of probabilities")
    if abs(given.sum() - 1) > SUM_TOLERANCE:
        raise DomainError(
            f"the probabilities in horizon must sum to 1, but sum to {given.sum():.12g}"
        )
    return given / given.sum()


def _matrix(name: str, value: Any) -> Matrix:
    """A matrix from a list, an array, a data frame or a SciPy sparse matrix, which stays sparse."""
    is_sparse = hasattr(value, "tocsr")
    matrix: Matrix = value if is_sparse else as_array(name, value)
    if matrix.ndim != 2 or not all(matrix.shape):
        raise DomainError(f"{name} must be a matrix with entries, but has the shape {matrix.shape}")
    within_limit(f"the number of states along {name}", max(matrix.shape), MOST_UNIT_STATES)
    within_limit(f"the number of entries of {name}", matrix.size, MOST_ENTRIES)
    if is_sparse:
        matrix = scipy.sparse.csr_array(matrix.tocsr(), copy=True)
        matrix.data = as_array(name, matrix.data)
        matrix.sum_duplicates()
    return matrix


def _moves(name: str, value: Any, states: States) -> Matrix:
    probabilities = _matrix(name, value)
    if probabilities.shape[0] != probabilities.shape[1]:
        raise DomainError(f"{name} must be square, but has the shape {probabilities.shape}")
    probabilities = quickest(probabilities)
    if not 0 <= probabilities.min() <= probabilities.max() <= LARGEST_COST:
        rows, columns, values = entries(probabilities)
        k = np.argmin((values >= 0) & (values <= LARGEST_COST))
        entry = entry_name(name, (rows[k], columns[k]), (states, states))
        raise DomainError(f"{name} must be a matrix of probabilities, but {entry} = {values[k]}")
    moves = balanced(probabilities)
    sums = probabilities.diagonal() - moves.diagonal()
    off = np.abs(sums - 1)
    if off.max() > SUM_TOLERANCE:
        row = np.argmax(off > SUM_TOLERANCE)
        entry = entry_name(name, [int(row)], [states])
        raise DomainError(f"each row of {name} must sum to 1, but {entry} sums to {sums[row]:.12g}")
    return quickest(moves / sums[:, None]) if off.max() > 1e-15 else moves
