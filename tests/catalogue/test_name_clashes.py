import pytest
import sympy as sp
from sympy.stats import Exponential

from symrenew.symbolic import DerivationError, derman, namekata


@pytest.mark.parametrize("derive", [derman.t_bar, namekata.T_F, namekata.x1_star])
def test_a_lifetimes_parameter_is_not_taken_for_the_time(derive):
    with pytest.raises(DerivationError, match="already uses the name t"):
        derive(Exponential("X", sp.Symbol("t")))
