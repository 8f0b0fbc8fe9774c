"""The default laws, and what the optimum needs to know of a hazard."""

from typing import Any

from sympy import (
    Derivative,
    Expr,
    Integral,
    Mul,
    Piecewise,
    Symbol,
    erfc,
    exp,
    expand_log,
    factor,
    log,
    oo,
    powsimp,
    uppergamma,
)

from ..deriving import Derivation
from ..laws import Law, weibull
from ..laws.ageing import wear
from ..proving.prover import is_positive
from ..results import at_most, equal, falls, less, rises, turns_positive
from .paper import T_STAR, T, eta, k, x, z


def law_for(d: Derivation, lifetime: Any, *reserved: Symbol, default: Law | None = None) -> Law:
    """The caller's law; without one, ``default`` or Weibull's."""
    if lifetime is None:
        return default or weibull(eta, k)
    return d.lifetime(lifetime, (*reserved, x, z), within_support=True, must_fail=True)


def cumulative_hazard(law: Law, age: Expr) -> Expr:
    survival = law.survival(age)
    if isinstance(survival, Piecewise):
        return Piecewise(*((-log(value), condition) for value, condition in survival.args))
    survival = survival if isinstance(survival, exp) else powsimp(factor(survival), combine="exp")
    growth = [part.args[0] for part in Mul.make_args(survival) if isinstance(part, exp)]
    rest = Mul(*(part for part in Mul.make_args(survival) if not isinstance(part, exp)))
    return -sum(growth) - log(rest)


def hazard(law: Law) -> Expr:
    rate = law.hazard(T)
    is_plain = isinstance(law.survival(T), exp) or rate.has(uppergamma, erfc)
    return rate if is_plain else powsimp(factor(rate), combine="exp")


def weibull_age(law: Law) -> Expr | None:
    """The age at which the cumulative hazard is z, if that is a power of the age."""
    weight, growth = expand_log(log(cumulative_hazard(law, T))).expand().as_independent(T)
    power = factor(growth / log(T))
    return None if power.has(T) else exp(factor(-weight / power)) * z ** (1 / power)


def may_pay(d: Derivation, law: Law, condition: Expr, price: Expr, weight: Expr) -> bool:
    """Whether planned replacement can pay. Where a parameter decides, that becomes a condition.

    Both first-order conditions are ``price`` times the integral of (h(T) − h(x))·weight up to T,
    less the cost of a planned replacement. So they rise and fall with the hazard.
    """
    if law.survival(T).has(Piecewise):
        return True  # the hazard may jump, and so the condition itself has to be looked at
    rate, trend, young = hazard(law), wear(law, d.domain), [T < law.upper]
    lead = Integral((rate - rate.subs(T, x)) * weight, (x, 0, T))
    if trend is not None and not is_positive(trend, d.domain):
        case = [] if is_positive(-trend, d.domain, strictly=False) else [at_most(trend, 0)]
        falling = d.prove("The hazard never rises", falls(rate, T, (0, law.upper)), case)
        d.prove("Then the cost falls for ever", at_most(lead, 0), case + young, by=[falling])
        if not case:
            return False
        d.finite_if(less(*_on_two_sides(trend)))
    elif law.rate is not None:
        d.assume(rises(rate, T))
    elif trend is None:
        d.require(
            turns_positive(rate.diff(T), T, (0, law.upper)),
            "this hazard rises and then falls, so the first-order condition can have several "
            "roots, which the numeric solver compares",
        )
    slope = price * rate.diff(T) * Integral(weight, (x, 0, T))
    d.prove("The condition follows the hazard", equal(Derivative(condition, T), slope), young)
    return True


def never(d: Derivation) -> Expr:
    return d.evaluate("So planned replacement never pays", oo, T_STAR)


def _on_two_sides(excess: Expr) -> tuple[Expr, Expr]:
    constant, rest = excess.as_coeff_Add()
    return -constant, rest
