"""Whether a distribution is IFR or DFR: the proved direction of its failure rate."""

from sympy import (
    Expr,
    Integral,
    Mul,
    Piecewise,
    S,
    erf,
    erfc,
    expand,
    factor_terms,
    oo,
    powsimp,
    uppergamma,
)

from ..expressions.relations import at_most, less
from ..expressions.shapes import falls, rises
from ..proving.domain import Domain, Fact
from ..proving.polynomials import factored
from ..proving.prover import is_positive
from .distribution import AGE, Law, past_the_start

_TAILS = (uppergamma, erf, erfc, Integral)


def failure_rate_trend(distribution: Law, domain: Domain) -> Expr | None:
    """An expression free of the age that has the sign of the hazard's slope at every age.

    For a Weibull distribution it is k − 1. None if there is none, or none is proved.

    Where the survival function is not elementary, the density f decides. For 1/h(t) is the integral
    of f(t + u)/f(t) over u > 0, and each of those ratios decreases with t if −f′/f increases.
    """
    alive, start = past_the_start(distribution)
    within, survival = domain.between(AGE, start, distribution.upper), alive.survival(AGE)
    if distribution.rate is not None or survival.has(Piecewise):
        return None
    if not survival.has(*_TAILS):
        return sign_at_every_age(alive.hazard(AGE).diff(AGE), within)
    density = factor_terms(powsimp(expand(alive.density(AGE), power_exp=False)))
    if distribution.upper is not oo or not is_positive(density, within):
        return None
    return sign_at_every_age(powsimp(expand(-density.diff(AGE) / density)).diff(AGE), within)


def properties(distribution: Law, domain: Domain) -> list[Fact]:
    """What is proved of the hazard's slope, where the rules for signs cannot see it themselves."""
    trend = (
        failure_rate_trend(distribution, domain)
        if distribution.survival(AGE).has(*_TAILS)
        else None
    )
    if trend is None or past_the_start(distribution)[1] != 0:
        return []
    rate = distribution.hazard(AGE)
    return [
        Fact(statement, variables, (below(0, sign * trend),))
        for sign, moves in ((1, rises), (-1, falls))
        for below in (less, at_most)
        for statement, variables in (
            (moves(rate, AGE, strictly=below is less), ()),
            (below(0, sign * rate.diff(AGE)), (AGE,)),
        )
    ]


def sign_at_every_age(slope: Expr, within: Domain) -> Expr | None:
    """An expression free of the age that has its sign throughout, if one is found."""
    if slope == 0:
        return S.Zero
    sign, deciding = 1, S.One
    for part in Mul.make_args(factored(slope)):
        own = next((s for s in (1, -1) if is_positive(s * part, within)), 0)
        if not own and part.has(AGE):
            return None
        sign, deciding = sign * (own or 1), deciding * (1 if own else part)
    return sign * deciding
