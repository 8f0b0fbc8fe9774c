"""Proving that an expression is zero, wherever it is defined.

Every ``True`` here is an exact reduction. ``False`` only means that none was found.
"""

from collections import defaultdict
from functools import lru_cache
from itertools import combinations

from sympy import (
    Add,
    Basic,
    Dummy,
    Expr,
    Function,
    Integral,
    LambertW,
    Max,
    Min,
    Mul,
    Piecewise,
    Pow,
    Product,
    RisingFactorial,
    S,
    Sum,
    Symbol,
    Tuple,
    asin,
    binomial,
    erf,
    erfc,
    exp,
    expand,
    expand_func,
    expand_log,
    factorial,
    gamma,
    log,
    loggamma,
    lowergamma,
    oo,
    sin,
    together,
    uppergamma,
)
from sympy.core.relational import Relational

from ..expressions.binding import canonical, opened, outermost, outside_binders, substituted
from ..expressions.relations import equal, gap
from ..expressions.root import Root
from ..expressions.shapes import Shape
from ..expressions.special import exprel, spelled_out
from ..expressions.walking import (
    BINDERS,
    differentiated,
    has_any,
    parts_in,
    rebuilt,
    swapped,
    with_each,
)
from .algebra import abstracted, is_plainly_positive
from .cases import IN_PIECES, branches, is_in_pieces
from .charts import charts, solved
from .domain import Domain, inside
from .factoring import as_monomials, high_powers, with_exponents_added
from .numerics.search import is_refuted
from .polynomials import factored, is_zero, numerator_of

_MOST_PEELED = 64


@lru_cache(maxsize=4096)
def vanishes(residual: Expr, domain: Domain) -> bool:
    """Whether ``residual`` reduces to zero throughout the domain."""
    if residual.has(S.NaN, S.ComplexInfinity):
        return False
    if values := solved(domain.about(residual)):
        residual = substituted(residual, values)
        if residual.has(S.NaN, S.ComplexInfinity):  # the case is one in which a side is undefined
            return True
    if has_any(residual, exprel) and outside_binders(residual, Piecewise):  # it has a value at 0
        return all(vanishes(value, case) for value, _, case in branches(residual, domain))
    residual = with_each(spelled_out(residual), RisingFactorial, _rising_in_gamma)
    if values and residual.has(S.NaN, S.ComplexInfinity):
        return True
    residual = with_each(residual, Pow, lambda power: _unnested(power, domain))
    if residual == 0:
        return True
    has_sums, in_pieces = outside_binders(residual, Sum), is_in_pieces(residual)
    if not has_any(residual, Root, *BINDERS) and _is_seen_not_to_vanish(residual, domain):
        return False
    if in_pieces and (_sums_cancel(residual, domain) if has_sums else is_zero(residual)):
        return True
    for first, second in combinations(outside_binders(residual, Root, log, *IN_PIECES), 2):
        if _is_congruent(first, second, domain):
            return vanishes(substituted(residual, {second: first}), domain)
    if in_pieces:
        return all(vanishes(value, case) for value, _, case in branches(residual, domain))
    if residual.has(oo, -oo) and outside_binders(residual, type(oo), type(-oo)):
        return False
    if has_sums:
        return _sums_cancel(residual, domain)
    if outside_binders(residual, Product):
        return _products_cancel(residual, domain)
    if _cancels(canonical(residual)):
        return True
    if outside_binders(residual, Integral) and _integrals_cancel(residual, domain):
        return True
    if all(p.exp.is_Integer for p in parts_in(residual, Pow)) and not has_any(
        residual, log, loggamma
    ):
        return False
    conditions = list(domain.about(residual))
    if has_any(residual, *BINDERS):
        residual, conditions = abstracted(residual, conditions)
    conditions = [c for c in conditions if not has_any(c, *BINDERS)]
    charted = (substituted(residual, chart.forward) for chart in charts(conditions))
    return any(_cancels(_split(form)) for form in dict.fromkeys(charted))


def _is_seen_not_to_vanish(residual: Expr, domain: Domain) -> bool:
    """Whether a sample point refutes it. Only relevant conditions are kept, to make points easy to
    find.
    """
    conditions = domain.about(residual)
    if not is_in_pieces(residual):
        has_branches = any(not power.exp.is_Integer for power in parts_in(residual, Pow))
        has_branches = has_branches or parts_in(residual, Function) != parts_in(residual, exp)
        conditions = tuple(c for c in conditions if has_branches and not has_any(c, Root, Shape))
    return is_refuted(equal(residual, 0), conditions)


def _unnested(power: Pow, domain: Domain) -> Expr:
    inner = power.base
    is_safe = inner.is_Pow and is_plainly_positive(inner.base, domain, False)
    return inner.base ** (inner.exp * power.exp) if is_safe else power


