"""Theorems 2 to 5: sufficient conditions for one unit, or for two, to be the optimal action."""

from sympy import Basic, Expr, Function, Integral, Min, S, Symbol

from ..deriving import Derivation, derivation
from ..results import Theorem, at_most, equal, less
from .model import in_words
from .monotonicity import (
    at_most_leaving,
    from_leaving_rate,
    monotone_in_time,
    slope_bound,
    split_at_y,
)
from .paper import PAPER, C, K, L, t, x, x1
from .recursion import (
    ENOUGH_UNITS,
    TWO_ON_HAND,
    Delta,
    F,
    Q,
    R,
    Recursion,
    V,
    f,
    increment,
    j,
    least,
    n,
    optimality_equation,
    probabilities,
    survival,
    weighted,
    y,
)

u = Symbol("u", positive=True)
B, G, W = (Function(name, real=True) for name in "BGW")


@derivation
def pair_excess() -> Theorem:
    """Replacing two units costs at least K − (L + K)F(x) more than replacing one."""
    d = Derivation(PAPER.at("Theorems 2 and 3, proof"))
    model, masses = optimality_equation(d), probabilities(d)
    survives = survival(d)
    d.describe(letters={u: "the lifetime of a second unit"})
    added = increment(d)
    monotone = d.use("The least cost is nondecreasing in the time left", monotone_in_time())

    def second_life(cost: Expr) -> Expr:
        return Integral(cost * f(1, u), (u, 0, x))

    shared = d.define(
        "Suppose that a unit fails at the age t, with the time x left. A second unit beside it has "
        "the remaining life u − min(t, u). The cases u < x contribute the expected cost",
        B(n, x, t),
        second_life(V(n, x - u + Min(t, u))),
    )
    overlap = d.prove(
        "A second unit that starts only at that failure has the remaining life u, so",
        equal(shared.lhs, second_life(V(n, x - u)) + second_life(Delta(n, x - u, Min(t, u)))),
        by=[shared, added],
    )
    in_turn = d.prove(
        "The last integrand is not negative, so",
        at_most(Q(1, n + 1, x), L + K + shared.lhs),
        by=[model.action, overlap, monotone],
    )
    allowed = d.induct(
        "With any units on hand one may be replaced, so",
        at_most(V(n + 1, x), Q(1, n + 1, x)),
        n,
        start=0,
        by=[model.one_unit, model.more_units],
    )
    bound = d.prove("Hence", at_most(V(n + 1, x), L + K + shared.lhs), by=[in_turn, allowed])
    failed = d.prove(
        "The probability that the first unit fails within x is",
        equal(F(x), weighted(S.One, 1)),
        by=[*masses, survives],
    )
    in_parallel = weighted(B(n, x - t, t), 1)
    single = d.prove(
        "The integral over its lifetime is therefore bounded by",
        at_most(weighted(V(n + 1, x - t), 1), (L + K) * F(x) + in_parallel),
        by=[failed, bound],
    )
    pair = d.cite(
        "A pair lasts for the longer of two independent lifetimes t and u. Write its integral over "
        "both lifetimes, and leave out the part t + u > x, whose cost is not negative",
        at_most(in_parallel, weighted(V(n, x - t), 2)),
        [n, x],
    )
    d.prove(
        "The prices differ by K, so",
        at_most(K - (L + K) * F(x), Q(2, n + 2, x) - Q(1, n + 2, x)),
        by=[model.action, single, pair],
    )
    return d.theorem(where=dict([model.action.args]))


