"""Exported modules and cell formulas agree with the compiled functions, or are refused."""

import ast
import inspect
import math
import re
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import sympy as sp
from sympy import stats

from symrenew.numeric import (
    DomainError,
    catalogue,
    compile_formula,
    derman,
    namekata,
    radner_jorgenson,
    textbook,
    zuckerman,
)
from symrenew.numeric.exporting import spreadsheet, statements
from symrenew.numeric.exporting.definitions import DEFINITIONS
from symrenew.symbolic import Formula, Root, Source, markov
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.expressions.root import LeastInteger
from symrenew.symbolic.expressions.shapes import Increasing
from symrenew.symbolic.results.sources import Paper, Setting

slow = pytest.mark.slow
COMPILED = catalogue.compiled()
QUICK = {"derman.t1", "namekata.V1", "radner_jorgenson.expected_age", "textbook.optimal_age"}
IDS = [pytest.param(id, marks=() if id in QUICK else slow) for id in COMPILED]
TOO_LONG = {"zuckerman.break_even", "zuckerman.discounted_cost"}
HOURS, MONEY = 1e6, 1e7
DIMENSIONS = {
    # The powers of time and of money, by the first pattern that fits "paper.formula:parameter".
    r"zuckerman.exponential_\w+:(lam|alpha)": (-1, 0),
    r"zuckerman.*:[CK]": (0, 1),
    r"(zuckerman|chang_tcha).*|.*:k": (0, 0),
    r"namekata.*:C|.*:(rho.|gamma|cd)": (-1, 1),
    r"namekata.*:[KL]": (0, 1),
    r".*:c1": (-2, 1),
    r".*:(lam.?|mu.?|alpha)": (-1, 0),
    r".*:([cC].*|Di|V|P)": (0, 1),
    r".*": (1, 0),
}
TOLERANCE = 1e-12
"""Points near a border have condition numbers of some thousands."""

x, y = sp.symbols("x y", real=True)
T, t, cp, cf, cr, eta, k, lam = sp.symbols("T t cp cf cr eta k lam", positive=True)
N = sp.Symbol("N", integer=True, positive=True)


def stated(expr, *parameters, **fields):
    fields = {"source": Source("a test"), "steps": (), "lhs": sp.Symbol("value"), **fields}
    return compile_formula(Formula(expr=expr, parameters=parameters, **fields))


def exported(function):
    module = {}
    exec(function.source(), module)
    (own,) = (member for member in module.values() if hasattr(member, "__numba__"))
    return own


def in_a_sheet(function):
    """The cell's formula as a function, computed by an independent engine."""
    import formulas

    cells = {name: f"A{row}" for row, name in enumerate(function.formula.symbols, 1)}
    names = {cell: name for name, cell in cells.items()}
    engine = formulas.Parser().ast(function.spreadsheet(**cells))[1].compile()
    return lambda **point: shown(engine(*(point[names[cell]] for cell in engine.inputs)))


def shown(result):
    value = np.ravel(np.asarray(result, object))[0]
    return {"#N/A": math.nan, "inf": math.inf}[str(value)] if isinstance(value, str) else value


def sample(id, count):
    """Seeded points, half of them in hours and money, with zeros, ties and negative numbers."""
    rng, formula = np.random.default_rng(0), COMPILED[id].formula
    is_scaled, columns = np.arange(count) % 2, {}
    for name, symbol in formula.symbols.items():
        shape = (count, 3) if isinstance(symbol, sp.IndexedBase) else (count,)
        values = np.exp(rng.uniform(-3, 3, shape))
        values = np.where(rng.random(shape) < 0.1, 1.0, values)
        values *= rng.choice([1, 0, -1], shape, p=[0.97, 0.02, 0.01])
        time, money = next(v for p, v in DIMENSIONS.items() if re.fullmatch(p, f"{id}:{name}"))
        # A power of two keeps a tie exact.
        unit = 2.0 ** round(math.log2(HOURS**time * MONEY**money))
        columns[name] = np.ceil(3 * values) if symbol.is_integer else (values.T * unit**is_scaled).T
    return columns


def at(columns, rows):
    return {name: column[rows] for name, column in columns.items()}


