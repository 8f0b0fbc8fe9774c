"""The intervals of one symbol in which each policy is optimal."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly
from sympy import Expr, Float, Poly, S, Symbol, oo, sqrt

from ..expressions.errors import DerivationError, brief
from ..expressions.root import Root
from ..proving.budget import guarded
from ..typeset.pen import in_a_row
from ..typeset.tables import Cell, Table
from .domain import Need, needs_of
from .equations import Choices, System
from .iteration import Iteration
from .notation import Notation, action_name, quoted
from .polynomials import Point, Polynomial, Ratio, as_rational, sign_of
from .roots import RealRoot, between, on_a_line, real_roots
from .statement import Pairs, Policy
from .values import Values, factor_at

_ROUNDED_DIGITS = 30
_LONGEST_SHOWN = 20
_End = RealRoot | None
_Piece = tuple[_End, _End, Choices | None]
"""An open interval and its policy, or None where the model is not valid."""


class Range(NamedTuple):
    """An interval of one symbol, and a policy that is optimal all through it.

    Attributes
    ----------
    lower, upper : Expr
        Its ends, as exact numbers or infinities. Where two ranges meet, both policies are optimal.
    policy : mapping
        The action for each state.
    """

    lower: Expr
    upper: Expr
    policy: Policy


class Ranges(tuple[Range, ...]):
    """The ranges of one symbol in ascending order, which print as a table."""

    def table(self) -> Table:
        """Return a row for each range, with the actions that differ from those of the last."""
        rows: list[list[Cell]] = []
        for k, (lower, upper, policy) in enumerate(self):
            pairs, before = policy.pairs, self[k - 1].policy
            changes = (
                f"{action_name(a)} in state {quoted(s)}"
                for s, a in policy.items()
                if a != before[s]
            )
            words = Notation(pairs, oo).in_words(policy.entries.tolist())
            ends = [float(end) if len(str(end)) > _LONGEST_SHOWN else end for end in (lower, upper)]
            rows.append([*ends, f"as above, but {in_a_row([*changes])}" if k else words])
        return Table("", ["from", "to", "optimal policy"], rows)

    def latex(self, *, standalone: bool = False) -> str:
        """Return the table in LaTeX, with booktabs rules.

        Parameters
        ----------
        standalone : bool
            Whether to wrap it in a whole document.
        """
        return self.table().latex(standalone=standalone)

    def __repr__(self) -> str:
        return self.table().text(width=100)

    def _repr_markdown_(self) -> str:
        return self.table().markdown()


def ranges_of(pairs: Pairs, system: System, symbol: Symbol, at: Values) -> Ranges:
    discount = system.discount
    others = [own for own in system.ring.variables if own != symbol]
    if discount.is_number and not 0 <= discount <= 1:
        raise DerivationError(f"the discount factor must be from 0 to 1, but is {discount}")
    for own in (own for own in others if own.has(symbol)):
        raise DerivationError(
            f"ranges needs entries that are rational functions of {symbol}, and {brief(own)} is "
            "not: state the model with a symbol in its place"
        )
    if symbol not in system.ring.variables:
        raise DerivationError(f"no entry of the model depends on {symbol}")
    x, point = system.ring.variables.index(symbol), system.ring.point({**at, symbol: S.Zero})
    is_rounded = not all(own.is_Symbol for own in others)
    pieces = [
        own
        for own in _pieces(system, x, point)
        if not (is_rounded and own[2] and _is_a_sliver(*own[:2]))
    ]
    found = []
    for policy, run in groupby(pieces, key=lambda piece: piece[2]):
        first, *_, last = [*run] * 2
        if policy is not None:
            ends = _end(first[0], -oo, symbol, is_rounded), _end(last[1], oo, symbol, is_rounded)
            factor = np.nan if discount.has(symbol) else float(factor_at(discount, at))
            found.append(Range(*ends, Policy(pairs, np.array(policy), factor)))
    if not found:
        raise DerivationError(f"no interval of {symbol} makes the model valid at these values")
    return Ranges(found)


def _end(root: _End, infinite: Expr, symbol: Symbol, is_rounded: bool) -> Expr:
    if root is None:
        return infinite
    low = root.bracket(_ROUNDED_DIGITS)[0] if is_rounded else fmpq(0)
    return (
        Float(as_rational(low), _ROUNDED_DIGITS) if low.q > 10**15 else as_expression(root, symbol)
    )


def as_expression(root: RealRoot, x: Symbol, digits: int = 17) -> Expr:
    """A fraction, a square root, or else a ``Root`` in a bracket of so many digits."""
    low, high = map(as_rational, root.bracket(digits))
    if low == high:
        return low
    sizes = [int(own) for own in root.polynomial.numer().coeffs()]
    if len(sizes) == 3 and max(map(abs, sizes)) < 10**12:
        c, b, a = sizes
        middle = as_rational(fmpq(-b, 2 * a))
        return middle + (1 if RealRoot.at(fmpq(-b, 2 * a)) < root else -1) * sqrt(
            b * b - 4 * a * c
        ) / (2 * a)
    way = 1 if low > 0 else -1
    residual = Poly(sizes[::-1], x).as_expr().xreplace({x: way * x})
    low, high = sorted([way * low, way * high])
    return way * Root(residual if residual.xreplace({x: high}) > 0 else -residual, x, low, high)


def _pieces(system: System, x: int, point: Point) -> Iterator[_Piece]:
    """In ascending order. Between the roots of its entries, the model keeps its transitions."""
    needs, ring = needs_of(system, range(len(system.equations))), system.ring
    variable, symbol = ring.context.gen(x), ring.variables[x]
    signs = (way for way in (1, -1) if (way * symbol).is_nonnegative)
    needs += [Need(Ratio(way * variable, ring.constant(1)), False) for way in signs]
    line = Iteration(system.at(point, free=x))
    borders = real_roots(on_a_line(side, x, point) for need in needs for side in need.ratio)
    for low, high in pairwise([None, *borders, None]):
        inside = _moved(point, x, between(low, high))
        if low and any(
            on_a_line(need.ratio.bottom, x, point) % low.polynomial == 0 for need in needs
        ):
            yield low, low, None  # a pole
        if all(need.sign(inside) >= need.is_strict for need in needs):
            yield from _split(line, x, point, low, high)
        else:
            yield low, high, None


def _split(line: Iteration, x: int, point: Point, low: _End, high: _End) -> Iterator[_Piece]:
    """The policy that is optimal at one place stays so until an excess or a drift has a root."""
    waiting: list[_Piece] = [(low, high, None)]
    policy = None
    while waiting:
        low, high, known = waiting.pop()
        if known:
            yield low, high, known
            continue
        here = RealRoot.at(between(low, high))
        ends = low.low if low else None, high.high if high else None
        with guarded("the search for one range", "give a smaller model"):
            policy, _ = line.optimal(policy, partial(_sign_at, _moved(point, x, here.low)))
            roots = real_roots(_deciding(line, policy, x, here.low), *ends)
        below = max(
            (own for own in roots if not here < own and (not low or low < own)), default=low
        )
        above = min(
            (own for own in roots if not own < here and (not high or own < high)), default=high
        )
        parts = [(above, high, None), (below, above, policy), (low, below, None)]
        waiting += [
            (start, end, own)
            for start, end, own in parts
            if start is not end or (own and not start)
        ]


def _deciding(line: Iteration, policy: Choices, x: int, place: fmpq) -> Iterator[fmpq_poly]:
    """Where no probability vanishes, the denominator does not either."""
    for measures in line.evaluated(policy)[1]:
        drift, excess = (on_a_line(own, x) for own in measures)
        yield from [drift, excess] if drift(place) == 0 else [drift]


def _sign_at(point: Point, polynomial: Polynomial) -> int:
    return sign_of(polynomial(*point))


def _moved(point: Point, x: int, value: fmpq) -> Point:
    return *point[:x], value, *point[x + 1 :]


def _is_a_sliver(low: _End, high: _End) -> bool:
    """Rounded constants can part two roots that are the same."""
    if low is None or high is None:
        return False
    start, end = low.bracket(_ROUNDED_DIGITS + 5)[0], high.bracket(_ROUNDED_DIGITS + 5)[1]
    return (end - start) * 10**_ROUNDED_DIGITS <= abs(start)