@derivation
def no_fixed_cost() -> Theorem:
    """Without a fixed cost, it is optimal to leave the system down up to x₁*, and to replace one
    unit above x₁*."""
    d = Derivation(PAPER.at("Theorem 2"), given=[equal(L, 0)])
    model = optimality_equation(d)
    survives = survival(d)
    added, pays = increment(d), _last_unit_pays(d)
    tie = d.premise("At x₁* it ties with leaving", equal(Q(1, 1, x1), C * x1))
    bound = d.use("Comparing two units with one gives", pair_excess())
    extra = d.define("Two units cost more than one by", G(n, x), Q(2, n, x) - Q(1, n, x))
    floor = d.prove(
        "With L = 0 the bound reads", at_most(K * R(1, x), G(n + 2, x)), by=[extra, survives, bound]
    )
    signed = d.prove("A probability is not negative, so", at_most(0, G(n + 2, x)), by=[floor])
    single = Q(1, n + 2, x)
    recursion = d.prove(
        "In terms of G, the optimality equation reads",
        equal(V(n + 2, x), least(C * x, single, single + G(n + 2, x))),
        by=[model.more_units, extra],
    )
    slope = d.use("The least cost grows at the rate C at most", slope_bound())
    margins = V(n, x1) - C * x1, C * t - Delta(n, x1 - t, t)
    at_threshold = d.prove(
        "A comparison with the last unit at x₁* gives",
        equal(
            Q(1, n + 1, x1), Q(1, 1, x1) + sum(weighted(margin, 1, end=x1) for margin in margins)
        ),
        by=[model.action, added, model.no_unit],
    )
    leaves = d.induct(
        "The two integrands are not negative if leaving is optimal at x₁* with n units. So "
        "induction on n shows that it always is",
        at_most(C * x1, V(n, x1)),
        n,
        by=[model.one_unit, recursion, at_threshold, tie, model.no_unit, slope, signed],
    )
    ceiling = at_most_leaving(d, model)
    below = [at_most(1, n), less(y, x1)]
    back = d.prove(
        "At a time left y below x₁*, the least cost is",
        equal(V(n, y), V(n, x1) - Delta(n, y, x1 - y)),
        below,
        by=[added],
    )
    d.prove(
        "So leaving is optimal there too", at_most(C * y, V(n, y)), below, by=[back, leaves, slope]
    )
    d.assume(TWO_ON_HAND, less(x1, x))
    beats = _one_beats_leaving(d, model, pays, ceiling)
    excess = d.prove(
        "The definition of G gives", equal(Q(2, n, x), Q(1, n, x) + G(n, x)), by=[extra]
    )
    leads = d.prove(
        "So one unit also beats two", at_most(Q(1, n, x), Q(2, n, x)), by=[excess, signed]
    )
    return _optimal(d, model, 1, beats, leads)


@derivation
def one_unit_optimal() -> Theorem:
    """Above x₁*, it is optimal to replace one unit as long as F(x) ≤ K/(L + K)."""
    d = Derivation(PAPER.at("Theorem 3"))
    model = optimality_equation(d)
    pays, ceiling = _last_unit_pays(d), at_most_leaving(d, model)
    d.assume(TWO_ON_HAND, less(x1, x), at_most(F(x), K / (L + K)))
    beats = _one_beats_leaving(d, model, pays, ceiling)
    bound = d.use("Comparing two units with one gives", pair_excess())
    leads = d.prove(
        "The hypothesis on F makes the left side nonnegative, so",
        at_most(Q(1, n, x), Q(2, n, x)),
        by=[bound],
    )
    return _optimal(d, model, 1, beats, leads)


@derivation
def one_unit_persists() -> Theorem:
    """If one unit is optimal at y, it is optimal at a larger x, provided that its lead over two
    units at y covers the most that it can lose in between.

    By Theorem 1, the hypothesis that leaving is optimal at x − y is the paper's bound on x − y.
    """
    return _persists("Theorem 4", 1)


@derivation
def two_units_persist() -> Theorem:
    """If two units are optimal at y, they are optimal at a larger x, provided that their lead over
    one unit at y covers the most that they can lose in between.

    By Theorem 1, the hypothesis that leaving is optimal at x − y is the paper's bound on x − y.
    """
    return _persists("Theorem 5", 2)


def _last_unit_pays(d: Derivation) -> Basic:
    reason = "By the definition of x₁*, the last unit beats leaving above it"
    return d.premise(reason, at_most(Q(1, 1, x), C * x), [x], [less(x1, x)])


def _one_beats_leaving(d: Derivation, model: Recursion, pays: Basic, ceiling: Basic) -> Basic:
    saved = weighted(C * (x - t) - V(n - 1, x - t), 1)
    stocked = d.prove(
        "A comparison with the last unit gives",
        equal(Q(1, n, x), Q(1, 1, x) - saved),
        by=[model.action, model.no_unit],
    )
    reason = "The integrand is not negative, so one unit beats leaving with any stock"
    return d.prove(reason, at_most(Q(1, n, x), C * x), by=[stocked, pays, ceiling])


