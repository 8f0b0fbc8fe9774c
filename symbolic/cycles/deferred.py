"""Functions of the age whose form depends on the period, or the range, in which the age lies.

They wait in an amount or a failure rate until it is integrated. The range is then split so that
each has one form on each part.
"""

from dataclasses import replace

from sympy import (
    Add,
    Expr,
    Function,
    Integral,
    S,
    Sum,
    Symbol,
    ceiling,
    exp,
    expand,
    expand_power_exp,
)

from ..expressions.binding import outermost, outside_binders, substituted
from ..expressions.walking import free_in, parts_in, with_each
from .ordering import NoRule, Scope, integrated


class Deferred(Function):
    is_commutative = True

    def resolved(self, scope: Scope) -> Expr:
        raise NotImplementedError


class TicksUpTo(Deferred):
    """The number of multiples of a period up to a time, for the arguments (time, period)."""

    is_integer = is_nonnegative = True

    def resolved(self, scope: Scope) -> Expr:
        time, period = self.args
        return expand(scope.next_tick(time, period) / period) - 1


class TicksBefore(TicksUpTo):
    """The same, without a multiple that falls on the time itself."""

    def resolved(self, scope: Scope) -> Expr:
        time, period = self.args
        if time == 0 or any(not x.is_integer for x in free_in(time) & set(scope.variables)):
            return super().resolved(scope)
        return ceiling((time / period).cancel()) - 1


class Earlier(Deferred):
    """The earlier of two times."""

    is_nonnegative = True

    def resolved(self, scope: Scope) -> Expr:
        a, b = map(scope.settled, self.args)
        return a if scope.is_first(a, b, ties_matter=False) else b


def resolved(expr: Expr, scope: Scope) -> Expr:
    parts = sorted(parts_in(expr, Deferred), key=str)
    if any(not free_in(part) <= free_in(expr) for part in parts):
        raise NoRule("an amount or a probability that depends on the age, under maintenance")
    return substituted(expr, {part: part.resolved(scope) for part in parts})


def over_the_ages(body: Expr, t: Symbol, low: Expr, high: Expr, scope: Scope) -> Expr:
    """The integral of a function that may hold deferred parts."""
    if not body.has(Deferred):
        return integrated(lambda _: body, t, low, high, scope)
    taken = scope.taken | {symbol.name for symbol in body.atoms(Symbol)}
    inner = replace(scope, taken=taken, variables=(*scope.variables, t))
    total = integrated(lambda own: resolved(body, own), t, low, high, inner)
    return Add(*map(_from_period_zero, Add.make_args(total)))


def from_zero(total: Expr, index: Symbol) -> Expr:
    """With each integral that starts at a period's start written in the time since then."""
    shifted = {}
    for node in outside_binders(total, Integral):
        body, x, low, high = outermost(node)
        if index in free_in(low) and index not in free_in(length := expand(high - low)):
            moved = substituted(body, {x: x + low})
            moved = with_each(moved, exp, lambda call: expand_power_exp(exp(expand(call.exp))))
            weight, rest = moved.as_independent(x, as_Add=False)
            shifted[node] = weight * Integral(rest, (x, 0, length))
    return total.xreplace(shifted)


def _from_period_zero(total: Expr) -> Expr:
    """A sum over the periods, numbered from 0 as in the literature."""
    if not isinstance(total, Sum):
        return total
    term, j, first, last = outermost(total)
    term, index = from_zero(term, j), Symbol(j.name, integer=True, nonnegative=True)
    if first != 1:
        return Sum(term, (j, first, last))
    return Sum(substituted(term, {j: index + 1}), (index, S.Zero, last - 1))
