"""How the least cost depends on the stock and on the time left, for any lifetime."""

from functools import cache

from sympy import Basic, Expr, Function, S

from ..deriving import Derivation, derivation
from ..results import Theorem, at_most, equal
from .paper import PAPER, C, t, x
from .recursion import (
    ENOUGH_UNITS,
    TWO_ON_HAND,
    Delta,
    Q,
    Recursion,
    V,
    for_every_stock,
    increment,
    j,
    least,
    n,
    optimality_equation,
    probabilities,
    s,
    weighted,
    y,
)

D, E = (Function(name, real=True) for name in "DE")


@derivation
def monotone_in_stock() -> Theorem:
    """The least cost is nonincreasing in the number of units on hand."""
    d = Derivation(PAPER.at("Lemma 1"))
    model = optimality_equation(d)
    saving = d.define("One more unit saves", D(n, x), V(n, x) - V(n + 1, x))
    own = d.define(
        "If j units are replaced first, it saves", E(j, n, x), Q(j, n, x) - Q(j, n + 1, x)
    )
    later = d.prove(
        "That is the expected saving at the next breakdown",
        equal(own.lhs, weighted(D(n - j, x - t), j)),
        [ENOUGH_UNITS],
        by=[own, model.action, saving],
    )
    by = [saving, own, model.no_unit, model.one_unit, model.more_units]
    first = d.prove("With one unit, leaving is still allowed, so", at_most(0, D(0, x)), by=by)

    def with_one_more(reason: str, stock: Expr, most: int, *given: Basic) -> Basic:
        fewer = (Q(k, stock + 1, x) + E(k, stock, x) for k in range(1, most + 1))
        return d.prove(
            reason,
            equal(
                D(stock, x),
                least(C * x, *fewer) - least(C * x, *(Q(k, stock + 1, x) for k in (1, 2))),
            ),
            given,
            by=by,
        )

    one = with_one_more("The second unit saves", S.One, 1)
    second = d.prove(
        "The integrand of E is not negative, so", at_most(0, D(1, x)), by=[one, later, first]
    )
    more = with_one_more("Each further unit saves", n, 2, TWO_ON_HAND)
    lemmas = for_every_stock(d, D(n, x), [more, later, first, second])
    fewer = d.prove("The definition of D gives", equal(V(n + 1, x), V(n, x) - D(n, x)), by=[saving])
    d.prove("The saving D is not negative, so", at_most(V(n + 1, x), V(n, x)), by=[fewer, *lemmas])
    return d.theorem()


@derivation
def monotone_in_time() -> Theorem:
    """The least cost is nondecreasing in the time left."""
    d = Derivation(PAPER.at("Theorem 2, proof"))
    model = optimality_equation(d)
    signed = d.premise("No cost is negative", at_most(0, V(n, x)), [n, x])
    added, own, later = _increments(d, model)
    lemmas = _nonnegative(d, model, added, [added, own], [later, signed])
    d.prove("The lesser value is not negative, so", at_most(0, Delta(n, x, s)), by=lemmas)
    return d.theorem(where=dict([added.args]))


@derivation
def slope_bound() -> Theorem:
    """The least cost grows no faster with the time left than the cost of leaving does."""
    d = Derivation(PAPER.at("Theorem 1, proof"))
    model, masses = optimality_equation(d), probabilities(d)
    ceiling = at_most_leaving(d, model)
    added, own, later = _increments(d, model)
    margin = d.define(
        "The increment Δ falls short of that of leaving by", D(n, x, s), C * s - Delta(n, x, s)
    )
    shortfall = d.prove(
        "Subtracting both integrands from Cs gives",
        equal(own.lhs, from_leaving_rate(x + s, x, D(n - j, x - t, s))),
        [ENOUGH_UNITS],
        by=[later, margin],
    )
    lemmas = _nonnegative(d, model, margin, [margin, added, own], [shortfall, *masses, ceiling])
    back = d.prove(
        "The definition of D gives", equal(Delta(n, x, s), C * s - margin.lhs), by=[margin]
    )
    d.prove("The saving D is not negative, so", at_most(Delta(n, x, s), C * s), by=[back, *lemmas])
    return d.theorem(where=dict([added.args]))


