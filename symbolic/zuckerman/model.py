"""The three distributions of the model: shock rate λ(x), damage of a shock B(y), and survival
r(z)."""

from collections.abc import Callable
from functools import cache
from numbers import Real
from typing import Any, TypeAlias

from sympy import (
    Basic,
    Derivative,
    Expr,
    Integral,
    Lambda,
    Min,
    Piecewise,
    S,
    Subs,
    Symbol,
    Tuple,
    exp,
    oo,
)

from ..deriving import Derivation
from ..distributions import Law, exponential
from ..distributions.distribution import Lifetime
from ..expressions.shapes import NoRoot
from ..proving.limits import limit_of
from ..proving.transforms import inverse_laplace, laplace
from ..results import DerivationError, Formula, at_most, equal, falls
from .paper import C, K, U_star, alpha, lam, level, mu, x

y, s, t = (Symbol(name, positive=True) for name in "yst")
"""The damage of one shock, the variable of a transform, and time."""

_RESERVED = (alpha, C, K, U_star)

OfDamage: TypeAlias = Expr | float | Callable[[Expr], Expr]
"""A function of the damage: an expression in x, a number, or a callable of one SymPy symbol."""


def of_damage(d: Derivation, name: str, given: Any, reserved: tuple[Symbol, ...] = ()) -> Expr:
    """A caller's function, ``Lambda``, number or expression in ``x``, as an expression in ``x``."""
    if _is_function(given):
        try:
            given = given(x)
        except (TypeError, AttributeError, ValueError) as error:
            raise DerivationError(
                f"{name} must take one SymPy symbol: write it with sympy.exp, sympy.Piecewise "
                f"and the like ({error})"
            ) from None
    if isinstance(given, Real):
        given = Tuple(given)[0]
    if not isinstance(given, Expr) or given.has(S.NaN, oo, -oo, S.ComplexInfinity, S.ImaginaryUnit):
        raise DerivationError(
            f"{name} must be a function of the damage, a SymPy expression in x or a finite number, "
            f"not {given!r}"
        )
    given = given.xreplace({symbol: x for symbol in given.free_symbols if symbol.name == "x"})
    return d.adopt(given, {*_RESERVED, *reserved} - given.free_symbols)


def shock_rate(d: Derivation, rate: OfDamage | None, reserved: tuple[Symbol, ...] = ()) -> Expr:
    """λ(x), which is constant unless the caller gives one."""
    chosen = lam if rate is None else of_damage(d, "rate", rate, reserved)
    when_new = chosen.subs(x, 0)
    if when_new.is_extended_positive is False or when_new.is_finite is False:
        raise DerivationError(f"rate must be positive, but {chosen} is {when_new} at damage 0")
    d.assume(when_new > 0)
    return chosen


def damage_distribution(
    d: Derivation, damage: Lifetime | float | None, reserved: tuple[Symbol, ...] = ()
) -> Law | Expr:
    """B, exponential by default. A number or a lone symbol is the damage of every shock."""
    if damage is None:
        return exponential(mu)
    reserved = (*_RESERVED, x, y, *reserved)
    if not _is_fixed(damage):
        return d.lifetime(damage, reserved, within_support=True)
    size = d.adopt(damage, reserved)
    if not size.is_positive:
        raise DerivationError(f"damage must be positive, but is {damage}")
    return size


def survival_function(
    d: Derivation, survival: OfDamage | Lifetime | None, reserved: tuple[Symbol, ...] = ()
) -> Expr:
    """r(x). What does not depend on the damage is a failure level, L by default."""
    if isinstance(survival, Law) or hasattr(survival, "pspace"):
        strength = d.lifetime(survival, (*_RESERVED, x, y, *reserved), within_support=True)
        return Piecewise((strength.survival(x), x < strength.upper), (0, True))
    chosen = level if survival is None else of_damage(d, "survival", survival, (y, *reserved))
    if _is_function(survival) or chosen.has(x):
        _require_nonincreasing_survival(d, chosen)
        return chosen
    if chosen.is_positive is False:
        raise DerivationError(f"the failure level must be positive, but is {chosen}")
    return Piecewise((1, x < chosen), (0, True))


