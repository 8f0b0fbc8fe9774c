"""§4 with unlimited units and exponential lifetimes: Regions A, B and C."""

from sympy import Derivative, Expr, Function, Integral, Min, Symbol, collect, exp, factor, log

from ..deriving import Derivation, derivation
from ..distributions import Law
from ..proving.tidying import tidy
from ..results import Formula, at_most, equal, less
from ..stable import namekata as stable
from .first_switch import first_switch
from .model import (
    EXPONENTIAL_LIFE,
    LEAVE,
    NOTHING_LEFT,
    price,
    replace,
    system_density,
    with_threshold_in_exponents,
)
from .paper import (
    EXPONENTIAL,
    ONE_COMES_FIRST,
    PAPER,
    PRICE_SHARE,
    REGIONS_A_TO_C,
    C,
    K,
    L,
    lam,
    t,
    x,
    x1,
    x2,
    x12_unlimited,
)
from .renewal import BY_TRANSFORM, V0, gathered, pairs_piece, r0, regret_of_one, renewal_solution, u
from .thresholds import x1_star, x2_star

V = Function("V")(x)

_SPARE = 3 * C / (2 * lam) - (L + 2 * K)
_PRINTED = {
    1: 2 * (L - K) * exp(3 * lam * x12_unlimited) / 9,
    2: C * (1 - PRICE_SHARE) * x1 + lam * (L - K) * x12_unlimited / 3 - 2 * (L - K) / 9,
    3: _SPARE * exp(3 * lam * x2) / 9 - C * exp(lam * x2) / (6 * lam),
    4: 2 * lam * _SPARE * x2 / 3 - _SPARE / 9 + C * exp(-2 * lam * x2) / (6 * lam),
}
"""α₁ to α₄ as the paper prints them, to be compared with."""


@derivation(stable=stable.last_piece)
def V_A() -> Formula:
    """Least expected cost with unlimited units, while one at a time is best.

    That is in Region A above x₁*, and in Region B from x₁* to x₁₂**.
    """
    d = _unlimited("Regions A and B")
    first = d.use("One unit is the first to beat leaving, at", x1_star())
    value = d.evaluate("With u = x − x₁*, that gives", _one_at_a_time(d, first), V, lambda e: e)
    d.compare(value, printed=lam * (L + K) * (x - x1) + C * x1)
    d.assume(ONE_COMES_FIRST, x >= first, (K >= L) | (x <= x12_star_star().expr))
    return d.result(V, value.subs(x1, first), (x, *EXPONENTIAL), where={x1: first})


@derivation
def x12_star_star(lifetime: Expr | Law | None = None) -> Formula:
    """With unlimited units, the time left above which two at a time are better than one.

    It is finite in Region B and infinite in Region A. In Region C single units are never used.
    For another ``lifetime`` than the exponential, the result is the first such switch.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula
    """
    if lifetime is not None:
        return first_switch(lifetime)
    d = _unlimited("Region B")
    d.assume(ONE_COMES_FIRST)
    d.finite_if(K < L)
    replacing = (replace(units, EXPONENTIAL_LIFE, ((0, V),)) for units in (1, 2))
    d.premise(
        "With t for the time left at the next breakdown, the optimality equation is",
        equal(V, Min(LEAVE, *replacing, evaluate=False)),
        [x],
    )
    first = d.use("Up to x₁* it is optimal to leave, and there one unit takes over", x1_star())
    single = _one_at_a_time(d, first)
    d.prove(
        "Here λ(K + L)² ≤ 2CK < C(K + L), so its slope is less than that of leaving",
        less(single.diff(x), C),
    )
    raw = d.evaluate(
        "On that stretch, replacing two units once instead has the regret",
        replace(2, EXPONENTIAL_LIFE, (*NOTHING_LEFT, (x1, single))) - single,
        Function("r")(x),
    )
    form = gathered(with_threshold_in_exponents(raw, first))
    reason = "With the value of exp(λx₁*), that becomes"
    regret = d.rewrite(reason, raw, form, by=[equal(x1, first)])
    d.prove(
        "It decreases strictly toward (K − L)/2, and so has a zero only if K < L. Indeed λ(K + L) "
        "< C gives",
        less(Derivative(regret, x), 0),
    )
    switch = d.solve(
        "At the switch it is zero",
        equal(regret, 0),
        x,
        form=lambda root: root.replace(log, lambda odds: log(_in_shares(odds))),
        name=x12_unlimited,
    )
    d.compare(switch, printed=log((L + K) / ((L - K) * (1 - lam * (L + K) / C))) / (2 * lam))
    d.prove("Since λ(K + L)² ≤ 2CK, the regret is not negative at x₁*, so", at_most(first, switch))
    return d.result(
        x12_unlimited,
        switch,
        EXPONENTIAL,
        stable=stable.switch,
        outside="in Region C, single units are never used",
    )


