"""The renewal equation for a life of exponential phases, such as an Erlang law or a mixture.

Such a density is a sum of terms tᵏ·exp(−at), so its Laplace transform is rational. What is found
here is only proposed: the derivation that uses it proves that it solves the equation.
"""

from collections import defaultdict

from sympy import (
    Add,
    Dummy,
    Expr,
    I,
    S,
    Symbol,
    denom,
    exp,
    expand,
    factor_list,
    factorial,
    powsimp,
    radsimp,
)

from ..proving.factoring import factor
from ..proving.transforms import inverse_laplace
from .law import AGE, Law

Phases = dict[tuple[int, Expr], Expr]
"""The weight of tᵏ·exp(−at), for each k and a."""

_S = Dummy("s")


def has_closed_renewals(law: Law) -> bool:
    """Whether the law is made of phases, and the poles of its renewals need only square roots."""
    density = _phases(law.density(AGE), AGE) if law.upper is S.Infinity else None
    if density is None:
        return False
    poles = denom(factor(1 / (1 - _transform(density))))
    return all(part.as_poly(_S).degree() <= 2 for part, _ in factor_list(poles, _S)[1])


def renewed(source: Expr, law: Law, t: Symbol) -> Expr:
    """The y with y(t) = source(t) + ∫₀ᵗ y(t − x) f(x) dx, for a source that is made of phases."""
    density, terms = _phases(law.density(t), t), _phases(source, t)
    assert density is not None and terms is not None
    staying = 1 - _transform(density)
    parts = (
        weight * _real(inverse_laplace(_transform({term: S.One}) / staying, _S, t))
        for term, weight in terms.items()
    )
    return Add(*parts)


def _phases(function: Expr, t: Symbol) -> Phases | None:
    weights: Phases = defaultdict(lambda: S.Zero)
    for term in Add.make_args(expand(function)):
        weight, shape = factor(term).as_independent(t, as_Add=False)
        polynomial, decay = powsimp(shape).as_independent(exp, as_Add=False)
        rate, (rest, power) = factor(-decay.diff(t) / decay), polynomial.as_coeff_exponent(t)
        if rate.has(t) or rest != 1 or not (power.is_Integer and power >= 0):
            return None
        weights[int(power), rate] += weight * decay.subs(t, 0)
    return weights


def _transform(phases: Phases) -> Expr:
    return Add(*(c * factorial(k) / (_S + a) ** (k + 1) for (k, a), c in phases.items()))


def _real(function: Expr) -> Expr:
    """The terms of two conjugate poles add up to a damped wave."""
    if not function.has(I):
        return function
    return Add(*(expand(radsimp(term)).as_real_imag()[0] for term in Add.make_args(function)))
