"""Closed-form roots of an equation."""

from collections import defaultdict

from sympy import (
    Add,
    Dummy,
    Expr,
    Integral,
    LambertW,
    Max,
    Min,
    Piecewise,
    Poly,
    S,
    Sum,
    Symbol,
    asin,
    erf,
    erfc,
    exp,
    expand,
    expand_power_base,
    factor_terms,
    log,
    lowergamma,
    pi,
    roots,
    sin,
    solve,
    sqrt,
    together,
    uppergamma,
)
from sympy.core.function import AppliedUndef

from ..expressions.root import Root
from ..expressions.walking import parts_in
from .budget import CALLS, attempt
from .factoring import factor, high_powers, with_exponents_added
from .polynomials import HIGHEST_DEGREE


def closed_roots(residual: Expr, x: Symbol) -> tuple[list[Expr], bool]:
    """Candidates for the roots, still to be substituted back, and whether there can be no other."""
    hard = (Integral, Sum, Root, AppliedUndef, Piecewise, Min, Max, lowergamma, uppergamma)
    if any(e.has(x) for e in parts_in(residual, *hard)):
        return [], False
    if not residual.is_polynomial(x) and (found := _root_of_a_power(residual, x)):
        return found, False
    if any(power.is_Pow and power.base.has(x) for power in high_powers(residual)):
        return _root_of_two_terms(residual, x) or _root_of_a_power(residual, x), False
    numerator = expand(together(residual).as_numer_denom()[0])
    if numerator.is_polynomial(x):
        found = _low_degree_roots(numerator, x)
        return found, len(found) == Poly(numerator, x).degree() or (
            Poly(numerator, x).degree() == 2 and bool(found)
        )
    numerator = Add(*(with_exponents_added(term) for term in Add.make_args(numerator)))
    growths = [e for e in parts_in(numerator, exp) if e.has(x)]
    rates = [e.args[0].diff(x) for e in growths]
    if rates and not any(rate.has(x) for rate in rates):
        roots = _exponential_roots(numerator, x, dict(zip(growths, rates, strict=True)))
        if roots is not None:
            return roots, False
    if found := _root_of_two_terms(numerator, x):
        return found, False
    if len(growths) > 1 or (residual.has(erf, erfc) and residual.count(x) > 1):
        return [], False
    found = attempt(lambda: solve(residual, x, simplify=False, check=False), CALLS // 4) or []
    # `solve` can drop the lower branch of Lambert's W.
    lower = [root.replace(LambertW, lambda z, *_: LambertW(z, -1)) for root in found]
    return list(dict.fromkeys([*found, *lower])), False


def _root_of_a_power(residual: Expr, x: Symbol) -> list[Expr]:
    """The positive root of p + q·xᵏ, if ``residual`` is that."""
    constant, rest = residual.as_independent(x, as_Add=True)
    weight, power = factor_terms(expand_power_base(rest)).as_independent(x, as_Add=False)
    base, k = power.as_base_exp()
    return [(-constant / weight) ** (1 / k)] if base == x and not k.has(x) else []


def _low_degree_roots(polynomial: Expr, x: Symbol) -> list[Expr]:
    """Radicals of cubics and quartics are unreadable, and pass through complex numbers."""
    terms = Poly(polynomial, x)
    if terms.degree() == 1:
        return [factor(-terms.nth(0) / terms.nth(1))]
    found = list(attempt(lambda: roots(terms, cubics=False, quartics=False)) or ())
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
        if len(rates) > 2 or (found := _root_of_two_terms(expr, x)):
            return [] if len(rates) > 2 else found
        call = next(iter(rates))  # with one of the two divided out, Lambert's W may serve
        terms = (with_exponents_added(term / call) for term in Add.make_args(expr))
        divided = Add(*terms).replace(exp, lambda u: exp(factor(u)))
        left = {e: e.exp.diff(x) for e in parts_in(divided, exp) if e.has(x)}
        return _exponential_roots(divided, x, left) if len(left) == 1 else []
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
    """The root of p·exp(A) + q·exp(B), where A − B is a multiple of a power of x."""
    weights: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for term in Add.make_args(expr):
        weight, growth = with_exponents_added(term).as_independent(x, as_Add=False)
        if growth != 1 and not isinstance(growth, exp):
            return []
        weights[S.Zero if growth == 1 else growth.exp] += weight
    if len(weights) != 2:
        return []
    (a, p), (b, q) = sorted(weights.items(), key=lambda pair: pair[1].could_extract_minus_sign())
    roots = _root_of_a_power(expand(a - b, power_exp=False) - log(factor(-q / p)), x)
    return [root if root.is_Pow else factor_terms(root) for root in roots]


def _lambert_roots(terms: Poly, rate: Expr) -> list[Expr]:
    """Roots of p + q·x + r·exp(rate·x), on both real branches of W."""
    if terms.degree_list() != (1, 1):
        return []
    p, q, r, mixed = (terms.nth(*powers) for powers in ((0, 0), (1, 0), (0, 1), (1, 1)))
    if mixed != 0:
        if q != 0:
            return []
        p, q, r, rate = r, mixed, p, -rate
    argument = with_exponents_added(factor(rate * r / q) * exp(factor(-rate * p / q)))
    return [factor(-p / q) - LambertW(argument, branch) / rate for branch in (0, -1)]
