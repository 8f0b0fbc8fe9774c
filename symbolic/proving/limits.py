"""Limits: by continuity and orders of growth, or else by SymPy, one ordering at a time."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import combinations

import sympy
from sympy import (
    AccumBounds,
    Add,
    Basic,
    Dummy,
    Expr,
    Function,
    Integral,
    Limit,
    Mul,
    Piecewise,
    Pow,
    S,
    Symbol,
    Tuple,
    collect,
    cos,
    erfc,
    exp,
    expand,
    expand_log,
    expand_mul,
    expand_multinomial,
    expand_power_base,
    gamma,
    limit,
    log,
    logcombine,
    lowergamma,
    oo,
    pi,
    powsimp,
    sign,
    sin,
    sqrt,
    uppergamma,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import outermost, outside_binders, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import equal, less, nonzero
from ..expressions.special import spelled_out
from ..expressions.walking import BINDERS, differentiated, free_in, has_any, parts_in
from .algebra import is_plainly_excluded, plain_sign, plainly
from .answers import open_divisors
from .budget import CALLS, attempt
from .cases import branches, first_breakpoint, gathered, is_in_pieces, joined, tests_on
from .charts import charts, solved
from .continuity import definedness, may_jump
from .domain import Domain
from .factoring import factor, with_exponents_added
from .numerics.breakpoints import is_linear
from .opinion import bears_out
from .polynomials import HIGHEST_DEGREE, factored, is_zero
from .varying import vary

_ENDLESS = (oo, -oo)
_MOST_SPLITS = 3
_MOST_TERMS = 6
_MOST_DERIVATIVES = 5


class _NearOne(Function):
    is_positive = True


class Oscillates(DerivationError):
    pass


def limit_of(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr | None:
    """The limit from above, or with ``side`` −1 from below. None if none is found."""
    with suppress(Oscillates):
        return existing_limit(f, x, place, side, domain)
    return None


@lru_cache(maxsize=4096)
def existing_limit(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr | None:
    """The same, but a limit that is seen not to exist raises ``Oscillates``."""
    side = -1 if place is oo else 1 if place is -oo else side
    f, domain = vary(f, x, domain)
    return _by_cases(spelled_out(f), x, place, side, domain, _MOST_SPLITS)


@lru_cache(maxsize=4096)
def plain_limit(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr | None:
    """The limit, if continuity and the orders of growth give it."""
    f, varying = vary(f, x, domain)
    f, domain = near(spelled_out(f), x, place, side, domain), varying
    found = _improper(f, x, place) or _tends(f, x, place, side, domain)
    if found is None:
        f = _with_tails(f, x, place, side, domain)
        ratios = (_tends(form, x, place, side, domain) for form in _by_leading_terms(f, x))
        found = next((value for value in ratios if value is not None), None)
    if found is None and place not in _ENDLESS and not has_any(f, AppliedUndef, _NearOne, *BINDERS):
        return _by_lhopital(f, x, place, side, domain)
    return found


def _by_lhopital(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr | None:
    """For 0/0, until the denominator is plainly not zero."""
    sides = _as_fraction(f)
    for _ in range(_MOST_DERIVATIVES):
        above, below = (_tends(part, x, place, side, domain) for part in sides)
        if above is None or below is None or Tuple(above, below).has(*_ENDLESS):
            break
        if not is_zero(below):
            return factored(above / below) if plainly(nonzero(below), domain) else None
        if not is_zero(above):
            break
        sides = tuple(differentiated(part, x) for part in sides)
    return None


def _improper(f: Expr, x: Symbol, place: Expr) -> Expr | None:
    """An integral up to ∞ is, by definition, the limit of those up to x."""
    part = f.as_independent(x, as_Add=True)[1].as_independent(x, as_Add=False)[1]
    if (
        place is oo
        and isinstance(part, Integral)
        and part.limits[-1][2] == x
        and (not outermost(part)[0].has(x) or part.limits[-1][0] == x)
    ):
        return substituted(f, {x: oo}) if not part.limits[-1][1].has(x) else None
    return None


def _by_leading_terms(f: Expr, x: Symbol) -> Iterator[Expr]:
    """The limit from the dominant terms, tried on the expanded, normalised and factored forms."""
    yield _in_terms(f)
    for call in (call for call in parts_in(f, log) if call.args[0].is_Add and call.has(x)):
        for term in (term for term in call.args[0].args[:_MOST_TERMS] if term.is_positive):
            rest = Add(*(with_exponents_added(other / term) for other in call.args[0].args))
            yield _in_terms(f.xreplace({call: expand_log(log(term)) + log(rest)}))
    sides = [Add.make_args(_in_terms(side)) for side in _as_fraction(f)]
    kernels = dict.fromkeys(term.as_independent(x, as_Add=False)[1] for term in sides[1])
    for kernel in list(kernels)[:_MOST_TERMS]:
        above, below = (Add(*(with_exponents_added(t / kernel) for t in side)) for side in sides)
        yield Mul(above, Pow(below, -1, evaluate=False), evaluate=False)
    fixed, varying = f.as_independent(x, as_Add=True)
    yield fixed + factored(varying)


def near(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr:
    """The piece that holds next to the place, as far as that is plain."""
    while corner := first_breakpoint(f, x, domain):
        beyond = place in _ENDLESS or plain_sign(place - corner.place, domain)
        if not beyond and factored(place - corner.place) != 0:
            break
        direction = -side if place in _ENDLESS else beyond or side
        f = corner.above if direction > 0 else corner.below
    return f


@lru_cache(maxsize=1024)
def _as_fraction(f: Expr) -> tuple[Expr, ...]:
    return f.together().as_numer_denom()


@lru_cache(maxsize=4096)
def _in_terms(f: Expr) -> Expr:
    terms = Add.make_args(_multiplied_out(f))
    return Add(*(with_exponents_added(term) for term in terms))


def _multiplied_out(f: Expr) -> Expr:
    """Products and small powers of sums, with the insides of functions left as they are."""
    if f.is_Add or f.is_Mul:
        return expand_mul(f.func(*map(_multiplied_out, f.args)), deep=False)
    if f.is_Pow and f.base.is_Add and f.exp.is_Integer and 1 < f.exp <= HIGHEST_DEGREE:
        return expand_multinomial(_multiplied_out(f.base) ** f.exp, deep=False)
    return f


@lru_cache(maxsize=16384)
def _tends(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr | None:
    if x not in free_in(f):
        return f
    if f == x:
        return place
    if isinstance(f, Integral):
        body, y, *ends = outermost(f)
        limits = [_tends(end, x, place, side, domain) for end in ends]
        if x in free_in(body) or None in limits:
            return None
        if any(end in _ENDLESS and not _converges(body, y, end, domain) for end in limits):
            return None
        if limits[0] != limits[1]:
            return Integral(body, (y, *limits))
        # From x to 2x, the integral of 1/y does not vanish with x.
        is_closing_in = all(x in free_in(end) for end in ends) and limits[0] not in _ENDLESS
        return None if is_closing_in and not _is_bounded_at(body, y, limits[0], domain) else S.Zero
    if isinstance(f, _NearOne):
        return S.One
    if not isinstance(f, Add | Mul | Pow | Function) or (f.is_Function and may_jump(f, x)):
        return None
    parts = [_tends(part, x, place, side, domain) for part in f.args]
    if isinstance(f, Mul | exp) and place in _ENDLESS and (growth := _exponent(f, x)) is not None:
        weight = f.as_independent(x, as_Add=False)[0]
        height = _tends(growth, x, place, side, domain)
        if height is -oo or (height is not None and height.is_finite):
            return weight * exp(height)
        if height is oo and (direction := plain_sign(weight, domain)):
            return S(direction) * height
    if isinstance(f, Mul | exp) and place is oo and _dies_away(f, x, domain):
        return S.Zero
    if isinstance(f, Mul) and place is oo and _is_over_a_factorial(f, x, domain):
        return S.Zero
    if None in parts:
        return None
    if isinstance(f, Pow):
        return _power(f, parts[0], parts[1], x, place, side, domain)
    endless = [part for part in parts if part in _ENDLESS]
    if isinstance(f, Add) and endless:
        return endless[0] if len(set(endless)) == 1 else None
    if isinstance(f, Mul) and endless:
        direction = plain_sign(Mul(*(part for part in parts if part not in endless)), domain)
        return direction * Mul(*endless) if direction else None
    if isinstance(f, lowergamma | uppergamma) and parts[1] in (0, oo):
        whole = (parts[1] == 0) == isinstance(f, uppergamma)
        return gamma(parts[0]) * int(whole) if plain_sign(parts[0], domain) > 0 else None
    if isinstance(f, log) and parts[0] == 0:
        return -oo
    value = f.func(*parts)
    if endless:
        return value if value in _ENDLESS or (value.is_finite and value.is_number) else None
    return None if value.has(S.NaN, S.ComplexInfinity, *_ENDLESS) and not f.has(oo) else value


def _is_bounded_at(body: Expr, y: Symbol, place: Expr, domain: Domain) -> bool:
    values = (plain_limit(body, y, place, side, domain) for side in (1, -1))
    return all(value is not None and value not in _ENDLESS for value in values)


def _converges(body: Expr, y: Symbol, end: Expr, domain: Domain) -> bool:
    u = Dummy(positive=True)
    terms = Add.make_args(_in_terms(substituted(body, {y: u * sign(end)}) * u**2))
    return all(plain_limit(term, u, oo, -1, domain) == 0 for term in terms)


def _with_tails(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr:
    """Γ(s, z), γ(s, z) and erfc z as their leading terms, times something that tends to 1."""
    tails = {}
    for call in outside_binders(f, uppergamma, erfc):
        *order, z = call.args
        if _tends(z, x, place, side, domain) is oo and not any(s.has(x) for s in order):
            lead = z ** (order[0] - 1) * exp(-z) if order else exp(-(z**2)) / (z * sqrt(pi))
            tails[call] = expand_power_base(lead) * _NearOne(call)
    for call in outside_binders(f, lowergamma):
        order, z = call.args
        if _tends(z, x, place, side, domain) == 0 and not order.has(x):
            tails[call] = expand_power_base(z**order) / order * _NearOne(call)
        elif not z.has(x) and z.is_positive:
            way = _tends(order, x, place, side, domain)
            if way is oo:
                tails[call] = z**order * exp(-z) / order * _NearOne(call)
            elif way == 0:
                tails[call] = gamma(order) * _NearOne(call)
    return substituted(f, tails)


def _exponent(f: Expr, x: Symbol) -> Expr | None:
    """The logarithm of a product of exponentials such as aˣ/bˣ, with its terms gathered."""
    parts = [part.as_base_exp() for part in Mul.make_args(f) if part.has(x)]
    if any(base.has(x) or not base.is_positive for base, _ in parts):
        return None
    total = expand_mul(Add(*(power * log(base) for base, power in parts)))
    return _collected(total, x)


@lru_cache(maxsize=4096)
def _collected(exponent: Expr, x: Symbol) -> Expr:
    return collect(exponent, x, logcombine)


def _power(
    f: Pow, base: Expr, exponent: Expr, x: Symbol, place: Expr, side: int, domain: Domain
) -> Expr | None:
    if exponent in _ENDLESS:
        direction = plain_sign(base, domain) > 0 and base is not oo and plain_sign(base - 1, domain)
        return exp(direction * exponent) if direction else None
    if base not in _ENDLESS and not plainly(equal(base, 0), domain):
        rises = exponent.is_nonnegative
        return base**exponent if rises or plainly(nonzero(base), domain) else None
    direction = plain_sign(exponent, domain)
    if not direction or (base is -oo and not exponent.is_Integer):
        return None
    if base in _ENDLESS:
        return S.Zero if direction < 0 else oo if base is oo else base**exponent
    if direction > 0:
        return S.Zero
    nearby = domain.where(less(place, x) if side > 0 else less(x, place))
    way = S(plain_sign(f.base, domain if place in _ENDLESS else nearby))
    return oo if way > 0 else way**exponent * oo if way and exponent.is_Integer else None


def _dies_away(f: Mul, x: Symbol, domain: Domain) -> bool:
    """Whether it decays faster than any power of x, as exp(−c·xᵏ), Γ(s, c·xᵏ) and erfc(c·xᵏ) do."""
    sums = (part.as_base_exp()[0] for part in Mul.make_args(f))
    if not f.has(exp, uppergamma, erfc) or any(_has_a_tail(s, x) for s in sums if s.is_Add):
        return False
    decays = 0
    for part in Mul.make_args(with_exponents_added(f)):
        if isinstance(part, exp | uppergamma | erfc) and part.has(x):
            growth = -part.args[0] if isinstance(part, exp) else part.args[-1]
            terms = {k: c for k, c in (_monomials(growth, x) or {}).items() if k != 0}
            if not terms or not all(plain_sign(e, domain) > 0 for t in terms.items() for e in t):
                return False
            decays += 1
        elif not (_is_bounded(part) or part.is_polynomial(x) or _monomials(part, x)):
            return False
    return decays > 0


def _is_over_a_factorial(f: Mul, x: Symbol, domain: Domain) -> bool:
    """Γ(ax + b) with a > 0 outgrows every power of x, and every cˣ."""
    calls = 0
    for part in (part for part in f.args if x in free_in(part)):
        base, power = part.as_base_exp()
        if isinstance(base, gamma) and power == -1 and is_linear(base.args[0], x):
            calls += 1
            if plain_sign(differentiated(base.args[0], x), domain) <= 0:
                return False
        elif not (
            _is_bounded(part)
            or _monomials(part, x)
            or (x not in free_in(base) and is_linear(power, x))
        ):
            return False
    return calls > 0


def _has_a_tail(expr: Expr, x: Symbol) -> bool:
    return any(call.has(x) for call in parts_in(expr, exp, uppergamma, erfc))


def _is_bounded(part: Expr) -> bool:
    return isinstance(part, sin | cos) or isinstance(part.as_base_exp()[0], _NearOne)


def _monomials(expr: Expr, x: Symbol) -> dict[Expr, Expr] | None:
    """The c for each k in a sum of terms c·xᵏ. None if it is no such sum."""
    found: dict[Expr, Expr] = {}
    for term in Add.make_args(expand(expr, power_exp=False, log=False)):
        weight, shape = term.as_independent(x, as_Add=False)
        base, power = powsimp(shape).as_base_exp() if shape != 1 else (x, S.Zero)
        if base != x or power.has(x):
            return None
        found[power] = found.get(power, S.Zero) + weight
    return found


def _by_cases(
    f: Expr, x: Symbol, place: Expr, side: int, domain: Domain, splits: int
) -> Expr | None:
    values = solved(domain.about(f, place))
    f, place = substituted(f, values), substituted(place, values)
    if choices := [p for p in outside_binders(f, Piecewise) if not tests_on(p, x)][:1]:
        each = (
            (
                _by_cases(substituted(f, {choices[0]: value}), x, place, side, case, splits),
                condition,
            )
            for value, condition, case in branches(choices[0], domain)
        )
        return _joined(list(each))
    found = plain_limit(f, x, place, side, domain)
    if found is not None or has_any(f, *BINDERS):
        return found
    if f.is_Pow and f.base.has(x) and f.exp.has(x) and f.base.is_positive:
        logarithm = _by_cases(f.exp * log(f.base), x, place, side, domain, splits)
        return None if logarithm is None else gathered(exp(logarithm), domain)
    f = with_exponents_added(near(f, x, place, side, domain))
    grown = _with_tails(f, x, place, side, domain)
    open_ones = (e for e in _deciders(grown, x, place, domain) if not _is_decided(e, domain))
    decider = next(open_ones, None)
    if decider is None:
        found = _by_sympy(f, x, place, side, domain)
        signs = [] if found is None else [call.args[0] for call in parts_in(found, sign)]
        signs += [] if found is None else open_divisors(found, domain)
        decider = next((e for e in signs if not _is_decided(e, domain)), None)
        if decider is None:
            return found
    cases = []
    for case in (equal(decider, 0), less(0, decider), less(decider, 0)):
        if splits and not is_plainly_excluded(case, domain):
            cases.append((_by_cases(f, x, place, side, domain.where(case), splits - 1), case))
    return _joined(cases)


def _joined(cases: list[tuple[Expr | None, Basic]]) -> Expr | None:
    return joined(cases) if cases and all(value is not None for value, _ in cases) else None


def _is_decided(expr: Expr, domain: Domain) -> bool:
    return expr.is_number or bool(plain_sign(expr, domain)) or plainly(equal(expr, 0), domain)


def _deciders(f: Expr, x: Symbol, place: Expr, domain: Domain) -> Iterator[Expr]:
    """The expressions on whose signs the limit may depend, and which SymPy would guess."""
    if (corner := first_breakpoint(f, x, domain)) and place not in _ENDLESS:
        yield place - corner.place
    if place not in _ENDLESS:
        for need in definedness(f, x):
            yield substituted(need.lhs - need.rhs, {x: place})
    sides = [_in_terms(side) for side in _as_fraction(f)]
    terms = [term for side in sides for term in Add.make_args(side)]
    rates: dict[Expr, Expr] = {}
    powers = {S.Zero}
    for part in [*terms, *(p for p in parts_in(f, exp, Pow) if p.has(x))]:
        growth, power = S.Zero, S.Zero
        for base, exponent in (piece.as_base_exp() for piece in Mul.make_args(part)):
            if exponent.has(x) and not base.has(x):
                growth += exponent * log(base)
            elif base.has(x) and not exponent.has(x) and base.is_polynomial(x):
                power += exponent * (sympy.degree(base, x) if place in _ENDLESS else 1)
        powers.add(power)
        for order, rate in (_monomials(growth, x) or {}).items():
            if order != 0:
                rates.setdefault(order, {S.Zero}).add(rate)
    for group in (set(rates), *rates.values(), powers):
        for a, b in combinations(sorted(group, key=lambda e: (e != 0, str(e))), 2):
            difference = logcombine(factor(b - a))
            yield factor(difference.args[0] - 1) if isinstance(difference, log) else difference
    yield from sorted((s for s in free_in(f) - {x} if not s.is_nonzero), key=str)


def _by_sympy(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr | None:
    if is_in_pieces(f) or has_any(f, AppliedUndef, lowergamma, uppergamma):
        return None
    chart, u = next(charts(domain.about(f, place))), Dummy("u", positive=True)
    moved = substituted(f, {x: -side * u if place in _ENDLESS else place + side * u})
    moved = substituted(moved, chart.forward)
    found = attempt(lambda: limit(moved, u, oo if place in _ENDLESS else 0), CALLS // 2)
    if found is not None and found.has(AccumBounds):
        raise Oscillates(
            f"{brief(f)} has no limit as {x} tends to {place}: it oscillates".replace(
                str(x), x.name
            )
        )
    if found is None or found.has(Limit, S.NaN, S.ComplexInfinity, S.ImaginaryUnit, u):
        return None
    found = chart.back(found)
    found = gathered(found if found.has(*_ENDLESS) else factored(found), domain)
    question = Limit(f, x, place, "+" if side > 0 else "-")
    return found if bears_out(question, found, domain) else None
