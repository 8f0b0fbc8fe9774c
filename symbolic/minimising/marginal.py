"""The marginal cost m = N′/D′, and the first-order condition Q = mD − N.

For an integer, read differences for derivatives.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

from sympy import (
    Abs,
    Add,
    Basic,
    Dummy,
    Expr,
    Function,
    Heaviside,
    Integral,
    Max,
    Min,
    Mod,
    Mul,
    Ne,
    Piecewise,
    S,
    Subs,
    Sum,
    Symbol,
    Tuple,
    ceiling,
    count_ops,
    exp,
    expand,
    factor_terms,
    floor,
    frac,
    gamma,
    gammasimp,
    log,
    oo,
    powsimp,
)
from sympy import sign as signum
from sympy.core.function import AppliedUndef

from ..expressions.binding import is_endless, outermost, outside_binders, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import at_most, less
from ..expressions.walking import BINDERS, differentiated, free_in, parts_in, with_each
from ..proving.algebra import opaque_parts, plain_sign, plainly
from ..proving.cases import decided
from ..proving.derivatives import split_at_jumps
from ..proving.domain import Domain
from ..proving.dominance import dominance
from ..proving.facts import rewritten
from ..proving.polynomials import factored
from ..proving.prover import BRIEFLY, proves
from .ratio import Ratio

STEPS = (Piecewise, Heaviside, Mod, ceiling, floor, frac, signum)


@dataclass(frozen=True)
class Marginal:
    condition: Expr
    """Q, which has the sign of the ratio's slope."""
    cost: Expr | None = None
    """m, unless the length is not shown to grow with the decision."""
    core: Expr = S.Zero
    weight: Expr = S.Zero
    """m moves with ``core`` if this is positive, and against it if it is negative."""
    ceiling: Expr | None = oo
    """The limit of an increasing m as ``core`` tends to ∞, if it is known. With downtime it may be
    finite, as that of h/(1 + h) is. Its denominator may be 0, and the limit is then ∞."""
    looks_ahead: bool = False
    """Whether m is a mean of ``core`` over all later ages, also those past the decision's range."""
    grows_if: tuple[Basic, ...] = ()
    """Conditions under which the length grows."""
    has_no_pole: bool = False
    """Whether m is shown to be finite throughout."""
    reach: Expr = S.One
    """A survival probability, without which neither the cost nor the length changes."""


def marginal(ratio: Ratio, within: Domain) -> Marginal:
    """On a range with no breakpoint."""
    x, N, D = ratio.decision, ratio.cost, ratio.length
    dN, dD = (decided(change(side, ratio, within), within) for side in (N, D))
    reach = Mul(*(_reach(names, dN, dD, x, within) for names in ratio.distributions))
    has_no_pole = _stays_positive(dD, x, within)
    grows_if = () if has_no_pole else _growing(_in_odds(dD, ratio), x, within)
    if grows_if is None or any(
        _outlasts(names, dN, dD, ratio, within) for names in ratio.distributions
    ):
        return Marginal(
            collected(without_positive_factors(dN * D - N * dD, within), x), reach=reach
        )
    m = powsimp(factored(dN / dD), combine="exp")
    m = gammasimp(m) if m.has(gamma) and x.is_integer and not m.has(Integral, Sum) else m
    is_explicit = not (Tuple(N, D).has(AppliedUndef) or x.is_integer)
    m = m if x.is_integer else min(m, collected(m, x), key=count_ops)
    fixed, varying = _in_two(m, x)
    weight, core = _with_positive_factors(varying, ratio).as_independent(x, as_Add=False)
    content, weight = weight.primitive()
    core = content * core
    m = fixed + weight * core
    terms = [weight * core * D, *_terms(fixed * D - N, x)]
    forms = [_gathered(terms, weight, x), *[collected(m * D - N, x)] * is_explicit]
    found = Marginal(
        min(forms, key=count_ops), m, grows_if=grows_if, has_no_pole=has_no_pole, reach=reach
    )
    if x not in free_in(m):
        return found
    found = replace(found, core=core, weight=weight)
    return _with_a_simpler_core(found, x, within.where(*grows_if))


def _in_odds(expr: Expr, ratio: Ratio) -> Expr:
    """R and 1 − R in the odds of failure, from which the terms of a sum show their signs."""
    survivals = {names.survival for names in ratio.distributions}
    values: dict[Expr, Expr] = {}
    for call in (c for c in parts_in(expr, AppliedUndef) if c.name in survivals and expr.has(Sum)):
        odds = Function(f"odds of {call.name}", nonnegative=True)(*call.args)
        values |= {1 - call: odds / (1 + odds), call: 1 / (1 + odds)}
    return expr.xreplace(values)


