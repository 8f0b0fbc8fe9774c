"""The theorem for a stated model can go into a paper as it is."""

import ast
import inspect
import re
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from sympy import Function, Integral, Min, exp, oo
from sympy.core.function import AppliedUndef

from symrenew import symbolic
from symrenew.symbolic import DerivationError, derman, radner_jorgenson, textbook, zuckerman
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Running
from symrenew.symbolic.expressions.errors import brief
from symrenew.symbolic.expressions.general_distribution import GeneralDistribution
from symrenew.symbolic.expressions.relations import gap
from symrenew.symbolic.typeset.conventions import Conventions, lifetimes
from symrenew.symbolic.typeset.regrouping import balanced

T, L, cp, cf, cr, cs, eta, k, lam, t = sp.symbols("T L cp cf cr cs eta k lam t", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
X = cy.life("X")
R, h = Function("R", positive=True), Function("h", nonnegative=True)
F, f, mu = Function("F"), Function("f"), sp.Symbol("mu")
CONVENTIONS = Conventions(lifetimes([GeneralDistribution("X", "R", "h")], (), True), regroups=True)


def k_out_of_n(k, n):
    return Cycle(End("failure", cy.kth_failure("X", k, n), cf), End("planned", T, cp))


MODELS = {
    "age": lambda: textbook.age_replacement().optimum(T),
    "2 of 3": lambda: k_out_of_n(2, 3).optimum(T),
    "spare": lambda: Cycle(End("arrival", Min(X, T) + L, cp), Running(cs, since=X)).optimum(T),
    "N-th failure": lambda: textbook.nth_failure().optimum(N),
    "Weibull": lambda: textbook.minimal_repair(exp(-((t / eta) ** k))).optimum(T),
    "discounted": lambda: textbook.age_replacement().optimum(T, "present_value"),
    "availability": lambda: textbook.age_with_downtime().optimum(T, "availability"),
    "3 of 4": lambda: k_out_of_n(3, 4).optimum(T),
    "inspection": lambda: textbook.inspection().optimum(T),
    "exponential inspection": lambda: textbook.inspection(exp(-lam * t)).optimum(T),
    "replacement last": lambda: textbook.replacement_last().optimum(T),
    "periods": lambda: Cycle(End("new", N * L, cp), Each(cy.repairs("X"), cr)).optimum(N),
    "warranty": lambda: Cycle(
        End("failure", X, sp.Piecewise((cp, cy.age < L), (cf, True))),
        End("planned", T, cp),
        given=[T > L],
    ).optimum(T),
}
NAMES = [
    pytest.param(name, marks=[pytest.mark.slow] * (position > 4))
    for position, name in enumerate(MODELS)
]


@cache
def page(name):
    return MODELS[name]().theorem.text(steps=True)


@pytest.mark.parametrize("name", NAMES)
def test_the_criterion_and_the_hypotheses_come_before_the_cases(name):
    opening, _, statement = page(name).partition("Proof.")[0].partition("Proposition.")
    assert re.search(r"\(1\)  [CVA]\([TN]\) = ", opening)
    before, after = re.split(r"Let [TN]_star m\w+ise", statement)
    assert "_star" not in before and "Suppose" not in after
    assert re.search(r"(Otherwise|no such \w, then) [TN]_star = oo", after)


@pytest.mark.parametrize("name", NAMES)
def test_each_function_is_defined_where_it_first_appears(name):
    text = page(name)
    for function in set(re.findall(r"\b([A-Za-z]\d?(?:_[A-Z]|_hat)?)\(", text)):
        first = re.search(rf"\b{function}\([^)]*\)( =| be | its )?", text)
        assert first[1], function


@pytest.mark.parametrize("name", NAMES)
def test_a_page_has_no_debris(name):
    debris = [
        r"Integral\(1,",
        r"\(1 - R\(\w+\)\)|R\(\w+\) - 1\b",
        r"R\((\w+)\)\*h\(\1\)",
        r"\b(\d+)\*c\w < \1\*",
        r"_star <= 0|C\(N_star\) <= C\(N\)",
        r"\(oo, k > 1\)",
        r"compiled|cycles\.",
    ]
    assert [pattern for pattern in debris if re.search(pattern, page(name))] == []


@pytest.mark.parametrize("name", NAMES)
def test_each_direction_of_the_optimum_has_its_sign_in_the_proof(name):
    statement = MODELS[name]().theorem.statement
    assert statement.nondecreasing_in
    for costs, sign in ((statement.nondecreasing_in, "<="), (statement.nonincreasing_in, ">=")):
        for cost in costs:
            assert re.search(rf"Derivative\(Q.*, {cost}\) = .* {sign} 0", page(name))


def number(expr):
    """With sample values, and with an IFR distribution of mean 2 for each general one."""
    own = {
        "R": lambda t: (1 + t) * exp(-t),
        "F": lambda t: 1 - (1 + t) * exp(-t),
        "f": lambda t: t * exp(-t),
        "h": lambda t: 1 - 1 / (1 + t),
    }
    expr = expr.replace(
        lambda part: isinstance(part, AppliedUndef), lambda call: own[call.name](*call.args)
    )
    values = {"mu": 2, "cp": 3, "cf": 11, "cs": 5, "L": 0.7, "alpha": 0.3, "dp": 0.2, "df": 0.9}
    values = {symbol: values.get(symbol.name, 1.3) for symbol in expr.free_symbols}
    return float(sp.lambdify((), expr.subs(values), "mpmath")())


@pytest.mark.parametrize(
    ("proved", "printed"),
    [
        (cp + (cf - cp) * (1 - R(T)), cp + (cf - cp) * F(T)),
        (Integral(R(t) * h(t) * exp(-t), (t, 0, T)), Integral(f(t) * exp(-t), (t, 0, T))),
        (cf / Integral(R(t), (t, 0, oo)), cf / mu),
        (Integral(1, (t, 0, L)), L),
        (
            Integral(sp.Piecewise((0, t < L), ((t - L) ** 4, True)), (t, 0, T)),
            Integral((t - L) ** 4, (t, Min(L, T), T)),
        ),
        ((R(T) - 1) / (3 * R(T) - 4), F(T) / (4 * F(T) + R(T))),
        (cp * R(L) + cp * Integral(R(t) * h(t), (t, 0, L)), cp),
        (1 + cf * h(T) - cp * h(T), 1 + (cf - cp) * h(T)),
        ((cf - cp) * (R(T) + h(T)) - cf, (cf - cp) * (h(T) - F(T)) - cp),
    ],
)
def test_the_notation_of_the_literature(proved, printed):
    assert CONVENTIONS(proved).count_ops() <= printed.count_ops() + 1
    assert sp.simplify(CONVENTIONS(proved) - printed) == 0
    assert number(proved) == pytest.approx(number(printed), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["age", "2 of 3", "3 of 4", "spare", "discounted", "availability", "warranty"]
)
def test_what_is_printed_equals_what_was_proved(name):
    statement = MODELS[name]().theorem.statement
    parts = [statement.formula, statement.main.place.residual]
    for outcome in (statement.main, *statement.others):
        parts.append(outcome.value)
        for condition in outcome.conditions:
            ratio = number(gap(balanced(CONVENTIONS(condition)))) / number(gap(condition))
            assert ratio == pytest.approx(1)
    for part in parts:
        assert number(CONVENTIONS(part)) == pytest.approx(number(part))


def test_a_common_factor_leaves_an_inequality():
    assert balanced(12 * cp < 12 * cf) == (cp < cf)


def test_a_letter_of_the_model_is_not_taken_for_the_distribution():
    own_F, own_mu = sp.symbols("F mu", positive=True)
    model = Cycle(End("failure", X, own_F), End("planned", T, own_mu))
    assert "F_X(T)" in model.cost_rate().text()


@pytest.mark.parametrize("arguments", [(T, N), ("T", "N"), ((T, N),)])
def test_two_decisions_are_sent_to_the_solver(arguments):
    advice = (
        r"optimum\(\(T, N\)\)" if arguments[1:] else r"closed form.*solve\(model, T, N, \.\.\.\)"
    )
    with pytest.raises(DerivationError, match=advice):
        textbook.age_or_count().optimum(*arguments)


def test_a_message_abridges_a_long_expression():
    long = sum(Integral(R(t) ** j * h(t), (t, 0, T)) for j in range(1, 5))
    assert len(brief(long)) <= 80 and "Integral(…)" in brief(long)
    assert brief(sp.Eq(sp.Dummy("x"), cp)) == "x = cp"


def test_the_source_speaks_the_language_of_the_field():
    informal = r"\b(laws?|chances?|monotony|never falls|planned|a look|whole numbers?|dear\w*)\b"
    found = []
    for path in Path(symbolic.__file__).parent.rglob("*.py"):
        if path.parent.name not in ("namekata", "chang_tcha"):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            texts = (n.value for n in nodes if isinstance(n, ast.Constant) and " " in str(n.value))
            prose = (re.sub(r"``.*?``|(?m:^ *\w+ : .*)", "", str(text)) for text in texts)
            found += [(path.name, word) for text in prose for word in re.findall(informal, text)]
    assert found == []


@pytest.mark.parametrize("module", [symbolic, cy, textbook, derman, radner_jorgenson, zuckerman])
def test_public_functions_document_and_type_their_parameters(module):
    members = [getattr(module, name) for name in module.__all__]
    functions = [member for member in members if inspect.isfunction(member)]
    assert functions
    for function in functions:
        assert "Returns\n-------" in inspect.getdoc(function), function
        documented = re.findall(r"(?m)^([\w, *]+) : ", inspect.getdoc(function))
        for name, parameter in inspect.signature(function).parameters.items():
            assert name in re.findall(r"\w+", " ".join(documented)), (function, name)
            assert "Any" not in str(parameter.annotation), (function, name)
