"""Functions that name a cancelling expression, so that it can be computed without cancelling."""

from functools import lru_cache
from typing import Any

from sympy import Dummy, Expr, Function, S, exp, log, loggamma, polygamma
from sympy.codegen.cfunctions import expm1, log1p

from .walking import has_any, with_each

__all__ = [
    "Defined",
    "exp_tail",
    "exp_tail3",
    "expm1",
    "exprel",
    "log1p",
    "log_rising_ratio",
    "log_tail",
    "reciprocal_sum",
    "sinh_tail",
]


class Defined(Function):
    """A function that proofs, derivatives and mpmath replace by its definition."""

    @staticmethod
    def definition(*args: Any) -> Expr:
        raise NotImplementedError

    def fdiff(self, argindex: int = 1) -> Expr:
        dummies = [Dummy() for _ in self.args]
        slope = self.definition(*dummies).diff(dummies[argindex - 1])
        return slope.xreplace(dict(zip(dummies, self.args, strict=True)))

    def _eval_evalf(self, prec: int) -> Expr | None:
        return self.definition(*self.args)._eval_evalf(prec)


class exprel(Defined):
    """(eˣ − 1)/x, and 1 at x = 0."""

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        return S.One if x.is_zero else None

    @staticmethod
    def definition(*args: Any) -> Expr:
        (x,) = args
        return (exp(x) - 1) / x


class exp_tail(Defined):
    """eˣ − 1 − x."""

    @staticmethod
    def definition(*args: Any) -> Expr:
        (x,) = args
        return exp(x) - 1 - x


class exp_tail3(Defined):
    """eˣ − 1 − x − x²/2."""

    @staticmethod
    def definition(*args: Any) -> Expr:
        (x,) = args
        return exp(x) - 1 - x - x**2 / 2


class sinh_tail(Defined):
    """sinh x − x."""

    @staticmethod
    def definition(*args: Any) -> Expr:
        (x,) = args
        return (exp(x) - exp(-x)) / 2 - x

    def fdiff(self, argindex: int = 1) -> Expr:
        """Newton's method needs a slope that does not cancel either."""
        return expm1(self.args[0]) ** 2 * exp(-self.args[0]) / 2


class log_tail(Defined):
    """x − ln(1 + x)."""

    @staticmethod
    def definition(*args: Any) -> Expr:
        (x,) = args
        return x - log(1 + x)


class log_rising_ratio(Defined):
    """ln((a + d)ₙ / (a)ₙ) in rising factorials, for arguments (a, d, n) with an integer n."""

    @staticmethod
    def definition(*args: Any) -> Expr:
        a, d, n = args
        return loggamma(a + d + n) - loggamma(a + d) - loggamma(a + n) + loggamma(a)


class reciprocal_sum(Defined):
    """Σ 1/(a + i) over 0 ≤ i < n, for arguments (a, n) with an integer n."""

    @staticmethod
    def definition(*args: Any) -> Expr:
        a, n = args
        return polygamma(0, a + n) - polygamma(0, a)


@lru_cache(maxsize=8192)
def spelled_out(expr: Expr) -> Expr:
    """The same expression in SymPy's own functions."""
    if not has_any(expr, Defined, log1p, expm1):
        return expr
    if expr.is_Relational:
        return expr.func(*map(spelled_out, expr.args), evaluate=False)
    expr = with_each(expr, Defined, lambda call: call.definition(*call.args))
    expr = with_each(expr, log1p, lambda call: log(1 + call.args[0]))
    return with_each(expr, expm1, lambda call: exp(call.args[0]) - 1)
