"""The formulas of §5 as the paper prints them. They serve only for comparison."""

from sympy import Expr, Product, Sum, exp

from .model import D, mu
from .paper import INDEXES, K0_plus, K0i_plus, Ki_plus, M, i, j, lam, lam0, n, x


def a(k: Expr) -> Expr:
    return 1 - exp(-mu[k] * (n[k + 1] - n[k]))


def m(k: Expr) -> Expr:
    return D[k] * exp(-mu[k] * n[k]) / mu[k] * a(k)


def d(k: Expr) -> Expr:
    l = INDEXES[2]
    return Product(1 - a(l), (l, 1, k - 1)) * a(k)


def mass_at_end() -> Expr:
    return D[M] * exp(-mu[M] * n[M + 1])


def eq37() -> Expr:
    return n[1] + Sum(m(i), (i, 1, M))


def eq38() -> Expr:
    return n[1] + Sum(m(j), (j, 1, i - 1))


def eq39() -> Expr:
    return Sum(lam[i] * Ki_plus[i] * eq38(), (i, 1, M))


def p() -> Expr:
    return lam[i] * Sum(d(j) / mu[j], (j, i, M))


def eq40() -> Expr:
    return Sum(p() * K0i_plus[i], (i, 1, M)) + mass_at_end() * K0_plus


def _transform_terms() -> tuple[Expr, Expr]:
    rate = lam0 + mu[i]
    term = D[i] * mu[i] / rate * exp(-(rate * n[i])) * (1 - exp(-(rate * (n[i + 1] - n[i]))))
    return Sum(term, (i, 1, M)), D[M] * exp(-((lam0 + mu[M]) * n[M + 1]))


def eq42() -> Expr:
    segments, end = _transform_terms()
    return segments + end


def eq41() -> Expr:
    return 1 / lam0 - eq42() / lam0


def eq43() -> Expr:
    segments, end = _transform_terms()
    return (1 - segments + end) / lam0


def density() -> Expr:
    return D[i] * mu[i] * exp(-mu[i] * x)
