"""The ratio and the first-order condition at the ends of a decision's range."""

from dataclasses import replace

from sympy import (
    Add,
    Basic,
    Dummy,
    Expr,
    Integral,
    Mul,
    Piecewise,
    S,
    Sum,
    Symbol,
    Tuple,
    count_ops,
    erf,
    erfc,
    expand,
    expand_mul,
    factorial,
    gamma,
    gammasimp,
    lowergamma,
    oo,
    powsimp,
    uppergamma,
)
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair

from ..expressions.binding import canonical, outside_binders, substituted
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import at_most, less
from ..expressions.walking import BINDERS, free_in, parts_in
from ..proving.algebra import plain_sign, plainly
from ..proving.budget import CALLS, attempt
from ..proving.calculus import carried_out
from ..proving.cases import first_breakpoint
from ..proving.domain import Domain
from ..proving.limits import limit_of
from ..proving.polynomials import factored
from . import ageing
from .ageing import Increase
from .marginal import is_explicit_in, with_names_for_sums
from .ratio import Ratio


def limit_at(expr: Expr, x: Symbol, end: Expr, side: int, domain: Domain) -> Expr | None:
    """The limit at an end, if it can be found cheaply."""
    if not is_explicit_in(expr, x):
        return None
    u, (expr, sums) = Dummy(positive=True), with_names_for_sums(expr, domain)
    in_u = substituted(expr, {x: u})
    if end is oo:
        in_u = Mul(*(_for_a_large(u, part) for part in Mul.make_args(in_u)))
    limit = attempt(lambda: limit_of(in_u, u, end, side, domain), CALLS // 8)
    return None if limit is None else substituted(limit, sums)


def at_place(ratio: Ratio, expr: Expr, place: Expr) -> Expr:
    value = ratio.at(expr, place)
    return min(value, factored(value), key=count_ops)


def named(ratio: Ratio, expr: Expr, domain: Domain) -> Expr:
    """With the model's own distributions, and its integrals done."""
    if ratio.named.functions or expr.has(AppliedUndef):
        value = ratio.named.put_in(expr, ratio.within(domain))
    else:
        value, needs = carried_out(expr, ratio.within(domain))
        has_new_cases = any(own.has(Piecewise) for own in parts_in(value, Sum)) and not expr.has(
            Piecewise
        )
        value = expr if needs or has_new_cases else value
    value = _with_tails(value, ratio.decision) if ratio.decision.is_integer else value
    has_ratios = ratio.decision.is_integer and value.has(gamma) and not value.has(*BINDERS)
    return (
        Add(*(gammasimp(powsimp(term)) for term in Add.make_args(value))) if has_ratios else value
    )


def _with_tails(expr: Expr, n: Symbol) -> Expr:
    """The integral over a late period is a difference of two tails, which keeps its digits."""

    def is_a_difference(part: Basic) -> bool:
        heads = (f for term in Add.make_args(part) for f in Mul.make_args(term) if f.has(n))
        return part.is_Add and sum(isinstance(f, erf | lowergamma) for f in heads) == 2

    def in_tails(total: Expr) -> Expr:
        total = total.replace(erf, lambda z: 1 - erfc(z))
        return expand_mul(total.replace(lowergamma, lambda s, z: gamma(s) - uppergamma(s, z)))

    return expr.replace(is_a_difference, in_tails)


def is_wild(expr: Expr) -> bool:
    """Whether it contains infinity as a number, and not just as a limit of integration or an
    argument.
    """
    if isinstance(expr, AppliedUndef):
        return expr.args[0] is not oo and expr.args[0].has(oo, S.NaN)
    if isinstance(expr, BINDERS):
        return is_wild(expr.function) or any(low.has(oo) for _, low, _ in expr.limits)
    if expr.is_Pow and expr.base == 0:  # it may hide 0/0
        return True
    return expr in (oo, -oo, S.NaN, S.ComplexInfinity) or any(map(is_wild, expr.args))


def ratio_at(ratio: Ratio, m: Expr | None, end: Expr, domain: Domain) -> Expr | None:
    """The ratio at an end, or its limit by l'Hôpital's rule. None if neither is found."""
    x, side = ratio.decision, 1 if end == ratio.lower else -1
    cost, length = (at_place(ratio, part, end) for part in (ratio.cost, ratio.length))
    if length != 0 and not (is_wild(cost) or is_wild(length) or (end is oo and is_a_count(ratio))):
        value = named(ratio, cost / length, domain)
        # A mean that is infinite for some parameters may stand above and below the line.
        may_be_infinite = any(piece.expr is oo for piece in parts_in(value, ExprCondPair))
        if not (value.has(S.NaN, S.ComplexInfinity) or may_be_infinite):
            return value
    if length == 0 != cost and m is not None and not (is_wild(cost) or plain_sign(cost, domain)):
        # The ratio is least here only if the cost is not positive.
        level = ratio_at(replace(ratio, cost=ratio.cost - cost), m, end, domain)
        is_a_gain = False if plainly(at_most(0, cost), domain) else less(cost, 0)
        return None if level is None else Piecewise((-oo, is_a_gain), (level, True))
    by_lhopital = m is not None and (length is oo or length == 0 == cost)
    near = named(ratio, m if by_lhopital else ratio.cost / ratio.length, domain)
    while end is oo and (own := first_breakpoint(near, x, domain)):
        near = own.above
    if is_explicit_in(near, x):
        return limit_at(near, x, end, side, domain)
    limit = at_place(ratio, near, end)
    return limit if by_lhopital and not (x.is_integer or is_wild(limit)) else None


def final_condition(ratio: Ratio, final_cost: Expr) -> Expr | None:
    """The limit of Q = mD − N at ∞, for an increasing m with the limit ``final_cost``.

    It is that of m(∞)D − N, since Q is the integral of D against m. Where D grows without bound, an
    increasing failure rate gives H(t) = h(∞)t − I + o(1), with I the integral of h(∞) − h. The mean
    residual life tends to 1/h(∞), and the mean time to the n-th failure to (n + I)/h(∞).
    """
    x, t = ratio.decision, Symbol("t" if ratio.decision.name != "t" else "u", positive=True)
    cost, length = (ratio.at(side, oo) for side in (ratio.cost, ratio.length))
    if not (is_wild(cost) or is_wild(length) or is_a_count(ratio)):
        return final_cost * length - cost
    excess = final_cost * ratio.length - ratio.cost
    for names in (names for names in ratio.distributions if names.cumulative_hazard):
        R, h, H = (names.function(role) for role in ("survival", "hazard", "cumulative_hazard"))
        deficit = Integral(h(oo) - h(t), (t, 0, oo))
        far = {
            canonical(Integral(R(t), (t, x, oo))): R(x) / h(oo),
            _mean_time(names, x): (x + deficit) / h(oo),
        }
        values = {
            node: far.get(canonical(node), node) for node in outside_binders(excess, *BINDERS)
        }
        calls = (call for call in outside_binders(excess, AppliedUndef) if call.func == H)
        values |= {
            call: h(oo) * call.args[0] - deficit
            for call in calls
            if call.args[0].is_polynomial(x) and call.has(x)
        }
        excess = excess.xreplace(values)
    names_for = {node: Dummy() for node in outside_binders(excess, *BINDERS)}
    excess = expand(excess.xreplace(names_for)).xreplace(
        {name: node for node, name in names_for.items()}
    )
    return None if x in free_in(excess) else excess


def final_marginal_cost(ratio: Ratio, increase: Increase, domain: Domain) -> Expr | None:
    """The limit of m at ∞, in the limits of the failure rates. Those of named ones are put in."""
    u, limits = Dummy(positive=True), {}
    for rate in {own.rate.func for own in increase.quantities if own.rate is not None}:
        if rate.name in ratio.named.functions:
            limits[rate(oo)] = limit = limit_at(ratio.named.spelled(rate(u)), u, oo, -1, domain)
            if limit is None or limit.is_Piecewise:
                return None
    if (final := ageing.limit_of(increase, limits)) is None:
        return None
    turned = [part for part in Mul.make_args(final) if part.is_Add and plain_sign(part, domain) < 0]
    return Mul(*(-p if p in turned else p for p in Mul.make_args(final)), (-1) ** len(turned))


def is_a_count(ratio: Ratio) -> bool:
    """Whether an integer decision is a number of terms or a power, which cannot be ∞."""
    nodes = parts_in(Tuple(ratio.cost, ratio.length), *BINDERS)
    holders = (node if isinstance(node, Sum) else node.function for node in nodes)
    return bool(ratio.decision.is_integer) and any(
        ratio.decision in free_in(own) for own in holders
    )


def grows_without_bound(ratio: Ratio) -> bool:
    """Whether the length is seen to tend to ∞, or to be the time of a later and later failure."""
    terms = Add.make_args(ratio.length)
    is_endless = any(term.is_positive and ratio.at(term, oo) is oo for term in terms)
    mean_times = {_mean_time(names, ratio.decision) for names in ratio.distributions}
    others_count = all(
        term.is_positive or (term.has(*BINDERS) and not term.could_extract_minus_sign())
        for term in terms
    )
    return others_count and (is_endless or any(canonical(term) in mean_times for term in terms))


def _mean_time(names: GeneralDistribution, n: Symbol) -> Expr:
    """To the n-th failure under minimal repair."""
    R, H = names.function("survival"), names.function("cumulative_hazard")
    t, j = Dummy("t", positive=True), Dummy("j", integer=True, nonnegative=True)
    return canonical(Sum(Integral(H(t) ** j * R(t), (t, 0, oo)) / factorial(j), (j, 0, n - 1)))


def _for_a_large(u: Symbol, factor: Expr) -> Expr:
    """Γ(u + a) over Γ(u)·uᵃ tends to 1."""
    base, power = factor.as_base_exp()
    if not isinstance(base, gamma) or u in free_in(power) | free_in(base.args[0] - u):
        return factor
    return gamma(u) ** power * u ** ((base.args[0] - u) * power)
