"""The cost of a cycle and its first-order condition, for any law.

The results are in plain symbols for the hazard and the integrals at T. The derivations for a given
law put expressions in their place, and the numeric solvers put numbers.
"""

from sympy import Derivative, Function, Integral, Symbol, exp, expand, factor, oo, symbols

from ..deriving import Derivation, derivation
from ..results import Formula, equal, less
from .paper import PAPER, T, cf, cp, x

h, A, B, D, N, n, c, alpha = symbols("h A B D N n c alpha", real=True)
_survival = Function("R", positive=True)
_hazard, _failures = Function("h"), Function("N")

_AT_T = {
    A: Integral(exp(-alpha * x) * _survival(x), (x, 0, T)),
    B: Integral(exp(-alpha * x) * _hazard(x) * _survival(x), (x, 0, T)),
    D: exp(-alpha * T) * _survival(T),
    h: _hazard(T),
}


@derivation
def age_rate() -> Formula:
    """Cost per unit time of replacing at age T or on failure, for any law and discount rate.

    With discounting it is the constant rate of spending that has the same present value.
    """
    d = Derivation(PAPER.at("age replacement"))
    d.cite("Discounted length of a cycle, with survival R", equal(A, _AT_T[A]))
    d.cite("Discounted chance that it ends in failure, with hazard h", equal(B, _AT_T[B]))
    d.cite("Discounted chance that it ends as planned", equal(D, _AT_T[D]))
    rate = Symbol("r", real=True)
    cycle = equal(rate * A, cp * D + cf * B)
    d.cite("Cycles repeat, so a steady rate r must pay for one", cycle)
    value = d.solve("Solve for it", cycle, rate, between=(-oo, oo))
    return d.result(rate, value, (A, B, D, cp, cf), stable=value)


@derivation
def age_condition() -> Formula:
    """What has the sign of the slope of the cost of age replacement, for any law."""
    d = Derivation(PAPER.at("age replacement"))
    rate = d.use("The cost per unit time", age_rate(), **{s.name: _AT_T[s] for s in (A, B, D)})
    falls = d.cite("The hazard", equal(Derivative(_survival(T), T), -_hazard(T) * _survival(T)))
    d.cite("Discounted chance that a cycle ends as planned", equal(D, _AT_T[D]))
    total = (D + B + alpha * A).xreplace(_AT_T)
    change = d.evaluate("How D + B + αA changes with T", Derivative(total, T), form=expand)
    d.prove("It does not", equal(change, 0), by=[falls])
    whole = d.cite("So it keeps its value at T = 0, which is 1", equal(D, 1 - B - alpha * A))
    slope = d.evaluate("The slope of the cost", Derivative(rate, T), form=lambda e: e)
    named = slope.xreplace({falls.lhs: falls.rhs}).xreplace({_AT_T[s]: s for s in (A, B, h)})
    sign = factor(expand(named.subs(_survival(T), D * exp(alpha * T)) * A**2 / D))
    d.rewrite(
        "Take out the positive factor D/A²", slope, (sign * D / A**2).xreplace(_AT_T), [falls]
    )
    reduced = expand(sign.subs(whole.lhs, whole.rhs))
    free = reduced.subs({h: 0, B: 0})
    condition = d.rewrite(
        "What is left, without D", sign, factor(reduced - free) + free, by=[whole]
    )
    names = {s: _AT_T[s] for s in (A, B, h)}
    return d.result("g", condition, (h, A, B, cp, cf), stable=condition, where=names)


@derivation
def optimal_age_rate() -> Formula:
    """Cost per unit time at the optimal age, from the hazard there."""
    d = Derivation(PAPER.at("age replacement"))
    rate = d.use("The cost per unit time", age_rate(), D=1 - B - alpha * A)
    condition = d.use("The optimal age makes this zero", age_condition())
    least = d.rewrite(
        "Their sum, with the weight 1/A",
        rate + condition / A,
        lambda e: expand(e).collect(h, factor),
    )
    return d.result("r_star", least, (h, cp, cf, alpha), stable=least)


@derivation
def periodic_rate() -> Formula:
    """Cost per unit time of replacing every T, when N failures in between cost c each."""
    d = Derivation(PAPER.at("periodic replacement"))
    rate = Symbol("r", real=True)
    cycle = d.cite(
        "Periods repeat, so a steady rate r must pay for one", equal(rate * T, cp + c * N)
    )
    value = d.solve("Solve for it", cycle, rate, between=(-oo, oo))
    return d.result(rate, value, (T, N, cp, c), stable=value)


@derivation
def periodic_condition() -> Formula:
    """What has the sign of the slope of that cost, with n the rate of failures at T."""
    d = Derivation(PAPER.at("periodic replacement"))
    rate = d.use("The cost per unit time", periodic_rate(), N=_failures(T))
    slope = d.evaluate("Its slope by T", Derivative(rate, T), form=factor)
    d.prove("Drop this positive factor", less(0, 1 / T**2))
    at_period = {n: Derivative(_failures(T), T), N: _failures(T)}
    condition = expand(slope * T**2).xreplace({v: s for s, v in at_period.items()}).collect(c)
    return d.result("g", condition, (T, n, N, cp, c), stable=condition, where=at_period)