@cache
def cases(id):
    """Up to 40 points with a finite value, 10 with an infinite one, and 10 that are refused."""
    # Three categories must be in the right order, which few points are.
    columns = sample(id, 5000 if id == "derman.t2" else 600)
    values = COMPILED[id](**columns, errors="nan")
    kinds = ((np.isfinite, 40), (np.isinf, 10), (np.isnan, 10))
    rows = np.concatenate([np.flatnonzero(test(values))[:most] for test, most in kinds])
    assert np.isfinite(values[rows]).sum() >= 10
    return at(columns, rows), values[rows]


def assert_close(found, expected, tolerance=TOLERANCE):
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=1e-300)


@pytest.mark.parametrize("id", IDS)
def test_each_module_agrees_with_its_compiled_function(id):
    function = COMPILED[id]
    if laws := function.formula.laws:
        for export in (function.source, function.spreadsheet):
            with pytest.raises(DomainError, match=f"distribution {laws[0].name}.*named distr"):
                export()
        return
    own, (columns, values) = exported(function), cases(id)
    assert own.__name__ == function.__name__
    parameters = list(inspect.signature(function).parameters.values())
    assert list(inspect.signature(own).parameters.values()) == parameters[:-1]
    assert str(function.formula.source) in " ".join(own.__doc__.split())
    valid = ~np.isnan(values)
    assert_close(own(**at(columns, valid)), values[valid])
    single = own(**at(columns, 0))
    assert isinstance(single, float)
    assert_close(single, values[0])
    for row in np.flatnonzero(~valid):
        with pytest.raises(ValueError, match=r"must be|does not hold"):
            own(**at(columns, row))


@pytest.mark.parametrize("id", IDS)
def test_each_cell_formula_agrees_with_its_compiled_function(id):
    function, formula = COMPILED[id], COMPILED[id].formula
    parts = sp.Tuple(formula.expr, *formula.conditions)
    if formula.laws or parts.has(Root, sp.Indexed, sp.LambertW) or id in TOO_LONG:
        with pytest.raises(DomainError, match=r"distribution|root|list|LambertW|8,192"):
            function.spreadsheet(**dict.fromkeys(formula.symbols, "A1"))
        return
    cell, (columns, values) = in_a_sheet(function), cases(id)
    rows = range(0, len(values), 5)
    assert_close([cell(**at(columns, row)) for row in rows], values[rows])


@slow
@pytest.mark.parametrize(
    "id",
    [
        "derman.value_segment",
        "namekata.V2",
        "namekata.x12_star_star",
        "textbook.optimal_repair_period",
        "zuckerman.average_cost",
    ],
)
def test_numba_compiles_closed_forms(id):
    import numba

    fast, (columns, values) = numba.njit(exported(COMPILED[id])), cases(id)
    for row, value in enumerate(values):
        if np.isnan(value):
            with pytest.raises(ValueError, match=r"must be|does not hold"):
                fast(**at(columns, row))
        else:
            assert_close(fast(**at(columns, row)), value)


@slow
def test_numba_takes_integers_and_defaults_and_gives_infinity_at_a_border():
    import numba

    fast = numba.njit(exported(derman.t1))
    assert_close(fast(1, 2, 3, 1), math.log(2))
    assert fast(1, 2, 2, 1) == math.inf


@slow
def test_a_module_runs_without_symrenew(tmp_path):
    (tmp_path / "age.py").write_text(textbook.optimal_age.source(), encoding="utf-8")
    script = "import sys, age; print(age.optimal_age(1, 5, 1000, 2.5), 'sympy' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    value, has_sympy = run.stdout.split()
    assert (has_sympy, run.stderr) == (b"False", b"")
    assert_close(float(value), textbook.optimal_age(1, 5, 1000, 2.5))


