"""The renewal equation for a life of exponential phases, such as an Erlang distribution or a
mixture.

Such a density is a sum of terms tᵏ·exp(−at), so its Laplace transform is rational. What is found
here is only proposed: the derivation that uses it proves that it solves the equation.
"""

from collections import defaultdict

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    Poly,
    S,
    Symbol,
    cancel,
    exp,
    expand,
    factorial,
    powsimp,
    roots,
)

from ..proving.budget import attempt
from ..proving.factoring import factor
from .distribution import AGE, Law

Phases = dict[tuple[int, Expr], Expr]
"""The weight of tᵏ·exp(−at), for each k and a."""

_S = Dummy("s")


def has_closed_renewals(distribution: Law) -> bool:
    """Whether the distribution is made of phases, and the poles of its renewals need only square
    roots."""
    density = _phases(distribution.density(AGE), AGE) if distribution.upper is S.Infinity else None
    if density is None:
        return False
    (_, below), (_, rate) = _quotient(1 / (1 - _transform(density))), next(iter(density))
    return all(_poles(part, rate) for part, _ in below.factor_list()[1])


def renewed(source: Expr, distribution: Law, t: Symbol) -> Expr:
    """The y with y(t) = source(t) + ∫₀ᵗ y(t − x) f(x) dx, for a source that is made of phases."""
    density, terms = _phases(distribution.density(t), t), _phases(source, t)
    assert density is not None and terms is not None
    staying, (_, rate) = 1 - _transform(density), next(iter(density))
    return Add(
        *(c * _inverse(_transform({term: S.One}) / staying, rate, t) for term, c in terms.items())
    )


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


def _quotient(transform: Expr) -> tuple[Poly, Poly]:
    above, below = cancel(transform).as_numer_denom()
    return Poly(above, _S, field=True), Poly(below, _S, field=True)


def _inverse(transform: Expr, rate: Expr, t: Symbol) -> Expr:
    """The sum of the residues. Those at two conjugate poles add up to a damped wave."""
    (above, below), total = _quotient(transform), S.Zero
    for part, order in below.factor_list()[1]:
        if part.degree() == 1:
            regular = above.as_expr() / below.quo(part.monic() ** order).as_expr() * exp(_S * t)
            total += regular.diff(_S, order - 1).subs(_S, *_poles(part, rate)) / factorial(
                order - 1
            )
            continue
        weight = (above * below.diff().invert(part)).rem(part).as_expr()
        for pole in _poles(part, rate):
            residue = expand(weight.subs(_S, pole)) * exp(pole * t)
            total += residue.as_real_imag()[0] if pole.has(S.ImaginaryUnit) else residue
    return total


def _poles(part: Poly, rate: Expr) -> list[Expr]:
    """The roots of an irreducible factor, or none if they need more than square roots."""
    if part.degree() == 1:
        return [factor(-part.nth(0) / part.nth(1))]
    # An Erlang distribution's lie on a circle about minus its rate, where SymPy can find them.
    shifted = Poly(part.as_expr().subs(_S, _S - rate), _S)
    found = attempt(lambda: roots(shifted, cubics=False, quartics=False)) or {}
    is_plain = len(found) == part.degree() and not any(root.has(Function) for root in found)
    return [expand(root - rate) for root in found] if is_plain else []
