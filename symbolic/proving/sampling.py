"""Testing a claim at 50 digits, where SymPy has not proved it."""

from collections.abc import Iterable

from sympy import (
    Add,
    Eq,
    Expr,
    Float,
    Ge,
    Integral,
    Le,
    Ne,
    Pow,
    Product,
    S,
    Sum,
    exp,
    gamma,
    lowergamma,
    uppergamma,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.tensor import Indexed

from ..results.errors import DerivationError
from ..results.relations import gap
from ..results.root import Root
from ..results.special import spelled_out
from .budget import CALLS, attempt
from .domain import Domain, Substitution

DIGITS = 50
POINTS = 12


def counterexample(claim: Relational, domain: Domain) -> str | None:
    """Test at 50 digits on seeded points; describe the worst at which the claim fails."""
    excess = spelled_out(gap(claim))
    if excess.atoms(AppliedUndef, Indexed):
        raise DerivationError(f"SymPy cannot prove {claim}, and it has no numeric value to test")
    near = list(domain.points(excess.free_symbols, POINTS))
    failures = attempt(lambda: _failures(claim, excess, near), 5 * CALLS)
    if failures is None:
        raise DerivationError(f"SymPy can neither prove {claim} nor evaluate it to test it")
    if not failures and _is_tame(excess):
        far = domain.points(excess.free_symbols, POINTS, decades=9)
        found = attempt(lambda: _failures(claim, excess, far)) or []
        # Far out, digits can cancel: only a value that stands at another precision counts.
        failures = [f for f in found if _stands(excess, *f[1:])]
    if not failures:
        return None
    _, value, point = max(failures, key=lambda failure: failure[0])
    place = ", ".join(f"{symbol} = {float(number):.4g}" for symbol, number in point.items())
    return f"is {value.evalf(4)}" + (f" at {place}" if place else "")


def _failures(
    claim: Relational, excess: Expr, points: Iterable[Substitution]
) -> list[tuple[Expr, Expr, Substitution]]:
    failures = []
    for point in points:
        terms = [
            term.xreplace(point).doit(integrals=False).evalf(DIGITS + 15)
            for term in Add.make_args(excess)
        ]
        value = Add(*terms)
        if not (value.is_finite and _meets(claim, value, max(map(abs, terms)) / 10**DIGITS)):
            failures.append((abs(value) if value.is_real else S.Zero, value, point))
    return failures


def _is_tame(expr: Expr) -> bool:
    """Whether it is quick to evaluate at any scale, which a tower of powers is not."""
    powers = [p for p in expr.atoms(exp, Pow) if not p.exp.is_number]
    towers = any(inner in powers for power in powers for inner in power.exp.atoms(exp, Pow))
    return not towers and not expr.has(Integral, Root, Sum, Product, gamma, lowergamma, uppergamma)


def _stands(excess: Expr, value: Expr, point: Substitution) -> bool:
    again = excess.xreplace({s: v if v.is_Integer else Float(v, 400) for s, v in point.items()})
    return bool(value.is_real and value != 0 and abs(again.evalf(30) / value - 1) < 1e-6)


def _meets(claim: Relational, value: Expr, noise: Expr) -> bool:
    if isinstance(claim, Eq | Ne):
        return bool(abs(value) <= noise) == isinstance(claim, Eq)
    if not value.is_real:
        return False
    # A strict inequality may hold by less than the noise, as 1 − e⁻ˣ < 1 does; an exact tie fails.
    return bool(value >= -noise) and (isinstance(claim, Le | Ge) or value != 0 or noise != 0)
