"""Periodic replacement with minimal repair: a repaired unit is as old as it was."""

from typing import Any

from sympy import (
    Derivative,
    Dummy,
    Expr,
    Function,
    LambertW,
    S,
    Subs,
    exp,
    expand,
    factor,
    log,
    oo,
)

from ..deriving import Derivation, derivation
from ..laws import Law, past_the_start
from ..results import Formula, equal
from .lifetimes import cumulative_hazard, hazard, law_for, may_pay, never, weibull_age
from .model import periodic_condition, periodic_rate
from .paper import PAPER, T_STAR, T, cp, cr, z

_LEAST = "The cost is least where its slope turns positive"


@derivation
def repair_cost(lifetime: Any = None) -> Formula:
    """Long-run cost per unit time of replacing every T, with minimal repairs in between."""
    d = Derivation(PAPER.at("minimal repair"))
    law = law_for(d, lifetime, T, cp, cr)
    alive, start = past_the_start(law)
    d.assume(start <= T)
    d.finite_if(T < law.upper)
    cost = d.use(
        "The cost of a period over its length", periodic_rate(), N=_repairs(d, alive), c=cr
    )
    return d.result(Function("C")(T), cost, (T, cp, cr, *law.parameters))


@derivation
def optimal_repair_period(lifetime: Any = None) -> Formula:
    """The period at which to replace a unit that is minimally repaired in between."""
    d = Derivation(PAPER.at("minimal repair"))
    law = law_for(d, lifetime, T, cp, cr)
    parameters = (cp, cr, *law.parameters)
    alive, start = past_the_start(law)
    repairs = _repairs(d, alive)
    condition = d.use(
        "The slope of the cost has the sign of",
        periodic_condition(),
        n=hazard(alive),
        N=repairs,
        c=cr,
    )
    if not may_pay(d, law, condition, cr, S.One):
        return d.result(T_STAR, never(d), parameters)
    age = weibull_age(alive) or _age_by_logarithm(repairs, law.upper)
    if start != 0 or age is None:
        best = d.turning_point(_LEAST, condition, T, (start, law.upper), name=T_STAR)
        return d.result(T_STAR, best, parameters)
    in_z = d.rewrite(
        "Measure age by z, which runs from 0 to ∞ as it does", condition.subs(T, age), _reduced
    )
    root = d.turning_point(_LEAST, in_z, z)
    best = d.evaluate("Back in time", Subs(age, z, root), T_STAR, _without_exp_of_lambert)
    return d.result(T_STAR, best, parameters)


def _repairs(d: Derivation, law: Law) -> Expr:
    repairs = cumulative_hazard(law, T)
    d.premise(
        "The mean number of repairs in a period is −ln R", equal(Function("N")(T), repairs), [T]
    )
    d.prove(
        "They come at the hazard rate", equal(Derivative(repairs, T), hazard(law)), [T < law.upper]
    )
    return repairs


def _age_by_logarithm(repairs: Expr, upper: Expr) -> Expr | None:
    """With z the logarithm of a linear function of age, the root is one of Lambert's W."""
    inner = [call.args[0] for call in repairs.atoms(log)]
    if len(inner) != 1 or inner[0].diff(T).has(T) or inner[0].subs(T, 0) != 1:
        return None
    return (exp(z if upper is oo else -z) - 1) / inner[0].diff(T)


def _without_exp_of_lambert(expr: Expr) -> Expr:
    """By W·exp(W) = its argument."""
    if not expr.has(LambertW):
        return expr
    (w,) = expr.atoms(LambertW)
    name = Dummy()
    return factor(expand(expr.subs(w, name)).subs(exp(name), w.args[0] / name)).subs(name, w)


def _reduced(expr: Expr) -> Expr:
    return expand(expr.replace(log, lambda u: log(factor(u))))
