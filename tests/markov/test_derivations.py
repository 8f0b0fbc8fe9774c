import pickle
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
import sympy as sp

from symrenew.numeric import DomainError, compile_formula
from symrenew.numeric.markov import solve
from symrenew.symbolic import AuditError, DerivationError, Standing, chang_tcha
from symrenew.symbolic.markov import Action, Model, equations, rules

p, c, R, beta = sp.symbols("p c R beta", positive=True)
q, x, y = sp.symbols("q x y")
OVERHAUL = {"good": "run", "worn": "overhaul"}


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, slow))]


def hold(conditions, point):
    return all(condition.xreplace(point) for condition in conditions)


def wear_chain(size, p=p, R=R):
    return Model(
        {
            i: {
                "keep": Action(i, {i: 1 - p, i + 1: p} if i + 1 < size else {i: 1}),
                "replace": Action(R, {0: 1}),
            }
            for i in range(size)
        }
    )


def test_a_value_is_proved_audited_and_compiles(models):
    value = models.machine(positive=True).value(OVERHAUL)
    assert (value.expr, value.standing) == (R * p / (1 + 2 * p), Standing.PROVED)
    assert [own.rule for own in value.proof.walk() if own.is_audited] == ["policy value"]
    assert compile_formula(value)(p=[0.1, 1], R=9, c=3) == pytest.approx([0.75, 3])
    with pytest.raises(DomainError, match="p <= 1"):
        compile_formula(value)(p=1.5, R=9)
    assert pickle.loads(pickle.dumps(value)).standing is Standing.PROVED
    assert value.subs(p=1).expr == R / 3 and value.diff("R").expr == p / (1 + 2 * p)


def test_a_value_excludes_the_border_at_which_the_chain_changes(models):
    value = compile_formula(models.machine().value({"worn": "run"}))
    assert value(p=1e-9, c=3) == 3
    with pytest.raises(DomainError, match="p > 0"):
        value(p=0, c=3)


def test_symbols_in_a_duration_and_in_the_discount_factor():
    tau, rate = sp.symbols("tau rate", positive=True)
    fails = 1 - sp.exp(-rate * tau)
    model = Model(
        {
            "up": {"wait": Action(c, {"up": 1 - fails, "down": fails}, duration=tau)},
            "down": {"repair": Action(R, {"up": 1}, duration=0.5), "leave": Action(9, {"down": 1})},
        }
    )
    at = {"c": 1, "R": 20, "tau": 2.537123, "rate": 0.1}
    for discount, own in ((1, {}), (0.9, {}), (beta, {"beta": 0.9}), (sp.exp(-p), {"p": 0.1})):
        best, found = (
            model.optimum(at | own, discount=discount),
            solve(model, discount=discount, **at, **own),
        )
        assert best.policy == found.policy == {"up": "wait", "down": "repair"}
        assert compile_formula(best.value)(**at, **own) == pytest.approx(
            found.gain or found.value["up"]
        )


def test_the_gain_of_several_classes_depends_on_the_start():
    ends = {"a": {"stay": Action(x, {"a": 1})}, "b": {"stay": Action(y, {"b": 1}, duration=2)}}
    model = Model({"start": {"go": Action(5, {"a": q, "b": 1 - q})}, **ends})
    assert sp.expand(model.value({}).expr) == sp.expand(q * x + (1 - q) * y / 2)
    assert model.value({}, start="b").expr == y / 2


def test_tijms_maintenance_example(models):
    assert models.tijms().optimum().value.expr == sp.Rational(95, 219)
    best = models.tijms((x, x, y), R).optimum({"x": 7, "y": 5, "R": 10})
    assert best.value.expr.xreplace({y: 5, R: 10}) == sp.Rational(95, 219)
    assert best.theorem.standing is Standing.PROVED
    assert any(own.is_audited for own in best.theorem.proof.walk())


def test_the_theorem_states_the_one_inequality_that_matters(models):
    best = models.machine(positive=True).optimum({p: 0.1, c: 3, R: 9})
    assert best.policy == OVERHAUL
    assert [str(own) for own in best.value.given] == ["p <= 1", "R*p <= 2*c*p + c"]
    with pytest.raises(DomainError, match="not known to be optimal"):
        compile_formula(best.value)(p=0.1, c=3, R=37)


