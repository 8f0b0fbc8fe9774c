"""An expression as a function of one variable, for many values of its other symbols.

What does not depend on the variable is computed once. An integral that depends on it only through
its limits is tabulated once, and then looked up. A value that the tables leave inaccurate is
computed again without them.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import cast

import numpy as np
from sympy import Add, Basic, Dummy, Expr, Function, Integral, Piecewise, S, Symbol

from symrenew.symbolic.expressions.binding import outermost, substituted
from symrenew.symbolic.expressions.walking import free_in, parts_in

from ...calculus.estimates import Estimate, Index, Mask
from ...calculus.tabulation import Table, tabulated
from ...inputs.reading import Array
from ..breakpoints.features import line
from ..calls import Routine
from ..lowering import as_written
from ..rewriting.leaves import RENEWALS, OfDistribution
from ..rewriting.separation import separated
from .breakpoints import Breakpoints, breakpoints
from .columns import Column, Rows, Values, at, distinct_points
from .distributions import Distributions
from .operations import AtOffset, Roughly, chosen
from .program import (
    SOLVED,
    computed,
    hoisted,
    program,
    symbols_of,
    translated,
    with_closed_parts,
    with_error,
)

_CORNER, _OFFSET = Dummy("corner", real=True), Dummy("offset", real=True)
_AGE = Dummy("t", positive=True)
"""The variable of every tabulated integrand, so that equal ones share a table."""
_GOOD_ENOUGH = 1e-9
"""The bound on the error, beside the size of the terms, up to which a look-up is kept."""
_MOST_KEPT = 16
_ABS = Routine(np.abs)


@dataclass(frozen=True, eq=False)
class Tables(Rows):
    table: Table


class LookUp(Function):
    """An integral from the table that a symbol stands for: (symbol, lower limit, upper limit)."""

    is_commutative = True


@dataclass(frozen=True)
class _Plan:
    """All that does not depend on the values."""

    expr: Expr
    ahead: dict[Symbol, Expr]
    """The programs of the symbols for what is computed once."""
    precise: Expr
    quick: Expr
    tables: dict[Symbol, tuple[Expr, bool]]
    """The integrand of each, and whether its tails are wanted."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Its values lie along one axis, whose positions are the rows."""

    expr: Expr
    x: Symbol
    given: Values
    is_integrand: bool = False
    """Whether a place comes as a corner and an offset."""

    def __call__(self, rows: Index, *place: Array) -> Estimate:
        plan = self._plan
        if plan.quick is plan.precise:
            return self.roughly(rows, *place)
        programs = (*with_error(plan.quick), magnitude(plan.quick))
        value, error, size = self._computed(programs, self._with_tables, rows, place)
        if not (poor := np.flatnonzero(~(error <= _GOOD_ENOUGH * size))).size:
            return Estimate(value, error)
        rows, *parts = (np.broadcast_to(own, value.shape).flat[poor] for own in (rows, *place))
        value, error = value.copy(), error.copy()
        if (some := self._is_from_a_table(rows, tuple(parts))).any():
            again = self.precisely(rows[some], *(own[some] for own in parts))
            value.flat[poor[some]], error.flat[poor[some]] = again
        return Estimate(value, error)

    def roughly(self, rows: Index, *place: Array) -> Estimate:
        """From the tables alone. The errors may be large, but they are bounds all the same."""
        return Estimate(
            *self._computed(with_error(self._plan.quick), self._with_tables, rows, place)
        )

    def precisely(self, rows: Index, *place: Array) -> Estimate:
        return Estimate(*self._computed(with_error(self._plan.precise), self._values, rows, place))

    def breakpoints(
        self, within: tuple[Array, Array] | None = None, starts: bool = True
    ) -> Breakpoints:
        return breakpoints(self._plan.expr, self.x, self._values, within, starts)

    def _is_from_a_table(self, rows: Index, place: tuple[Array, ...]) -> Mask:
        """Where a look-up may be the cause of a large error. Nothing can be done about another."""
        parts = parts_in(self._plan.quick, LookUp, Roughly)
        programs = tuple(own for part in parts for own in with_error(part))
        found = np.array(self._computed(programs, self._with_tables, rows, place))
        return ~np.all(found[1::2] <= _GOOD_ENOUGH / 100 * abs(found[::2]), axis=0)

    @cached_property
    def _plan(self) -> _Plan:
        return _plan(self.expr, self.x, self.is_integrand)

    @cached_property
    def _values(self) -> Values:
        ahead = self._plan.ahead
        found = computed(tuple(ahead.values()), self.given) if ahead else ()
        values = {**self.given, **{s: own[()] for s, own in zip(ahead, found, strict=True)}}
        return {s: values[s] for s in free_in(self._plan.expr) - {self.x}}

    @cached_property
    def _with_tables(self) -> Values:
        wanted = self._plan.tables.items()
        return {**self._values, **{s: tables_of(*own, self._values) for s, own in wanted}}

    def _computed(
        self, programs: tuple[Expr, ...], values: Values, rows: Index, place: tuple[Array, ...]
    ) -> list[Array]:
        own = at(values, rows)
        if self.is_integrand:
            own |= {_CORNER: place[0], _OFFSET: place[1], self.x: place[0] + place[1]}
        else:
            own[self.x] = place[0]
        value, error, *rest = computed(programs, own)
        if np.isinf(value).any():
            error = np.where(np.isinf(value), 0.0, error)
        shape = np.broadcast_shapes(np.shape(rows), place[-1].shape)
        return [v if v.shape == shape else np.broadcast_to(v, shape) for v in (value, error, *rest)]


