"""Optimality equation (2.1): Vₙ(x) = min{Cx, minⱼ [L + jK + ∫₀ˣ Vₙ₋ⱼ(x − t) dF(t)ʲ]}."""

from collections.abc import Sequence

from sympy import Add, Derivative, Expr, Function, Integral, Min, S, Symbol, exp, expand, oo

from ..deriving import Derivation
from ..distributions import Law, exponential
from ..results import equal
from .paper import COSTS, C, K, L, lam, t, x, x1

Pieces = Sequence[tuple[Expr, Expr]]
"""A function of x, as pairs: the time left from which a piece holds, and the piece."""

LEAVE = C * x
"""Cost of leaving the system down until the end. By (2.2) it is V₀."""
EXPONENTIAL_LIFE = exponential(lam)
NOTHING_LEFT: Pieces = ((S.Zero, LEAVE),)


def distribution_of(
    d: Derivation, lifetime: Expr | Law | None, also_reserved: Sequence[Symbol] = ()
) -> Law:
    """The caller's lifetime, or the exponential one of §4."""
    if lifetime is None:
        return EXPONENTIAL_LIFE
    return d.lifetime(
        lifetime, (*COSTS, t, x, x1, *also_reserved), within_support=True, must_fail=True
    )


def in_words(units: int) -> str:
    return {1: "one unit", 2: "two units"}.get(units, f"{units} units")


def price(units: int) -> Expr:
    return L + units * K


def system_density(units: int, life: Law, age: Expr) -> Expr:
    """Density of the life of new units in parallel, which is the longest of their lives."""
    return units * life.cdf(age) ** (units - 1) * life.density(age)


def replace(units: int, life: Law, afterwards: Pieces) -> Expr:
    """Cost of replacing ``units`` now, when the next breakdown costs ``afterwards``.

    The integral runs over t, the time that is left at that breakdown.
    """
    ends = [*(start for start, _ in afterwards[1:]), x]
    parts = (
        Integral(piece.subs(x, t) * system_density(units, life, x - t), (t, start, end))
        for (start, piece), end in zip(afterwards, ends, strict=True)
    )
    return price(units) + Add(*parts)


def running_time(units: int, life: Law) -> Expr:
    """Mean time for which new units in parallel keep the system up."""
    return Integral(1 - life.cdf(t) ** units, (t, 0, life.upper))


def saving(d: Derivation, units: int, life: Law) -> Expr:
    """What a last replacement of ``units`` saves over leaving, for x within the support."""
    reason = f"Compared with leaving the system down, a last replacement of {in_words(units)} saves"
    name = Function(f"g{units}")(x)
    if _is_elementary(life):
        return d.evaluate(reason, LEAVE - replace(units, life, NOTHING_LEFT), name)
    failed, idle = life.cdf(t) ** units, LEAVE.subs(x, x - t)
    d.prove(
        "Integrate the idle cost by parts. The end terms are zero, and",
        equal(Derivative(idle * failed, t), idle * system_density(units, life, t) - C * failed),
    )
    return d.evaluate(reason, C * Integral(1 - failed, (t, 0, x)) - price(units), name)


def with_threshold_in_exponents(expr: Expr, value: Expr) -> Expr:
    """Put ``value`` for x₁* inside each exponential, where its logarithm cancels."""

    def split(exponent: Expr) -> Expr:
        rest, fixed = expand(exponent).as_independent(x1, as_Add=True)
        return exp(rest) * exp(fixed.subs(x1, value))

    return expr.replace(exp, split)


def within_support(life: Law) -> Expr:
    """The time left, or the longest life if that is shorter."""
    return x if life.upper is oo else Min(x, life.upper)


def _is_elementary(life: Law) -> bool:
    """Whether the survival function is made of polynomials and plain exponentials."""
    survival = life.survival(t)
    linear = all(not call.args[0].diff(t).has(t) for call in survival.atoms(exp))
    return linear and bool(survival.replace(exp, lambda _: S.One).is_polynomial(t))
