"""Criteria from the statement alone: their values, their pages, and what is refused."""

import pickle

import pytest
import sympy as sp
from scipy import integrate, stats
from sympy import exp, oo
from sympy import stats as laws

from symrenew.numeric import DomainError, compile_formula, cycles
from symrenew.symbolic import DerivationError, Standing, radner_jorgenson, zuckerman
from symrenew.symbolic import cycles as cy

T, a, b, cp, cf, dp, df, lam, mu, t = sp.symbols("T a b cp cf dp df lam mu t", positive=True)
X = cy.life("X")
AGE = cy.Cycle(cy.End("failure", X, cf, df), cy.End("planned", T, cp, dp))
LAW = stats.gamma(3.5, scale=4e5)
AT = {"X": LAW, "T": 9e5, "cp": 1e7, "cf": 6e7, "dp": 2e3, "df": 5e4}


def is_zero(expr):
    return sp.simplify(expr) == 0


def test_each_criterion_agrees_with_plain_quadrature():
    def mean(f):
        return integrate.quad(lambda x: f(x) * LAW.pdf(x), 0, 9e5, epsabs=0, epsrel=1e-12)[0]

    alpha, alive = 1e-6, LAW.sf(9e5)
    up = mean(lambda x: x) + 9e5 * alive
    length = up + 5e4 * (1 - alive) + 2e3 * alive
    worth = mean(lambda x: sp.exp(-alpha * x)), alive * float(exp(-alpha * 9e5))
    again = worth[0] * float(exp(-alpha * 5e4)) + worth[1] * float(exp(-alpha * 2e3))
    expected = [
        (AGE.cost_rate(), (6e7 * (1 - alive) + 1e7 * alive) / length),
        (AGE.availability(), up / length),
        (AGE.mean_length(), length),
        (AGE.probability("planned"), alive),
        (AGE.present_value(), (6e7 * worth[0] + 1e7 * worth[1]) / (1 - again)),
    ]
    for formula, value in expected:
        assert formula.standing is Standing.PROVED
        assert compile_formula(formula)(**AT, alpha=alpha) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize("count", [2, 3])
def test_radner_and_jorgensons_mean_age_is_a_mean_length(count):
    paper = radner_jorgenson.expected_age(M=count)
    own = paper.symbols
    ages, rates = ([own[f"{name}{i}"] for i in range(1, count + 1)] for name in ("n", "lam"))
    ends = [
        cy.End(f"with part {i}", cy.poisson(f"F{i}", rate).next_after(age))
        for i, (age, rate) in enumerate(zip(ages, rates, strict=True))
    ]
    ordered = [early <= late for early, late in zip(ages, [*ages[1:], own["N"]], strict=True)]
    model = cy.Cycle(*ends, cy.End("alone", own["N"]), given=ordered)
    assert is_zero(model.mean_length().expr - paper.expr)


def test_zuckermans_cost_is_a_present_value():
    paper = zuckerman.exponential_cost()
    xi, L, rate, hardness, C, K = (paper.symbols[n] for n in ("xi", "L", "lam", "mu", "C", "K"))
    hits = cy.shocks("S", rate, exp(-hardness * t))
    model = cy.Cycle(
        cy.End("failure", hits.first_above(L), C + K),
        cy.End("planned", hits.first_above(xi), C),
        given=[xi < L],
    )
    assert is_zero(model.present_value().expr - paper.expr)


def test_a_named_distribution_gives_a_closed_form():
    life = cy.life("X", laws.Exponential("E", lam))
    cost = cy.Cycle(cy.End("failure", life, cf), cy.End("planned", T, cp)).cost_rate()
    assert is_zero(cost.expr - lam * (cf + cp / (exp(lam * T) - 1)))


def test_a_tie_goes_to_the_end_that_is_listed_first():
    model = cy.Cycle(cy.End("first", a, cf), cy.End("second", b, cp))
    chance = compile_formula(model.probability("first"))
    assert chance(a=[1, 2, 3], b=2).tolist() == [1, 1, 0]
    ticks = cy.Cycle(cy.End("third", 3 * T), cy.Each(cy.every(T), cp))
    assert ticks.cost_rate().expr == 2 * cp / (3 * T)


def test_a_general_distribution_broadcasts_with_the_other_values():
    cost = compile_formula(AGE.cost_rate())
    both = cost(**AT | {"T": [[9e5], [2e5]], "cf": [6e7, 9e7]})
    assert both.shape == (2, 2)
    assert both[1, 1] == pytest.approx(cost(**AT | {"T": 2e5, "cf": 9e7}), rel=1e-12)


def test_a_statement_reads_as_assumptions_and_keeps_its_words_as_text():
    model = cy.Cycle(cy.End(r"50% \input{x} <b>", X, cf), source="Our plant")
    assert "an arbitrary distribution" in repr(model)
    assert r"\input" not in model.latex() + model.cost_rate().latex(steps=True)
    assert "<b>" not in model.markdown()
    assert "Our plant" in model.cost_rate().text()


def test_a_statement_and_its_results_can_be_stored():
    model, best = pickle.loads(pickle.dumps((AGE, AGE.optimum(T))))
    assert model == AGE
    assert best.theorem.text(steps=True) == AGE.optimum(T).theorem.text(steps=True)


def test_every_public_part_is_still_there_after_a_derivation():
    AGE.cost_rate()
    assert all(callable(getattr(cy, name)) for name in set(cy.__all__) - {"age"})


def test_a_combination_without_a_rule_is_refused_by_name_and_still_simulates():
    model = cy.Cycle(cy.End("third", cy.renewals("X").nth(3), cf), cy.End("planned", T, cp))
    with pytest.raises(DerivationError, match=r"no rule for X\.nth\(3\)"):
        model.cost_rate()
    found = cycles.simulate(
        model, criterion="probability", end="third", X=stats.expon(), T=2, cp=1, cf=5
    )
    assert found.mean == pytest.approx(stats.gamma(3).cdf(2), abs=4 * found.standard_error)


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        (lambda: cy.Cycle(cy.Running(cp)), "never ends"),
        (lambda: cy.Cycle(cy.End("never", oo)), "never ends"),
        (lambda: cy.End("early", -T), "'early' is negative"),
        (lambda: cy.End("quick", T, downtime=-1), "downtime of the end 'quick' is negative"),
        (lambda: cy.End("text", "T"), "a number or a SymPy expression"),
        (lambda: cy.End("stream", cy.repairs("X")), "is a stream"),
        (lambda: cy.life("X", LAW), "pass X=… with the values"),
        (lambda: cy.kth_failure("X", 3, 2), "no failure number 3"),
        (lambda: cy.Cycle(cy.End("a", X), cy.End("a", T)), "two different ends are called a"),
        (lambda: AGE.probability("failur"), "failure"),
        (lambda: AGE.optimum("t"), "decision"),
        (lambda: AGE.optimum(T, "cost"), "cost_rate"),
        (
            lambda: cy.Cycle(cy.End("cured", cy.life("X", (1 + exp(-t)) / 2), cf)).cost_rate(),
            "must fail in the end",
        ),
    ],
)
def test_a_faulty_statement_is_refused_with_the_cause(state, cause):
    with pytest.raises(DerivationError, match=cause):
        state()


def test_faulty_values_are_refused_by_name():
    cost = compile_formula(AGE.cost_rate())
    with pytest.raises(DomainError, match="T"):
        cost(**AT | {"T": -1})
    with pytest.raises(TypeError, match="Cf"):
        cost(**AT, Cf=1)
    with pytest.raises(TypeError, match="X"):
        cost(**{name: value for name, value in AT.items() if name != "X"})