def as_tabulated(integrand: Expr, t: Symbol) -> Expr:
    return substituted(integrand, {t: _AGE})


def tables_of(integrand: Expr, with_tails: bool, values: Values) -> Tables:
    """Of an integrand from ``as_tabulated``. Points at which it is the same share a table."""
    own = {symbol: values[symbol] for symbol in symbols_of(integrand) if symbol != _AGE}
    points, count, which = distinct_points(own)
    if not which.ndim:
        pairs = cast(Iterable[Hashable], points.items())
        return Tables(which, _table_of_one(integrand, with_tails, *pairs))
    fleets = [column for column in points.values() if isinstance(column, Distributions)]
    # A formula's conditions and its value need the same integrals, of one block of assets.
    kept = next((own.tables for own in fleets if own.ndim and count <= own.chart.size), {})
    key = integrand, with_tails, *map(_fingerprint, points.values())
    if key not in kept:
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        kept[key] = _table(integrand, with_tails, points, count)
    return Tables(which, kept[key])


def looked_up(tables: Tables, lower: Array, upper: Array) -> Estimate:
    if not np.ndim(lower) and lower == 0:
        return tables.table.up_to(tables.index, np.asarray(upper, float))
    if not np.ndim(upper) and upper == np.inf:
        return tables.table.beyond(tables.index, np.asarray(lower, float))
    return tables.table.between(tables.index, *np.broadcast_arrays(lower * 1.0, upper * 1.0))


@lru_cache(maxsize=4096)
def magnitude(node: Basic) -> Expr:
    """The program for what the value would be if no terms cancelled."""
    if node.is_Add or node.is_Mul:
        return as_written(node, *map(magnitude, node.args))
    if isinstance(node, Piecewise):
        return chosen(node, lambda branch: (magnitude(branch), S.Zero))
    return abs(node) if node.is_Number else _ABS(program(node))


@translated.register
def _(node: LookUp) -> Expr:
    return _LOOKED_UP.estimate(*map(program, node.args))


_LOOKED_UP = Routine(looked_up)


def _fingerprint(column: Column) -> Hashable:
    if isinstance(column, Distributions):
        return column.chart, column.index.tobytes()
    return np.asarray(column).tobytes()


@lru_cache(maxsize=64)
def _table_of_one(integrand: Expr, with_tails: bool, *values: tuple[Symbol, Column]) -> Table:
    return _table(integrand, with_tails, dict(values), 1)


def _table(integrand: Expr, with_tails: bool, values: Values, count: int) -> Table:
    curve = Curve(integrand, _AGE, values, is_integrand=True)
    found = curve.breakpoints(within=(np.zeros(()), np.array(np.inf)))
    return tabulated(curve.precisely, count, found.cuts, found.corners, with_tails)


@lru_cache(maxsize=1024)
def _plan(expr: Expr, x: Symbol, is_integrand: bool) -> _Plan:
    expr, ahead = hoisted(expr, frozenset([x]))
    names: dict[Expr, Symbol] = {}
    tails: set[Expr] = set()

    def at_an_offset(node: Basic) -> Expr | None:
        if isinstance(node, OfDistribution) and x in free_in(node) and (own := line(node.age, x)):
            return AtOffset(own[1], *node.args[1:], own[0] * _CORNER, own[0] * _OFFSET)
        return node if isinstance(node, SOLVED) else None

    def from_tables(node: Basic) -> Expr | None:
        if isinstance(node, OfDistribution) and node.role in RENEWALS and not is_integrand:
            return Roughly(*node.args)
        if not isinstance(node, Integral):
            return node if isinstance(node, SOLVED) else None
        body, t, lower, upper = outermost(node)
        parts = None if lower.is_negative else separated(body, t, x if x != t else Dummy())
        terms = []
        for part, weight in (parts or {}).items():
            integrand = as_tabulated(part, t)
            tails.update([integrand] * (lower != 0))
            name = names.setdefault(integrand, Dummy("table"))
            terms.append(weight * LookUp(name, lower, upper))
        return Add(*terms) if terms else node

    precise = with_closed_parts(expr, frozenset(), at_an_offset) if is_integrand else expr
    quick = with_closed_parts(precise, frozenset(), from_tables)
    tables = {name: (integrand, integrand in tails) for integrand, name in names.items()}
    return _Plan(expr, ahead, precise, precise if quick == precise else quick, tables)