def _with_positive_factors(product: Expr, ratio: Ratio) -> Expr:
    """(1 − R)/(3 − 2R), and not (R − 1)/(2R − 3). Either is the same product."""
    typical = {names.survival: S.Half for names in ratio.distributions}
    typical |= {names.hazard: S.One for names in ratio.distributions}
    factors, turns = [], S.Zero
    for base, power in (part.as_base_exp() for part in Mul.make_args(product)):
        calls = parts_in(base, AppliedUndef)
        halves = {call: typical[call.name] for call in calls if call.name in typical}
        halves |= {n: S(2) for n in free_in(base) if halves and n.is_integer}
        is_turned = bool(product.is_Mul and power.is_integer and base.xreplace(halves).is_negative)
        factors.append((-base if is_turned else base) ** power)
        turns += power * int(is_turned)
    return S.NegativeOne**turns * Mul(*factors)


def _reach(names: GeneralDistribution, dN: Expr, dD: Expr, x: Symbol, domain: Domain) -> Expr:
    """R at the earliest age that occurs in N′ and D′, if both are 0 wherever that R is 0."""
    calls = _survivals(names, Tuple(dN, dD), x)
    for first in dict.fromkeys(calls.values()):
        if all(plainly(at_most(first, age), domain) for age in calls.values()):
            ended = dict.fromkeys(calls, S.Zero)
            if expand(dD.xreplace(ended)) == 0 == expand(dN.xreplace(ended)):
                return names.function("survival")(first)
    return S.One


def _outlasts(names: GeneralDistribution, dN: Expr, dD: Expr, ratio: Ratio, domain: Domain) -> bool:
    """Whether the cost still changes after this lifetime has ended, so that m is undefined."""
    x, calls = ratio.decision, _survivals(names, Tuple(dN, dD), ratio.decision)
    ended = {call: S.Zero for call, age in calls.items() if plainly(at_most(x, age), domain)}
    may_end = names.survival not in ratio.named.functions
    return may_end and dD.xreplace(ended) == 0 and expand(dN.xreplace(ended)) != 0


def _survivals(names: GeneralDistribution, expr: Basic, x: Symbol) -> dict[Expr, Expr]:
    """R at ages that move with x, and integrals over R from such an age, each with that age."""
    found = {}
    for part in outside_binders(expr, AppliedUndef, Integral):
        if isinstance(part, Integral):
            body, t, start, _ = outermost(part)
            factors = (f.as_base_exp()[0] for f in Mul.make_args(body))
            if any(getattr(f, "name", "") == names.survival and f.args == (t,) for f in factors):
                found[part] = start
        elif part.name == names.survival:
            found[part] = part.args[0]
    return {part: age for part, age in found.items() if x in free_in(age)}


def may_jump(expr: Basic, x: Symbol, kinds: tuple[type, ...] = (*STEPS, Abs, Max, Min)) -> bool:
    """Whether the expression or, by default, its derivative may be discontinuous in x."""
    return any(x in free_in(_deciding(part)) for part in parts_in(expr, *kinds))


def _deciding(part: Basic) -> Basic:
    return Tuple(*(condition for _, condition in part.args)) if part.is_Piecewise else part


def _stays_positive(f: Expr, x: Symbol, domain: Domain) -> bool:
    """Whether a sum of exponentials starts positive, and increases when divided by one of them."""
    kernels = [term.as_independent(x, as_Add=False)[1] for term in Add.make_args(collected(f, x))]
    if x.is_integer or not all(k.func is exp and k.exp.is_polynomial(x) for k in kernels):
        return False
    slopes = (factored(collected((f / kernel).diff(x), x)) for kernel in kernels)
    starts_positive = plain_sign(factored(f.subs(x, 0)), domain) > 0
    return starts_positive and any(plain_sign(slope, domain) > 0 for slope in slopes)


def _growing(change: Expr, x: Symbol, domain: Domain) -> tuple[Basic, ...] | None:
    """Conditions on the prices and the like under which it is never negative, if any are found."""
    if change == 0 or _is_never_negative(change, domain):
        return None if change == 0 else ()
    pairs = [term.as_independent(x, as_Add=False) for term in Add.make_args(collected(change, x))]
    if not all(plain_sign(kernel, domain) > 0 or kernel.is_nonnegative for _, kernel in pairs):
        return None
    signs = {weight: plain_sign(weight, domain) for weight, _ in pairs}
    needs = (is_positive(weight) for weight, sign in signs.items() if not sign)
    return None if -1 in signs.values() else tuple(at_most(*need.args) for need in needs)


