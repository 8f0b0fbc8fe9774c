import pytest
import sympy as sp
from scipy import stats
from sympy.stats import LogLogistic, Pareto

from symrenew.numeric import compile_formula, namekata
from symrenew.symbolic.namekata import x1_star

a, b = sp.symbols("a b")


@pytest.mark.slow
@pytest.mark.parametrize("shape", [0.8, 1.05, 1.2])
@pytest.mark.parametrize(
    ("law", "family"), [(LogLogistic("T", a, b), stats.fisk), (Pareto("T", a, b), stats.pareto)]
)
def test_the_threshold_is_finite_with_a_large_or_infinite_mean(law, family, shape):
    closed = compile_formula(x1_star(lifetime=law))(K=30, L=5, C=10, a=2, b=shape)
    program = namekata.solve_dp(30, 5, 10, family(shape, scale=2), horizon=30, n=1)
    assert program.thresholds == pytest.approx([closed], rel=1e-6)
