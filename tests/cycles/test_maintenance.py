"""Imperfect maintenance, geometric processes, wear, missed defects, and the further criteria."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import stats as named

from symrenew.numeric import DomainError, compile_formula, cycles
from symrenew.symbolic import DerivationError, Standing, textbook
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Running, age, every

T, Z, K, cp, cf, cr, t, eta, k = sp.symbols("T Z K cp cf cr t eta k", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
X = stats.weibull_min(2.5, scale=1000)
PM = {"X": X, "cp": 10, "cm": 1, "cr": 2}
WEAR = {"a": 0.5, "b": 1, "K": 10, "T": 2, "ci": 0.05, "cp": 1, "cf": 5}
LAM = {"X": X, "Y": stats.expon(scale=20), "a": 1.1, "b": 0.9, "cd": 10, "cp": 3000}
slow = pytest.mark.slow
PUBLISHED = {
    "imperfect_maintenance": (PM | {"q": 0.3}, {"T": 616.370, "N": 5}, 0.007571205),
    "hybrid_maintenance": (PM | {"q": 0.5, "b": 1.1}, {"T": 414.165, "N": 9}, 0.008048317),
    "geometric_repairs": (LAM, {"N": 9}, 0.9185175),
    "two_failure_types": (
        {"X": X, "tau": 2000, "cp": 3, "cf": 8, "cr": 1},
        {"T": 928.3125},
        0.005071473,
    ),
    "imperfect_inspection": (
        {"X": X, "p": 0.8, "ci": 1, "cd": 0.1, "cr": 5},
        {"T": 123.6861},
        0.02265188,
    ),
    "gamma_wear": (WEAR, {"Z": 6.65081}, 0.09641095),
    "one_cycle_replacement": ({"X": X, "cp": 1, "cf": 5}, {"T": 398.1072}, 0.004289949),
}


def criterion_of(name):
    return "one_cycle_cost" if name.startswith("one") else "cost_rate"


def agrees_with_simulation(model, criterion="cost_rate", **values):
    closed = compile_formula(getattr(model, criterion)())(**values)
    found = cycles.simulate(model, criterion=criterion, runs=40_000, **values)
    assert found.standard_error < 0.03 * abs(closed)
    return abs(closed - found.mean) <= 4 * found.standard_error + 1e-12 * abs(closed)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_optima(name):
    values, places, value = PUBLISHED[name]
    best = cycles.solve(getattr(textbook, name)(), *places, criterion=criterion_of(name), **values)
    assert best.decisions == pytest.approx(places, rel=1e-6)
    assert best.value == pytest.approx(value, rel=1e-7)


@slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_theorem_search_and_simulation_agree(name):
    values, places, _ = PUBLISHED[name]
    checks = cycles.check(
        getattr(textbook, name)(), *places, criterion=criterion_of(name), **values
    )
    assert checks
    assert {f"best {place}" for place in places} <= {check.result for check in checks}


@slow
@pytest.mark.parametrize(
    ("name", "decision"),
    [(name, [*PUBLISHED[name][1]][-1]) for name in PUBLISHED if "inspection" not in name],
)
def test_the_hypotheses_are_about_the_models_own_ingredients(name, decision):
    theorem = getattr(textbook, name)().optimum(decision, criterion_of(name)).theorem
    assert (theorem.standing, theorem.caveat) == (Standing.PROVED, "")


def test_a_fleet_in_engineers_units():
    scales = np.array([1e-3, 1e6])
    values = PM | {
        "X": stats.weibull_min(2.5, scale=scales),
        "q": 0.3,
        "cp": 1e8,
        "cm": 1e7,
        "cr": 2e7,
    }
    best = cycles.solve(textbook.imperfect_maintenance(), "T", "N", **values)
    assert best.decisions["T"] / scales == pytest.approx(0.616370, rel=1e-6)
    assert [*best.decisions["N"]] == [5, 5]


@pytest.mark.parametrize("state", [textbook.imperfect_maintenance, textbook.hybrid_maintenance])
@pytest.mark.parametrize(("q", "failures"), [(0, 4 * 0.5**2.5), (1, 2**2.5), (1 - 1e-13, 2**2.5)])
def test_maintenance_as_good_as_new_and_as_bad_as_old(state, q, failures):
    values = PM | {"q": q, "N": 4, "T": 500} | ({"b": 1} if "b" in state().symbols else {})
    assert compile_formula(state().cost_rate())(**values) == pytest.approx(
        (13 + 2 * failures) / 2000, rel=1e-11
    )
    assert agrees_with_simulation(state(), **values)


@pytest.mark.parametrize(
    ("state", "effect", "right"),
    [
        (textbook.imperfect_maintenance, {"q": 0.3}, (616.370, 5, 0.007571205)),
        pytest.param(
            textbook.hybrid_maintenance, {"q": 0.5, "b": 1.1}, (414.165, 9, 0.008048317), marks=slow
        ),
    ],
)
def test_a_joint_optimum_eliminates_the_period(state, effect, right):
    best = pickle.loads(pickle.dumps(state(sp.exp(-((t / eta) ** k))).optimum(("T", "N"))))
    values = {"eta": 1000, "k": 2.5, "cp": 10, "cm": 1, "cr": 2} | effect
    formulas = [*best.decisions.values(), best.value]
    assert [compile_formula(f)(**values) for f in formulas] == pytest.approx(right, rel=1e-6)
    assert {own.standing for own in (*formulas, best.theorem)} == {Standing.PROVED}
    assert "T_star(N)" in best.theorem.text()


def test_the_best_count_needs_no_hypothesis_for_a_linear_failure_rate():
    best = textbook.imperfect_maintenance(sp.exp(-((t / eta) ** 2))).optimum((N, T))
    assert ([*best.decisions], best.theorem.caveat) == (["N", "T"], "")
    values = {"eta": 1e6, "q": 0.1, "cp": 3e7, "cm": 1e6, "cr": 2e6}
    searched = cycles.solve(
        textbook.imperfect_maintenance(),
        T,
        N,
        X=stats.weibull_min(2, scale=values.pop("eta")),
        **values,
    )
    found = {name: compile_formula(f)(eta=1e6, **values) for name, f in best.decisions.items()}
    assert found == pytest.approx(searched.decisions, rel=1e-9)


def test_a_limit_is_not_read_from_an_infinite_power_over_an_infinite_period():
    model = textbook.hybrid_maintenance(sp.exp(-((t / eta) ** k)))
    values = {"eta": 1000, "k": 1, "cp": 10, "cm": 1, "cr": 2, "q": 0.5, "b": 1, "N": 3}
    assert compile_formula(model.optimum(T).value)(**values) == pytest.approx(2 / 1000)


def test_the_first_failure_has_no_repair_before_it():
    assert compile_formula(textbook.geometric_repairs().cost_rate())(N=1, **LAM) == pytest.approx(
        3000 / X.mean()
    )
    assert cycles.solve(textbook.geometric_repairs(), N, **LAM | {"cp": 1}).decisions == {"N": 1}


@slow
def test_a_joint_optimum_for_a_named_weibull_life_may_be_never_to_replace():
    best = textbook.hybrid_maintenance(named.Weibull("W", eta, k)).optimum((T, N))
    count = compile_formula(best.decisions["N"])
    assert [count(k=2.5, q=0.5, b=b, cp=10, cm=1) for b in (1.1, 1)] == [9, np.inf]


def test_maintenance_is_never_needed_if_the_failure_rate_dies_away():
    values = PM | {"X": stats.lognorm(0.5), "q": 0.3}
    best = cycles.solve(textbook.imperfect_maintenance(), T, N, **values)
    assert (best.decisions["T"], best.value) == (np.inf, 0)


def test_the_mean_time_to_a_level_of_gamma_wear():
    model = Cycle(End("failure", cy.gamma_process("W", 0.5, 1).first_above(K)))
    # Far from the start it is (K + 1/2)/a.
    assert compile_formula(model.mean_length())(K=[40, 1e4]) == pytest.approx(
        [81, 20001], rel=1e-10
    )


def test_an_infinite_one_cycle_cost_has_no_optimum():
    model, values = (
        textbook.one_cycle_replacement(),
        {"X": stats.expon(scale=1e3), "cp": 1, "cf": 5},
    )
    with pytest.raises(DomainError, match="infinite"):
        cycles.solve(model, T, criterion="one_cycle_cost", **values)
    with pytest.raises(DomainError, match=r"h\(0\) <= 0"):
        compile_formula(model.optimum(T, "one_cycle_cost").decision)(**values)
    with pytest.raises(DerivationError, match="infinite"):
        textbook.one_cycle_replacement(sp.exp(-t)).optimum(T, "one_cycle_cost")


def wear_models(path):
    inspections, failure = every(2), path.first_above(6)
    limit = End("preventive", inspections.next_after(path.first_above(4)), 1)
    hidden = End("found failed", inspections.next_after(failure), 5)
    return {
        "hidden failure": Cycle(hidden, limit, Each(inspections, 0.1), Running(2, since=failure)),
        "age limit": Cycle(End("failure", failure, 5), limit, End("age", 6, 0.8)),
        "age limit first": Cycle(hidden, End("age", 6, 0.2), limit),
        "monitored": Cycle(End("failure", failure, 5), End("preventive", path.first_above(4), 1)),
    }


LIVES, REPAIR_TIMES = cy.renewals("X", ratio=1.1), cy.renewals("Y", sp.exp(-t / 200), ratio=0.9)
MAINTAINED = cy.repairs("X", pm=every(400), q=0.4, kijima=2, hazard_factor=1.2)
DEFECT, OPPORTUNITIES = cy.life("X"), cy.poisson("O", age / 1e5)
COMPOSED = {
    **{f"wear, {name}": m for name, m in wear_models(cy.gamma_process("W", 0.5, 1)).items()},
    **{f"shocks, {name}": m for name, m in wear_models(cy.shocks("S", 0.5, sp.exp(-t))).items()},
    "a partial last period": Cycle(End("age", 1500, 5), Each(MAINTAINED, 1 + age / 900)),
    "maintenance and a count": Cycle(
        End("count", MAINTAINED.nth(2), 9), End("age", 1600, 5), Each(MAINTAINED, 1)
    ),
    "repair times in the end": Cycle(
        End("last", LIVES.nth(4) + REPAIR_TIMES.nth(3), 9), Each(cy.poisson("P", 0.001), 1)
    ),
    "repair times as downtime": Cycle(
        End("last", LIVES.nth(4), 9, REPAIR_TIMES.nth(3)), Each(LIVES, 1)
    ),
    "missed defects": Cycle(
        End("failure", DEFECT + cy.life("Y", sp.exp(-t / 500)), 9),
        End("found", every(300).next_after(DEFECT, 0.6), 2),
        Each(every(300), 0.2),
    ),
    "missed opportunities": Cycle(
        End("failure", DEFECT, 9),
        End("taken", OPPORTUNITIES.next_after(300, 0.5), 2),
        Each(OPPORTUNITIES, 0.3),
    ),
    "ageing shocks": Cycle(
        End("failure", cy.shocks("S", age / 9, sp.exp(-t)).first_above(3), 5), End("age", 8, 1)
    ),
}


@slow
@pytest.mark.parametrize("criterion", ["cost_rate", "present_value"])
@pytest.mark.parametrize("name", COMPOSED)
def test_the_parts_compose(name, criterion):
    model = COMPOSED[name]
    values = {"X": X} if model.general_distributions else {}
    values |= {"alpha": 5e-4 if values else 0.05} if criterion == "present_value" else {}
    assert agrees_with_simulation(model, criterion, **values)


WHOLE_CYCLES = {
    "downtime": Cycle(End("failure", DEFECT, 5, 30), End("age", 500, 1, 4), Running(age / 1e5)),
    "minimal repair": Cycle(
        End("age", 900, 3), Each(cy.repairs("X"), 1 + age / 900), Each(cy.repairs("X"), 1)
    ),
    "block": Cycle(End("age", 1500, 1), Each(cy.renewals("X"), 3)),
    "inspection": Cycle(
        End("found", every(300).next_after(DEFECT), 5),
        Each(every(300), 1),
        Running(0.1, since=DEFECT),
    ),
    "count": Cycle(End("last", cy.repairs("X").nth(3), 9), Each(cy.repairs("X"), 1)),
    "maintenance": Cycle(End("age", 1600, 5), Each(MAINTAINED, 1), Each(every(400), 0.5)),
}


@pytest.mark.parametrize("criterion", ["one_cycle_cost", "variance_rate"])
@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[slow] * (n != "downtime")) for n in WHOLE_CYCLES]
)
def test_means_of_a_whole_cycle(name, criterion):
    assert agrees_with_simulation(WHOLE_CYCLES[name], criterion, X=X)


def test_the_variance_rate():
    variance = compile_formula(textbook.age_replacement().variance_rate())
    assert variance(T=500, X=X, cp=1, cf=5) == pytest.approx(0.005856853, rel=1e-7)
    certain = cycles.simulate(Cycle(End("age", 3, 1), Running(age**3)), criterion="variance_rate")
    assert abs(certain.mean) <= 4 * certain.standard_error


WORN = cy.gamma_process("W", 2, 1).first_above(3)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (
            Cycle(
                End("age", 3, 1),
                Each(cy.repairs("X", sp.exp(-(t**2)), pm=cy.poisson("M", 2), q=0.2), 1),
            ),
            "maintenance of X at random",
        ),
        (
            Cycle(End("age", 3, 1), Each(cy.renewals("X", sp.exp(-t), ratio=0.9), 1)),
            "geometric process X",
        ),
        (
            Cycle(End("late", WORN + cy.life("L", sp.exp(-t)), 1), Running(1, since=WORN)),
            "W.first_above",
        ),
        (
            Cycle(End("picked", every(1).first_with_chance(age / (1 + age)), 1)),
            "probability is constant",
        ),
    ],
)
def test_a_combination_without_a_rule_is_refused_by_name_and_still_simulates(model, cause):
    with pytest.raises(DerivationError, match=f"no rule for.*{cause}.*simulate"):
        model.cost_rate()
    assert cycles.simulate(model, runs=2000).mean > 0


def test_maintenance_at_random_times_that_renews_is_a_renewal_cycle():
    failures = cy.repairs("X", pm=cy.poisson("M", 1e-3), q=0)
    found = cycles.simulate(Cycle(End("last", failures.pm.nth(3)), Each(failures, 1)), X=X)
    right = float(sp.gamma(3.5)) / 1000
    assert abs(found.mean - right) < 4 * found.standard_error


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        (lambda: cy.repairs("X", pm=every(T), q=1.2), "q of X must lie from 0 to 1"),
        (lambda: cy.repairs("X", pm=every(T), q=-0.1), "q of X must lie from 0 to 1"),
        (lambda: cy.repairs("X", pm=every(T), kijima=3), "kijima must be 1 or 2"),
        (
            lambda: cy.repairs("X", pm=every(T), hazard_factor=0),
            "hazard factor of X must be positive",
        ),
        (lambda: cy.repairs("X", pm=T, q=0.5), r"such as every\(T\)"),
        (lambda: cy.repairs("X", q=0.5), "add pm="),
        (lambda: cy.renewals("X", ratio=0), "ratio of X must be positive"),
        (lambda: cy.gamma_process("W", 0, 1), "shape of W must be positive"),
        (lambda: End("failure", cy.gamma_process("W", 1, 1)), "first_above"),
        (lambda: every(T).next_after(DEFECT, 0), "detection .* must be positive"),
        (lambda: every(T).next_after(DEFECT, 1.5), "detection .* from 0 to 1"),
        (
            lambda: Cycle(End("end", cy.repairs("X").first_with_chance(age / 9))).cost_rate(),
            "0 to 1 at every age",
        ),
        (
            lambda: Cycle(End("end", 9), Each(cy.poisson("P", 1 - age), 1)).cost_rate(),
            "negative at every age",
        ),
        (lambda: textbook.age_replacement().optimum(T, "variance_rate"), "cycles.solve"),
    ],
)
def test_a_bad_statement_names_its_cause(state, cause):
    with pytest.raises(DerivationError, match=cause):
        state()


@pytest.mark.parametrize(
    ("name", "bad", "cause"),
    [
        ("imperfect_maintenance", {"q": 1.2}, "q of X must lie from 0 to 1: q = 1.2"),
        ("imperfect_inspection", {"p": 0}, "p must be positive"),
        ("imperfect_inspection", {"p": 1.2}, "detection .* 1 at most: p = 1.2"),
    ],
)
def test_a_bad_value_names_its_cause(name, bad, cause):
    (values, places, _), model = PUBLISHED[name], getattr(textbook, name)()
    with pytest.raises(DomainError, match=cause):
        cycles.solve(model, *places, **values | bad)
    with pytest.raises(DomainError, match=cause):
        cycles.simulate(model, **values | bad | places)
