"""The table of functions in ball arithmetic, and which of its entries the prover may use."""

import ast
from itertools import product
from pathlib import Path

import pytest
import sympy as sp
from flint import arb, ctx

from symrenew.symbolic.proving.numerics import functions
from symrenew.symbolic.proving.numerics.balls import value_at
from symrenew.symbolic.proving.numerics.functions import RIGOROUS, TABLE
from symrenew.symbolic.proving.rules.slopes import _is_rigorous

SYMBOLIC = Path(functions.__file__).parents[2]
NOT_RIGOROUS = [name for name, entry in TABLE.items() if not entry.is_rigorous]


def arity(function):
    if function.nargs.is_FiniteSet:
        return min(function.nargs)
    return 3 if function is sp.lerchphi else 2


def test_the_prover_is_given_the_rigorous_entries_and_no_others():
    assert {function.__name__ for function in RIGOROUS} == set(TABLE) - set(NOT_RIGOROUS)


def test_no_other_symbolic_module_reads_the_whole_table():
    def reads_it(path):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        imports = (n for n in nodes if isinstance(n, ast.ImportFrom))
        names = [a.name for n in imports if (n.module or "").endswith("functions") for a in n.names]
        return "TABLE" in names + [n.attr for n in nodes if isinstance(n, ast.Attribute)]

    assert not [path for path in SYMBOLIC.rglob("*.py") if reads_it(path)]
    assert reads_it(SYMBOLIC.parent / "numeric" / "compiling" / "balls" / "functions.py")


@pytest.mark.parametrize("name", [name for name in NOT_RIGOROUS if hasattr(sp, name)])
def test_the_interval_rule_refuses_an_entry_that_is_not_rigorous(name):
    function, x = getattr(sp, name), sp.Symbol("x")
    call = function(*[x] * arity(function), evaluate=False)
    assert _is_rigorous(2 + sp.erf(x)) and not _is_rigorous(2 + call)


def test_a_sample_of_such_a_function_is_sympys_estimate():
    value = value_at(sp.Si(3), {}, bits=1000)
    assert float(value) == pytest.approx(1.848652527999468) and value.rel_accuracy_bits() < 200


@pytest.mark.parametrize("function", RIGOROUS, ids=str)
def test_a_rigorous_entry_encloses_its_values_over_a_ball(function):
    middles = [sp.Rational(5, 8), sp.Rational(3, 8)][: arity(function)]
    radii = [sp.Rational(1, 64)] * len(middles)
    if function is sp.polygamma:
        middles[0], radii[0] = sp.S(2), sp.S.Zero
    spans = list(zip(middles, radii, strict=True))
    with ctx.workprec(80):
        found = RIGOROUS[function](*(arb(float(m), float(r)) for m, r in spans))
        assert isinstance(found, arb) and found.is_finite()
        for point in product(*((m - r / 2, m + r / 2) for m, r in spans)):
            exact = function(*point)
            exact = sp.erfinv(1 - point[0]) if function is sp.erfcinv else exact
            assert found.overlaps(arb(str(exact.evalf(20)), "1e-18"))