@pytest.mark.parametrize(
    ("model", "at", "discount"),
    [
        (wear_chain(12, p=0.25), {"R": 100}, 1),
        (wear_chain(12), {"R": 100, "p": 0.25}, 1),
        (wear_chain(12, p=q, R=x), {"x": 100, "q": 0.25}, 1),
        (wear_chain(12, p=0.25), {"R": 50, "beta": 0.9}, beta),
        (wear_chain(12, R=50), {"p": 0.25, "beta": 0.9}, beta),
        (wear_chain(12), {"R": 50, "p": 0.25, "beta": 0.9}, beta),
    ],
)
def test_a_control_limit_needs_only_its_two_neighbours(model, at, discount):
    best = model.optimum(at, discount=discount)
    assert 1 <= len([own for own in best.value.given if not {0, 1} & {*own.args}]) <= 2


def with_symbols(arrays, seed):
    """Puts x and y into some costs, and q into the probabilities of some rows."""
    draw = np.random.default_rng([seed, 1])
    costs, moves, durations = (np.array(own, object) for own in arrays)
    costs[-1, -1] += y if costs[-1, -1] < np.inf else 0
    costs[0, 0] += x
    for a, i in product(range(len(moves)), range(len(costs))):
        if draw.random() < 0.3 * (seed % 2):
            moves[a, i] = (1 - q) * moves[a, i] + q * np.eye(len(costs), dtype=int)[
                draw.integers(len(costs))
            ]
    return costs, moves, durations


def in_numbers(arrays, point):
    return [np.vectorize(lambda e: float(sp.S(e).xreplace(point)))(own) for own in arrays]


@pytest.mark.parametrize("seed", seeds(12, 150))
def test_the_conditions_agree_with_a_linear_program_on_both_sides(models, seed):
    """Only with discounting does every failed inequality make the policy worse from some state."""
    arrays = with_symbols(models.random_arrays(seed, largest=5), seed)
    model, draw = Model.from_arrays(*arrays), np.random.default_rng(seed)

    def drawn():
        ranges = {x: (-500, 500), y: (-500, 500), q: (1, 99), beta: (30, 99)}
        return {s: sp.Rational(int(draw.integers(*ends)), 100) for s, ends in ranges.items()}

    for discount in (1, beta):
        centre = drawn()
        at = {s: value for s, value in centre.items() if s.name in model.symbols or s == discount}
        best = model.optimum(at, discount=discount)
        for point in [centre, *(drawn() for _ in range(8))]:
            numbers, factor = in_numbers(arrays, point), float(sp.S(discount).xreplace(point))
            least, own = (
                models.linear_program(*numbers, factor),
                models.cost_of(best.policy, *numbers, factor),
            )
            if hold(best.theorem.conditions, point):
                assert own == pytest.approx(least, abs=1e-7)
                assert float(best.value.expr.xreplace(point)) == pytest.approx(least[0], abs=1e-7)
            else:
                assert point is not centre and (discount == 1 or (own - least).max() > 1e-9)
            value = model.value(best.policy, discount=discount, start=len(own) - 1)
            assert float(value.expr.xreplace(point)) == pytest.approx(own[-1], abs=1e-7)


@pytest.mark.parametrize("seed", seeds(8, 100))
def test_each_range_is_optimal_up_to_its_ends_and_no_further(models, seed):
    arrays = with_symbols(models.random_arrays(seed, largest=5), seed)
    model, point = (
        Model.from_arrays(*arrays),
        {x: 1, y: 2, q: sp.Rational(1, 3), beta: sp.Rational(9, 10)},
    )
    for symbol, discount in [*product(model.symbols.values(), (1, beta)), (beta, beta)]:
        at = {s: value for s, value in point.items() if s.name in model.symbols or s == discount}
        ranges = model.ranges(symbol, at, discount=discount)
        lowest, highest = (0, 1) if symbol in (q, beta) else (-sp.oo, sp.oo)
        assert ranges[0].lower <= lowest and highest <= ranges[-1].upper
        assert all(
            one.upper == other.lower and one.policy != other.policy
            for one, other in pairwise(ranges)
        )

        def regret(policy, value, symbol=symbol, discount=discount):
            own = point | {symbol: sp.Float(value)}
            numbers = *in_numbers(arrays, own), float(sp.S(discount).xreplace(own))
            return (models.cost_of(policy, *numbers) - models.linear_program(*numbers)).max()

        for lower, upper, policy in ranges:
            low, high = np.clip([float(lower), float(upper)], -1e4, 1e4)
            for share in (0.01, 0.5, 0.99):
                assert regret(policy, low + share * (high - low)) < 1e-6
        for one, other in pairwise(ranges) if discount != 1 else ():
            border, step = float(one.upper), min(float(other.upper - other.lower) / 2, 1e-2)
            assert regret(one.policy, border) < 1e-7 and regret(other.policy, border) < 1e-7
            assert regret(one.policy, border + step) > 1e-12


