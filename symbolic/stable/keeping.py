"""Rewritings for floating point that leave the rest of an expression as it is written."""

from sympy import Expr, exp, factor, log

from ..expressions.special import expm1, log1p


def as_log_of_one_plus(expr: Expr) -> Expr:
    """ln v becomes ln(1 + u), with u factored and any minus sign in its denominator."""

    def shifted(argument: Expr) -> Expr:
        top, bottom = factor(argument - 1).as_numer_denom()
        if top.could_extract_minus_sign():
            top, bottom = -top, -bottom
        return log(1 + top / bottom)

    return expr.replace(log, shifted)


def keeping_log1p(expr: Expr) -> Expr:
    """ln(1 + u) becomes log1p(u)."""
    return expr.replace(log, lambda argument: log1p(argument - 1))


def keeping_expm1(expr: Expr) -> Expr:
    """1 − eᵘ becomes −expm1(u), and eᵘ − 1 becomes expm1(u)."""
    differences = {
        sign * (call - 1): sign * expm1(call.args[0])
        for call in expr.atoms(exp)
        for sign in (1, -1)
    }
    return expr.xreplace(differences)
