"""Periodic replacement with minimal repair: a repaired unit is as old as it was."""

from typing import Any

from sympy import Derivative, Dummy, Expr, Function, LambertW, Symbol, exp, expand, factor, log, oo

from ..deriving import Derivation, derivation
from ..laws import Law
from ..results import Formula, equal
from .lifetimes import cumulative_hazard, hazard, law_for, may_wear_out, past_the_start, weibull_age
from .model import periodic_condition, periodic_rate
from .outcomes import implicit, never
from .paper import PAPER, T_STAR, T, cp, cr, z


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
    if not may_wear_out(d, alive, start) and start == 0:
        return d.result(T_STAR, never(d), parameters)
    repairs = _repairs(d, alive)
    condition = d.use(
        "The slope of the cost has the sign of",
        periodic_condition(),
        n=hazard(alive),
        N=repairs,
        c=cr,
    )
    age = weibull_age(alive) or _age_by_logarithm(repairs, law.upper)
    if start != 0 or age is None:
        return d.result(T_STAR, implicit(d, condition, start, law.upper), parameters)
    d.cite("Measure age by z", equal(T, age))
    in_z = d.rewrite("The slope's sign, in z", condition.subs(T, age), _reduced)
    best = age.subs(z, d.solve("At the optimum it is zero", equal(in_z, 0), z))
    if best.has(LambertW):
        best = d.rewrite("Since W·exp(W) is its argument", best, _without_exp_of_lambert)
    return d.result(T_STAR, best, parameters)


def _repairs(d: Derivation, law: Law) -> Expr:
    repairs = cumulative_hazard(law, T)
    d.cite("Mean number of repairs in a period: −ln R", equal(Symbol("N"), repairs))
    d.prove("They come at the hazard rate", equal(Derivative(repairs, T), hazard(law)))
    return repairs


def _age_by_logarithm(repairs: Expr, upper: Expr) -> Expr | None:
    """With z the logarithm of a linear function of age, the root is one of Lambert's W."""
    inner = [call.args[0] for call in repairs.atoms(log)]
    if len(inner) != 1 or inner[0].diff(T).has(T) or inner[0].subs(T, 0) != 1:
        return None
    return (exp(z if upper is oo else -z) - 1) / inner[0].diff(T)


def _without_exp_of_lambert(expr: Expr) -> Expr:
    (w,) = expr.atoms(LambertW)
    name = Dummy()
    return factor(expand(expr.subs(w, name)).subs(exp(name), w.args[0] / name)).subs(name, w)


def _reduced(expr: Expr) -> Expr:
    return expand(expr.replace(log, lambda u: log(factor(u))))
