import math

import pytest
import sympy as sp

from symrenew.numeric import compile_formula
from symrenew.symbolic import Formula, Standing, namekata, radner_jorgenson


def test_a_value_leaves_a_formula_in_the_other_parameters():
    f = namekata.x1_star().subs(K=3)
    assert isinstance(f, Formula)
    assert (f.standing, list(f.symbols)) == (Standing.PROVED, ["L", "C", "lam"])
    value = compile_formula(f)(L=[5, 80], C=10, lam=1 / 8)
    assert value == pytest.approx([-8 * math.log(0.9), math.inf])


def test_it_keeps_the_digits_of_the_stable_form():
    f = namekata.x1_star().subs(K=1e-9, L=0)
    assert compile_formula(f)(C=1e7, lam=1e-6) == pytest.approx(1e-16, rel=1e-13, abs=0)


def test_a_value_may_be_an_expression_in_old_and_new_symbols():
    f, share = namekata.x1_star(), sp.Symbol("share", real=True)
    g = compile_formula(f.subs(L=share * f.symbols["K"]))
    assert g(K=3, C=10, lam=1 / 8, share=5 / 3) == pytest.approx(-8 * math.log(0.9))
    assert math.isnan(g(K=3, C=10, lam=1 / 8, share=-0.1, errors="nan"))


def test_values_at_which_it_is_infinite():
    assert namekata.x1_star().subs(K=3, L=80, C=10, lam=0.125).expr is sp.oo


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"K": -1}, "does not hold for K = -1"),
        ({"k": 1}, "parameter"),
        ({"K": "3"}, "expected a SymPy expression"),
        ({"K": math.nan}, "real and finite"),
        ({"K": math.inf}, "real and finite"),
        ({"K": sp.Symbol("L")}, "two different symbols"),
    ],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(ValueError, match=message):
        namekata.x1_star().subs(**values)


def test_a_list_takes_no_value():
    with pytest.raises(ValueError, match="is a list"):
        radner_jorgenson.expected_age().subs(n=1)
