"""The paper's functional equations and its theorem, for display."""

from collections.abc import Callable

from sympy import Expr, Function, IndexedBase, Min, Sum, Symbol, oo, symbols

from ..deriving import Derivation, derivation
from ..results import Theorem, at_most, equal
from .paper import PAPER, R1, R2, R12, V, alpha

i, r, j, s, k, n, m = symbols("i r j s k n m", integer=True, nonnegative=True)
C, p, q = (IndexedBase(name, real=True) for name in "Cpq")
f, g = Function("f", real=True), Symbol("g", real=True)
_PRINCIPLE = "Principle of optimality: take the best of the four actions"
Values = Callable[[Expr, Expr], Expr]


def terms(factor: Expr, after: Values) -> list[Expr]:
    """The cost of each action, when the next state costs ``factor`` times ``after``."""
    worn = Sum(p[i, j] * q[r, s] * after(j, s), (s, 0, oo), (j, 0, oo))
    return [
        C[i, r] + factor * worn,
        R1 + factor * after(0, r),
        R2 + factor * after(i, 0),
        R12 + factor * after(0, 0),
    ]


@derivation
def discounted_equation() -> Theorem:
    """The least discounted cost V from each state solves this equation, and nothing else does."""
    d = Derivation(PAPER.at("§3, (1)"), given=[alpha < 1])
    return _equation(d, _PRINCIPLE, V(i, r), terms(alpha, V))


@derivation
def successive_approximation() -> Theorem:
    """Starting from zero, these values rise to V if no cost is negative."""
    d = Derivation(PAPER.at("§3, (2) and Lemma 1"), given=[alpha < 1])
    d.cite("Start from zero", equal(_stage(0)(i, r), 0))
    return _equation(d, "Look one period further", _stage(k + 1)(i, r), terms(alpha, _stage(k)))


@derivation
def control_limits() -> Theorem:
    """Under Conditions 1 to 3, each unit is replaced from some state on.

    That state depends on the other unit's.
    """
    d = Derivation(PAPER.at("§3, Theorem 4"), given=[alpha < 1])
    keep, first, second, both = terms(alpha, V)
    P, Q, R, S = (IndexedBase(name, real=True) for name in "PQRS")
    d.cite("Lemmas 2 and 3: the cost rises with the wear of unit 1", at_most(V(i, r), V(i + 1, r)))
    d.cite("And with that of unit 2", at_most(V(i, r), V(i, r + 1)))
    d.cite("The best that keeps unit 1", equal(P[i, r], _least(keep, second)))
    d.cite("The best that replaces it does not depend on i", equal(Q[r], _least(first, both)))
    d.cite("The best that keeps unit 2", equal(R[i, r], _least(keep, first)))
    d.cite("The best that replaces it does not depend on r", equal(S[i], _least(second, both)))
    d.cite("Equation (1), grouped as in (3)", equal(V(i, r), _least(P[i, r], Q[r])))
    d.cite("And as in (4)", equal(V(i, r), _least(R[i, r], S[i])))
    d.cite(
        "Once replacing unit 2 pays, it pays in all its later states",
        at_most(R[i, r] - S[i], R[i, r + 1] - S[i]),
    )
    d.cite("The same holds for unit 1", at_most(P[i, r] - Q[r], P[i + 1, r] - Q[r]))
    return d.theorem()


@derivation
def average_equation() -> Theorem:
    """The least average cost g and the relative values f solve this equation."""
    d = Derivation(PAPER.at("§4.1, (5) and (6)"))
    relative = Function("h", real=True)
    d.cite("Measure values from that of new units", equal(relative(i, r), V(i, r) - V(0, 0)))
    d.cite(
        "The chances sum to 1, so (1) less αV(0, 0) is (5)",
        equal((1 - alpha) * V(0, 0) + relative(i, r), _least(*terms(alpha, relative))),
    )
    reason = "The relative values stay bounded, so they converge along some sequence α → 1"
    return _equation(d, reason, g + f(i, r), terms(1, f))


@derivation
def fixed_horizon_equation() -> Theorem:
    """The least cost from period n to the last period T solves this recursion."""
    d = Derivation(PAPER.at("§4.2, (7)"))
    d.cite("Nothing is paid after the horizon", equal(_stage(Symbol("T") + 1)(i, r), 0))
    return _equation(d, _PRINCIPLE, _stage(n)(i, r), terms(1, _stage(n + 1)))


@derivation
def random_horizon_equation() -> Theorem:
    """The same when period n is the last with chance fₙ, for n up to m."""
    d = Derivation(PAPER.at("§4.2, (8)"))
    last, goes_on = IndexedBase("f", real=True), IndexedBase("P_bar", real=True)[n]
    d.cite("Nothing is paid after period m", equal(_stage(m + 1)(i, r), 0))
    chance = 1 - last[n] / Sum(last[k], (k, n, m))
    d.cite("The chance that period n, once reached, is not the last", equal(goes_on, chance))
    return _equation(d, _PRINCIPLE, _stage(n)(i, r), terms(goes_on, _stage(n + 1)))


def _equation(d: Derivation, reason: str, left: Expr, options: list[Expr]) -> Theorem:
    d.cite(reason, equal(left, _least(*options)))
    return d.theorem(where={Symbol(f"W{a}", real=True): term for a, term in enumerate(options)})


def _least(*options: Expr) -> Expr:
    return Min(*options, evaluate=False)


def _stage(index: Expr) -> Values:
    return lambda first, second: IndexedBase("V", real=True)[index, first, second]