@derivation(stable=stable.last_piece)
def V_B() -> Formula:
    """Least expected cost with unlimited units in Region B, above x₁₂**."""
    d = _unlimited("Region B")
    first, switch = x1_star(), x12_star_star()
    d.assume(ONE_COMES_FIRST, K < L)
    below = _one_at_a_time(d, d.use("One unit is the first to beat leaving, at", first))
    solution = _two_at_a_time(d)
    d.use(
        "Two units take over where the two actions tie. So r₀ = 0, and V₀ is the value of the "
        "first piece at",
        switch,
    )
    height = below.subs(x, x12_unlimited)
    slope = solution.diff(u).subs({u: 0, r0: 0})
    return _last_piece(d, solution, height, factor(slope), [first, switch])


@derivation(stable=stable.last_piece)
def V_C() -> Formula:
    """Least expected cost with unlimited units in Region C, above x₂*."""
    d = _unlimited("Region C")
    solution = _two_at_a_time(d)
    one = replace(1, EXPONENTIAL_LIFE, NOTHING_LEFT) - LEAVE
    regret = d.evaluate("While leaving is best, the regret of one unit is", one)
    d.assume(~ONE_COMES_FIRST)
    d.use("Two units are the first to beat leaving, at", x2_star())
    slope = d.rewrite(
        "That gives r₀, and just above the threshold the slope of V is",
        factor(solution.diff(u).subs(u, 0)).subs(r0, regret.subs(x, x2)),
        C * EXPONENTIAL_LIFE.cdf(x2) ** 2,
        by=[x2_star().equation],
    )
    return _last_piece(d, solution, LEAVE.subs(x, x2), slope, [x2_star()])


@derivation
def alpha1() -> Formula:
    """The weight of exp(−3λx) in the value function of Region B."""
    return _constant(1, V_B())


@derivation
def alpha2() -> Formula:
    """The constant term of the value function of Region B."""
    return _constant(2, V_B())


@derivation
def alpha3() -> Formula:
    """The weight of exp(−3λx) in the value function of Region C."""
    return _constant(3, V_C())


@derivation
def alpha4() -> Formula:
    """The constant term of the value function of Region C."""
    return _constant(4, V_C())


def _unlimited(place: str) -> Derivation:
    d = Derivation(PAPER.at(f"§4, {place}"))
    d.describe(REGIONS_A_TO_C)
    return d


def _one_at_a_time(d: Derivation, first: Expr) -> Expr:
    """V above x₁* while one unit is optimal. ``first`` is the value of x₁*."""
    below = Integral(C * t * system_density(1, EXPONENTIAL_LIFE, x1 + u - t), (t, 0, x1))
    decay, W = exp(-lam * u), Function("W1")(u)
    raw = d.evaluate(
        "Let x = x₁* + u. If the next breakdown comes with less than x₁* left, the system is left "
        "down. That costs",
        below,
    )
    weight = with_threshold_in_exponents(raw / decay, first).expand()
    reason = "With the value of exp(λx₁*), that becomes"
    idle = d.rewrite(reason, raw, tidy(weight) * decay, by=[equal(x1, first)])
    later = Integral(W.subs(u, t) * system_density(1, EXPONENTIAL_LIFE, u - t), (t, 0, u))
    equation = d.premise(
        "Write W₁(u) for V(x₁* + u). While one unit is optimal, the optimality equation becomes",
        equal(W, price(1) + idle + later),
        [u],
    )
    solution = renewal_solution(1).subs(V0, LEAVE.subs(x, x1))
    return d.solution(BY_TRANSFORM, equation, solution).subs(u, x - x1)