def at_most_leaving(d: Derivation, model: Recursion) -> Basic:
    by = [model.one_unit, model.more_units]
    stocked = d.induct(
        "With any units on hand leaving is allowed, so",
        at_most(V(n + 1, x), C * x),
        n,
        start=0,
        by=by,
    )
    bound = at_most(V(n, x), C * x)
    return d.induct("That covers every stock, so", bound, n, start=0, by=[model.no_unit, stocked])


def from_leaving_rate(longer: Expr, shorter: Expr, margin: Expr) -> Expr:
    """What the longer time left adds to Q, as its upper bound less two integrals.

    ``margin`` is by how much Δ stays below its own bound, at a breakdown within the shorter time.
    """
    most, before, between = C * (longer - shorter), (S.Zero, shorter), (shorter, longer)
    return (
        most * (weighted(S.One, j, *before) + weighted(S.One, j, *between))
        - weighted(margin, j, *before)
        - weighted(most - V(n - j, longer - t), j, *between)
    )


def split_at_y(d: Derivation, *given: Basic) -> Basic:
    later = V(n - j, x - t)
    parts = weighted(later, j, S.Zero, y) + weighted(later, j, y, x)
    return d.prove("Split the range of the integral", equal(weighted(later, j), parts), given)


@cache
def _split() -> Theorem:
    """The rules prove it only while the two ends are separate symbols."""
    d = Derivation()
    split_at_y(d)
    return d.theorem()


def _increments(d: Derivation, model: Recursion) -> tuple[Basic, Basic, Basic]:
    """The definitions of Δ and E, and E in terms of Δ."""
    added = increment(d)
    own = d.define(
        "If j units are replaced first, the additional time s adds",
        E(j, n, x, s),
        Q(j, n, x + s) - Q(j, n, x),
    )
    split = d.use("Split the range of the integral at x", _split(), x=x + s, y=x)
    later = d.prove(
        "The next breakdown comes either within the time x or within the additional time, so",
        equal(
            own.lhs,
            weighted(Delta(n - j, x - t, s), j) + weighted(V(n - j, x + s - t), j, x, x + s),
        ),
        [ENOUGH_UNITS],
        by=[own, model.action, split, added],
    )
    return added, own, later


def _nonnegative(
    d: Derivation, model: Recursion, margin: Basic, names: list[Basic], integrals: list[Basic]
) -> list[Basic]:
    """Lemmas that give the sign of the name that ``margin`` defines: Δ, or a function of Δ.

    ``integrals`` give E in terms of that name at a smaller stock.
    """
    name = margin.lhs
    in_delta = margin.rhs if margin.rhs.has(Delta) else name

    def given_by(reason: str, stock: Expr, added: Expr, *given: Basic) -> Basic:
        claim = equal(name.subs(n, stock), in_delta.xreplace({Delta(n, x, s): added}))
        by = [*names, model.no_unit, model.one_unit, model.more_units]
        return d.prove(reason, claim, given, by=by)

    def by_best_action(stock: Expr, most: int) -> Expr:
        costs = {k: Q(k, stock, x) for k in range(1, most + 1)}
        longer = (cost + E(k, stock, x, s) for k, cost in costs.items())
        return least(C * (x + s), *longer) - least(C * x, *costs.values())

    none = given_by("With no unit on hand", S.Zero, C * s)
    one = given_by("With one unit, the optimality equation gives", S.One, by_best_action(S.One, 1))
    base = d.prove(
        "The integrands are not negative, so comparing the two minima term by term gives",
        at_most(0, one.lhs),
        by=[one, *integrals, none],
    )
    more = given_by("With more units, it gives", n, by_best_action(n, 2), TWO_ON_HAND)
    return for_every_stock(d, name, [more, *integrals, none, base])
