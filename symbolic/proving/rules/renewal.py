"""A linear equation that looks only into the past has one solution."""

from sympy import Dummy, Eq, Expr, Integral, Symbol
from sympy.core.function import AppliedUndef

from ...results.binding import outermost, outside_binders, substituted
from ..identities import with_binders_merged


def has_one_solution(equation: Eq) -> bool:
    """Whether it reads f(t) = g(t) + ∫₀ᵗ k(t, x) f(x) dx, perhaps with f(t − x) for f(x)."""
    call = equation.lhs
    if not (isinstance(call, AppliedUndef) and len(call.args) == 1 and call.args[0].is_Symbol):
        return False
    (t,), merged = call.args, with_binders_merged(equation.rhs, Integral)
    if merged is None or merged[0].has(call.func):
        return False
    return all(_looks_back(part, call.func, t) for part in merged[1] if part.has(call.func))


def with_solution(expr: Expr, call: AppliedUndef, solution: Expr) -> Expr:
    return expr.replace(call.func, lambda at: substituted(solution, {call.args[0]: at}))


def _looks_back(integral: Integral, f: type, t: Symbol) -> bool:
    body, x, lower, upper = outermost(integral)
    names = {call: Dummy() for call in outside_binders(body, f)}
    linear = substituted(body, names)
    return (
        (lower, upper) == (0, t)
        and not linear.has(f)
        and all(call.args[0] in (x, t - x) for call in names)
        and not any(linear.diff(name).has(*names.values()) for name in names.values())
    )
