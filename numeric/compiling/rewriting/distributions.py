"""A formula with general distributions or infinite sums, in the forms that keep its digits."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import cast

from sympy import (
    Add,
    And,
    Basic,
    Derivative,
    DiracDelta,
    Dummy,
    Expr,
    Function,
    Integral,
    Max,
    Min,
    Mul,
    Or,
    Piecewise,
    Pow,
    S,
    Subs,
    Sum,
    Symbol,
    Tuple,
    exp,
    expand_mul,
    expand_power_base,
    expand_power_exp,
    factor_terms,
    factorial,
    gamma,
    lowergamma,
    powsimp,
    uppergamma,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.binding import outermost, substituted
from symrenew.symbolic.expressions.general_distribution import GeneralDistribution
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.walking import free_in, parts_in

from .complements import with_complements
from .forms import prepared
from .leaves import LowerShare, Role, UpperShare, by_hazards, is_a, of_distribution, symbol_for


def readied(expr: Basic, distributions: Sequence[GeneralDistribution]) -> Basic:
    roles = {
        function: (symbol_for(own.name), cast(Role, role))
        for own in distributions
        for function, role in own.roles.items()
    }

    def named(node: Basic) -> Basic:
        if isinstance(node, AppliedUndef) and node.name in roles and len(node.args) == 1:
            return of_distribution(node.args[0], *roles[node.name])
        if isinstance(node, Derivative):
            return node.expr.diff(*node.variables).replace(DiracDelta, lambda *_: S.Zero)
        if isinstance(node, Subs):
            return node.expr.xreplace(dict(zip(node.variables, node.point, strict=True)))
        return node

    return _accurate(upward(upward(expr, named), _rearranged))


def upward(expr: Basic, rule: Callable[[Basic], Basic]) -> Basic:
    """Apply the rule once to each part, from the inside out, without deciding any condition."""

    @cache
    def visit(node: Basic) -> Basic:
        parts = tuple(map(visit, node.args))
        if parts != node.args:
            can_wait = isinstance(node, Relational | And | Or | Piecewise | Min | Max)
            node = node.func(*parts, evaluate=False) if can_wait else node.func(*parts)
        return rule(node)

    return visit(expr)


def _accurate(expr: Basic) -> Basic:
    def inside_a_shape(node: Basic) -> Basic:
        is_shape = isinstance(node, Shape)
        return node.func(*map(_accurate, node.args)) if is_shape else node

    expr = with_complements(prepared(upward(upward(expr, inside_a_shape), by_hazards)))
    return upward(expr, _regularised)


def _regularised(node: Basic) -> Basic:
    """Γ(s) overflows long before its share underflows, and often cancels against a factorial."""
    if isinstance(node, lowergamma | uppergamma) and not node.args[0].is_nonpositive:
        share = LowerShare if isinstance(node, lowergamma) else UpperShare
        return gamma(node.args[0]) * share(*node.args)
    if isinstance(node, Integral):  # so that it meets a divisor outside
        body, x, *ends = outermost(node)
        wholes = {gamma(own.args[0]) for own in parts_in(body, LowerShare, UpperShare)}
        outside = Mul(*(f for f in Mul.make_args(body) if f in wholes and x not in free_in(f)))
        return node if outside == 1 else outside * Integral(body / outside, (x, *ends))
    if node.is_Add and node.has(LowerShare, UpperShare):
        shared = set.intersection(*(set(Mul.make_args(term)) for term in node.args))
        outside = Mul(*(factor for factor in shared if isinstance(factor, gamma)))
        return node if outside == 1 else outside * Add(*(term / outside for term in node.args))
    return node


def _rearranged(node: Basic) -> Basic:
    if isinstance(node, Sum) and node.has(Integral) and (periods := _by_periods(node)) != node:
        return periods
    if isinstance(node, Sum) and (closed := _poisson_sum(*outermost(node))) is not None:
        return closed
    if isinstance(node, Integral):
        return _without_the_renewal_density(node)
    if node.is_Mul:  # a sum such as that of Hʲ/j! overflows without the factor beside it
        sums = [f for f in node.args if isinstance(f, Sum) and f.has(factorial, gamma)]
        small = [f for f in node.args if is_a(f, "survival") or isinstance(f, exp)]
        if sums and small and not set(sums[0].variables) & free_in(Mul(*small)):
            rest = (f for f in node.args if f not in (sums[0], *small))
            return Mul(*rest, Sum(Mul(sums[0].function, *small), *sums[0].limits))
        return _over_its_factorial(node) if parts_in(node, factorial) else node
    return node


def _without_the_renewal_density(node: Integral) -> Expr:
    """The discounted number of renewals, from functions that have no pole or jump.

    Over a finite range it is integrated by parts. Over all time it is a geometric series.
    """
    body, t, lower, upper = outermost(node)
    for density in (f for f in Mul.make_args(body) if is_a(f, "renewal_density") and f.age == t):
        constant, discount = (body / density).as_independent(t, as_Add=False)
        rate = -discount.exp / t if isinstance(discount, exp) else t
        if t in free_in(rate) or lower != 0:
            continue
        if upper == S.Infinity:
            failed, alive = (
                Integral(discount * density.sibling(role), (t, 0, upper))
                for role in ("density", "survival")
            )
            return constant * failed / (rate * alive)
        counted = discount * density.sibling("renewal_function")
        return constant * (counted.xreplace({t: upper}) + rate * Integral(counted, (t, 0, upper)))
    return node


def _over_its_factorial(product: Expr) -> Expr:
    """The integral of Hⁿ R overflows as n! does, and so takes that inside."""
    for side in (product, 1 / product):
        factors = Mul.make_args(side)
        for count in (1 / f for f in factors if isinstance(1 / f, factorial)):
            for own in (f for f in factors if isinstance(f, Integral)):
                powers = Tuple(*(power.exp for power in parts_in(own, Pow)))
                if free_in(count) & free_in(powers) and not free_in(count) & set(own.variables):
                    change = count / own * Integral(own.function / count, *own.limits)
                    return product * change if side is product else product / change
    return product


def _poisson_sum(term: Expr, j: Symbol, first: Expr, last: Expr) -> Expr | None:
    """The sum of Hʲ R / j! as one function, also under an integral: its terms overflow."""
    weight, factors = S.One, Mul.make_args(term)
    if first != 0:
        return None
    if len(integrals := [f for f in factors if isinstance(f, Integral)]) == 1:
        body, x, *ends = outermost(integrals[0])
        if j in free_in(Tuple(*ends)) or x in free_in(Tuple(term, last)):
            return None
        inner = _poisson_sum(body * term / integrals[0], j, first, last)
        return None if inner is None else Integral(inner, (x, *ends))
    if 1 / factorial(j) not in factors:
        return None
    mean = S.One
    for factor in factors:
        base, power = factor.as_base_exp()
        start, rest = expand_mul(power).as_independent(j, as_Add=True)
        if j not in free_in(factor):
            weight *= factor
        elif j not in free_in(base) | free_in(rest / j):
            mean, weight = mean * base ** (rest / j), weight * base**start
        elif factor != 1 / factorial(j):
            return None
    spent = [f for f in Mul.make_args(mean) if is_a(f, "cumulative_hazard")]
    growth = 1 / mean.sibling("survival") if spent == [mean] else exp(expand_power_base(mean))
    weight = expand_power_exp(weight)
    if not set(Mul.make_args(1 / growth)) <= set(Mul.make_args(weight)):
        return None
    return powsimp(weight * growth, combine="exp") * UpperShare(last + 1, mean)


def _by_periods(series: Sum) -> Expr:
    body, index, *ends = outermost(series)
    return Sum(upward(body, lambda part: _from_its_start(part, index)), (index, *ends))


def _from_its_start(node: Basic, index: Symbol) -> Basic:
    """An integral over the j-th period, by the time into it: far out, its ends round to one."""
    if not isinstance(node, Integral):
        return node
    body, x, lower, upper = outermost(node)
    length = expand_mul(upper - lower)
    if index not in free_in(lower) or index in free_in(length) or length.is_infinite:
        return node
    into = Dummy(x.name, real=True)

    def opened(part: Basic) -> Basic:
        is_plain = part.is_Add and into in free_in(part) and not parts_in(part, Function, Integral)
        if not is_plain:
            return part
        start, rest = expand_mul(part).as_independent(into, as_Add=True)
        return factor_terms(start) + rest  # (j − 1) T is exactly 0 in the first period

    return Integral(upward(substituted(body, {x: lower + into}), opened), (into, 0, length))