@pytest.mark.parametrize(
    ("function", "point"),
    [
        (textbook.age_cost, {"T": 9e5, "cp": 1e6, "cf": 1e7, "eta": 1e6, "k": 80}),
        (textbook.optimal_block_period, {"cp": [1e-2, 1, 2499999], "cf": 1e7, "lam": 1e-6}),
        (textbook.optimal_economic_life, {"P": 3, "tau": [1e-30, 1e30], "c1": [1e60, 1e-60]}),
        (zuckerman.exponential_average_limit, {"L": 1e6, "mu": 1, "C": 1e7, "K": 1e7}),
        (zuckerman.discount_factor, {"xi": [1, 8, 9, 10**9], "a": 0.5, "alpha": 1e-3}),
        (namekata.x1_star, {"K": [[1], [2]], "L": [2, 3, 4], "C": 5, "lam": 1e-17}),
        (namekata.x1_star, {"K": [1], "L": 2, "C": 5, "lam": 1}),
        (namekata.x1_star, {"K": [], "L": 2, "C": 5, "lam": 1}),
        (radner_jorgenson.expected_age, {"n": [3, 1], "N": [4, math.inf], "lam": 0.5}),
        (radner_jorgenson.expected_age, {"n": 1, "N": 4, "lam": 0.5}),
    ],
    ids=lambda case: getattr(case, "__name__", ""),
)
@slow
def test_a_module_at_extreme_scales_and_shapes(function, point):
    found, expected = exported(function)(**point), function(**point)
    assert np.shape(found) == np.shape(expected)
    assert_close(found, expected)


def test_a_violated_condition_is_named():
    with pytest.raises(ValueError, match="the condition C1 < C2 does not hold"):
        exported(derman.t1)(C1=[1, 3], C2=2, lam1=3, lam2=1)
    with pytest.raises(ValueError, match="lam1 must be finite, with lam1 > 0"):
        exported(derman.t1)(C1=1, C2=2, lam1=math.nan, lam2=1)
    with pytest.raises(ValueError, match="N must be an integer"):
        exported(stated(N + 1, N))(1.5)
    with pytest.raises(ValueError, match="one length"):
        exported(radner_jorgenson.expected_age)(n=[1, 2], N=4, lam=[1])


def test_an_overflow_is_an_error_and_not_a_value():
    with pytest.raises(FloatingPointError):
        exported(stated(sp.exp(x) / (1 + sp.exp(x)), x))(800)
    beyond = Root(sp.tanh(T) * sp.sinh(T) / sp.cosh(T) * T - x, T, 0, sp.oo)
    with pytest.raises(FloatingPointError):
        exported(stated(beyond, x))(800)
    with pytest.raises(FloatingPointError):
        exported(stated(sp.Integral(t**-k, (t, 0, T)), T, k))(1, 1.5)
    with pytest.raises(FloatingPointError):  # 1e-10 of this integral lies below the first node
        exported(stated(sp.Integral(t**-k, (t, 0, T)), T, k))(1, 0.958)


def test_roots_reach_the_ends_of_their_brackets_and_ties_give_the_lesser_integer():
    assert list(exported(stated(Root(T - x, T, 1, 3), x))([0, 2, 5])) == [1, 2, 3]
    assert exported(stated(Root(-x - 1 / (1 + T), T, 0, sp.oo), x))(1) == math.inf
    least = exported(stated(LeastInteger(N * y - x, N, 1), x, y))
    assert list(least([-1, 0.9, 0.91, 3e8], 0.3)) == [1, 3, 4, 1e9]


def test_an_unused_parameter_shapes_the_result_and_decimals_tie():
    assert exported(stated(2 * x, x, y))(1, [1, 2, 3]).tolist() == [2, 2, 2]
    count = stated(sp.floor(x / y), x, y)
    assert exported(count)(0.3, 0.1) == in_a_sheet(count)(x=0.3, y=0.1) == 3


def age_replacement(law):
    return cy.Cycle(cy.End("failure", at=cy.life("X", law), cost=cf), cy.End("age", at=T, cost=cp))


def failure_count():
    failures = cy.repairs("X", sp.exp(-((t / eta) ** k)))
    return cy.Cycle(cy.End("count", at=failures.nth(N), cost=cp), cy.Each(failures, cr))


def overhaul(discount):
    p = 1 / (1 + k)
    good = {"run": markov.Action(cost=0, to={"good": 1 - p, "worn": p})}
    worn = {"overhaul": markov.Action(cost=cf, to={"good": 1}, duration=2)}
    return markov.Model({"good": good, "worn": worn}).value({}, discount=discount)


