"""Proving that an expression is zero or has a sign.

Every ``True`` here is an exact reduction by SymPy. ``False`` only means that none was found.
"""

from collections import defaultdict
from collections.abc import Iterator

from sympy import (
    Add,
    Basic,
    Dummy,
    Eq,
    Expr,
    Gt,
    LambertW,
    Le,
    Lt,
    Ne,
    Not,
    Piecewise,
    Pow,
    RisingFactorial,
    S,
    Sum,
    Symbol,
    asin,
    erf,
    erfc,
    exp,
    expand,
    expand_func,
    expand_log,
    gamma,
    log,
    loggamma,
    lowergamma,
    piecewise_fold,
    powsimp,
    simplify,
    sin,
    together,
    uppergamma,
)
from sympy.core.relational import Relational

from ..results.relations import gap
from ..results.special import spelled_out
from .budget import attempt
from .domain import Domain
from .factoring import factor


def proves(claim: Relational, domain: Domain) -> bool:
    """Try the quick exact routes for an equation or inequality."""
    if claim in domain.conditions:
        return True
    excess = gap(claim)
    if isinstance(claim, Eq):
        return vanishes(excess, domain)
    if isinstance(claim, Ne):
        return bool(excess.is_nonzero) or any(is_positive(e, domain) for e in (excess, -excess))
    return is_positive(excess, domain, strictly=isinstance(claim, Lt | Gt))


def proves_slowly(claim: Relational, domain: Domain) -> bool:
    """Try ``simplify``, within a budget."""
    excess = spelled_out(gap(claim))
    simpler = attempt(lambda: simplify(excess, doit=False))
    if simpler is None or simpler is S.NaN:
        return False
    if isinstance(claim, Lt | Le):
        simpler = -simpler
    return proves(claim.func(simpler, 0, evaluate=False), domain)


def vanishes(residual: Expr, domain: Domain) -> bool:
    """Whether SymPy reduces ``residual`` to zero throughout the domain."""
    residual = spelled_out(residual).replace(RisingFactorial, _rising_in_gamma)
    if residual == 0:
        return True
    if residual.has(Sum):
        return _sums_cancel(residual, domain)
    if residual.has(Piecewise):
        folded = piecewise_fold(residual)
        if isinstance(folded, Piecewise) or not folded.has(Piecewise):
            return all(vanishes(*branch) for branch in _branches(folded, domain))
    if _cancels(residual):
        return True
    if all(p.exp.is_Integer for p in residual.atoms(Pow)) and not residual.has(log, loggamma):
        return False
    return any(_cancels(_split(residual.xreplace(chart))) for chart in domain.charts())


def is_positive(expr: Expr, domain: Domain, strictly: bool = True) -> bool:
    """Whether SymPy finds ``expr`` > 0 (or ≥ 0) throughout the domain."""
    expr = spelled_out(expr)
    if isinstance(expr, Piecewise):
        return all(is_positive(e, part, strictly) for e, part in _branches(expr, domain))

    def settled(form: Expr) -> bool:
        return bool(form.is_positive if strictly else form.is_nonnegative)

    if settled(expr):
        return True
    for chart in domain.charts():
        charted = expr.xreplace(chart)
        if settled(charted) or settled(_factored(_with_signs_shown(charted))):
            return True
    return False


def _branches(expr: Expr, domain: Domain) -> Iterator[tuple[Expr, Domain]]:
    for value, condition in expr.args if isinstance(expr, Piecewise) else [(expr, S.true)]:
        if isinstance(condition, Eq) and condition.lhs.is_Symbol:
            value = value.subs(condition.lhs, condition.rhs)
        yield value, domain.where(condition)
        domain = domain.where(Not(condition))


def _cancels(residual: Expr) -> bool:
    if residual.has(lowergamma, uppergamma):
        residual = residual.replace(uppergamma, lambda s, z: gamma(s) - lowergamma(s, z))
    for sine in residual.atoms(sin):
        if sine.has(asin):  # sin³ θ = (3 sin θ − sin 3θ)/4 undoes a third of an arcsine
            residual = residual.subs(sine**3, (3 * sine - sin(expand(3 * sine.args[0]))) / 4)
    residual = residual.replace(erfc, lambda z: 1 - erf(z))
    if residual.has(gamma):
        residual = residual.replace(gamma, lambda z: expand_func(gamma(z)))
    residual = residual.replace(exp, lambda u: exp(expand(u)))
    if residual.has(LambertW):
        residual = _without_exp_of_lambert(residual)
    numerator = expand(together(residual).as_numer_denom()[0])
    if numerator == 0:
        return True
    if not numerator.has(exp) and all(p.exp.is_Number for p in numerator.atoms(Pow)):
        return False
    merged = powsimp(numerator, combine="exp").replace(exp, lambda u: exp(_factored(u)))
    return bool(expand(merged) == 0)


