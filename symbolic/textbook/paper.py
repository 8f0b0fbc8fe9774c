"""The classical policies, which belong to no one paper, and their letters."""

from sympy import Symbol, symbols

from ..results import Paper

PAPER = Paper(
    key="textbook",
    short="Textbook",
    title="Age replacement, block replacement, minimal repair and the renewal function",
)

cp, cf, cr = symbols("cp cf cr", positive=True)
"""The costs of a planned replacement, of one on failure, and of a minimal repair."""
alpha = Symbol("alpha", positive=True)
T = Symbol("T", positive=True)
"""The planned age of replacement, or the period."""
t, x, z = symbols("t x z", positive=True)
T_STAR = Symbol("T_star")
k, eta, lam = symbols("k eta lam", positive=True)
"""The shape and scale of the Weibull law, and the rate of each Erlang stage."""