GOMPERTZ = sp.exp(-k * (sp.exp(t / eta) - 1))
DERIVED = {
    "gamma": lambda: age_replacement(stats.Gamma("G", k, eta)).optimum(T).decision,
    "uniform": lambda: age_replacement(stats.Uniform("U", 0, eta)).cost_rate(),
    "lognormal": lambda: age_replacement(stats.LogNormal("L", sp.log(eta), k)).cost_rate(),
    "Gompertz": lambda: age_replacement(GOMPERTZ).optimum(T).decision,
    "decimal shape": lambda: age_replacement(sp.exp(-((t / eta) ** 2.537))).cost_rate(),
    "count": lambda: failure_count().cost_rate(),
    "optimal count": lambda: failure_count().optimum(N).decision,
    "Markov": lambda: overhaul(1),
    "discounted Markov": lambda: overhaul(0.9),
    "derivative": lambda: textbook.optimal_age.diff("cf").formula,
}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name == "Markov" else slow) for name in DERIVED]
)
def test_formulas_that_users_derive(name):
    function = compile_formula(DERIVED[name]())
    known = {"T": [0.5, 3e6, 1e-9], "eta": [1, 1e6, 1e-8], "k": [2.5, 1.5, 4], "N": [1, 7, 300]}
    known |= {"cp": [1, 1e6, 2], "cf": [9, 1e7, 50], "cr": [0.1, 1e4, 3]}
    columns = {name: np.array(known[name], float) for name in function.formula.symbols}
    assert_close(exported(function)(**columns), function(**columns))
    if name in ("uniform", "count", "decimal shape", "Markov", "discounted Markov"):
        cell = in_a_sheet(function)
        assert_close([cell(**at(columns, row)) for row in range(3)], function(**columns))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_integrals_and_sums_at_any_scale(scale):
    survival = sp.exp(-((t / eta) ** k))
    mean = exported(stated(sp.Integral(survival, (t, 0, sp.oo)), eta, k))
    shapes = [0.3, 1, 40]
    assert_close(mean(scale, shapes), [scale * math.gamma(1 + 1 / shape) for shape in shapes])
    part = exported(stated(sp.Integral(sp.exp(-lam * t), (t, T, x)), T, x, lam))
    ends = np.array([0, 1, 1e8])
    assert_close(part(scale, ends * scale, 1 / scale), scale * (np.exp(-1) - np.exp(-ends)))
    j = sp.Symbol("j", integer=True)
    assert_close(exported(stated(sp.Sum(x * j, (j, 2, N)), x, N))(scale, [1, 4]), [0, 9 * scale])


@slow
@pytest.mark.parametrize("function", DEFINITIONS, ids=lambda function: function.__name__)
def test_special_functions_keep_their_digits(function):
    if function.__name__ in ("log_rising_ratio", "reciprocal_sum"):
        symbols = (k, lam, N) if function.__name__ == "log_rising_ratio" else (k, N)
        grid = np.meshgrid([1e-3, 1, 1e9], [1e-12, 3], [2, 9, 1e8])
        columns = {
            s.name: v.ravel() for s, v in zip((k, lam, N), grid, strict=True) if s in symbols
        }
    else:
        symbols, sizes = (x,), [1e-30, 1e-9, 1e-3, 0.249, 0.251, 0.9]
        columns = {"x": np.array([*sizes, *np.negative(sizes), 30])}
    compiled = stated(function(*symbols), *symbols)
    expected, cell = compiled.mp(**columns, dps=20).astype(float), in_a_sheet(compiled)
    assert_close(exported(compiled)(**columns), expected, 1e-13)
    assert_close([cell(**at(columns, row)) for row in range(len(expected))], expected, 1e-13)


@slow
@pytest.mark.parametrize("printer", [statements, spreadsheet], ids=["module", "sheet"])
def test_each_listed_function_is_the_one_that_sympy_means(printer):
    run = exported if printer is statements else in_a_sheet
    first = {"lowergamma": (y,), "uppergamma": (y,), "polygamma": (1,)}
    for name in printer._FUNCTIONS.keys() & vars(sp).keys() - {"Not"}:
        expr = getattr(sp, name)(*first.get(name, ()), x)
        known = sp.erfinv(1 - x) if name == "erfcinv" else expr  # SymPy cannot evaluate erfcinv
        expected = float(known.subs({x: 0.3, y: 1.7}))
        assert_close(run(stated(expr, x, y))(x=0.3, y=1.7), expected, 1e-14)


@pytest.mark.parametrize(
    "expr",
    [-(x**2), 2 ** (y**2), (x**2) ** y, 1 / (x / y - 1) ** 3, y - x * (y - x), -x / (3 * y**2)],
    ids=str,
)
def test_precedence_and_negative_numbers(expr):
    import formulas

    function, expected = stated(expr, x, y), float(expr.subs({x: -3, y: -1.5}))
    engine = formulas.Parser().ast(function.spreadsheet(x=-3, y=-1.5))[1].compile()
    found = [shown(engine()), in_a_sheet(function)(x=-3, y=-1.5), exported(function)(-3, -1.5)]
    assert_close(found, expected, 1e-15)


