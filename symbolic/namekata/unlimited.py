"""§4 with unlimited units and exponential lifetimes: Regions A, B and C."""

from typing import Any

from sympy import Derivative, Expr, Function, Symbol, collect, exp, factor, log

from ..deriving import Derivation, derivation
from ..results import Formula, at_most, equal, less
from ..stable import namekata as stable
from .first_switch import first_switch
from .model import EXPONENTIAL_LAW, LEAVE, NOTHING_LEFT, replace
from .paper import (
    EXPONENTIAL,
    ONE_COMES_FIRST,
    PAPER,
    PRICE_SHARE,
    C,
    K,
    L,
    lam,
    x,
    x1,
    x2,
    x12_unlimited,
)
from .renewal import V0, piece, r0, regret_of_other, u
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
    d = Derivation(PAPER.at("§4, Regions A and B"))
    first = d.use("One unit is the first to beat leaving, at", x1_star())
    value = d.evaluate("Put V₀ = Cx₁* and u = x − x₁*", _one_at_a_time(d), V, lambda e: e)
    d.compare(value, printed=lam * (L + K) * (x - x1) + C * x1)
    d.assume(ONE_COMES_FIRST, x >= first, (K >= L) | (x <= x12_star_star().expr))
    return d.result(V, value.subs(x1, first), (x, *EXPONENTIAL), where={x1: first})


@derivation
def x12_star_star(lifetime: Any = None) -> Formula:
    """With unlimited units, the time left above which two at a time are better than one.

    It is finite in Region B and infinite in Region A. In Region C single units are never used.
    For another ``lifetime`` than the exponential, the result is the first such switch.
    """
    if lifetime is not None:
        return first_switch(lifetime)
    d = Derivation(PAPER.at("§4, Region B"))
    _one_at_a_time(d)
    regret = _regret_of_two(d)
    d.assume(ONE_COMES_FIRST)
    d.finite_if(K < L)
    first = d.use("The threshold is", x1_star())
    found, decay = regret.expand().subs(x1, first), exp(-2 * lam * x)
    form = factor(found.coeff(decay)) * decay + factor(found.subs(decay, 0))
    reason = "Taken at x₁*, that is r₀. So with u = x − x₁* the regret is"
    regret = d.evaluate(reason, regret, Function("r2")(x), form, by=[equal(x1, first)])
    d.prove("It falls, toward (K − L)/2", less(Derivative(regret, x), 0))
    switch = d.solve(
        "At the switch it is zero",
        equal(regret, 0),
        x,
        form=lambda root: root.replace(log, lambda odds: log(_in_shares(odds))),
        name=x12_unlimited,
    )
    d.compare(switch, printed=log((L + K) / ((L - K) * (1 - lam * (L + K) / C))) / (2 * lam))
    d.prove("In Region 1 that is no earlier than x₁*", at_most(first, switch))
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
    d = Derivation(PAPER.at("§4, Region B"))
    below, solution = _one_at_a_time(d), _two_at_a_time(d)
    first, switch = x1_star(), x12_star_star()
    d.assume(ONE_COMES_FIRST, K < L)
    d.use("The first piece starts at", first)
    d.use(
        "The second starts where the two actions tie, with r₀ = 0 and the V₀ of the first, at",
        switch,
    )
    height = below.subs(x, x12_unlimited)
    slope = solution.diff(u).subs({u: 0, r0: 0})
    return _last_piece(d, solution, height, factor(slope), [first, switch])


@derivation(stable=stable.last_piece)
def V_C() -> Formula:
    """Least expected cost with unlimited units in Region C, above x₂*."""
    d = Derivation(PAPER.at("§4, Region C"))
    solution = _two_at_a_time(d)
    one = replace(1, EXPONENTIAL_LAW, NOTHING_LEFT) - LEAVE
    regret = d.evaluate("While leaving is best, the regret of one unit is", one)
    d.assume(~ONE_COMES_FIRST)
    d.use("Two units are the first to beat leaving, at", x2_star())
    slope = d.rewrite(
        "That gives r₀, and just above the threshold the slope of V is",
        factor(solution.diff(u).subs(u, 0)).subs(r0, regret.subs(x, x2)),
        C * EXPONENTIAL_LAW.cdf(x2) ** 2,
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


def _one_at_a_time(d: Derivation) -> Expr:
    """V above x₁*, where it equals the cost of leaving."""
    return piece(d, 1).subs({V0: LEAVE.subs(x, x1), u: x - x1})


def _regret_of_two(d: Derivation) -> Expr:
    """Along that piece, with x₁* as a symbol."""
    regret = regret_of_other(d, 1)
    two = replace(2, EXPONENTIAL_LAW, NOTHING_LEFT) - LEAVE
    before = d.evaluate("While leaving is best, the regret of two units is", two)
    return regret.subs({r0: before.subs(x, x1), u: x - x1})


def _two_at_a_time(d: Derivation) -> Expr:
    solution, regret = piece(d, 2), regret_of_other(d, 2)
    d.prove(
        "It moves from r₀ to (L − K)/3. Neither is negative here, so one unit never wins again",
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
        "In terms of its first slope, the cost is", equal(solution, from_start(V0, first_slope, u))
    )
    start = thresholds[-1].lhs
    value = d.evaluate("So V is", from_start(height, slope, x - start), V, lambda e: e)
    where = {f.lhs: f.expr for f in thresholds}
    d.assume(x >= where[start])
    return d.result(V, value.xreplace(where), (x, *EXPONENTIAL), where=where)


def _constant(index: int, value: Formula) -> Formula:
    """α, read off the last piece of V."""
    d = Derivation(value.source)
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
        reason = "Put u back in terms of x, and take the weight of exp(−3λx)"
        found = factor(last.subs(decay, 1) - last.subs(decay, 0)) * decay.subs(x, 0)
    else:
        reason = "Put u back in terms of x, and leave out the terms in x"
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