def _without_exp_of_lambert(residual: Expr) -> Expr:
    """Divide by one term's exponential, then use exp(W(z)) = z/W(z). Zero stays zero."""
    names = {w: Dummy() for w in residual.atoms(LambertW)}
    numerator = expand(together(residual.xreplace(names)).as_numer_denom()[0])
    terms = [powsimp(term, combine="exp") for term in Add.make_args(numerator)]
    parts = [term.as_independent(exp, as_Add=False) for term in terms]
    if not all(growth == 1 or isinstance(growth, exp) for _, growth in parts):
        return residual
    exponents = [S.Zero if growth == 1 else growth.args[0] for _, growth in parts]
    total = S.Zero
    for (weight, _), exponent in zip(parts, exponents, strict=True):
        exponent -= exponents[0]
        for w, name in names.items():
            power = _factored(exponent.diff(name))
            if power.is_Integer:
                weight, exponent = weight * (w.args[0] / name) ** power, exponent - power * name
        total += weight * exp(_factored(exponent))
    return total.xreplace({name: w for w, name in names.items()})


def _rising_in_gamma(z: Expr, k: Expr) -> Expr:
    return gamma(z + k) / gamma(z) if z.is_positive and k.is_nonnegative else RisingFactorial(z, k)


def _factored(expr: Expr) -> Expr:
    return factor(together(expr))


def _split(expr: Expr) -> Expr:
    """Factor under each root and logarithm, so that positive factors come apart."""
    expr = expr.replace(loggamma, lambda z: log(gamma(z)) if z.is_positive else loggamma(z))
    expr = expr.replace(
        lambda e: e.is_Pow and not e.exp.is_Integer, lambda e: _factored(e.base) ** e.exp
    )
    if expr.has(log):
        expr = expr.replace(
            lambda e: e.is_Pow and e.base.is_positive and not e.exp.is_number,
            lambda e: exp(e.exp * log(e.base)),
        )
    return expr.replace(log, lambda u: expand_log(log(_factored(u)), factor=True))


def _with_signs_shown(expr: Expr) -> Expr:
    """Replace each exp and log by a fresh symbol with the same range, where that is known."""
    stand_ins: dict[Basic, Expr] = {}

    def stand_in(call: Expr) -> Expr:
        is_log = isinstance(call, log)
        offset = _factored(call.args[0] - 1 if is_log else call.args[0])
        size = Dummy(positive=True) if offset.is_nonzero else Dummy(nonnegative=True)
        if offset.is_nonnegative:
            return size if is_log else 1 + size
        if offset.is_nonpositive and not is_log:
            return 1 / (1 + size)
        if offset.is_nonpositive and _factored(call.args[0]).is_positive:
            return -size
        return call

    expr = expr.replace(
        lambda e: e.is_Pow and not e.exp.is_Integer, lambda e: _factored(e.base) ** e.exp
    )
    return expr.replace(
        lambda e: isinstance(e, exp | log), lambda e: stand_ins.setdefault(e, stand_in(e))
    )


def _sums_cancel(residual: Expr, domain: Domain) -> bool:
    """Sums over one range cancel if their terms do, after peeling off surplus last terms."""
    sums = _outermost_sums(residual)
    lowest: dict[Expr, Expr] = {}
    for total in sums:
        offset, end = total.limits[-1][2].as_coeff_Add()
        lowest[end] = min(offset, lowest.get(end, offset))
    terms: dict[Symbol, tuple[Expr, tuple[Expr, Expr]]] = {}
    index = Dummy("k", integer=True)
    shortened = {}
    for total in sums:
        own, first, last = total.limits[-1]
        term = Sum(total.function, *total.limits[:-1]) if total.limits[1:] else total.function
        offset, end = last.as_coeff_Add()
        if end == 0 and first.is_Integer:
            shortened[total] = Add(*(term.subs(own, k) for k in range(first, last + 1)))
            continue
        entry = (term.subs(own, index), (first, end + lowest[end]))
        name = next((s for s, known in terms.items() if known == entry), Dummy())
        terms[name] = entry
        peeled = (term.subs(own, end + k + 1) for k in range(lowest[end], offset))
        shortened[total] = Add(name, *peeled)
    residual = residual.xreplace(shortened)
    if residual.has(Sum) and terms:  # peeling brought inner sums to the surface
        restored = {name: Sum(term, (index, *ends)) for name, (term, ends) in terms.items()}
        return _sums_cancel(residual.xreplace(restored), domain)
    if vanishes(residual, domain):
        return True
    by_range: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: S.Zero)
    for name, (term, ends) in terms.items():
        weight = residual.diff(name)
        if weight.has(*terms):
            return False
        by_range[ends] += weight * term
    rest = residual.xreplace(dict.fromkeys(terms, S.Zero))
    return bool(terms) and all(vanishes(part, domain) for part in [rest, *by_range.values()])


def _outermost_sums(expr: Basic) -> set[Sum]:
    return {expr} if isinstance(expr, Sum) else set().union(*map(_outermost_sums, expr.args))
