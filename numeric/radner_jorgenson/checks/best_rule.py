"""The closed forms for the best rule under G⁺, beside the dynamic program's optimum."""

from collections.abc import Iterator

from sympy import lambdify

from symrenew.symbolic import radner_jorgenson as derived
from symrenew.symbolic.radner_jorgenson.paper import M

from ...checking.checks import Check, compare
from ..dp import solve_dp
from ..examples import LAM, LAM0, example
from ..formulas import imputed_good_time
from ..solver import solve


def best_rule() -> Iterator[Check]:
    model = example()
    best, program = solve(**model), solve_dp(**model)
    value = imputed_good_time(best.n, best.N, LAM, LAM0, model["K0"], model["Ki"], model["K0i"])
    yield compare("G⁺ of the best rule", "§5, (35)", value, program.value, rtol=1e-9)
    level = derived.imputed_optimum().equation.rhs.subs(M, LAM.size).doit()
    # The paper counts the parts from 1.
    at = {"G_plus": value, "K0_plus": model["K0"], "K0i_plus": [0, *model["K0i"]], "lam": [0, *LAM]}
    closed = lambdify(list(at), level)(**at)
    yield compare("R(N) of the best rule", "§3.1, (25)", closed, model["lifetime"].sf(program.N))
