"""Seeded cycles with bounds, failure-free periods, piecewise costs, symbols inside distributions
and integer decisions. Each view of the optimum is set beside a plain search of the cost rate."""

import random
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, stats
from sympy import Eq, Function, Limit, Piecewise, Rational, exp
from sympy import stats as named
from sympy.core.function import AppliedUndef

from symrenew.numeric import DomainError, compile_formula
from symrenew.symbolic import AuditError, DerivationError, Standing
from symrenew.symbolic.cycles import Cycle, Each, End, Max, Min, Running, age, life, repairs

t = sp.Symbol("t", positive=True)


@dataclass
class Maker:
    dice: random.Random
    unit: int
    price: int
    values: dict = field(default_factory=dict)
    bounds: list = field(default_factory=lambda: [0, np.inf])

    def pick(self, *options):
        return self.dice.choice(options)()

    def number(self, low, high, scale=1):
        return Rational(round(20 * self.dice.uniform(low, high)), 20) * scale

    def symbol(self, name, low, high, scale=1):
        self.values.setdefault(name, float(scale * self.dice.uniform(low, high)))
        return sp.Symbol(name, positive=True)

    def either(self, name, low, high, scale=1):
        return self.pick(
            lambda: self.symbol(name, low, high, scale), lambda: self.number(low, high, scale)
        )

    def distribution(self, is_repaired):
        def general():
            shape = self.dice.choice([0.8, 1.7, 3])
            self.values["X"] = stats.weibull_min(
                shape, self.dice.choice([0, 0, self.unit / 2]), self.unit
            )

        def late():
            start = self.either("a", 0.2, 1.2, self.unit)
            growth = ((t - start) / self.unit) ** self.dice.choice([1, 2])
            return Piecewise((1, t < start), (exp(-growth), True))

        def by_a_cost():  # a better part lasts longer
            return exp(
                -((t * self.price / (self.symbol("cp", 0.5, 2, self.price) * self.unit)) ** 2)
            )

        def uniform():
            start = self.dice.choice([0, self.number(0.2, 1, self.unit)])
            return named.Uniform("U", start, start + self.either("b", 0.5, 2, self.unit))

        def weibull():
            return named.Weibull(
                "W", self.either("eta", 0.5, 2, self.unit), self.symbol("k", 0.6, 3.5)
            )

        return self.pick(general, general, late, by_a_cost, weibull, *[uniform] * (not is_repaired))

    def running(self):
        rate, when = (
            self.symbol("c", 0.1, 3, self.price / self.unit),
            self.either("W", 0.2, 1.5, self.unit),
        )
        return self.pick(
            lambda: Running(rate),
            lambda: Running(rate * age / self.unit),
            lambda: Running(rate, since=when),
            lambda: Running(Piecewise((rate, age < when), (3 * rate, True))),
        )

    def given(self, x, scale):
        def bound(side, name, low, high):
            place = self.either(name, low, high, scale)
            self.bounds[side] = float(
                place.subs({s: self.values[s.name] for s in place.free_symbols})
            )
            return x <= place if side else x >= place

        def by_a_cost():
            self.bounds[1] = float(self.values["cp"] * scale / self.price)
            return x * self.price <= scale * sp.Symbol("cp", positive=True)

        early, late = (lambda: bound(0, "lo", 0.2, 0.7)), (lambda: bound(1, "hi", 0.8, 2))
        return self.pick(
            list,
            list,
            lambda: [early()],
            lambda: [late()],
            lambda: [early(), late()],
            lambda: [by_a_cost()],
        )


def composed(seed):
    dice = random.Random(seed)
    make = Maker(dice, *dice.choice([(1, 1), (1, 1), (10**6, 10**7), (1000, 1)]))
    cp, kind = (
        make.symbol("cp", 0.5, 2, make.price),
        dice.choice(["real"] * 4 + ["integer"] * 2 + ["inside"]),
    )
    x = (
        sp.Symbol("N", integer=True, positive=True)
        if kind == "integer"
        else sp.Symbol("T", positive=True)
    )
    scale = 4 if kind == "integer" else make.unit
    cf, cr = (make.symbol(*own, make.price) for own in (("cf", 0.5, 9), ("cr", 0.3, 3)))
    if kind == "inside":  # the decision is the mean life, for which one pays
        law = make.pick(
            lambda: exp(-t / x), lambda: exp(-((t / x) ** 2)), lambda: named.Uniform("U", 0, 2 * x)
        )
        parts = [End("failure", life("X", law), cf), Running(cp * x / make.unit**2)]
    else:
        time = x * Rational(make.unit, scale)
        time = make.pick(
            *[lambda: time] * 5,
            lambda: dice.choice([Min, Max])(time, make.either("K", 0.4, 1.5, make.unit)),
        )
        parts = [End("preventive", time, cp)]
        if dice.random() < 0.55:
            parts.insert(0, End("failure", life("X", make.distribution(False)), cf))
        else:
            free = make.pick(
                lambda: cr,
                lambda: Piecewise((0, age < make.either("V", 0.2, 1, make.unit)), (cr, True)),
            )
            parts.append(Each(repairs("X", make.distribution(True)), free))
        parts += [make.running()] * (dice.random() < 0.4)
    given = make.given(x, scale)
    if kind == "real" and parts[0].name == "failure" and dice.random() < 0.4:
        parts[0] = replace(parts[0], downtime=make.symbol("df", 0.1, 4, make.unit))
    model = Cycle(*parts, given=given)
    used = {*model.symbols, *model.general_distributions}
    return model, x, {name: value for name, value in make.values.items() if name in used}, scale