def test_break_even_values_come_in_closed_form(models):
    model = models.machine(positive=True)
    assert [own[:2] for own in model.ranges("R", {"p": 0.1, "c": 3})] == [(0, 36), (36, sp.oo)]
    never, overhaul = model.ranges(beta, {"p": 0.1, "c": 3, "R": 9}, discount=beta)
    assert (never.upper, overhaul.policy) == (6 * sp.sqrt(6) - 14, OVERHAUL)


def test_ranges_beside_an_irrational_constant():
    model = wear_chain(4, p=1 - sp.exp(-sp.Rational(1, 2)))
    assert [float(own.upper) for own in model.ranges(R)] == pytest.approx(
        [float(own.upper) for own in wear_chain(4, p=1 - np.exp(-0.5)).ranges(R)]
    )


def chang_tcha_model(R12):
    data = chang_tcha.example()
    P, Q = data["P"], data["Q"]

    def actions(i, r):
        wear = {(j, s): P[i, j] * Q[r, s] for j, s in product(range(10), range(8))}
        targets = [(20, (0, r)), (20, (i, 0)), (R12, (0, 0))]
        return dict(
            enumerate([Action(data["C"][i, r], wear), *(Action(R, {to: 1}) for R, to in targets)])
        )

    return Model({state: actions(*state) for state in product(range(10), range(8))})


def test_the_example_of_chang_and_tcha():
    best = chang_tcha_model(R).optimum({"R": 30}, discount=0.9)
    assert [*best.policy.values()] == [*chang_tcha.optimal_policy()]
    assert best.value.expr.xreplace({R: 30}) == chang_tcha.discounted_cost().expr
    ends = sorted(next(side for side in own.args if side.is_number) for own in best.value.given)
    assert len(ends) == 2 and ends[0] < 30 < ends[1]
    for end, way in zip(ends, (-1, 1), strict=True):
        inside, outside = (
            chang_tcha.optimal_policy(R12=float(end) + side * way * 1e-6) for side in (-1, 1)
        )
        assert outside != inside == chang_tcha.optimal_policy()


@pytest.mark.slow
@pytest.mark.parametrize("discount", [1, 0.95])
def test_a_hundred_states_with_two_symbols(discount):
    model, at = wear_chain(100), {"p": 0.5, "R": 2000 if discount == 1 else 600}
    best, found = model.optimum(at, discount=discount), solve(model, discount=discount, **at)
    assert best.policy == found.policy and len(best.value.given) == 3
    assert compile_formula(best.value)(**at) == pytest.approx(found.gain or found.value[0])


def test_wrong_values_fail_the_substitution(models, monkeypatch):
    evaluated = equations.System.evaluated

    def doubled(*arguments):
        values = evaluated(*arguments)
        return replace(values, denominator=2 * values.denominator)

    monkeypatch.setattr(equations.System, "evaluated", doubled)
    with pytest.raises(DerivationError, match="do not solve"):
        models.machine().value(OVERHAUL)


@pytest.mark.parametrize("discount", [1, beta])
def test_the_audit_catches_a_misread_duration_and_a_dropped_condition(
    models, monkeypatch, discount
):
    at = {"p": 0.1, "c": 3, "R": 9} | ({} if discount == 1 else {"beta": 0.9})
    with monkeypatch.context() as patch:
        patch.setattr(rules, "optimal_if", lambda *_: [])
        with pytest.raises(AuditError):
            _ = models.machine().optimum(at | {"R": 900}, discount=discount).theorem
    stated = equations.stated_actions
    monkeypatch.setattr(
        equations,
        "stated_actions",
        lambda *own: [a._replace(duration=sp.S.One) for a in stated(*own)],
    )
    with pytest.raises(AuditError):
        models.machine(positive=True).value(OVERHAUL, discount=discount)


