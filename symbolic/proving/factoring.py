"""Factoring that is safe on laws with decimal parameters."""

import sympy
from sympy import Dummy, Expr, Pow, exp

HIGHEST_DEGREE = 12


def factor(expr: Expr) -> Expr:
    """SymPy would take exp(0.371 t) for the 371st power of exp(t/1000), and run for minutes."""
    hidden = {
        power: Dummy(positive=power.is_positive)
        for power in expr.atoms(exp, Pow)
        if not power.exp.is_Integer and _degree(power) > HIGHEST_DEGREE
    }
    factored = sympy.factor(expr.xreplace(hidden))
    return factored.xreplace({dummy: power for power, dummy in hidden.items()})


def _degree(power: Expr) -> int:
    terms = sympy.Add.make_args(sympy.expand_mul(power.exp))
    return max(abs(term.as_coeff_Mul(rational=True)[0].p) for term in terms)
