"""Age replacement: renew the unit when it fails, or at age T if it gets that far."""

from typing import Any

from sympy import Expr, Function, Integral, S, Subs, Symbol, exp, oo, powsimp

from ..deriving import Derivation, derivation
from ..laws import Law, past_the_start
from ..results import Formula, at_most, less
from ..stable import textbook as stable
from .lifetimes import hazard, law_for, may_pay, never, weibull_age
from .model import A, B, age_condition, age_rate, h
from .paper import PAPER, T_STAR, T, alpha, cf, cp, x, z

_LEAST = "The cost is least where its slope turns positive"


@derivation
def age_cost(lifetime: Any = None) -> Formula:
    """Long-run cost per unit time of replacing at age T, or on failure before it."""
    d = Derivation(PAPER.at("age replacement"))
    law = law_for(d, lifetime, T, cp, cf)
    cost = _rate(d, law, S.Zero, T)
    return d.result(Function("C")(T), cost, (T, cp, cf, *law.parameters))


@derivation
def run_to_failure_cost(lifetime: Any = None) -> Formula:
    """Long-run cost per unit time of replacing only on failure: the limit of a late T."""
    d = Derivation(PAPER.at("run to failure"))
    law = law_for(d, lifetime, cp, cf)
    cost = _rate(d, law, S.Zero, law.upper)
    return d.result(Function("C")(oo), cost, (cf, *law.parameters))


@derivation(stable=stable.optimal_age)
def optimal_age(lifetime: Any = None) -> Formula:
    """The age at which to replace, for the least long-run cost."""
    d = Derivation(PAPER.at("age replacement"))
    law = law_for(d, lifetime, T, cp, cf)
    return _optimum(d, law, S.Zero, (cp, cf, *law.parameters))


@derivation
def discounted_age_cost(lifetime: Any = None) -> Formula:
    """Present value of all replacements at age T or on failure, from a new unit on."""
    d = Derivation(PAPER.at("discounted age replacement"))
    law = law_for(d, lifetime, T, cp, cf, alpha)
    value = _present_value(d, law, T)
    return d.result(Function("V")(T), value, (T, cp, cf, alpha, *law.parameters))


@derivation
def discounted_run_to_failure_cost(lifetime: Any = None) -> Formula:
    """Present value of replacing only on failure, from a new unit on."""
    d = Derivation(PAPER.at("run to failure"))
    law = law_for(d, lifetime, cp, cf, alpha)
    value = _present_value(d, law, law.upper)
    return d.result(Function("V")(oo), value, (cf, alpha, *law.parameters))


@derivation
def optimal_discounted_age(lifetime: Any = None) -> Formula:
    """The age at which to replace, for the least present value."""
    d = Derivation(PAPER.at("discounted age replacement"))
    law = law_for(d, lifetime, T, cp, cf, alpha)
    return _optimum(d, law, alpha, (cp, cf, alpha, *law.parameters))


def _cycle(d: Derivation, law: Law, rate: Expr, end: Expr) -> dict[str, Expr]:
    """A, B and D of ``age_rate`` at an age in the support, or at its end."""
    alive, start = past_the_start(law)
    discount = exp(-rate * x)
    planned = S.Zero if end == law.upper else exp(-rate * end) * alive.survival(end)
    length = Integral(discount * alive.survival(x), (x, start, end))
    if start != 0:
        length += Integral(discount, (x, 0, start))
    length = d.evaluate(
        f"{'Discounted' if rate else 'Mean'} length of a cycle", length, Symbol("A")
    )
    if rate == 0:
        return {"A": length, "B": 1 - planned, "D": planned}
    failure = Integral(powsimp(discount * alive.density(x)), (x, start, end))
    failure = d.evaluate("Discounted chance of a failure in it", failure, Symbol("B"))
    return {"A": length, "B": failure, "D": planned}


def _rate(d: Derivation, law: Law, rate: Expr, end: Expr) -> Expr:
    if end == T:
        d.assume(past_the_start(law)[1] <= T, T <= law.upper)
    cycle = _cycle(d, law, rate, end)
    return d.use("The cost of a cycle over its length", age_rate(), **cycle)


def _present_value(d: Derivation, law: Law, end: Expr) -> Expr:
    return d.evaluate(
        "Spent for ever, that is worth", _rate(d, law, alpha, end) / alpha, form=lambda e: e
    )


def _optimum(d: Derivation, law: Law, rate: Expr, parameters: tuple[Symbol, ...]) -> Formula:
    alive, start = past_the_start(law)
    general = d.use("The slope of the cost has the sign of", age_condition())
    d.prove(
        "If a failure costs no more than a planned replacement, that is negative",
        less(general, 0),
        given=[cf <= cp, at_most(0, h), at_most(0, A), at_most(B, 1)],
    )
    d.finite_if(cp < cf)
    cycle = _cycle(d, law, rate, T)
    condition = d.use("For this law", age_condition(), h=hazard(alive), A=cycle["A"], B=cycle["B"])
    if not may_pay(d, law, condition, cf - cp, exp(-rate * x) * law.survival(x)):
        return d.result(T_STAR, never(d), parameters)
    age = weibull_age(law) if rate == 0 else None
    if age is None:
        best = d.turning_point(_LEAST, condition, T, (start, law.upper), name=T_STAR)
        return d.result(T_STAR, best, parameters)
    reason = "Measure age by the cumulative hazard z, which leaves no scale"
    root = d.turning_point(_LEAST, d.rewrite(reason, condition.subs(T, age), _without_scale), z)
    best = d.evaluate("Back in time", Subs(age, z, root), T_STAR, form=lambda e: e)
    return d.result(T_STAR, best, parameters, where={Symbol("z_star"): root} if root.args else {})


def _without_scale(expr: Expr) -> Expr:
    free, wear = expr.as_independent(z, as_Add=True)
    weight, wear = wear.as_independent(z, as_Add=False)
    return free + weight * powsimp(wear.expand())