def failure_level(survival: Expr) -> Expr | None:
    """The damage from which r is 0, if its form shows one."""
    if isinstance(survival, Piecewise) and survival.args[-1].expr == 0:
        condition = survival.args[-2].cond
        if getattr(condition, "lts", None) == x and condition.rel_op in "<>":
            return condition.gts
    return None


def next_shock_survived(damage: Law | Expr, survival: Expr) -> Expr:
    """R(x) = ∫ r(x + y) dB(y), still to be evaluated."""
    if not isinstance(damage, Law):
        return survival.subs(x, x + damage)

    def bound_on_shock(condition: Basic) -> Basic:
        return y < condition.gts - x if condition.lts == x + y else condition

    end = damage.upper
    if (fatal := failure_level(survival)) is not None:
        *earlier, (last, _), _ = survival.args
        survival, end = Piecewise(*earlier, (last, True)), Min(fatal - x, end)
    after = survival.subs(x, x + y).replace(exp, lambda power: exp(power).expand())
    after = after.replace(lambda part: hasattr(part, "lts"), bound_on_shock)
    return Integral(after * damage.density(y), (y, 0, end))


def one_cycle(preventive: Expr | int, failed: Expr | int, afterwards: Expr) -> Expr:
    """Cost of one cycle and of what comes ``afterwards``.

    ``preventive`` is E[exp(−αT); T < δ] and ``failed`` is E[exp(−αT); T = δ], for a cycle that ends
    at T and a failure at δ.
    """
    return preventive * (C + afterwards) + failed * (C + K + afterwards)


def restarted(d: Derivation, reason: str, preventive: Expr | int, failed: Expr | int) -> Expr:
    """Cost of the same cycle, repeated for ever."""
    U = Symbol("U", real=True)
    again = equal(U, one_cycle(preventive, failed, U))
    return d.solve(reason, again, U, between=(-oo, oo), form=over_positive)


def slope_at_zero(expr: Expr, symbol: Symbol) -> Expr:
    """Still to be evaluated."""
    return Subs(Derivative(expr, symbol), symbol, 0)


def gap_discount(d: Derivation) -> Lambda:
    """E[exp(−αt)] for the time t between two shocks, as a function of their rate."""
    return Lambda(
        lam, d.use("A gap between shocks at the rate λ has the expected discount factor", _gap())
    )


@cache
def _gap() -> Formula:
    d, transform = Derivation(), laplace(exponential(lam).density(t), t, alpha)
    return d.result(transform, d.evaluate("Integrate", transform))


def renewal_solution(
    d: Derivation, reason: str, weight: Expr, distribution: Law, free_term: Lambda, unknown: Expr
) -> Expr:
    """The solution of f(u) = free_term(u) + weight · ∫₀ᵘ f(u − y) dB(y), by Laplace transform."""
    (u,) = unknown.args

    later = Integral(unknown.subs(u, u - y) * distribution.density(y), (y, 0, u))
    equation = d.premise(reason, equal(unknown, free_term(u) + weight * later), [u])
    transform = d.evaluate(
        "So its Laplace transform, in the variable s, is",
        laplace(free_term(y), y, s) / (1 - weight * laplace(distribution.density(y), y, s)),
        form=lambda ratio: ratio.factor(),
    )
    solution = inverse_laplace(transform, s, u).factor()
    return d.solution("The inverse transform, which is the unique solution, is", equation, solution)


def over_positive(ratio: Expr) -> Expr:
    """−a/(φ − 1) becomes a/(1 − φ)."""
    for part in ratio.args:
        if part.is_Pow and part.exp == -1 and part.base.as_coeff_Add()[0] < 0:
            return -(ratio / part) / -part.base
    return ratio


def _is_function(given: Any) -> bool:
    """SymPy's symbols can be called too."""
    return callable(given) and not isinstance(given, Symbol)


def _is_fixed(damage: Any) -> bool:
    return isinstance(damage, Real | Symbol) or (isinstance(damage, Expr) and damage.is_number)


def _require_nonincreasing_survival(d: Derivation, survival: Expr) -> None:
    complaint = (
        "assumption (a) needs a nonincreasing survival function between 0 and 1, and "
        f"{survival} is not one"
    )
    d.require(at_most(survival.subs(x, 0), 1), complaint)
    d.require(falls(survival, x), complaint)
    last = limit_of(survival, x, oo, -1, d.domain)
    d.require(NoRoot(survival, x, 0, oo) if last is None else at_most(0, last), complaint)
