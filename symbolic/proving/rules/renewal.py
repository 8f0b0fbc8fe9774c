"""Uniqueness of the solution of a linear Volterra equation, such as a renewal equation."""

from sympy import Add, Dummy, Eq, Expr, Integral, Min, Mul, Symbol, powsimp
from sympy.core.function import AppliedUndef

from ...expressions.binding import outermost, outside_binders, substituted
from ...expressions.relations import less
from ...expressions.walking import differentiated
from ..continuity import definedness
from ..domain import Domain
from ..identities import with_binders_merged
from ..prover import proves


def has_one_solution(equation: Eq, domain: Domain) -> bool:
    """Whether it reads f(t) = g(t) + ∫₀ᵗ k(t, x) f(x) dx, perhaps with f(t − x) for f(x)."""
    call = equation.lhs
    if not (isinstance(call, AppliedUndef) and len(call.args) == 1 and call.args[0].is_Symbol):
        return False
    (t,), merged = call.args, with_binders_merged(equation.rhs, Integral)
    if merged is None or merged[0].has(call.func):
        return False
    return all(_looks_back(part, call.func, t, domain) for part in merged[1] if part.has(call.func))


def with_solution(expr: Expr, call: AppliedUndef, solution: Expr) -> Expr:
    return expr.replace(call.func, lambda at: substituted(solution, {call.args[0]: at}))


def _looks_back(integral: Integral, f: type, t: Symbol, domain: Domain) -> bool:
    body, x, lower, upper = outermost(integral)
    names = {call: Dummy() for call in outside_binders(body, f)}
    linear = substituted(body, names)
    kernels = [differentiated(linear, name) for name in names.values()]
    return (
        (lower, upper) == (0, t)
        and not linear.has(f)
        and all(call.args[0] in (x, t - x) for call in names)
        and not any(kernel.has(*names.values()) for kernel in kernels)
        and all(_is_tame(kernel, x, t, domain) for kernel in kernels)
    )


def _is_tame(kernel: Expr, x: Symbol, t: Symbol, domain: Domain) -> bool:
    """Continuous for 0 ≤ x ≤ t, but for a pole at either end that is weaker than 1/x."""
    before, after = Dummy(nonnegative=True), Dummy(nonnegative=True)
    factors = Mul.make_args(powsimp(substituted(kernel, {x: before, t: before + after})))
    powers = [f for f in factors if f.is_Pow and f.base in (before, after)]
    rest = Mul(*(f for f in factors if f not in powers))
    needs = [less(-1, Add(*(Min(0, power.exp) for power in powers)))] if powers else []
    needs += [*definedness(rest, before), *definedness(rest, after)]
    return all(proves(need, domain) for need in needs)
