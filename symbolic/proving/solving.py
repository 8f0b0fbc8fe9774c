"""Closed-form roots of an equation, and the choice among them."""

from collections import defaultdict
from itertools import pairwise

from sympy import (
    Add,
    Dummy,
    Expr,
    Integral,
    LambertW,
    Poly,
    S,
    Symbol,
    Tuple,
    asin,
    erf,
    erfc,
    exp,
    expand,
    log,
    lowergamma,
    oo,
    pi,
    powsimp,
    roots,
    sin,
    solve,
    sqrt,
    together,
    uppergamma,
)

from ..results.errors import DerivationError
from ..results.root import Root
from .budget import CALLS, attempt
from .coarse import coarsely, needs_quadrature
from .domain import Domain, Substitution
from .factoring import HIGHEST_DEGREE, factor

_POINTS = 6
_PROBES = ((-9, -3, -1, 0, 1, 2, 4), range(-24, 25, 2))
"""Powers of ten at which to look for a change of sign: near 1 first, then far and wide."""


def closed_roots(residual: Expr, x: Symbol) -> list[Expr]:
    """Candidates for the roots of ``residual``. They still have to be substituted back."""
    if any(e.has(x) for e in residual.atoms(Integral, Root, lowergamma, uppergamma)):
        return []
    numerator = expand(together(residual).as_numer_denom()[0])
    if numerator.is_polynomial(x):
        return _low_degree_roots(numerator, x)
    numerator = Add(*(powsimp(term, combine="exp") for term in Add.make_args(numerator)))
    growths = [e for e in numerator.atoms(exp) if e.has(x)]
    rates = [e.args[0].diff(x) for e in growths]
    if rates and not any(rate.has(x) for rate in rates):
        found = _exponential_roots(numerator, x, dict(zip(growths, rates, strict=True)))
        if found is not None:
            return found
    if residual.has(erf, erfc) and residual.count(x) > 1:
        return []
    found = attempt(lambda: solve(residual, x, simplify=False, check=False), CALLS // 4) or []
    # `solve` can drop the lower branch of Lambert's W.
    lower = [root.replace(LambertW, lambda z, *_: LambertW(z, -1)) for root in found]
    return list(dict.fromkeys([*found, *lower]))


def lying_between(roots: list[Expr], lower: Expr, upper: Expr, domain: Domain) -> list[Expr]:
    """The roots that lie in [lower, upper] at every sample point of the domain."""
    symbols = set().union(*(e.free_symbols for e in [*roots, lower, upper]))
    points = list(domain.points(symbols, _POINTS))

    def inside(root: Expr, point: Substitution) -> bool:
        low, value, high = (e.xreplace(point).evalf(30) for e in (lower, root, upper))
        angles = (angle.xreplace(point).evalf() for angle in root.atoms(asin))
        return all(a.is_real for a in angles) and bool(value.is_real and low <= value <= high)

    return [root for root in roots if all(inside(root, point) for point in points)]


def rising(
    reason: str, residual: Expr, x: Symbol, lower: Expr, upper: Expr, domain: Domain
) -> Expr:
    """The residual, signed so that it rises through its root, as sample points show it to."""
    directions = set()
    for point in domain.points(Tuple(residual, lower, upper).free_symbols - {x}, _POINTS):
        low, high = (end.xreplace(point).evalf(20) for end in (lower, upper))
        if low < 0:
            raise DerivationError(f"the step {reason!r} has an implicit root: bracket it from 0 up")
        for exponents in _PROBES:
            shares = [S(10) ** k for k in exponents]
            inside = [low + (s if high is oo else (high - low) * s / (1 + s)) for s in shares]
            signs = _signs(residual.xreplace(point), x, inside + [high] * (high is not oo))
            changes = [after for before, after in pairwise(signs) if before != after]
            if changes:
                break
        if len(changes) > 1:
            raise DerivationError(f"the step {reason!r} has several roots at {point}")
        directions.update(changes)
    if len(directions) != 1:
        unsigned = sorted(s.name for s in residual.free_symbols - {x} if s.is_nonnegative is None)
        hint = f"; does {', '.join(unsigned)} lack positive=True?" if unsigned else ""
        raise DerivationError(
            f"the equation of the step {reason!r} does not change sign in one direction "
            f"between {lower} and {upper}{hint}"
        )
    return residual if directions.pop() else -residual


def _signs(curve: Expr, x: Symbol, places: list[Expr]) -> list[bool]:
    """Whether the curve is positive, at those places where it has a sign."""
    if needs_quadrature(curve):
        rough = map(coarsely(curve, x), (place for place in places if 1e-6 < place < 1e3))
        return [value > 0 for value in rough if abs(value) > 1e-10]
    values = [curve.subs(x, place).evalf(20) for place in places]
    return [bool(value > 0) for value in values if value.is_real and value != 0]


def _low_degree_roots(polynomial: Expr, x: Symbol) -> list[Expr]:
    """Radicals of cubics and quartics are unreadable, and pass through complex numbers."""
    terms = Poly(polynomial, x)
    if terms.degree() == 1:
        return [factor(-terms.nth(0) / terms.nth(1))]
    found = list(roots(terms, cubics=False, quartics=False))
    return found or (_sine_roots(terms) if terms.degree() == 3 else [])


def _sine_roots(cubic: Poly) -> list[Expr]:
    """The roots of a cubic without a square term, where all three are real."""
    leading, square, linear, constant = cubic.all_coeffs()
    size = factor(-4 * linear / (3 * leading))
    if square != 0 or not size.is_positive:
        return []
    angle = asin(factor(4 * constant / (leading * sqrt(size) ** 3)))
    return [sqrt(size) * sin((angle + 2 * k * pi) / 3) for k in (0, 1, -1)]


def _exponential_roots(expr: Expr, x: Symbol, rates: dict[Expr, Expr]) -> list[Expr] | None:
    """Roots of a polynomial in x and exponentials of x; None if ``expr`` is something else."""
    y = Dummy("y", positive=True)
    first = next(iter(rates.values()))
    multiples = {call: factor(rate / first) for call, rate in rates.items()}
    if not all(multiple.is_Rational for multiple in multiples.values()):
        return _root_of_two_terms(expr, x) or ([] if len(rates) > 2 else None)
    unit = S.One
    for multiple in multiples.values():
        unit = unit.gcd(multiple)
    degrees = {multiple / unit for multiple in multiples.values()}
    if max(map(abs, degrees)) > HIGHEST_DEGREE:
        return _root_of_two_terms(expr, x)
    rate = first * unit
    if rate.could_extract_minus_sign():
        rate, unit = -rate, -unit
    powers = {call: call.subs(x, 0) * y ** (m / unit) for call, m in multiples.items()}
    polynomial = expand(together(expr.xreplace(powers)).as_numer_denom()[0])
    if not polynomial.is_polynomial(x, y):
        return None
    terms = Poly(polynomial, x, y).terms_gcd()[1]
    if terms.degree(x) == 0:
        if len(terms.monoms()) == 2:
            leading, constant = terms.coeffs()
            return [log(factor(-constant / leading)) / (terms.degree(y) * rate)]
        return [log(root) / rate for root in _low_degree_roots(terms.as_expr(), y)]
    return _lambert_roots(terms, rate)


def _root_of_two_terms(expr: Expr, x: Symbol) -> list[Expr]:
    """The root of p·exp(a·x) + q·exp(b·x), if ``expr`` is that."""
    weights: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for term in Add.make_args(expr):
        weights[factor(term.diff(x) / term)] += term.subs(x, 0)
    if len(weights) != 2 or any(rate.has(x) for rate in weights):
        return []
    (a, p), (b, q) = weights.items()
    return [log(factor(-q / p)) / (a - b)]


def _lambert_roots(terms: Poly, rate: Expr) -> list[Expr]:
    """Roots of p + q·x + r·exp(rate·x), on both real branches of W."""
    if terms.degree_list() != (1, 1):
        return []
    p, q, r, mixed = (terms.nth(*powers) for powers in ((0, 0), (1, 0), (0, 1), (1, 1)))
    if mixed != 0:
        if q != 0:
            return []
        p, q, r, rate = r, mixed, p, -rate
    argument = powsimp(factor(rate * r / q) * exp(factor(-rate * p / q)), combine="exp")
    return [factor(-p / q) - LambertW(argument, branch) / rate for branch in (0, -1)]