def is_positive(excess: Expr) -> Basic:
    """That it is positive, with each term on the side where it is added."""
    weight, total = excess.as_coeff_Mul()
    content, primitive = total.primitive()
    total = primitive if content.is_Integer else total
    terms = Add.make_args(total if weight > 0 else -total)
    against = Add(*(term for term in terms if term.could_extract_minus_sign()))
    sides = -against, Add(*terms) - against
    if all(isinstance(side, log) or side == 0 for side in sides):
        return less(*map(exp, sides))
    return less(*sides)


def _terms(expr: Expr, x: Symbol) -> list[Expr]:
    """With constant factors multiplied into sums, except into a probability 1 − R."""
    found = []
    for term in Add.make_args(expr):
        weight, rest = term.as_independent(x, as_Add=False)
        is_whole = not rest.is_Add or (
            len(rest.args) == 2 and 1 in rest.args and not rest.has(Integral)
        )
        found += [term] if is_whole else [weight * part for part in _terms(rest, x)]
    return [*Add.make_args(Add(*found))]


def collected(expr: Expr, x: Symbol) -> Expr:
    """Multiplied out, with one term for each way of depending on x."""
    groups: dict[Expr, Expr] = {}
    for term in _multiplied_out(expr):
        weight, kernel = term.as_independent(x, as_Add=False)
        kernel = powsimp(kernel, combine="exp", deep=False)
        groups[kernel] = groups.get(kernel, S.Zero) + weight
    return Add(*(factored(weight) * kernel for kernel, weight in groups.items()))


def _multiplied_out(expr: Expr) -> list[Expr]:
    """Its terms. Denominators and the arguments of functions stay as they are."""
    if expr.is_Mul:
        return [Mul(*choice) for choice in product(*map(_multiplied_out, expr.args))]
    return [t for term in expr.args for t in _multiplied_out(term)] if expr.is_Add else [expr]


@lru_cache(maxsize=256)
def change(f: Expr, ratio: Ratio, domain: Domain) -> Expr:
    """By the product rule and Leibniz's, with no integral done beforehand."""
    x = ratio.decision
    if x.is_integer:
        return difference(f, x)
    f = split_at_jumps(f, x, domain)
    if not f.has(AppliedUndef) and any(dominance(f, x, domain)):
        raise DerivationError(
            f"no rule shows that the derivative by {x} may go inside {brief(f)}: give the signs "
            "of its parameters, or use cycles.solve"
        )

    def known(node: Subs) -> Expr:
        age = Dummy(positive=True)
        inner = rewritten(node.expr.xreplace({node.variables[0]: age}), domain)
        return substituted(inner, {age: node.point[0]})

    # SymPy compares a Subs by the names in it, and its cache would confuse two indices called j.
    indices = {j for total in parts_in(f, Sum) for j in total.variables}
    apart = {j: Dummy(j.name, **j.assumptions0) for j in indices}
    slope = with_each(differentiated(f.xreplace(apart), x), Subs, known)
    slope = rewritten(slope.xreplace({own: j for j, own in apart.items()}), domain)
    slope = ratio.at(slope, x).replace(
        lambda part: isinstance(part, Integral | Sum), with_constants_outside
    )
    return slope


def difference(f: Expr, n: Symbol) -> Expr:
    """A sum gains its next term, and an integral that of its integrand."""
    weight, rest = f.as_independent(n, as_Add=False)
    if f.is_Add or n not in free_in(f):
        return Add(*(difference(term, n) for term in f.args if f.is_Add))
    if isinstance(rest, Sum | Integral):
        body, j, low, high = outermost(rest)
        if n not in free_in(body) | free_in(low) and (high - n).is_Integer and rest.func is Sum:
            return weight * substituted(body, {j: high + 1})
        if n not in free_in(body) | free_in(low) and rest.func is Integral:
            return weight * Integral(body, (j, high, substituted(high, {n: n + 1})))
        if n not in free_in(low) | free_in(high):
            increase = factor_terms(expand(difference(body, n), mul=False, multinomial=False))
            return weight * with_constants_outside(rest.func(increase, (j, low, high)))
    return weight * difference(rest, n) if rest.is_Add else substituted(f, {n: n + 1}) - f


def with_constants_outside(node: Expr) -> Expr:
    body, x, *ends = outermost(node)
    weight, rest = body.as_independent(x, as_Add=False)
    return weight * node.func(rest, (x, *ends))


def _is_never_negative(expr: Expr, domain: Domain) -> bool:
    return proves(at_most(0, expr), domain, 3 * BRIEFLY)