def _two_at_a_time(d: Derivation) -> Expr:
    solution, regret = pairs_piece(d), regret_of_one(d)
    d.prove(
        "That is a weighted mean of r₀ and (L − K)/3. Neither is negative, since one unit is not "
        "optimal at the threshold and K < L. So one unit is never optimal again",
        equal(regret, r0 * exp(-3 * lam * u) + (L - K) / 3 * (1 - exp(-3 * lam * u))),
    )
    return solution


def _last_piece(
    d: Derivation, solution: Expr, height: Expr, slope: Expr, thresholds: list[Formula]
) -> Formula:
    """The two-unit solution that starts from the last threshold with this height and slope."""
    (decay,) = solution.atoms(exp)
    rate, final_slope = -decay.args[0] / u, factor(solution.subs(decay, 0).diff(u))
    d.compare(final_slope, printed=2 * lam * (L + 2 * K) / 3)

    def from_start(height: Expr, slope: Expr, beyond: Expr) -> Expr:
        weight = (final_slope - slope) / rate
        weight = weight if slope.has(exp) else factor(weight)
        return height + final_slope * beyond - weight * (1 - exp(-rate * beyond))

    first_slope = factor(solution.diff(u).subs(u, 0))
    d.prove(
        "In terms of its slope at the threshold, the cost is",
        equal(solution, from_start(V0, first_slope, u)),
    )
    start = thresholds[-1].lhs
    value = d.evaluate("So V is", from_start(height, slope, x - start), V, lambda e: e)
    where = {f.lhs: f.expr for f in thresholds}
    d.assume(x >= where[start])
    return d.result(V, value.xreplace(where), (x, *EXPONENTIAL), where=where)


def _constant(index: int, value: Formula) -> Formula:
    """α, read off the last piece of V."""
    d = Derivation(value.source)
    d.describe(
        f"{REGIONS_A_TO_C} Above the last threshold, V is a multiple of x, plus a multiple of "
        "exp(−3λx), plus a constant."
    )
    thresholds = dict(value.where)
    start, lowest = value.where[-1]
    d.assume(*(condition for condition in value.given if not condition.has(x)))
    d.prove("The threshold is positive", less(0, lowest))
    last = d.use("At u above its threshold, the least cost is", value, x=lowest + u)
    for name, expr in thresholds.items():
        (logarithm,) = expr.atoms(log)
        last = last.xreplace({logarithm: name * logarithm / expr})
    last = last.subs(u, x - start)
    (decay,) = (call for call in last.atoms(exp) if call.has(x))
    if index % 2:
        reason = "With u written in terms of x, the weight of exp(−3λx) is"
        found = factor(last.subs(decay, 1) - last.subs(decay, 0)) * decay.subs(x, 0)
    else:
        reason = "With u written in terms of x, the constant term is"
        found = collect(last.subs(decay, 0).subs(x, 0).expand(), list(thresholds), factor)
    name = Symbol(f"alpha{index}")
    found = d.evaluate(reason, found.xreplace(thresholds), name, form=lambda raw: raw)
    d.compare(found, _PRINTED[index].xreplace(thresholds))
    return d.result(name, found, EXPONENTIAL, where=thresholds)


def _in_shares(ratio: Expr) -> Expr:
    """A ratio over L − K and 1 − a, with a = λ(K + L)/C held together."""
    share = Symbol("a")
    below = (L - K) * (1 - share)
    above = factor(below * ratio.subs(C, lam * (K + L) / share)).collect(share)
    return (above / below).subs(share, PRICE_SHARE)
