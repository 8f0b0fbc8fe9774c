"""Every compiled function against its readable form at 100 digits, from 1e-40 to 1e40.

Set SYMRENEW_POINTS for a longer run.
"""

import inspect
import math
import os
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from symrenew.numeric import catalogue, compile_formula

POINTS = int(os.environ.get("SYMRENEW_POINTS", 8))
LENGTH = 3
IN_A_DISTRIBUTION = {
    f"textbook.{name}"
    for name in (
        "most_available_age",
        "optimal_age_for_count",
        "optimal_failure_count",
        "optimal_first_age",
        "optimal_imperfect_age",
        "optimal_inspection_period",
        "optimal_last_age",
        "optimal_opportunity_age",
        "optimal_unit_count",
    )
}
"""A numeric lifetime has no 100 digits. They are listed, since asking would derive them all."""
FUNCTIONS = {id: f for id, f in catalogue.compiled().items() if id not in IN_A_DISTRIBUTION}


class Space:
    """A formula's domain, with each point as one flat row of numbers."""

    def __init__(self, formula):
        self.sizes = [LENGTH if isinstance(p, sp.IndexedBase) else 1 for p in formula.parameters]
        self.whole = np.repeat([bool(p.is_integer) for p in formula.parameters], self.sizes)
        self.most = 50 if formula.expr.has(sp.Sum, sp.Product) else 1e9
        self._one = compile_formula(replace(formula, expr=sp.S.One, stable=sp.S.One))
        self.names = list(inspect.signature(self._one).parameters)[: len(self.sizes)]

    def arguments(self, rows):
        parts = np.split(rows, np.cumsum(self.sizes)[:-1], axis=-1)
        parts = [part[..., 0] if part.shape[-1] == 1 else part for part in parts]
        return dict(zip(self.names, parts, strict=True))

    def snapped(self, rows):
        return np.where(self.whole, np.clip(np.round(rows), 1, self.most), rows.clip(1e-40, 1e40))

    def inside(self, rows):
        return self._one(**self.arguments(rows), errors="nan") == 1

    def points(self, count, generator):
        """Half by a random walk with strides of every size, and half pushed up to a border."""
        rows = self.snapped(
            10 ** generator.uniform(-1.5, 1.5, (max(20_000, 1000 * count), sum(self.sizes)))
        )
        rows = rows[self.inside(rows)][:count]
        assert len(rows) == count, "the domain is too thin to sample"
        outside = rows.copy()
        for step in range(60):
            stride = 10 ** generator.uniform(-2, 1.5, (count, 1))
            # Equal strides in several parameters follow changes of unit, along thin domains.
            tried = self.snapped(rows * 10 ** (stride * generator.integers(-1, 2, rows.shape)))
            good = self.inside(tried)[:, None]
            moving = (np.arange(count) % 4 != 0)[:, None] | (step < 3)
            rows, outside = np.where(good & moving, tried, rows), np.where(good, outside, tried)
        pushed = (np.arange(count) % 2 == 1)[:, None] & ~self.inside(outside)[:, None]
        for _ in range(24):
            middle = self.snapped(np.sqrt(rows * outside))
            good = self.inside(middle)[:, None]
            rows, outside = np.where(good & pushed, middle, rows), np.where(good, outside, middle)
        return rows


def unrolled(expr):
    """Sums written out from the outside in. SymPy's doit starts inside, and takes minutes."""
    if isinstance(expr, sp.Sum | sp.Product):
        *deeper, (index, first, last) = expr.limits
        term = expr.func(expr.function, *deeper) if deeper else expr.function
        terms = [unrolled(term.xreplace({index: sp.Integer(k)})) for k in range(first, last + 1)]
        return (sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*terms)
    return expr.func(*map(unrolled, expr.args)) if expr.has(sp.Sum, sp.Product) else expr


def condition_number(reference, space, row, value):
    nudge, total = Fraction(1, 10**25), 0
    for k in np.flatnonzero(~space.whole):
        exact = np.array([Fraction(x) for x in row], dtype=object)
        exact[k] *= 1 + nudge
        moved = reference.mp(**space.arguments(exact), dps=40, errors="nan")
        total += float(abs((moved - value) / value)) / float(nudge) if moved == moved else 0
    return total


@pytest.mark.slow
@pytest.mark.parametrize("id", FUNCTIONS)
def test_float64_is_as_accurate_as_the_problem_allows(id):
    function = FUNCTIONS[id]
    space = Space(function.formula)
    reference = compile_formula(replace(function.formula, stable=None))
    rows = space.points(POINTS, np.random.default_rng(list(id.encode())))
    for row, in_array in zip(rows, function(**space.arguments(rows)), strict=True):
        arguments = {name: part.tolist() for name, part in space.arguments(row).items()}
        exact = reference.mp(**arguments, dps=100)
        precise = function.mp(**arguments, dps=30)
        assert precise == exact or abs(precise - exact) <= abs(exact) / 10**30, arguments
        for value in (in_array, function(**arguments)):
            if not math.isclose(value, float(exact), rel_tol=1e-13, abs_tol=1e-290):
                error = abs(value - exact) / abs(exact)
                assert error <= 1e-13 * condition_number(reference, space, row, exact), arguments


@pytest.mark.parametrize("id", sorted(IN_A_DISTRIBUTION))
def test_a_formula_in_a_distribution_pickles_and_follows_a_change_of_unit(id):
    function = pickle.loads(pickle.dumps(catalogue.compiled()[id]))
    found = []
    for unit in (1, 1e-9, 1e9):
        at = {"cp": 1, "cf": 5, "cr": 0.3, "ci": 0.1, "cu": 1, "p": 0.4, "N": 3}
        at |= {"cd": 2 / unit, "lam": 3 / unit, "dp": unit / 99, "df": unit / 9}
        at |= {"X": stats.gamma(3, scale=unit / 3), "Y": stats.expon(scale=unit)}
        names = (*function.formula.symbols, *(law.name for law in function.formula.laws))
        found.append(
            function(**{n: at[n] for n in names})
            / (1 if id.endswith("_count") and "age" not in id else unit)
        )
    assert 0 < found[0] < math.inf
    assert found == pytest.approx([found[0]] * 3, rel=1e-8)


@pytest.mark.parametrize("id", FUNCTIONS)
def test_it_pickles_and_agrees_with_sympys_own_evaluation(id):
    function = pickle.loads(pickle.dumps(FUNCTIONS[id]))
    formula = function.formula
    assert pickle.loads(pickle.dumps(formula)).expr == formula.expr
    space = Space(formula)
    arguments = space.arguments(space.points(1, np.random.default_rng(1))[0])
    numbers, entries = {}, {}
    for symbol, value in zip(formula.parameters, arguments.values(), strict=True):
        if isinstance(symbol, sp.IndexedBase):
            numbers[symbol.shape[0]] = LENGTH
            value.sort()
            entries |= {(symbol.name, k): sp.Rational(v) for k, v in enumerate(value, start=1)}
        else:
            numbers[symbol] = (
                sp.Integer(value) if symbol.is_integer else sp.Float(float(value), 150)
            )
    expr = formula.expr.xreplace(numbers)
    if entries:
        expr = unrolled(expr)
        expr = expr.xreplace(
            {e: entries[e.base.name, e.indices[0]] for e in expr.atoms(sp.Indexed)}
        )
    found = function(**arguments)
    assert found == pytest.approx(float(expr.evalf(25)), rel=1e-11, abs=0)
