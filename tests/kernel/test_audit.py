"""Each rule is broken in turn, and the derivation that uses it must raise."""

from dataclasses import replace
from itertools import count

import pytest
import sympy as sp
from sympy import Derivative, Eq, Function, Integral, Piecewise, exp, oo
from sympy import stats as named

from symrenew.symbolic import AuditError, Derivation, FalseStepError, at_most, equal, kernel, less
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Running, charges, reducing
from symrenew.symbolic.cycles.named_distributions import Naming
from symrenew.symbolic.cycles.rules import Accounts
from symrenew.symbolic.deriving.stabilising import Stable, stabilised
from symrenew.symbolic.expressions.relations import negated
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.special import expm1
from symrenew.symbolic.inference import algebra, calculus, roots
from symrenew.symbolic.markov import Action, Model
from symrenew.symbolic.minimising import moves, ranges, solution
from symrenew.symbolic.minimising import rules as minimising
from symrenew.symbolic.radner_jorgenson import cycle_length
from symrenew.symbolic.radner_jorgenson.writing_out import for_parts

t, x = sp.symbols("t x", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
_FRESH = count()


class Letters:
    """New ones for each run, so that no cache hides a broken rule, or keeps its result."""

    def __init__(self):
        k = next(_FRESH)
        names = " ".join(f"{name}{k}" for name in ("T", "a", "b", "cp", "cf"))
        self.T, self.a, self.b, self.cp, self.cf = sp.symbols(names, positive=True)
        self.X = f"X{k}"


def age_replacement(s, law=None, *parts, **options):
    ends = End("failure", cy.life(s.X, law), s.cf), End("planned", s.T, s.cp)
    return Cycle(*ends, *parts, **options)


def periodic(s, law=None, **options):
    return Cycle(End("planned", s.T, s.cp), Each(cy.repairs(s.X, law), s.cf), **options)


def cost_rate(s):
    return age_replacement(
        s, None, Running(s.a * cy.age), Each(cy.poisson("P", s.b), 2)
    ).cost_rate()


def machine(s):
    worn = {"run": Action(s.cf, {1: 1}), "replace": Action(s.cp, {0: 1})}
    return Model({0: {"run": Action(0, {0: 0.5, 1: 0.5})}, 1: worn})


def named_cost_rate(s):
    return age_replacement(s, exp(-s.a * t)).cost_rate()


def theorem(s):
    return age_replacement(s).optimum(s.T).theorem


def closed_optimum(s):
    return periodic(s, named.Weibull("W", s.a, 2), given=[s.T <= s.b]).optimum(s.T).value


def in_two_orders(s):
    return Cycle(End("one", s.a, s.cf), End("other", s.b, s.cp)).cost_rate()


def block(s):
    stream = cy.renewals(s.X, (1 + s.a * t) * exp(-s.a * t))
    return Cycle(End("planned", s.T, s.cp), Each(stream, s.cf)).cost_rate()


def joint_optimum(s):
    failures = cy.repairs(s.X, exp(-((t / s.a) ** 2)), pm=cy.every(s.T), q=sp.S.Half)
    model = Cycle(End("planned", n * s.T, s.cp), Each(cy.every(s.T), s.b), Each(failures, s.cf))
    return model.optimum((s.T, n))


def identity(s):
    Derivation().prove("step", equal((s.a + 1) ** 2, s.a**2 + 2 * s.a + 1))


def integral(s):
    d = Derivation()
    value = d.evaluate("step", Integral(exp(-s.a * t), (t, 0, s.b)), sp.Symbol("v"), sp.expand)
    return d.result("v", value)


def rewritten(s):
    Derivation().evaluate("step", (s.a + 1) ** 2, form=sp.expand)


def induction(s):
    Derivation().induct("step", equal(sp.Sum(s.a, (sp.Symbol("j"), 1, n)), s.a * n), n)


def root(s):
    Derivation().solve("step", equal(x**2, s.a), x)


def turning_point(s):
    Derivation().turning_point("step", x**2 - s.a, x)


def same_root(s):
    d = Derivation()
    found = d.solve("step", equal(x + x**3 + exp(x), 1 + s.a), x)
    d.rewrite_root("step", found, 2 * found.residual, 2)


def renewal_equation(s):
    f = Function("f")
    Derivation().solution(
        "step", equal(f(t), 1 + Integral(s.a * f(t - x), (x, 0, t))), exp(s.a * t)
    )


def used(s):
    first = Derivation(given=[s.a < s.b])
    formula = first.result("v", first.evaluate("step", Integral(1, (t, s.a, s.b))))
    Derivation().use("step", formula, **{s.a.name: s.cp, s.b.name: s.cp + s.cf})


def used_in_general(s):
    first, f = Derivation(), Function("f")
    formula = first.result(f(s.a), first.evaluate("step", Integral(t, (t, 0, s.a)), f(s.a)))
    Derivation().use("step", formula, **{s.a.name: s.b})


def distribution(s):
    Derivation().lifetime(named.Gamma("G", s.b, s.a)).survival(t)


def stable_condition(s):
    d = Derivation(given=[less(exp(s.a) - 1, s.b)])
    stabilised(d.result("v", s.a), lambda *_: Stable(None, {exp(s.a) - 1: expm1(s.a)}))


USES = {
    "algebra": identity,
    "consequence": used,
    "induction": induction,
    "rewriting": rewritten,
    "congruence": stable_condition,
    "calculus": integral,
    "sensitivity": lambda s: integral(s).diff(s.a),
    "transitivity": integral,
    "generalisation": used_in_general,
    "lists of a given length": lambda s: for_parts(cycle_length(), 2),
    "root": root,
    "turning point": turning_point,
    "same root": same_root,
    "survival function": distribution,
    "ageing": distribution,
    "range": closed_optimum,
    "marginal cost": theorem,
    "increasing marginal cost": theorem,
    "single crossing": theorem,
    "minimum": closed_optimum,
    "case of the minimum": closed_optimum,
    "finite optimum": theorem,
    "comparative statics": theorem,
    "renewal function": block,
    "race": cost_rate,
    "reduction": cost_rate,
    "linearity": cost_rate,
    "named distribution": named_cost_rate,
    "substitution": cost_rate,
    "cases": in_two_orders,
    "powers": joint_optimum,
    "policy value": lambda s: machine(s).value({1: "replace"}),
    "optimal policy": lambda s: machine(s).optimum({s.cp: 1, s.cf: 1}).theorem,
}


def falsified(statement):
    if isinstance(statement, Shape):
        wave = sp.cos(5 * sp.log(statement.variable))
        return statement.func(wave, *statement.args[1:])
    if not isinstance(statement, Eq):
        return negated(statement)
    left, right = statement.args
    return (
        equal(left, 2 * right)
        if isinstance(right, sp.Expr)
        else Eq(left, negated(right), evaluate=False)
    )


def test_no_rule_is_left_out():
    every_rule = {name for names in kernel.RULES.values() for name in names}
    # These repeat a premise: an author's declaration, and a solution that has passed its audit.
    assert every_rule - USES.keys() == {"infinite case", "renewal equation"}


@pytest.mark.parametrize("rule", USES)
def test_a_false_conclusion_of_any_rule_is_caught(rule, monkeypatch):
    inferred = kernel._inferred

    def broken(name, context, handed, found):
        wrong = replace(found, conclusion=falsified(found.conclusion)) if name == rule else found
        return inferred(name, context, handed, wrong)

    monkeypatch.setattr(kernel, "_inferred", broken)
    with pytest.raises(AuditError, match=f"the rule '{rule}'"):
        USES[rule](Letters())


def times(factor):
    return lambda found: factor * found


def scaled(field, factor):
    return lambda found: replace(found, **{field: factor * getattr(found, field)})


FAULTS = [
    (charges, "running", times(2), cost_rate),
    (charges, "running", times(sp.Rational(5, 4)), cost_rate),
    (charges, "at_the_end", lambda found: 1 - found, cost_rate),
    (charges, "for_each", lambda found: found + 1, cost_rate),
    (reducing.Reducer, "__call__", times(sp.Rational(1001, 1000)), cost_rate),
    (Accounts, "in_parts", times(2), cost_rate),
    (Naming, "put_in", times(sp.Rational(1001, 1000)), named_cost_rate),
    (solution, "marginal", scaled("condition", -1), theorem),
    (solution, "marginal", scaled("cost", 2), theorem),
    (solution, "turn_of", scaled("place", sp.Rational(4, 5)), closed_optimum),
    (solution, "ratio_at", times(2), closed_optimum),
    (
        ranges,
        "bounded",
        lambda found: replace(found, lower=found.upper / 2, upper=oo),
        closed_optimum,
    ),
    (minimising, "move", lambda found: found and moves.Move(-found.way), theorem),
    (minimising, "move", lambda found: moves.Move(0), theorem),
    (calculus, "carried_out", lambda found: (2 * found[0], found[1]), integral),
    (roots, "root_of", lambda found: (2 * found[0], found[1]), root),
    (roots, "with_solution", times(2), renewal_equation),
    (roots, "turning_point", scaled("place", 2), turning_point),
]


@pytest.mark.parametrize(("owner", "name", "spoil", "derive"), FAULTS)
def test_a_fault_in_the_code_behind_a_rule_is_caught(owner, name, spoil, derive, monkeypatch):
    derive(Letters())
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **options: spoil(right(*args, **options)))
    with pytest.raises((AuditError, FalseStepError) if name == "with_solution" else AuditError):
        derive(Letters())


@pytest.mark.parametrize(
    "claim",
    [
        less(5 + x, 1),
        at_most(exp(x), 1 + x),
        equal(Derivative(Integral(exp(-t), (t, 0, x)), x), exp(x)),
        equal(Piecewise((1, x < 1), (2, True)), 1),
    ],
)
def test_a_prover_that_accepts_anything_proves_nothing_false(claim, monkeypatch):
    monkeypatch.setattr(algebra, "verdict", lambda *_: True)
    with pytest.raises(AuditError, match="fails its audit at x = "):
        Derivation().prove("step", claim)
