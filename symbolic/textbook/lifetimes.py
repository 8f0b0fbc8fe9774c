"""The default laws, and what the optimum needs to know of a hazard."""

from itertools import pairwise
from typing import Any

from sympy import (
    Derivative,
    Expr,
    Lambda,
    Limit,
    Mul,
    Piecewise,
    S,
    Symbol,
    Tuple,
    exp,
    expand_log,
    factor,
    factorial,
    limit,
    log,
    oo,
    powsimp,
    together,
)

from ..deriving import Derivation
from ..laws import AGE, Law
from ..proving.budget import CALLS, attempt
from ..proving.prover import is_positive
from ..results import DerivationError, at_most, less
from .outcomes import finite_if_positive
from .paper import T, eta, k, lam, x, z

MOST_STAGES = 12


def weibull() -> Law:
    return Law(Lambda(AGE, exp(-((AGE / eta) ** k))))


def erlang(stages: int) -> Law:
    if isinstance(stages, bool) or stages not in range(1, MOST_STAGES + 1):
        raise DerivationError(f"stages must be a whole number from 1 to {MOST_STAGES}: {stages!r}")
    terms = sum((lam * AGE) ** j / factorial(j) for j in range(int(stages)))
    return Law(Lambda(AGE, exp(-lam * AGE) * terms))


def law_for(d: Derivation, lifetime: Any, *reserved: Symbol, default: Law | None = None) -> Law:
    """The caller's law; without one, ``default`` or Weibull's."""
    return (
        (default or weibull())
        if lifetime is None
        else d.lifetime(lifetime, (*reserved, x, z), within_support=True)
    )


def past_the_start(law: Law) -> tuple[Law, Expr]:
    """The law as it reads once failures have begun, and the age at which they do."""
    survival = law.survival(AGE)
    if isinstance(survival, Piecewise) and len(survival.args) == 2 and survival.args[0].expr == 1:
        return Law(Lambda(AGE, survival.args[1].expr), law.upper), survival.args[0].cond.gts
    return law, S.Zero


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
    return rate if isinstance(law.survival(T), exp) else powsimp(factor(rate), combine="exp")


def weibull_age(law: Law) -> Expr | None:
    """The age at which the cumulative hazard is z, if that is a power of the age."""
    weight, growth = expand_log(log(cumulative_hazard(law, T))).expand().as_independent(T)
    power = factor(growth / log(T))
    return None if power.has(T) else exp(factor(-weight / power)) * z ** (1 / power)


def may_wear_out(d: Derivation, law: Law, start: Expr) -> bool:
    """Whether the hazard ever rises. Where a parameter decides, that becomes a condition.

    Both first-order conditions rise and fall with the hazard, from a negative first value.
    """
    inside = [c for c in (start < T, T < law.upper) if c is not S.true]
    rate, domain = hazard(law), d.domain.where(*inside)
    slope = factor(together(rate.diff(T)))
    undecided = Mul(*(f for f in Mul.make_args(slope) if not is_positive(f, domain)))
    if is_positive(-slope, domain, strictly=False):
        d.prove("The hazard never rises", at_most(Derivative(rate, T), 0), given=inside)
        return False
    if undecided.has(T):
        _require_no_peak(d, rate, start, law.upper)
        return True
    finite_if_positive(d, undecided)
    d.prove("The hazard rises, so there is one root at most", less(0, Derivative(rate, T)), inside)
    return True


def final_hazard(law: Law) -> Expr | None:
    """The limit of the hazard by L'Hôpital's rule, if it is finite and SymPy finds it."""
    if law.upper is not oo or isinstance(law.survival(T), exp):
        return None
    density = factor(law.density(T))
    ratio = factor(-density.diff(T) / density)
    value = attempt(lambda: limit(ratio, T, oo), CALLS // 8)
    return value if value is not None and value.is_finite and not value.has(Limit) else None


def _require_no_peak(d: Derivation, rate: Expr, start: Expr, end: Expr) -> None:
    """A hazard that falls after it has risen gives a second root, and no one bracket."""
    for point in d.domain.points(Tuple(rate, start, end).free_symbols - {T}, 4):
        curve, low, high = (e.xreplace(point) for e in (rate, start, end))
        shares = [S(3) ** j for j in range(-12, 13)]
        ages = [low + (s if high is oo else (high - low) * s / (1 + s)) for s in shares]
        values = [curve.evalf(30, subs={T: age}) for age in ages]
        values = [value for value in values if value.is_real]
        rises = [bool(b > a) for a, b in pairwise(values) if abs(b - a) > abs(a) / 10**15]
        if (True, False) in pairwise(rises):
            raise DerivationError(
                "this hazard rises and then falls, so the first-order condition can have several "
                "roots: the numeric solver compares them"
            )
