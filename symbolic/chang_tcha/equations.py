"""The paper's optimality equations, one for each criterion."""

from collections.abc import Callable

from sympy import Expr, Function, IndexedBase, Min, Sum, Symbol, oo, symbols

from ..deriving import Derivation, derivation
from ..results import Theorem, equal
from .paper import PAPER, R1, R2, R12, V, alpha

i, r, j, s, k, n, m = symbols("i r j s k n m", integer=True, nonnegative=True)
C = IndexedBase("C", real=True)
p, q = (IndexedBase(name, nonnegative=True) for name in "pq")
f, g = Function("f", real=True), Symbol("g", real=True)
_PRINCIPLE = "The principle of optimality, applied to the four actions, gives"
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
    """The least discounted cost V is the only bounded solution of this equation."""
    d = Derivation(PAPER.at("§3, (1)"), given=[alpha < 1])
    return _equation(d, _PRINCIPLE, V(i, r), terms(alpha, V))


@derivation
def average_equation() -> Theorem:
    """The least average cost g and the relative values f solve this equation."""
    d = Derivation(PAPER.at("§4.1, (5) and (6)"))
    relative = Function("h", real=True)
    d.define("The value relative to that of new units is", relative(i, r), V(i, r) - V(0, 0))
    d.cite(
        "The probabilities sum to 1, so the discounted equation less αV(0, 0) reads",
        equal((1 - alpha) * V(0, 0) + relative(i, r), least(*terms(alpha, relative))),
    )
    reason = "The relative values stay bounded, so they converge along some sequence α → 1"
    d.cite(reason, equal(g + f(i, r), least(*terms(1, f))), [i, r])
    return d.theorem(where=_named(terms(1, f)))


@derivation
def fixed_horizon_equation() -> Theorem:
    """The least cost from period n to the last period T solves this recursion."""
    d = Derivation(PAPER.at("§4.2, (7)"))
    d.premise("Nothing is paid after the horizon", equal(stage(Symbol("T") + 1)(i, r), 0), [i, r])
    return _equation(d, _PRINCIPLE, stage(n)(i, r), terms(1, stage(n + 1)))


@derivation
def random_horizon_equation() -> Theorem:
    """If period n is the last with probability fₙ, for n up to m, the least cost solves this."""
    d = Derivation(PAPER.at("§4.2, (8)"))
    last, goes_on = IndexedBase("f", real=True), IndexedBase("P_bar", real=True)[n]
    d.describe(letters={"P_bar": "the probability that a period, once reached, is not the last"})
    d.premise("Nothing is paid after period m", equal(stage(m + 1)(i, r), 0), [i, r])
    probability = 1 - last[n] / Sum(last[k], (k, n, m))
    d.define(
        "The probability that period n, once reached, is not the last is", goes_on, probability
    )
    return _equation(d, _PRINCIPLE, stage(n)(i, r), terms(goes_on, stage(n + 1)))


def _equation(d: Derivation, reason: str, left: Expr, options: list[Expr]) -> Theorem:
    d.premise(reason, equal(left, least(*options)), [i, r])
    return d.theorem(where=_named(options))


def _named(options: list[Expr]) -> dict[Expr, Expr]:
    return {Symbol(f"W{a}", real=True): term for a, term in enumerate(options)}


def least(*options: Expr) -> Expr:
    return Min(*options, evaluate=False)


def stage(index: Expr) -> Values:
    return lambda first, second: IndexedBase("V", real=True)[index, first, second]