def _persists(place: str, best: int) -> Theorem:
    d, other = Derivation(PAPER.at(place)), 3 - best
    model, masses = optimality_equation(d), probabilities(d)
    d.describe(
        "The first hypothesis on V says that leaving is optimal at x − y after a replacement of "
        f"{in_words(other)}. That holds with no unit left, for x − y ≤ x₁* with one, and for x − y "
        f"≤ min(x₁*, x₂*) with more. The last says that replacing {in_words(best)} is optimal at "
        "y.",
        {y: "a shorter time left"},
    )
    added = increment(d)
    monotone = d.use("The least cost is nondecreasing in the time left", monotone_in_time())
    slope = d.use("It grows at the rate C at most", slope_bound())
    ceiling = at_most_leaving(d, model)
    before, between, rest = (S.Zero, y), (y, x), n - other
    d.assume(TWO_ON_HAND, less(y, x))
    growth = d.prove(
        "The next breakdown comes either within the time y or after it, so",
        equal(
            Q(j, n, x),
            Q(j, n, y)
            + weighted(Delta(n - j, y - t, x - y), j, *before)
            + weighted(V(n - j, x - t), j, *between),
        ),
        [ENOUGH_UNITS],
        by=[model.action, split_at_y(d), added],
    )
    shortfall = d.prove(
        "Subtracting both integrands from C(x − y) gives",
        equal(
            Q(j, n, x),
            Q(j, n, y) + from_leaving_rate(x, y, C * (x - y) - Delta(n - j, y - t, x - y)),
        ),
        [ENOUGH_UNITS],
        by=[growth],
    )
    slower = d.prove(
        "The new integrands are not negative, and the two probabilities sum to 1 at most, so",
        at_most(Q(best, n, x), Q(best, n, y) + C * (x - y)),
        by=[shortfall, *masses, slope, ceiling],
    )
    most = C * (x - y) * weighted(S.One, best, *before) + C * weighted(x - t, best, *between)
    upper = d.prove(
        "For the action that is optimal at y, the upper bounds on Δ and V give the estimate",
        at_most(Q(best, n, x), Q(best, n, y) + most),
        by=[growth, slope, ceiling],
    )
    after_y = [less(y, t), less(t, x)]
    back = d.prove(
        "For the other action, a breakdown after y costs",
        equal(V(rest, x - t), V(rest, x - y) - Delta(rest, x - t, t - y)),
        after_y,
        by=[added],
    )
    d.assume(at_most(C * (x - y), V(rest, x - y)))
    leaves = d.prove(
        "By hypothesis leaving is optimal at x − y. It is then optimal with less time left too",
        at_most(C * (x - t), V(rest, x - t)),
        after_y,
        by=[back, slope],
    )
    idle = C * weighted(x - t, other, *between)
    lower = d.prove(
        "That bounds the second integrand from below. The first is not negative, so",
        at_most(Q(other, n, y) + idle, Q(other, n, x)),
        by=[growth, leaves, monotone],
    )
    below = at_most if best == 1 else less  # as in the paper, a tie goes to one unit
    d.assume(below(most - idle, Q(other, n, y) - Q(best, n, y)))
    leads = d.prove(
        "The lead at y is assumed to cover the difference of the two bounds, so",
        below(Q(best, n, x), Q(other, n, x)),
        by=[upper, lower],
    )
    at_y = d.prove("At y leaving is allowed, so", at_most(V(n, y), C * y), by=[ceiling])
    d.assume(at_most(Q(best, n, y), V(n, y)))
    beats = d.prove(
        "By hypothesis the action is optimal at y. It loses no more than C(x − y) in between, so",
        at_most(Q(best, n, x), C * x),
        by=[slower, at_y],
    )
    return _optimal(d, model, best, beats, leads)


def _optimal(d: Derivation, model: Recursion, best: int, beats: Basic, leads: Basic) -> Theorem:
    """Conclude, once replacing ``best`` units beats leaving and leads the other replacement."""
    cheaper = d.define("The cheaper replacement costs", W(n, x), least(Q(1, n, x), Q(2, n, x)))
    recursion = d.prove(
        "In terms of W, the optimality equation reads",
        equal(V(n, x), least(C * x, cheaper.lhs)),
        by=[model.more_units, cheaper],
    )
    d.prove(
        "The comparison of the two gives", equal(Q(best, n, x), cheaper.lhs), by=[cheaper, leads]
    )
    chosen = equal(cheaper.lhs, Q(best, n, x))
    d.prove(
        "That replacement also beats leaving, so",
        equal(V(n, x), Q(best, n, x)),
        by=[recursion, chosen, beats],
    )
    return d.theorem(where=dict([model.action.args]))
