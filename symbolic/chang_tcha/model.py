"""A small system in rational numbers, and the paper's example."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import product
from numbers import Rational as Ratio
from numbers import Real
from typing import Any, TypeAlias

from flint import fmpq
from sympy import Float, ImmutableMatrix, Integer, Rational

from .. import markov
from ..expressions.errors import unknown_name
from ..markov.equations import Choices, System
from ..markov.polynomials import Polynomial
from ..results import DerivationError
from .paper import alpha

Exact: TypeAlias = float | Fraction | Decimal | Rational
"""A number that is read exactly."""
Entries: TypeAlias = Iterable[object] | ImmutableMatrix
"""A list or a matrix of such numbers: nested lists, an array, a data frame or a SymPy matrix."""

MOST_STATES = 144
MOST_DIGITS = 20

# Row i of a unit's matrix, in tenths, from the diagonal on.
_P = ("6211", "721", "6211", "811", "5311", "61111", "7111", "811", "91")
_Q = ("721", "811", "6211", "7111", "811", "91", "82")


def example() -> dict[str, Any]:
    """The data of the example in §3, exact: C, P, Q, R1, R2 and R12. Its α is 9/10."""
    C = ImmutableMatrix(10, 8, lambda i, r: 15 if i == 9 or r == 7 else i + r)
    prices = {"R1": Integer(20), "R2": Integer(20), "R12": Integer(30)}
    return {"C": C, "P": _wear(_P), "Q": _wear(_Q), **prices}


def _wear(rows: tuple[str, ...]) -> ImmutableMatrix:
    size = len(rows) + 1
    tenths = [[*map(int, ("0" * i + row).ljust(size, "0"))] for i, row in enumerate(rows)]
    return ImmutableMatrix([*tenths, [0] * (size - 1) + [10]]) / 10


@dataclass(frozen=True)
class Model:
    """The data. The pair 4s + a of its Markov decision model is the action a in the state s."""

    C: ImmutableMatrix
    P: ImmutableMatrix
    Q: ImmutableMatrix
    R1: Rational
    R2: Rational
    R12: Rational

    @property
    def size(self) -> int:
        return len(self.C)

    @cached_property
    def stated(self) -> markov.Model:
        P, Q = (
            [{j: p for j, p in enumerate(row) if p} for row in m.tolist()] for m in (self.P, self.Q)
        )

        def actions(i: int, r: int) -> dict[Hashable, markov.Action]:
            wear: dict[Hashable, Rational] = {
                (j, s): p * q for j, p in P[i].items() for s, q in Q[r].items()
            }
            renewals = zip((self.R1, self.R2, self.R12), ((0, r), (i, 0), (0, 0)), strict=True)
            replacing = (markov.Action(price, {state: 1}) for price, state in renewals)
            return dict(enumerate([markov.Action(self.C[i, r], wear), *replacing]))

        return markov.Model(
            {state: actions(*state) for state in product(*map(range, self.C.shape))}
        )

    @cached_property
    def system(self) -> System:
        """Its equations, with the discount factor α as their one variable."""
        return System.of(self.stated.pairs, alpha)

    def at(self, factor: Rational) -> System:
        return self.system.at((fmpq(factor.p, factor.q),))

    def terms(self, values: Sequence[Polynomial], factor: Rational) -> list[list[Polynomial]]:
        """The four terms of equation (1) in each state."""
        own, later = self._undiscounted, dict(enumerate(values))
        rate = fmpq(factor.p, factor.q)
        terms = [e.cost + rate * (e.step(later) + later[e.state]) for e in own.equations]
        return [terms[k : k + 4] for k in range(0, len(terms), 4)]

    @cached_property
    def _undiscounted(self) -> System:
        return self.at(Integer(1))

    def position(self, start: Any) -> int:
        states = list(product(*map(range, self.C.shape)))
        if not (isinstance(start, tuple | list) and tuple(start) in states):
            raise DerivationError(f"start must be a state from (0, 0) to {states[-1]}, not {start}")
        return states.index(tuple(start))

    def choices(self, policy: Any) -> Choices:
        table = _matrix("policy", policy, self.C.shape)
        _require("policy", table, lambda action: action in (0, 1, 2, 3), "0, 1, 2 or 3")
        return tuple(4 * state + int(action) for state, action in enumerate(table))

    def table(self, policy: Choices) -> ImmutableMatrix:
        return ImmutableMatrix(*self.C.shape, [pair % 4 for pair in policy])


def read_model(changes: Mapping[str, Any]) -> Model:
    """The paper's example, with these of its entries replaced."""
    data = example()
    for name in changes.keys() - data.keys():
        raise DerivationError(unknown_name("parameter", name, data))
    data |= changes
    P, Q = (_probabilities(name, data[name]) for name in "PQ")
    if P.rows * Q.rows > MOST_STATES:
        raise DerivationError(_too_large(P.rows * Q.rows))
    prices = {name: rational(name, data[name]) for name in ("R1", "R2", "R12")}
    for name, price in prices.items():
        if price < 0:
            raise DerivationError(f"{name} must be nonnegative, but is {price}")
    return _shared(Model(_matrix("C", data["C"], (P.rows, Q.rows)), P, Q, **prices))


