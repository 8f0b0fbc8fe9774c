"""Inequalities that simplify when an increasing function is inverted on both sides."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Dummy, Expr, Function, LambertW, Poly, Pow, S, Symbol, Tuple, exp, log

from ...expressions.binding import outside_binders, substituted
from ...expressions.walking import differentiated, free_in, parts_in
from ..polynomials import HIGHEST_DEGREE, factored
from .goal import Goal, Positive, sign_of


def by_inversion(goal: Goal, positive: Positive) -> bool:
    """p + q·f(u) > 0 compares u with f⁻¹(−p/q), for a root, logarithm, exponential or W."""
    goal = replace(goal, expr=_with_one_logarithm(goal, positive))
    for call in _invertible(goal.expr):
        name = Dummy(real=True)
        linear = substituted(goal.expr, {call: name})
        weight = differentiated(linear, name)
        if weight == 0 or weight.has(name) or not (sign := sign_of(weight, goal.domain, positive)):
            continue
        level = factored(-substituted(linear, {name: S.Zero}) / weight)
        calls = parts_in(level, Function) | {
            p for p in parts_in(level, Pow) if not p.exp.is_Rational
        }
        if any(free_in(other) & free_in(call) for other in calls):
            continue  # the inverse of one would only wrap the other
        excess = _without(call, level, goal, positive)
        if excess is not None and positive(sign * excess, goal.domain, goal.strictly):
            return True
    return False


def of_a_quadratic(goal: Goal, positive: Positive) -> bool:
    """A parabola that opens upward and has no real root is positive."""
    for x in sorted(free_in(goal.expr), key=str):
        if isinstance(x, Symbol) and goal.expr.is_polynomial(x) and _is_small(goal.expr):
            terms = Poly(goal.expr, x)
            if terms.degree() == 2:
                a, b, c = terms.all_coeffs()
                if positive(a, goal.domain) and positive(
                    4 * a * c - b**2, goal.domain, goal.strictly
                ):
                    return True
    return False


def _with_one_logarithm(goal: Goal, positive: Positive) -> Expr:
    """p·ln u + q·ln v as one logarithm, if q/p is a small integer."""
    calls = [call for call in outside_binders(goal.expr, log) if not call.is_number]
    if len(calls) != 2 or not all(positive(call.args[0], goal.domain) for call in calls):
        return goal.expr
    names = [Dummy(real=True), Dummy(real=True)]
    linear = substituted(goal.expr, dict(zip(calls, names, strict=True)))
    p, q = (differentiated(linear, name) for name in names)
    if linear.diff(names[0], names[1]) != 0 or Tuple(p, q).has(*names) or 0 in (p, q):
        return goal.expr
    ratio = factored(q / p)
    if not (ratio.is_Rational and max(abs(ratio.p), ratio.q) <= 3):
        return goal.expr
    joined = factored(calls[0].args[0] ** ratio.q * calls[1].args[0] ** ratio.p)
    return substituted(linear, {names[0]: log(joined, evaluate=False) / ratio.q, names[1]: S.Zero})


def _is_small(expr: Expr) -> bool:
    return all(abs(p.exp) <= HIGHEST_DEGREE for p in parts_in(expr, Pow) if p.exp.is_Number)


def _invertible(expr: Expr) -> Iterator[Expr]:
    for node in outside_binders(expr, log, LambertW, exp, Pow):
        if isinstance(node, Pow) and node.exp.is_Integer:
            yield from _invertible(node.base)
        elif not node.is_number:
            yield node


def _without(call: Expr, level: Expr, goal: Goal, positive: Positive) -> Expr | None:
    """An expression with the sign of call − level."""
    domain, inner = goal.domain, call.args[0]
    if isinstance(call, log):
        return inner - exp(level) if positive(inner, domain) else None
    if isinstance(call, exp):
        return inner - log(level) if positive(level, domain) else None
    if isinstance(call, LambertW):
        branch = 1 if len(call.args) == 1 else -1
        real = positive(inner + exp(-1), domain, False) and (branch > 0 or positive(-inner, domain))
        on_branch = real and positive(branch * (level + 1), domain, False)
        return branch * (inner - level * exp(level)) if on_branch else None
    direction = sign_of(call.exp, domain, positive)
    if (
        direction
        and positive(inner, domain, direction < 0)
        and positive(level, domain, direction < 0)
    ):
        return direction * (inner - level ** (1 / call.exp))
    return None