def test_a_cell_keeps_its_digits_and_refuses_text():
    cell = in_a_sheet(namekata.x1_star)
    for rate in (1e-17, 1e-13, 1e-6, 1.6):
        assert_close(cell(K=1, L=2, C=5, lam=rate), namekata.x1_star(1, 2, 5, rate), 1e-14)
    assert math.isnan(cell(K="n/a", L=2, C=5, lam=1))


def test_references_and_defaults():
    text = derman.t1.spreadsheet(C1="$b$3", C2="Q1!A2", lam1="'My data'!XFD1048576", lam2=1e-7)
    assert all(part in text for part in ("$B$3", "'Q1'!A2", "'My data'!XFD1048576", "1E-07"))
    with pytest.raises(TypeError, match="lam2"):
        derman.t1.spreadsheet(C1=1, C2=2, lam1=3)
    with pytest.raises(TypeError, match="lam3"):
        derman.t1.spreadsheet(C1=1, C2=2, lam1=3, lam2=1, lam3=1)


@pytest.mark.parametrize(
    "value",
    [
        *("A1+1", "=A1", "A1\n", "A1:A2", "A0", "XFE1", "A1048577", "0.5", "", "[b]S!A1"),
        *("'a'&'b'!A1", math.inf, math.nan, 10**400, True, None, [1], 1j),
    ],
    ids=lambda value: f"{value!r:.12}",
)
def test_a_cell_takes_only_references_and_finite_numbers(value):
    with pytest.raises(DomainError, match="C1 must be a finite number or a cell reference"):
        derman.t1.spreadsheet(C1=value, C2=2, lam1=3, lam2=1)


def test_words_stay_text():
    words = "a \"\"\" ''' \\N{x} {name} \r\0\u2028\nraise SystemExit # \\"
    odd, common = sp.Symbol(words, positive=True), sp.symbols("np numpy _value", positive=True)
    formula = stated(odd + sum(common), odd, *common, given=(odd < 2,)).formula
    paper = Paper(words, words, words, (words,), details=((words, words),))
    texts = {"title": words, "id": words, "outside": words, "source": Source(words, paper)}
    function = compile_formula(
        replace(formula, **texts, setting=Setting(words, ((".*", words),))), name=words
    )
    own = exported(function)
    assert own(1, 2, 3, 4) == 10
    assert "\"\"\" ''' \\N{x} {name}" in own.__doc__
    with pytest.raises(ValueError, match="raise SystemExit"):
        own(3, 2, 3, 4)
    nodes = ast.walk(ast.parse(function.source()))
    assert "SystemExit" not in {node.id for node in nodes if isinstance(node, ast.Name)}
    assert "SystemExit" not in function.spreadsheet(**dict.fromkeys(formula.symbols, "A1"))


@pytest.mark.parametrize(
    ("expr", "fields", "reason"),
    [
        (sp.besselj(0, T), {}, "besselj"),
        (type("exp", (sp.Function,), {})(T), {}, "exp"),
        (sp.Sum(T**N / N**N, (N, 1, sp.oo)), {}, "sum"),
        (sp.Integral(sp.Min(t, 1), (t, 0, T)), {}, "integral"),
        (T * 10**400, {}, "range of float64"),
        (T, {"given": (Increasing(t**T, t, 0, 1),)}, "whole range"),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_what_cannot_be_exported_is_refused(expr, fields, reason):
    function = stated(expr, T, **fields)
    for export in (function.source, lambda: function.spreadsheet(T="A1")):
        with pytest.raises(DomainError, match=f"cannot export .*{reason}"):
            export()


def test_a_cell_stays_within_the_limits_of_excel():
    long, deep = x, x
    for _ in range(70):
        long, deep = sp.log(1 + long) if long.count_ops() < 20 else long, sp.sin(deep)
    with pytest.raises(DomainError, match="8,192 characters"):
        stated(long, x).spreadsheet(x="A1")
    with pytest.raises(DomainError, match="64 levels"):
        stated(deep, x).spreadsheet(x="A1")