@lru_cache(maxsize=32)
def _shared(model: Model) -> Model:
    """Equal data give one object, which builds its equations once."""
    return model


def rational(name: str, value: Any) -> Rational:
    """A number, exactly. A float is read as the decimal that it prints as, so 0.1 is 1/10."""
    is_number = isinstance(value, Real | Decimal | Float) and not isinstance(value, bool)
    if not (is_number and (isinstance(value, Ratio) or math.isfinite(value))):
        raise DerivationError(f"{name} must be a finite rational number, not {value!r}")
    exact = Fraction(str(value))
    if max(abs(exact.numerator), exact.denominator) > 10**MOST_DIGITS:
        raise DerivationError(f"{name} is past the limit of {MOST_DIGITS} digits")
    return Rational(exact.numerator, exact.denominator)


def as_list(value: Any) -> Any:
    """Arrays, data frames, sparse and SymPy matrices as lists. Anything else as it is."""
    for method in ("toarray", "to_numpy", "tolist"):
        value = getattr(value, method)() if hasattr(value, method) else value
    return list(value) if isinstance(value, tuple) else value


def _matrix(name: str, value: Any, shape: tuple[int, int] | None = None) -> ImmutableMatrix:
    """A matrix of this shape, or else a square one."""
    if (side := max(getattr(value, "shape", ()), default=0)) > MOST_STATES:
        raise DerivationError(_too_large(side))
    rows = as_list(value)
    rows = [as_list(row) for row in rows] if isinstance(rows, list) else []
    if not rows or not all(isinstance(row, list) for row in rows):
        raise DerivationError(f"{name} must be a matrix with entries")
    if len(rows) > MOST_STATES:
        raise DerivationError(_too_large(len(rows)))
    height, width = shape or (len(rows), len(rows))
    if len(rows) != height:
        raise DerivationError(f"{name} must have {height} rows, but has {len(rows)}")
    for i, row in enumerate(rows):
        if len(row) != width:
            raise DerivationError(f"{name}[{i}] must have {width} entries, but has {len(row)}")
    return ImmutableMatrix(height, width, lambda i, j: rational(f"{name}[{i}, {j}]", rows[i][j]))


def _probabilities(name: str, value: Any) -> ImmutableMatrix:
    matrix = _matrix(name, value)
    _require(name, matrix, lambda probability: probability >= 0, "nonnegative")
    for i, row in enumerate(matrix.tolist()):
        if sum(row) != 1:
            raise DerivationError(
                f"each row of {name} must sum to exactly 1, but {name}[{i}] sums to {sum(row)}; "
                "give a probability such as a third as Fraction(1, 3)"
            )
    return matrix


def _require(name: str, matrix: ImmutableMatrix, holds: Any, quality: str) -> None:
    for i, row in enumerate(matrix.tolist()):
        for j, entry in enumerate(row):
            if not holds(entry):
                raise DerivationError(f"{name} must be {quality}, but {name}[{i}, {j}] = {entry}")


def _too_large(states: int) -> str:
    return f"{states} states are past the limit of {MOST_STATES} for exact results: use solve_dp"
