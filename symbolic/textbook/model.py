"""The cost of a cycle and its first-order condition, for any distribution.

The results are in plain symbols for the hazard and the integrals at T. The derivations for a given
distribution put expressions in their place, and the numeric solvers put numbers.
"""

from sympy import Derivative, Eq, Expr, Function, Integral, Symbol, exp, expand, factor, oo, symbols

from ..deriving import Derivation, derivation
from ..results import Formula, Theorem, equal, rises
from .paper import PAPER, T, cf, cp, t, x

h, A, B, D, N, n, c, alpha = symbols("h A B D N n c alpha", real=True)
_R, _failures = Function("R", positive=True), Function("N")
_AGE_LETTERS = {
    T: "the age of preventive replacement",
    A: "the expected discounted length of a cycle",
    B: "the discounted probability that a cycle ends in failure",
    D: "the discounted probability that it ends preventively",
    h: "the failure rate at age T",
}
_PERIOD_LETTERS = {
    T: "the period",
    N: "the expected number of failures in a period",
    c: "the cost of each failure",
}


def _cycle(d: Derivation) -> dict[Symbol, Eq]:
    """The letters for a cycle that ends at the age T, for the general lifetime."""
    d.describe(letters=_AGE_LETTERS)
    distribution, discount = d.lifetime(_R(t)), exp(-alpha * x)
    meanings = {
        A: (
            "Discounted length of a cycle",
            Integral(discount * distribution.survival(x), (x, 0, T)),
        ),
        B: (
            "Discounted probability that it ends in failure",
            Integral(discount * distribution.density(x), (x, 0, T)),
        ),
        D: (
            "Discounted probability that it ends with a preventive replacement",
            exp(-alpha * T) * distribution.survival(T),
        ),
        h: ("The failure rate at that age", distribution.hazard(T)),
    }
    return {name: d.define(reason, name, meaning) for name, (reason, meaning) in meanings.items()}


@derivation
def age_rate() -> Formula:
    """Cost per unit time of replacing at age T or on failure, for any distribution and discount
    rate.

    With discounting it is the constant rate of spending that has the same present value.

    Returns
    -------
    Formula
        ``r`` in terms of ``A``, ``B``, ``D``, ``cp`` and ``cf``.
    """
    d = Derivation(PAPER.at("age replacement"))
    _cycle(d)
    value = _steady_rate(
        d, "Cycles repeat, so a steady rate r must pay for one", A, cp * D + cf * B
    )
    return d.result("r", value, (A, B, D, cp, cf), stable=value)


@derivation
def age_condition() -> Formula:
    """First-order condition of age replacement: g has the sign of C′(T).

    Returns
    -------
    Formula
        ``g`` in terms of ``h``, ``A``, ``B``, ``cp`` and ``cf``.
    """
    d = Derivation(PAPER.at("age replacement"))
    letters = _cycle(d)
    at_T = {name: definition.rhs for name, definition in letters.items()}
    rate = d.use("The cost per unit time", age_rate()).xreplace(at_T)
    whole = d.prove(
        "B + D + αA has the slope 0, and starts at 1",
        equal(at_T[B], (1 - D - alpha * A).xreplace(at_T)),
    )
    slope = d.evaluate("The slope of the cost", Derivative(rate, T), form=lambda e: e)
    named = slope.xreplace({at_T[s]: s for s in (A, B, h)}).subs(_R(T), D * exp(alpha * T))
    reduced = expand(factor(expand(named * A**2 / D)).subs(D, 1 - B - alpha * A))
    free = reduced.subs({h: 0, B: 0})
    condition = d.rewrite(
        "Take out the positive factor D/A²",
        slope * A**2 / D,
        factor(reduced - free) + free,
        by=[*letters.values(), whole],
    )
    names = {s: at_T[s] for s in (A, B, h)}
    return d.result("g", condition, (h, A, B, cp, cf), stable=condition, where=names)


@derivation
def unique_age() -> Theorem:
    """For an IFR lifetime the first-order condition is nondecreasing, so the cost rate is unimodal.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("age replacement"), given=[cp < cf])
    at_T = {name: definition.rhs for name, definition in _cycle(d).items()}
    d.assume(rises(at_T[h], T))
    condition = d.use("The slope of the cost has the sign of", age_condition()).xreplace(at_T)
    d.prove(
        "Its derivative is a positive multiple of that of the failure rate", rises(condition, T)
    )
    return d.theorem()


@derivation
def optimal_age_rate() -> Formula:
    """Cost per unit time at the optimal age, in terms of the failure rate at that age.

    Returns
    -------
    Formula
        ``r_star`` in terms of ``h``, ``cp``, ``cf`` and ``alpha``.
    """
    d = Derivation(PAPER.at("age replacement"))
    d.describe(letters=_AGE_LETTERS)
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
    """Cost per unit time of replacing every T, when N failures in between cost c each.

    Returns
    -------
    Formula
        ``r`` in terms of ``T``, ``N``, ``cp`` and ``c``.
    """
    d = Derivation(PAPER.at("periodic replacement"))
    d.describe(letters=_PERIOD_LETTERS)
    value = _steady_rate(d, "Periods repeat, so a steady rate r must pay for one", T, cp + c * N)
    return d.result("r", value, (T, N, cp, c), stable=value)


@derivation
def periodic_condition() -> Formula:
    """First-order condition of periodic replacement, where n is the rate of failures at T.

    Returns
    -------
    Formula
        ``g`` in terms of ``T``, ``n``, ``N``, ``cp`` and ``c``.
    """
    d = Derivation(PAPER.at("periodic replacement"))
    d.describe(letters=_PERIOD_LETTERS)
    at_period = {n: Derivative(_failures(T), T), N: _failures(T)}
    letters = [
        d.define("The rate of failures at T", n, at_period[n]),
        d.define("Their mean number by then", N, at_period[N]),
    ]
    rate = d.use("The cost per unit time", periodic_rate(), N=_failures(T))
    slope = d.evaluate("Its slope by T", Derivative(rate, T), form=factor)
    condition = d.rewrite(
        "Take out the positive factor 1/T²",
        slope * T**2,
        lambda e: expand(e).xreplace({v: s for s, v in at_period.items()}).collect(c),
        by=letters,
    )
    return d.result("g", condition, (T, n, N, cp, c), stable=condition, where=at_period)


def _steady_rate(d: Derivation, reason: str, length: Expr, cost: Expr) -> Expr:
    rate = Symbol("r", real=True)
    return d.solve("Solve for it", d.premise(reason, equal(rate * length, cost)), rate, (-oo, oo))
