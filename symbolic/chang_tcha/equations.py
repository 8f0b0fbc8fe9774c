"""The paper's functional equations, and what follows from them for any system."""

from collections.abc import Callable

from sympy import Basic, Expr, Function, IndexedBase, Limit, Min, Sum, Symbol, oo, symbols

from ..deriving import Derivation, derivation
from ..results import Theorem, at_most, equal, rises
from .paper import PAPER, R1, R2, R12, V, alpha

i, r, j, s, k, n, m = symbols("i r j s k n m", integer=True, nonnegative=True)
C = IndexedBase("C", real=True)
p, q = (IndexedBase(name, nonnegative=True) for name in "pq")
f, g = Function("f", real=True), Symbol("g", real=True)
_PRINCIPLE = "By the principle of optimality, take the best of the four actions"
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
    """Starting from zero, the approximations never fall if no cost is negative."""
    d = Derivation(PAPER.at("§3, (2) and Lemma 1"), given=[alpha < 1])
    costs = d.premise("No cost is negative", at_most(0, C[i, r]), [i, r])
    recursion = _approximations(d)
    d.induct(
        "Each term of the least keeps the order of the values one period ahead",
        at_most(_stage(k)(i, r), _stage(k + 1)(i, r)),
        k,
        start=0,
        by=[*recursion, costs],
    )
    return d.theorem()


@derivation
def rising_values() -> Theorem:
    """Under Conditions 1 and 3, each approximation rises with the wear of either unit."""
    d = Derivation(PAPER.at("§3, Lemma 2"), given=[alpha < 1])
    _lemma_2(d, _conditions(d))
    return d.theorem()


@derivation
def control_limits() -> Theorem:
    """Under Conditions 1 to 3, each unit is replaced from some state on: the best cost P of keeping
    unit 1, less the best cost Q of replacing it, never decreases with its wear.

    That state depends on the other unit's.
    """
    d = Derivation(PAPER.at("§3, Theorem 4"), given=[alpha < 1])
    known = _conditions(d)
    stages = _lemma_2(d, known)
    limit = d.premise(
        "The least cost over all time is the limit of that over k periods",
        equal(V(i, r), Limit(_stage(k)(i, r), k, oo)),
        [i, r],
    )
    for x, lemma in stages.items():
        known.append(d.prove(f"So V rises with {x} too", rises(V(i, r), x), by=[limit, lemma]))
    keep, first, second, both = terms(alpha, V)
    P, Q, R, S = (IndexedBase(name, real=True) for name in "PQRS")
    keeping = {
        r: d.define("The best that keeps unit 2 costs", R[i, r], _least(keep, first)),
        i: d.define("The best that keeps unit 1 costs", P[i, r], _least(keep, second)),
    }
    replacing = {
        r: d.define(
            "The best that replaces unit 2, whatever its state, costs", S[i], _least(second, both)
        ),
        i: d.define(
            "The best that replaces unit 1, whatever its state, costs", Q[r], _least(first, both)
        ),
    }
    for unit, x in ((2, r), (1, i)):
        d.prove(
            f"Once replacing unit {unit} pays, it pays in all its later states",
            rises(keeping[x].lhs - replacing[x].lhs, x),
            by=[keeping[x], replacing[x], *known],
        )
    return d.theorem()


@derivation
def average_equation() -> Theorem:
    """The least average cost g and the relative values f solve this equation."""
    d = Derivation(PAPER.at("§4.1, (5) and (6)"))
    relative = Function("h", real=True)
    d.define("Measure values from that of new units", relative(i, r), V(i, r) - V(0, 0))
    d.cite(
        "The probabilities sum to 1, so the discounted equation less αV(0, 0) reads",
        equal((1 - alpha) * V(0, 0) + relative(i, r), _least(*terms(alpha, relative))),
    )
    reason = "The relative values stay bounded, so they converge along some sequence α → 1"
    d.cite(reason, equal(g + f(i, r), _least(*terms(1, f))), [i, r])
    return d.theorem(where=_named(terms(1, f)))


@derivation
def fixed_horizon_equation() -> Theorem:
    """The least cost from period n to the last period T solves this recursion."""
    d = Derivation(PAPER.at("§4.2, (7)"))
    d.premise("Nothing is paid after the horizon", equal(_stage(Symbol("T") + 1)(i, r), 0), [i, r])
    return _equation(d, _PRINCIPLE, _stage(n)(i, r), terms(1, _stage(n + 1)))


@derivation
def random_horizon_equation() -> Theorem:
    """If period n is the last with probability fₙ, for n up to m, the least cost solves this."""
    d = Derivation(PAPER.at("§4.2, (8)"))
    last, goes_on = IndexedBase("f", real=True), IndexedBase("P_bar", real=True)[n]
    d.premise("Nothing is paid after period m", equal(_stage(m + 1)(i, r), 0), [i, r])
    chance = 1 - last[n] / Sum(last[k], (k, n, m))
    d.define("The probability that period n, once reached, is not the last is", goes_on, chance)
    return _equation(d, _PRINCIPLE, _stage(n)(i, r), terms(goes_on, _stage(n + 1)))


def _conditions(d: Derivation) -> list[Basic]:
    found = []
    for x, chance, to, other in ((i, p[i, j], j, r), (r, q[r, s], s, i)):
        found += [
            d.premise("Condition 1 says that wear costs more", rises(C[i, r], x), [other]),
            d.premise("The probabilities sum to 1", equal(Sum(chance, (to, 0, oo)), 1), [x]),
            d.premise(
                "Condition 3 says that wear leads to more", rises(Sum(chance, (to, m, oo)), x), [m]
            ),
        ]
    return found


def _approximations(d: Derivation) -> list[Basic]:
    further = equal(_stage(k + 1)(i, r), _least(*terms(alpha, _stage(k))))
    start = d.premise("Start from zero", equal(_stage(0)(i, r), 0), [i, r])
    return [d.premise("Each approximation looks one period further", further, [k, i, r]), start]


def _lemma_2(d: Derivation, conditions: list[Basic]) -> dict[Symbol, Basic]:
    recursion = _approximations(d)
    return {
        x: d.induct(
            f"The mean of a function that rises with the wear of unit {unit} rises, and so does "
            "the least of such functions. Hence induction on k gives",
            rises(_stage(k)(i, r), x),
            k,
            start=0,
            by=[*recursion, *conditions],
        )
        for unit, x in ((2, r), (1, i))
    }


def _equation(d: Derivation, reason: str, left: Expr, options: list[Expr]) -> Theorem:
    d.premise(reason, equal(left, _least(*options)), [i, r])
    return d.theorem(where=_named(options))


def _named(options: list[Expr]) -> dict[Expr, Expr]:
    return {Symbol(f"W{a}", real=True): term for a, term in enumerate(options)}


def _least(*options: Expr) -> Expr:
    return Min(*options, evaluate=False)


def _stage(index: Expr) -> Values:
    return lambda first, second: IndexedBase("V", real=True)[index, first, second]
