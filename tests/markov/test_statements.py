from fractions import Fraction
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import sparse

from symrenew.numeric.markov import solve
from symrenew.symbolic import DerivationError
from symrenew.symbolic.markov import Action, Model

p, q = sp.symbols("p q")
KEEP, REPLACE = np.array([[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]]), np.eye(3)[[0, 0, 0]]
COSTS = np.array([[0, inf], [2, 7], [9, 8]])
STATES = ["new", "used", "worn"]


def one(**action):
    return Model({"a": {"go": Action(**{"cost": 1, "to": {"a": 1}} | action)}})


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (lambda: one(to={"a": 0.9}), "action 'go' in the state 'a' sum to 0.9, not to 1"),
        (lambda: one(to={"a": p}), "action 'go' in the state 'a' sum to p, not to 1"),
        (lambda: one(to={}), "sum to 0"),
        (lambda: one(to={"A": 1}), "leads to the unknown state 'A'; did you mean 'a'"),
        (lambda: one(to="a"), "needs a dictionary of probabilities"),
        (lambda: one(to={"a": nan}), "probability of reaching 'a'.*but is nan"),
        (lambda: one(cost="__import__('os')"), "the cost of the action 'go'"),
        (lambda: one(cost=-inf), "the cost of the action 'go'"),
        (lambda: one(cost=sp.I), "the cost of the action 'go'"),
        (lambda: one(cost=None), "the cost of the action 'go'"),
        (lambda: one(cost=inf), "the state 'a' has no action"),
        (lambda: one(duration=-1), "the duration of the action 'go'"),
        (lambda: one(duration=0), "no time can return to the state 'a' for ever"),
        (lambda: one(cost=p + sp.Symbol("p", positive=True)), "two different symbols"),
        (lambda: Model({"a": {}}), "the state 'a' has no action"),
        (lambda: Model({"a": Action(1, {"a": 1})}), "needs a dictionary of Actions"),
        (lambda: Model({}), "a model is a dictionary"),
        (lambda: Model.from_arrays(COSTS, [KEEP.T, REPLACE]), "action 0 in the state 0 sum to 0.5"),
        (lambda: Model.from_arrays(COSTS, [KEEP]), "a matrix for each of the 2 columns"),
        (
            lambda: Model.from_arrays(COSTS, [KEEP, np.eye(2)]),
            r"action 1 must have the shape \(3, 3",
        ),
        (lambda: Model.from_arrays(COSTS, [KEEP, REPLACE], [1, 1, 1]), "durations needs the shape"),
        (lambda: Model.from_arrays(COSTS[:, 1:], [REPLACE]), "the state 0 has no action"),
        (lambda: Model.from_arrays([1, 2, 3], [KEEP]), "a row for each state"),
        (
            lambda: Model.from_arrays([[1], [nan], [3]], [KEEP]),
            "cost of the action 0 in the state 1",
        ),
        (lambda: Model.from_arrays([[1], [2]], [[[1.5, -0.5], [0, 1]]]), "but is -0.5"),
    ],
)
def test_a_bad_statement_is_named(state, message):
    with pytest.raises(DerivationError, match=message):
        state()


def test_labelled_arrays_are_aligned_and_keep_their_labels():
    plain = solve(Model.from_arrays(COSTS, [KEEP, sparse.coo_array(REPLACE)], [1, 2]))
    frames = {
        name: pd.DataFrame(matrix, STATES, STATES).iloc[::-1, [1, 2, 0]]
        for name, matrix in (("replace", REPLACE), ("keep", KEEP))
    }
    costs = pd.DataFrame(COSTS, STATES, ["keep", "replace"])
    best = solve(Model.from_arrays(costs, frames, pd.Series({"replace": 2, "keep": 1})))
    assert (best.gain, [*best.policy]) == (plain.gain, STATES)
    assert best.policy["worn"] == "replace"
    with pytest.raises(DerivationError, match="unknown state 'New'; did you mean 'new'"):
        Model.from_arrays(costs, frames | {"keep": frames["keep"].rename(index={"new": "New"})})


def test_a_model_owns_its_arrays():
    costs, keep = COSTS.copy(), sparse.csr_array(KEEP)
    model = Model.from_arrays(costs, [keep, REPLACE])
    gain = solve(model).gain
    costs[:], keep.data[:] = 0, 0
    assert solve(model).gain == gain


@pytest.mark.parametrize("third", [1 / 3, Fraction(1, 3), sp.Rational(1, 3), 1 - 2 / 3])
def test_rounded_floats_are_read_as_the_fractions_that_they_stand_for(third):
    model = Model({0: {0: Action(0, {0: 1 - third, 1: third})}, 1: {0: Action(0.1 + 0.2, {0: 1})}})
    assert model.value({}).expr == sp.Rational(3, 40)


def test_three_independent_units_state_only_the_conditions_on_each_probability():
    corners = [(i, j) for i in (0, 1) for j in (0, 1)]
    row = {(i, j): (p if i else 1 - p) * (q if j else 1 - q) for i, j in corners}
    value = Model({state: {"run": Action(sum(state), row)} for state in corners}).value({})
    assert value.expr == p + q
    assert sorted(map(str, value.conditions)) == ["p <= 1", "p >= 0", "q <= 1", "q >= 0"]


def test_a_model_renders_as_a_table_and_as_equations(models):
    model = models.machine()
    assert "overhaul     R         2  good" in repr(model)
    assert r"h(\mathrm{worn}) = \min\left(" in model._repr_markdown_()
    assert r"\toprule" in model.latex() and r"0.9" not in model.latex()
    good, _ = model.equations(discount=sp.Symbol("beta"))
    assert str(good) == "Eq(v(good), beta*(p*v(worn) + (1 - p)*v(good)))"


def test_labels_stay_text():
    evil = r"$\input{x}_&<b>|"
    model = Model({evil: {evil: Action(p, {evil: 1}), "other": Action(1, {evil: 1})}})
    best = model.optimum({"p": 0})
    pages = model, best.theorem, model.ranges(p), solve(model, p=0)
    assert not any(r"\input" in own.latex() for own in pages)
    assert r"\input" not in best.theorem.latex(steps=True)
    assert "<b>" not in model._repr_markdown_() + best.theorem.markdown(steps=True)


def test_the_letters_of_a_page_avoid_the_models_own():
    g = sp.Symbol("g")
    assert str(one(cost=g).value({}).equation) == "Eq(G, g)"
