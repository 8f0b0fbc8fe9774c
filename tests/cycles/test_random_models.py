"""Models composed at random from the parts: formula, simulation, theorem and search must agree."""

import random
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import stats as named

from symrenew.numeric import compile_formula, cycles
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import (
    Cycle,
    Each,
    End,
    Max,
    Min,
    Running,
    age,
    every,
    repairs,
)
from symrenew.symbolic.cycles.ordering import NoRule

T = sp.Symbol("T", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
CRITERIA = ("cost_rate", "present_value", "availability")


@dataclass
class Maker:
    """It notes a value for each symbol and law that it hands out."""

    dice: random.Random
    unit: float
    price: float
    values: dict = field(default_factory=dict)
    numbers: count = field(default_factory=count)

    def pick(self, *options):
        return self.dice.choice(options)()

    def symbol(self, letter, low, high, scale=1.0):
        name = f"{letter}{next(self.numbers)}"
        self.values[name] = scale * self.dice.uniform(low, high)
        return sp.Symbol(name, positive=True)

    def time(self):
        return self.symbol("s", 0.3, 1.5, self.unit)

    def rate(self):
        return self.symbol("r", 0.7, 4, 1 / self.unit)

    def law(self):
        """A source's name, and its law or None."""
        if self.dice.random() < 0.35:
            law = self.pick(
                lambda: named.Exponential("E", self.rate()),
                lambda: named.Weibull("W", self.time(), self.symbol("k", 1.5, 4)),
            )
            return f"X{next(self.numbers)}", law
        shape, scale = self.dice.uniform(1.5, 4), self.unit * self.dice.uniform(0.5, 2)
        self.values[name := f"X{next(self.numbers)}"] = self.pick(
            lambda: stats.weibull_min(shape, scale=scale),
            lambda: stats.gamma(shape, scale=scale / shape),
            lambda: stats.lognorm(1 / shape, scale=scale),
        )
        return name, None

    def life(self):
        return cy.life(*self.law())

    def poisson(self):
        rate = self.rate()
        return cy.poisson(f"O{next(self.numbers)}", rate)

    def cost(self, low, high):
        fixed = self.symbol("c", low, high, self.price)
        return self.pick(*[lambda: fixed] * 4, lambda: fixed * (1 + age / self.time()))

    def failure(self):
        def kth():
            name, law = self.law()
            return cy.kth_failure(name, self.dice.randint(1, 3), 3, law)

        return self.pick(
            *[self.life] * 3,
            kth,
            lambda: self.life() + self.time(),
            lambda: Min(self.life(), self.life()),
            lambda: Max(self.life(), self.life()),
            lambda: repairs(*self.law()).first_with_chance(self.symbol("p", 0.2, 0.9)),
        )

    def plan(self):
        """The decision, the time of the planned end, and the parts that come with it."""

        def counting():
            stream = repairs(*self.law())
            return N, stream.nth(N), [Each(stream, self.cost(0.1, 0.5))]

        def inspecting():
            hidden = self.life()
            unseen = Running(self.symbol("c", 2, 9, self.price / self.unit), since=hidden)
            return T, every(T).next_after(hidden), [Each(every(T), self.cost(0.1, 0.5)), unseen]

        return self.pick(
            *[lambda: (T, T, [])] * 3,
            lambda: (T, Min(T, self.life()), []),
            lambda: (T, Max(T, self.life()), []),
            lambda: (T, self.poisson().next_after(T), []),
            counting,
            inspecting,
        )

    def charge(self):
        rate = self.price / self.unit
        return self.pick(
            lambda: Each(repairs(*self.law()), self.cost(0.1, 1)),
            lambda: Each(cy.renewals(*self.law()), self.cost(0.1, 1)),
            lambda: Each(self.poisson(), self.cost(0.1, 1)),
            lambda: Running(self.symbol("c", 0.1, 2, rate) * age / self.time()),
            lambda: Running(self.symbol("c", 0.1, 2, rate), since=self.pick(self.life, self.time)),
        )


class MaintenanceMaker(Maker):
    """It adds imperfect maintenance, wear, missed defects and rates that depend on the age."""

    def wear(self):
        shape, rate = self.symbol("a", 1, 6, 1 / self.unit), self.symbol("b", 0.5, 2)
        return cy.gamma_process(f"W{next(self.numbers)}", shape, rate)

    def poisson(self):
        rate = self.pick(self.rate, lambda: self.rate() * age / self.time())
        return cy.poisson(f"O{next(self.numbers)}", rate)

    def maintained(self, period):
        effect = {"q": self.symbol("q", 0.1, 0.9), "kijima": self.dice.choice([1, 2])}
        factor = self.pick(lambda: 1, lambda: self.symbol("f", 1, 1.3))
        return repairs(*self.law(), pm=every(period), hazard_factor=factor, **effect)

    def failure(self):
        return self.pick(
            self.life,
            lambda: self.wear().first_above(self.symbol("K", 2, 6)),
            lambda: repairs(*self.law()).first_with_chance(age / (age + self.time())),
            lambda: self.poisson().nth(2),
        )

    def plan(self):
        def maintaining():
            decision, period, count = self.pick(lambda: (T, T, 3), lambda: (N, self.time() / 4, N))
            parts = [
                Each(self.maintained(period), self.cost(0.3, 2)),
                Each(every(period), self.cost(0.02, 0.1)),
            ]
            return decision, count * period, parts

        def inspecting():
            hidden, found = self.life(), self.symbol("p", 0.5, 0.95)
            self.failure = lambda: 5 * T  # a random rival would make the search a matter of minutes
            unseen = Running(self.symbol("c", 2, 9, self.price / self.unit), since=hidden)
            return (
                T,
                every(T).next_after(hidden, found),
                [Each(every(T), self.cost(0.1, 0.5)), unseen],
            )

        def watching():
            limit = every(T).next_after(self.wear().first_above(self.symbol("Z", 1, 3)))
            return T, limit, [Each(every(T), self.cost(0.1, 0.5))]

        return self.pick(
            *[maintaining] * 2,
            inspecting,
            watching,
            *[lambda: (T, T, [])] * 2,
            lambda: (T, self.poisson().next_after(T, self.symbol("p", 0.3, 0.9)), []),
        )


def composed(dice, criterion, maker):
    make = maker(dice, unit=10 ** dice.uniform(-6, 6), price=10 ** dice.uniform(-2, 7))
    has_downtime = criterion == "availability" or dice.random() < 0.3

    def downtime(low, high):
        return make.symbol("d", low, high, make.unit) if has_downtime else 0

    decision, planned, parts = make.plan()
    parts.append(End("planned", planned, make.cost(0.5, 2), downtime(0.005, 0.02)))
    if criterion == "availability" or dice.random() < 0.75:
        parts.append(End("failure", make.failure(), make.cost(3, 20), downtime(0.05, 0.3)))
    if dice.random() < 0.5 or (len(parts) == 1):
        parts.append(make.charge())
    if criterion == "present_value":
        make.values["alpha"] = dice.uniform(0.05, 1) / make.unit
    return Cycle(*dice.sample(parts, len(parts))), decision, make.values, make.unit


def solved_model(seed, maker):
    """The first of this seed's models for which there are rules."""
    dice, criterion = random.Random(seed), CRITERIA[seed % 3]
    for _ in range(20):
        model, decision, values, unit = composed(dice, criterion, maker)
        with suppress(NoRule):
            best = cycles.solve(model, decision, criterion=criterion, **values)
            return model, decision, criterion, values, unit, best
    raise AssertionError("twenty models in a row were refused")


@pytest.mark.parametrize(
    "seed", [0, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, *range(3, 30)))]
)
def test_formula_simulation_and_search_agree(seed):
    assert_agreement(seed, Maker)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(18))
def test_they_agree_under_maintenance_and_wear(seed):
    assert_agreement(seed, MaintenanceMaker)


def assert_agreement(seed, maker):
    model, decision, criterion, values, unit, best = solved_model(seed, maker)
    checks = cycles.check(model, decision, criterion=criterion, runs=20_000, seed=seed, **values)
    assert checks, f"{model}\n{values}\n{checks}"
    with suppress(NoRule):  # a named law may have been solved as a general one
        formula = compile_formula(getattr(model, criterion)())
        grid = np.arange(1, 13) if decision == N else unit * np.geomspace(0.03, 5, 25)
        sign = -1 if criterion == "availability" else 1
        others = formula(**values, **{decision.name: grid})
        assert np.all(sign * (others - best.value) >= -1e-9 * best.value)
