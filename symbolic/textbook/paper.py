"""The classical policies, which belong to no one paper, and their letters."""

from sympy import Symbol, symbols

from ..results import Paper, Setting

_LETTERS = (
    ("cp", "the cost of a preventive replacement"),
    ("cf", "the cost of a corrective replacement"),
    ("cr", "the cost of a repair"),
    ("ci", "the cost of an inspection"),
    ("cm", "the cost of a preventive maintenance"),
    ("cd", "the cost per unit time of an undetected failure"),
    ("cu", "the price of a unit"),
    ("dp", "the downtime of a preventive replacement"),
    ("df", "the downtime of a corrective replacement"),
    ("alpha", "the discount rate"),
)
PAPER = Paper(
    key="textbook",
    short="Textbook",
    title="The classical models of replacement, repair and inspection",
    setting=Setting(letters=_LETTERS),
)

cp, cf, cr, ci, cm, cd, cu, dp, df, alpha = (Symbol(name, positive=True) for name, _ in _LETTERS)
T = Symbol("T", positive=True)
"""The age of preventive replacement, or the period."""
N = Symbol("N", integer=True, positive=True)
"""A number of failures or of units."""
t, x, z = symbols("t x z", positive=True)
T_STAR = Symbol("T_star")
k, eta, lam, mu = symbols("k eta lam mu", positive=True)
"""The shape and scale of the Weibull distribution, and two rates."""
p = Symbol("p", positive=True)
"""The probability that a repair renews the unit, or that an inspection finds a failure."""
q = Symbol("q", nonnegative=True)
"""The share of the age that a maintenance leaves."""
a, b = symbols("a b", positive=True)
"""Two ratios, or the shape and the rate of a gamma process."""
Z, K = symbols("Z K", positive=True)
"""The damage at which a unit is replaced, and that at which it fails."""
P, tau, c0, c1 = symbols("P tau c0 c1", positive=True)
"""A machine's price, the time in which its value falls by 1/e, and its running cost c₀ + c₁t."""