def _is_congruent(first: Basic, second: Basic, domain: Domain) -> bool:
    """Whether two piecewise expressions have equal values under equivalent conditions."""
    if first == second or first.func != second.func or len(first.args) != len(second.args):
        return first == second
    if isinstance(first, Root):  # the first guess does not matter
        return all(
            vanishes(a - b, domain) for a, b in zip(first.args[:4], second.args[:4], strict=True)
        )
    if isinstance(first, Relational):
        return vanishes(gap(first) - gap(second), domain)
    if isinstance(first, Min | Max):
        pairs = [[vanishes(a - b, domain) for b in second.args] for a in first.args]
        return all(map(any, pairs)) and all(map(any, zip(*pairs, strict=True)))
    return all(
        vanishes(a - b, domain) if isinstance(a, Expr) else _is_congruent(a, b, domain)
        for a, b in zip(first.args, second.args, strict=True)
    )


def _cancels(residual: Expr) -> bool:
    if is_zero(residual):
        return True
    if all(
        part.is_Symbol
        for part in parts_in(residual, Function, Pow, Symbol, *BINDERS)
        if not (part.is_Pow and part.exp.is_Integer)
    ):
        return False
    if has_any(residual, lowergamma, uppergamma):
        residual = residual.replace(uppergamma, lambda s, z: gamma(s) - lowergamma(s, z))
        residual = residual.replace(lowergamma, lambda s, z: _lowered(expand(s), expand(z)))
    for sine in parts_in(residual, sin):
        if has_any(sine, asin):  # sin³ θ = (3 sin θ − sin 3θ)/4 undoes a third of an arcsine
            residual = residual.subs(sine**3, (3 * sine - sin(expand(3 * sine.args[0]))) / 4)
    residual = with_each(residual, erfc, lambda call: 1 - erf(*call.args))
    if has_any(residual, gamma, factorial, binomial):
        residual = residual.rewrite((factorial, binomial), gamma).replace(gamma, _lowest_gamma)
    residual = with_each(residual, exp, lambda call: exp(_expanded(call.exp)))
    if has_any(residual, LambertW):
        residual = _without_exp_of_lambert(residual)
    if is_zero(residual) or (
        not has_any(residual, *BINDERS) and is_zero(as_monomials(residual)[0])
    ):
        return True
    whole = {power: name for power, name in high_powers(residual).items() if power.exp.is_Integer}
    numerator = numerator_of(swapped(residual, whole))
    if is_zero(numerator) or (numerator := expand(numerator)) == 0:
        return True
    if not has_any(numerator, exp) and all(p.exp.is_Integer for p in parts_in(numerator, Pow)):
        return False
    if numerator.is_Add and len(numerator.args) == 2:
        ratio = with_exponents_added(numerator.args[0] / numerator.args[1])
        if is_zero(1 + ratio.replace(exp, lambda u: exp(factored(u)))):
            return True
    merged = with_exponents_added(numerator).replace(exp, lambda u: exp(factored(u)))
    return expand(merged) == 0


@lru_cache(maxsize=4096)
def _expanded(exponent: Expr) -> Expr:
    """With each integral or sum left whole, which SymPy would take apart at great cost."""
    names = {part: Dummy() for part in outside_binders(exponent, *BINDERS)}
    return expand(exponent.xreplace(names)).xreplace({name: part for part, name in names.items()})


def _lowest_gamma(z: Expr) -> Expr:
    z = expand(z)
    return expand_func(gamma(z)) if abs(z.as_coeff_Add()[0]) < _MOST_PEELED else gamma(z)


def _lowered(order: Expr, z: Expr) -> Expr:
    """γ(s + 1, z) = s·γ(s, z) − zˢe⁻ᶻ."""
    if (order - 1).is_positive and 1 <= order.as_coeff_Add()[0] < _MOST_PEELED:
        return (order - 1) * _lowered(order - 1, z) - z ** (order - 1) * exp(-z)
    return lowergamma(order, z)


def _without_exp_of_lambert(residual: Expr) -> Expr:
    """Divide by one term's exponential, then use exp(W(z)) = z/W(z). Zero stays zero."""
    names = {w: Dummy() for w in parts_in(residual, LambertW)}
    numerator = expand(together(residual.xreplace(names)).as_numer_denom()[0])
    terms = [with_exponents_added(term) for term in Add.make_args(numerator)]
    parts = [term.as_independent(exp, as_Add=False) for term in terms]
    if not all(growth == 1 or isinstance(growth, exp) for _, growth in parts):
        return residual
    exponents = [S.Zero if growth == 1 else growth.args[0] for _, growth in parts]
    total = S.Zero
    for (weight, _), exponent in zip(parts, exponents, strict=True):
        exponent -= exponents[0]
        for w, name in names.items():
            power = factored(differentiated(exponent, name))
            if power.is_Integer:
                weight, exponent = weight * (w.args[0] / name) ** power, exponent - power * name
        total += weight * exp(factored(exponent))
    return total.xreplace({name: w for w, name in names.items()})


