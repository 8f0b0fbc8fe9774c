"""Optimality equation (2.1): Vₙ(x) = min{Cx, minⱼ [L + jK + ∫₀ˣ Vₙ₋ⱼ(x − t) dF(t)ʲ]}."""

from collections.abc import Sequence
from typing import Any

from sympy import Add, Derivative, Expr, Integral, Piecewise, Pow, S, Symbol, exp, oo

from ..core.derivation import Derivation
from ..core.laws import Law, exponential
from ..core.relations import equal
from .paper import COSTS, C, K, L, lam, t, x, x1

Pieces = Sequence[tuple[Expr, Expr]]
"""A function of x, as pairs: the time left from which a piece holds, and the piece."""

LEAVE = C * x
"""Cost of leaving the system down until the end, which by (2.2) is V₀."""
NOTHING_LEFT: Pieces = ((S.Zero, LEAVE),)


def law_of(d: Derivation, lifetime: Any, also_reserved: Sequence[Symbol] = ()) -> Law:
    """The caller's lifetime, or the exponential one of §4."""
    if lifetime is None:
        return exponential(lam)
    return d.lifetime(lifetime, reserved=(*COSTS, x, x1, *also_reserved))


def price(units: int) -> Expr:
    return L + units * K


def system_density(units: int, law: Law, age: Expr) -> Expr:
    """Density of the life of new units in parallel, which is the longest of their lives."""
    return units * law.cdf(age) ** (units - 1) * law.density(age)


def replace(units: int, law: Law, afterwards: Pieces) -> Expr:
    """Cost of replacing ``units`` now, when the next breakdown costs ``afterwards``.

    The integral runs over t, the time that is left at that breakdown.
    """
    ends = [*(start for start, _ in afterwards[1:]), x]
    parts = (
        Integral(piece.subs(x, t) * system_density(units, law, x - t), (t, start, end))
        for (start, piece), end in zip(afterwards, ends, strict=True)
    )
    return price(units) + Add(*parts)


def running_time(units: int, law: Law, until: Expr = oo) -> Expr:
    """Mean time for which ``units`` new units keep the system up, counted up to ``until``."""
    return Integral(1 - law.cdf(t) ** units, (t, 0, law.upper if until is oo else until))


def saving(d: Derivation, units: int, law: Law) -> Expr:
    """What replacing ``units`` for the last time saves over leaving, within the law's support."""
    name = Symbol(f"g{units}")
    if _is_elementary(law):
        return d.evaluate(
            "What a last replacement saves over leaving the system down",
            LEAVE - replace(units, law, NOTHING_LEFT),
            name,
        )
    failed, idle = law.cdf(t) ** units, LEAVE.subs(x, x - t)
    d.prove(
        "Integrate the idle cost in (2.1) by parts; the end terms are zero",
        equal(Derivative(idle * failed, t), idle * system_density(units, law, t) - C * failed),
    )
    return d.evaluate(
        "What a last replacement saves over leaving the system down",
        C * running_time(units, law, x) - price(units),
        name,
    )


def _is_elementary(law: Law) -> bool:
    survival = law.survival(t)
    whole_powers = all(power.exp.is_Integer for power in survival.atoms(Pow))
    linear = all(not call.args[0].diff(t).has(t) for call in survival.atoms(exp))
    plain = survival.replace(exp, lambda _: S.One).is_polynomial(t)
    return bool(whole_powers and linear and plain and not survival.has(Piecewise))
