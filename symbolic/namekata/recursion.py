"""Equation (2.1) for two units in parallel and any lifetime, and induction over the stock."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Basic, Expr, Function, Integral, Min, S, Symbol, symbols

from ..deriving import Derivation
from ..results import at_most, equal
from .paper import C, K, L, t, x

n, j = Symbol("n", integer=True, nonnegative=True), Symbol("j", integer=True, positive=True)
s, y = symbols("s y", positive=True)
F, R, f = (Function(name, nonnegative=True) for name in "FRf")
V, Q, Delta = (Function(name, real=True) for name in ("V", "Q", "Delta"))

ENOUGH_UNITS, TWO_ON_HAND = at_most(j, n), at_most(2, n)
_LETTERS = {
    t: "the time to the next breakdown",
    j: "the number of units replaced",
    V: "the least expected cost, as a function of the stock and the time left",
    Q: "the cost of a replacement, as a function of its size, the stock and the time left",
    f: "the density of the lifetime of j new units in parallel",
    R: "its survival function",
}


@dataclass(frozen=True)
class Recursion:
    """The steps that state the model, for use as lemmas."""

    action: Basic
    """The definition of Q."""
    no_unit: Basic
    one_unit: Basic
    more_units: Basic


def optimality_equation(d: Derivation) -> Recursion:
    d.describe("Here the system has two units, and the lifetime may have any density.", _LETTERS)
    cost = L + j * K + weighted(V(n - j, x - t), j)
    return Recursion(
        d.define(
            "Replacing j of n units, and acting optimally afterwards, costs", Q(j, n, x), cost
        ),
        d.premise("With no unit on hand the system stays down", equal(V(0, x), C * x), [x]),
        d.premise(
            "With one unit, the optimality equation is",
            equal(V(1, x), least(C * x, Q(1, 1, x))),
            [x],
        ),
        d.premise(
            "With more units it is",
            equal(V(n, x), least(C * x, Q(1, n, x), Q(2, n, x))),
            [n, x],
            [TWO_ON_HAND],
        ),
    )


def probabilities(d: Derivation) -> list[Basic]:
    """The integrals of the density, as lemmas."""
    start = Symbol("a", nonnegative=True)
    d.describe(letters={start: "any age"})
    return [
        d.premise(
            "The density and the survival function are related by",
            equal(weighted(S.One, j, start, x), R(j, start) - R(j, x)),
            [j, start, x],
        ),
        d.premise("New units work at age 0", equal(R(j, 0), 1), [j]),
    ]


def survival(d: Derivation) -> Basic:
    reason = "Units in parallel last as long as the longest of their independent lifetimes"
    return d.premise(reason, equal(R(j, x), 1 - F(x) ** j), [j, x])


def increment(d: Derivation) -> Basic:
    d.describe(letters={s: "an additional time"})
    return d.define("An additional time s adds the cost", Delta(n, x, s), V(n, x + s) - V(n, x))


def weighted(cost: Expr, units: Expr | int, start: Expr = S.Zero, end: Expr = x) -> Expr:
    """The integral of ``cost`` against the density of the time t to the next breakdown."""
    return Integral(cost * f(units, t), (t, start, end))


def least(*options: Expr) -> Expr:
    return Min(*options, evaluate=False)


def for_every_stock(d: Derivation, margin: Expr, by: Sequence[Basic]) -> list[Basic]:
    """Lemmas that give ``margin`` ≥ 0 for all n, if ``by`` reduces it to n − 1 and n − 2.

    The rule of induction looks back one step, so it runs on the lesser of two successive margins.
    """
    following = margin.subs(n, n + 1)
    lesser = least(margin, following)
    bounds = [
        d.prove(
            "The induction runs on the lesser value at two successive stocks, which satisfies",
            at_most(lesser, margin),
        ),
        d.prove("Likewise", at_most(lesser, following)),
    ]
    reason = "The sign passes from the two smaller stocks to each action, so induction on n gives"
    return [d.induct(reason, at_most(0, lesser), n, start=0, by=[*by, *bounds]), bounds[0]]