def _rising_in_gamma(call: RisingFactorial) -> Expr:
    z, k = call.args
    return gamma(z + k) / gamma(z) if z.is_positive and k.is_nonnegative else call


def _split(expr: Expr) -> Expr:
    """Factor under each root and logarithm, so that positive factors come apart."""
    expr = expr.replace(loggamma, lambda z: log(gamma(z)) if z.is_positive else loggamma(z))
    expr = expr.replace(
        lambda e: e.is_Pow and not e.exp.is_Integer, lambda e: factored(e.base) ** e.exp
    )
    if has_any(expr, log):
        expr = expr.replace(
            lambda e: e.is_Pow and e.base.is_positive and not e.exp.is_number,
            lambda e: exp(e.exp * log(e.base)),
        )
    expr = expr.replace(log, lambda u: expand_log(log(factored(u)), factor=True))
    return expr.replace(
        log, lambda u: Add(*(expand_log(log(p), factor=True) for p in u.primitive()))
    )


def _integrals_cancel(residual: Expr, domain: Domain) -> bool:
    """Integrals over one range cancel if their integrands do."""
    merged = with_binders_merged(residual, Integral)
    if merged is None:
        return False
    rest, parts = merged
    opened_up = (inside(part, domain) for part in parts)
    return vanishes(rest, domain) and all(
        vanishes(body, within) for body, _, ranges in opened_up for within in ranges
    )


def with_binders_merged(expr: Expr, kind: type) -> tuple[Expr, list[Expr]] | None:
    """``expr`` as a rest plus one integral, or sum, for each range. None if it is not linear."""
    names = {part: Dummy() for part in outside_binders(expr, kind)}
    linear = substituted(expr, names)
    bodies: dict[tuple[Expr, Expr], tuple[Expr, Symbol]] = {}
    for part, name in names.items():
        weight = differentiated(linear, name)
        if weight.has(*names.values()):
            return None
        body, x, *ends = opened(part)
        earlier, shared = bodies.get(tuple(ends), (S.Zero, x))
        bodies[tuple(ends)] = earlier + weight * substituted(body, {x: shared}), shared
    rest = linear.xreplace(dict.fromkeys(names.values(), S.Zero))
    return rest, [kind(body, (x, *ends)) for ends, (body, x) in bodies.items()]


def _products_cancel(residual: Expr, domain: Domain) -> bool:
    """Products are compared as unknown numbers, after peeling off surplus last factors."""
    shortened, _ = _peeled(residual, Product)
    return vanishes(shortened, domain)


def _sums_cancel(residual: Expr, domain: Domain) -> bool:
    """Sums over one range cancel if their terms do, after peeling off surplus last terms."""
    residual, names = _peeled(residual, Sum)
    restored = substituted(residual, names)
    if outside_binders(residual, Sum):  # peeling brought inner sums to the surface
        return _sums_cancel(restored, domain)
    if vanishes(residual, domain):
        return True
    merged = with_binders_merged(restored, Sum) if names else None
    if merged is None:
        return False
    rest, sums = merged
    return vanishes(rest, domain) and all(
        vanishes(body, ranges[0]) for body, _, ranges in (inside(part, domain) for part in sums)
    )


def _peeled(expr: Expr, kind: type) -> tuple[Expr, dict[Symbol, Expr]]:
    """With a symbol for each sum or product, after aligning their upper limits."""
    parts = {part: outermost(part) for part in outside_binders(expr, kind)}
    lowest: dict[Expr, Expr] = {}
    for *_, last in parts.values():
        offset, end = last.as_coeff_Add()
        lowest[end] = min(offset, lowest.get(end, offset))
    names: dict[Expr, Symbol] = defaultdict(Dummy)
    combined, shortened = (Add if kind is Sum else Mul), {}
    for part, (term, index, first, last) in parts.items():
        offset, end = last.as_coeff_Add()
        if (last - first).is_Integer and -1 <= last - first < _MOST_PEELED:
            kept, places = [], [first + k for k in range(last - first + 1)]
        else:
            surplus = offset - lowest[end]
            surplus = surplus if surplus.is_Integer and surplus < _MOST_PEELED else 0
            kept = [names[canonical(rebuilt(part, [term, Tuple(index, first, last - surplus)]))]]
            places = [last - k for k in range(surplus)]
        shortened[part] = combined(*kept, *(substituted(term, {index: k}) for k in places))
    return substituted(expr, shortened), {name: part for part, name in names.items()}