def search(model, x, values, scale):
    """The cost rate, the range, and the least cost with its place."""
    unbounded = Cycle(*model.parts)
    formula = compile_formula(unbounded.cost_rate())
    own = {name: value for name, value in values.items() if name in (*unbounded.symbols, "X")}
    numbers = {symbol: values[name] for name, symbol in model.symbols.items() if name != x.name}
    allowed = sp.Intersection(
        sp.Interval(0, sp.oo),
        *(c.subs(numbers).subs(x, sp.Symbol("y", real=True)).as_set() for c in model.given),
    )
    low, high = float(allowed.inf), float(allowed.sup)

    def cost(place):
        return formula(**own, **{x.name: place})

    if x.is_integer:
        places = np.arange(max(1, np.ceil(low)), min(high, 150) + 1e-9)
    else:
        places = np.geomspace(low or 1e-3 * scale, min(high, 40 * scale), 300)
    k = int(np.argmin(costs := cost(places)))
    if x.is_integer:
        return cost, (low, high), places[k], costs[k]
    ends = places[max(k - 1, 0)], places[min(k + 1, len(places) - 1)]
    found = optimize.minimize_scalar(cost, bounds=ends, options={"xatol": 1e-10 * scale})
    return (
        cost,
        (low, high),
        *min([(found.x, found.fun), (places[k], costs[k])], key=lambda pair: pair[1]),
    )


def holds(best, conditions, values):
    """Whether the conditions that have numbers hold. Those in Q's name are left to the record."""
    known = {name for law in best.value.laws for name in law.functions}
    given = [c for c in conditions if all(f.name in known for f in c.atoms(AppliedUndef))]
    given = [c for c in given if all(symbol.name in values for symbol in c.free_symbols)]
    try:
        return evaluated(best, sp.S.One, values, given) == 1
    except DomainError:
        return False


def evaluated(best, expr, values, given=()):
    symbols = sorted(sp.Tuple(expr, *given).free_symbols, key=str)
    laws = best.value.laws * sp.Tuple(expr, *given).has(AppliedUndef)
    formula = replace(
        best.value, expr=expr, given=tuple(given), parameters=tuple(symbols), laws=laws, unused=()
    )
    return compile_formula(formula)(
        **{name: values[name] for name in (*formula.symbols, *(law.name for law in laws))}
    )


def compare(seed):
    """What was compared, or why nothing was."""
    model, x, values, scale = composed(seed)
    try:
        best = model.optimum(x)
        place = compile_formula(best.decision)(**values)
    except AuditError:
        raise
    except (DerivationError, DomainError) as refusal:
        return f"refused: {refusal}"
    cost, (low, high), found, least = search(model, x, values, scale)
    assert {own.standing for own in (best.decision, best.theorem)} == {Standing.PROVED}
    assert low * (1 - 1e-12) <= place <= high * (1 + 1e-12)
    assert not x.is_integer or place == np.round(place)
    is_on_the_grid = 1e-3 * scale <= place <= 37 * scale
    there = cost(place) if is_on_the_grid else least
    assert there <= least * (1 + 1e-8)
    if not is_on_the_grid:  # the search must be drawn to that end too
        assert cost(np.clip(place, 1e-3 * scale, 150 if x.is_integer else 40 * scale)) <= least * (
            1 + 1e-8
        )
    try:
        value = compile_formula(best.value)(**values)
    except AuditError:
        raise
    except (DerivationError, DomainError):
        assert place == np.inf
        return "decision"
    assert (
        value == pytest.approx(there, rel=1e-8) if is_on_the_grid else value <= least * (1 + 1e-8)
    )
    theorem = best.theorem
    if not holds(
        best, [c for c in theorem.conditions if c not in theorem.conclusion.given], values
    ):
        return "decision and value"
    main, (name,) = theorem.equation, best.value.lhs.args
    ends = [evaluated(best, own.equation.rhs, values) for own in theorem.cases[::2]]
    if place in ends:
        is_stated = not sp.Tuple(*theorem.conditions).has(Limit, Function("Q"))
        assert not (
            is_stated and theorem.conclusion.given and holds(best, theorem.conditions, values)
        )
        main = theorem.cases[2 * ends.index(place) + 1].equation
    if (
        isinstance(main, Eq)
        and not main.has(Limit)
        and (place in ends or holds(best, theorem.conditions, values))
    ):
        stated = main.rhs.xreplace({name: sp.Symbol("best", positive=True)})
        assert evaluated(best, stated, values | {"best": place}) == pytest.approx(value, rel=1e-6)
    for price, way in best.moves.items():
        raised = values | {price: 1.2 * values[price]}
        if (
            way != "undecided"
            and holds(best, theorem.conditions, values)
            and holds(best, theorem.conditions, raised)
        ):
            after, _, moved, now = search(model, x, raised, scale)
            sign = {"rises": 1, "falls": -1, "stays": 0}[way]
            is_tie = after(found) <= now * (1 + 1e-9) or cost(moved) <= least * (1 + 1e-9)
            assert is_tie or np.sign(moved - found) == sign, (price, way)
    return "all four"


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(k, marks=pytest.mark.slow) for k in range(4, 80))]
)
def test_every_view_agrees_with_a_plain_search(seed):
    # The theorem and the moves are compared only where the theorem's hypotheses hold.
    if seed == 69:  # with downtime its first-order condition changes sign twice
        assert "the theorem does not cover these values" in compare(seed)
    else:
        assert compare(seed) in ("all four", "decision and value", "decision")
