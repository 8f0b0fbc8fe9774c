"""A derivative goes inside an integral or a series only where that is shown to be allowed."""

import pytest
import sympy as sp
from sympy import Derivative, Integral, Ne, Piecewise, Sum, erfc, exp, log, oo, sin

from symrenew.numeric import DomainError, compile_formula
from symrenew.symbolic import Derivation, DerivationError, Standing, equal
from symrenew.symbolic.proving.domain import Domain
from symrenew.symbolic.proving.dominance import dominance

a, b, k, t = sp.symbols("a b k t", positive=True)
y = sp.Symbol("y", real=True)
n = sp.Symbol("n", integer=True, positive=True)


def endless(f):
    return Integral(f, (t, 0, oo))


@pytest.mark.parametrize(
    ("node", "by", "needs"),
    [
        (endless(exp(-a * t - (t / b) ** k) * t ** (k - 1)), k, []),
        (endless(exp(a - a * exp(t / b))), b, []),
        (endless(exp(-a * t) * erfc(log(t / b) / k)), k, []),
        (Integral(exp(-(t**k) - (a - t) ** k), (t, 0, a)), a, []),
        (Sum(exp(-a * n**2), (n, 1, oo)), a, []),
        (endless(y**3 * exp(-(y**2) * t)), y, [Ne(y, 0)]),
        (endless(y**3 / (1 + y**2 * t) ** 2), y, [Ne(y, 0)]),
        (Integral(y / (y**2 + t**2), (t, 0, 1)), y, [Ne(y, 0)]),
        (endless(1 / (1 + (t / b) ** k)), k, [sp.Lt(1, k)]),
        (Sum(n**-a, (n, 1, oo)), a, [sp.Lt(1, a)]),
    ],
    ids=str,
)
def test_the_conditions_of_the_exchange(node, by, needs):
    assert dominance(node, by, Domain()) == (needs, [])


@pytest.mark.parametrize(
    "node",
    [
        endless((a - 1) ** 3 * exp(-((a - 1) ** 2) * t)),
        Integral(1 / sp.sqrt(a - t), (t, 0, a)),
        Integral(Piecewise((1, t + exp(t) < a), (0, True)), (t, 0, 9)),
    ],
    ids=str,
)
def test_an_exchange_that_is_false_somewhere_is_left_undecided(node):
    assert dominance(node, a, Domain()) == ([], [node])


def test_a_slope_that_converges_only_by_its_swings_is_refused():
    with pytest.raises(DerivationError, match="would not converge absolutely"):
        dominance(Sum(sin(a * n) / n, (n, 1, oo)), a, Domain())


def test_a_sensitivity_is_refused_where_the_mass_escapes():
    """The integral is y times a constant, but the integrand's slope is 0 at y = 0."""
    area = endless(y**3 * exp(-(y**2) * t) / (1 + y**2 * t))
    slope = compile_formula(Derivation().result("v", area).diff("y"))
    assert slope(y=2.0) == pytest.approx(float(sp.E * sp.expint(1, 1)))
    with pytest.raises(DomainError):
        slope(y=0.0)


def test_an_undecided_exchange_is_cited_by_a_sensitivity_and_by_an_author():
    series = Sum(a**n / sp.factorial(n) ** 3 / (1 + sp.sqrt(n)), (n, 1, oo))
    cited = Derivation().result("v", series).diff("a").citations[0]
    assert cited.standing is Standing.CITED
    assert cited.equation.lhs == Derivative(series, a)
    d = Derivation()
    with pytest.raises(DerivationError, match="cite the derivative"):
        d.evaluate("Slope", Derivative(series, a))
    inside = d.cite("A power series", equal(Derivative(series, a), series.diff(a)))
    result = d.result("s", d.evaluate("Slope", Derivative(series, a), by=[inside]))
    assert result.standing is Standing.CITED or result.citations