def test_a_point_on_the_border_of_the_probabilities(models):
    assert models.machine().optimum({"p": 1, "c": 4, "R": 9}).theorem.standing is Standing.PROVED
    stuck = Model(
        {"a": {"go": Action(1, {"a": 1 - q, "b": q})}, "b": {"stay": Action(2, {"b": 1})}}
    )
    with pytest.raises(DerivationError, match="the chain differs"):
        _ = stuck.optimum({"q": 0}).theorem


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda m: m.value({"worn": "Overhaul"}),
            "state 'worn': unknown action 'Overhaul'; did you",
        ),
        (lambda m: m.value({"good": "run"}), "no action for the state 'worn'"),
        (lambda m: m.value(OVERHAUL | {"new": "run"}), "unknown state 'new'"),
        (lambda m: m.value(OVERHAUL, start="new"), "unknown state 'new'"),
        (lambda m: m.value("run"), "a policy is a dictionary"),
        (lambda m: m.value(OVERHAUL, discount="beta"), "discount must be"),
        (lambda m: m.value(OVERHAUL, discount=-0.1), "from 0 to 1"),
        (lambda m: m.value(OVERHAUL, discount=sp.Symbol("p", real=True)), "two different symbols"),
        (lambda m: m.optimum({"p": 0.1}), "give a value for R, c"),
        (lambda m: m.optimum({"p": 2, "c": 1, "R": 1}), "must be from 0 to 1"),
        (lambda m: m.ranges("S", {"p": 0.1}), "unknown symbol 'S'"),
        (lambda m: m.ranges("R", {"p": 2, "c": 1}), "no interval of R"),
        (lambda m: wear_chain(3, p=sp.exp(-c)).ranges(c, {"R": 1}), "rational functions of c"),
        (lambda m: wear_chain(151).optimum({"p": 0.1, "R": 1}), "151 states are past the limit"),
    ],
)
def test_bad_calls_are_named(models, call, message):
    with pytest.raises(DerivationError, match=message):
        call(models.machine())


def test_a_power_as_the_discount_factor_keeps_its_condition():
    month = sp.Rational(1, 12)
    model = Model({0: {"cheap": Action(1, {0: 1}, month), "dear": Action(2, {0: 1}, month)}})
    value = model.optimum({"beta": 0.99}, discount=beta**12).value
    assert value.expr == 1 / (1 - beta) and not hold(value.conditions, {beta: 2})
    real = sp.Symbol("x", real=True)
    assert not hold(model.value(["cheap"], discount=sp.exp(-12 * real)).conditions, {real: -1})


def test_none_is_a_label_like_any_other():
    up = {"run": Action(0, {"up": 0.9, None: 0.1}), "fix": Action(5, {"up": 1})}
    model = Model({"up": up, None: {"fix": Action(9, {"up": 1})}})
    assert model.value({"up": "run", None: "fix"}).expr == sp.Rational(9, 11)


def test_exponential_stages_with_instant_repairs_that_may_fail():
    lam, mu, tau = sp.symbols("lam mu tau", positive=True)
    good = sp.exp(-lam * tau)
    worn = lam / (mu - lam) * (good - sp.exp(-mu * tau))
    model = Model(
        {
            0: {"wait": Action(0, {0: good, 1: worn, 2: 1 - good - worn}, tau)},
            1: {"repair": Action(c, {0: 0.8, 1: 0.2}, 0)},
            2: {"replace": Action(R, {0: 1}, 0)},
        }
    )
    at = {"lam": 1e-3, "mu": 1e-2, "tau": 50, "c": 1, "R": 9}
    value = model.value({})
    assert sp.simplify(value.expr - (5 * c * worn / 4 + R * (1 - good - worn)) / tau) == 0
    assert float(value.expr.subs({value.symbols[n]: v for n, v in at.items()})) == pytest.approx(
        solve(model, **at).gain
    )


def test_ranges_with_a_symbol_in_an_exponent_and_across_a_pole():
    n = sp.Symbol("n", integer=True)
    assert wear_chain(3, p=(1 - q) ** n).ranges(q, {n: 3, R: 1})[-1].upper == 1
    ranges = Model({0: {"stay": Action(1 / x**2, {0: 1})}}).ranges(x)
    assert [own[:2] for own in ranges] == [(-sp.oo, 0), (0, sp.oo)]