def without_positive_factors(expr: Expr, domain: Domain) -> Expr:
    parts = Mul.make_args(factored(expr))
    signs = [plain_sign(part, domain) or int(_is_a_square(part, domain)) for part in parts]
    return Mul(*(sign or part for part, sign in zip(parts, signs, strict=True)))


def _is_a_square(part: Expr, domain: Domain) -> bool:
    """Of something that is not 0."""
    return bool(part.is_Pow and part.exp.is_even) and plainly(Ne(part.base, 0), domain)


def _in_two(m: Expr, x: Symbol) -> tuple[Expr, Expr]:
    """A constant, and the rest, with the factors that its terms share taken out."""
    outside, inside = m.as_independent(x, as_Add=False)
    if not inside.is_Add:
        return (m, S.Zero) if inside == 1 else (S.Zero, m)
    fixed, varying = inside.as_independent(x, as_Add=True)
    return outside * fixed, outside * min(factored(varying), varying, key=count_ops)


def _gathered(terms: list[Expr], weight: Expr, x: Symbol) -> Expr:
    """Their sum, with a difference of prices that is in ``weight`` taken out of all that it can."""
    prices = [part for part in Mul.make_args(weight) if part.is_Add]
    price = min((prices[0], -prices[0]), key=_minus_signs_first) if prices else S.One
    price = -price if prices and factored(weight / price).could_extract_minus_sign() else price
    inside: list[Expr] = []
    outside: list[Expr] = []
    for term in terms:
        own, rest = term.as_independent(x, as_Add=False)
        share = factored(own / price)
        shares_it = bool(prices) and rest != 1 and not share.has(*free_in(price))
        (inside if shares_it else outside).append(share * rest if shares_it else term)
    return price * Add(*inside) + Add(*outside)


def _minus_signs_first(total: Expr) -> bool:
    return total.could_extract_minus_sign()


def _with_a_simpler_core(found: Marginal, x: Symbol, domain: Domain) -> Marginal:
    """With the simplest function, such as h, in which the core is monotone."""
    calls = [part for part in opaque_parts(found.core) if x in free_in(part)]
    u = Dummy(nonnegative=True)
    if len(calls) == 1 and isinstance(calls[0], AppliedUndef) and calls[0].is_nonnegative:
        outer = found.core.xreplace({calls[0]: u})
        slope = without_positive_factors(outer.diff(u), domain)
        if x not in free_in(outer) and u not in free_in(slope):
            limit = oo if outer.is_polynomial(u) else _ceiling(found.cost, calls[0])
            return replace(found, core=calls[0], weight=found.weight * slope, ceiling=limit)
    mean_of = averaged(found.core, x, domain)
    return replace(found, core=mean_of, looks_ahead=True) if mean_of else found


def _ceiling(m: Expr, rate: Expr) -> Expr | None:
    """a/c, if m is (a·rate + b)/(c·rate + d)."""
    u = Dummy()
    a, c = (side.diff(u) for side in factored(m.xreplace({rate: u})).as_numer_denom())
    return None if c == 0 or u in free_in(Tuple(a, c)) else factored(a / c)


def averaged(core: Expr, x: Symbol, domain: Domain) -> Expr | None:
    """g, if ``core`` is its mean over the ages past x, by weights whose ratios do not depend on x.

    Such a mean moves as a monotone g does.
    """
    above, below = core.as_numer_denom()
    if not (isinstance(above, Integral) and isinstance(below, Integral)):
        return None
    (top, t, *ends), (weights, u, *others) = outermost(above), outermost(below)
    weights = substituted(weights, {u: t})
    g, tilt = powsimp(top / weights), powsimp(weights.diff(x) / weights)
    is_mean = ends == others == [x, S.Infinity] and proves(less(0, weights), domain, BRIEFLY)
    fits = is_mean and x not in free_in(g) and t not in free_in(tilt)
    return substituted(g, {t: x}) if fits else None


def is_explicit_in(expr: Basic, x: Symbol) -> bool:
    """Whether it holds no unknown function, and no integral or sum but finite sums free of x."""
    nodes = outside_binders(expr, *BINDERS)
    is_fixed = all(isinstance(n, Sum) and not is_endless(n) and x not in free_in(n) for n in nodes)
    return is_fixed and not expr.has(AppliedUndef, Integral)


def with_names_for_sums(expr: Expr, domain: Domain) -> tuple[Expr, dict[Basic, Expr]]:
    """With a symbol for each sum, which must be a constant, and the way back."""
    names = {
        total: Dummy(**{"positive" if plain_sign(total, domain) > 0 else "real": True})
        for total in outside_binders(expr, Sum)
    }
    return expr.xreplace(names), {name: total for total, name in names.items()}
