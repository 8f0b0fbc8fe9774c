"""The report, and the letters of its model."""

from sympy import Symbol, symbols

from ..results import Paper, Setting

_SETTING = Setting(
    "A system must run for a given time, and needs one working component. At each failure a "
    "spare of one of several categories is fitted. Lifetimes are independent, and exponential "
    "unless another distribution is shown. The aim is the least expected cost.",
    (
        (r"C[\dijkn]", "the price of a spare"),
        (r"lam[\dijkn]", "the failure rate of a spare"),
        ("t", "the time left"),
        ("alpha", "the discount rate"),
        ("mu[ij]", "λ + α"),
        ("rho[ijk]?", "(λ + α)C"),
        ("V", "the least cost"),
        ("V1", "the cost with category 1 alone"),
        ("V2", "the least cost with two categories"),
        (r"Q[i\d]", "the cost if a given category is fitted first"),
        (
            r"D[ijn\d]?",
            "the regret of a category, which is the extra cost of fitting it instead of an "
            "optimal one",
        ),
        ("s", "the time left beyond a switch"),
    ),
)
PAPER = Paper(
    key="derman1976",
    short="Derman–Lieberman–Ross",
    title="A Renewal Decision Problem",
    authors=("C. Derman", "G. J. Lieberman", "S. M. Ross"),
    entry_type="techreport",
    details=(
        ("institution", "Operations Research Center, University of California, Berkeley"),
        ("number", "ORC 76-28"),
        ("year", "1976"),
    ),
    setting=_SETTING,
)

C1, C2, C3, lam1, lam2, lam3 = symbols("C1 C2 C3 lam1 lam2 lam3", positive=True)
Ci, Cj, Ck, lami, lamj, lamk = symbols("Ci Cj Ck lami lamj lamk", positive=True)
"""Prices and failure rates. Category k is the one in use, and i and j are any others."""
t = Symbol("t", positive=True)
"""Time left until the system is no longer needed."""
alpha = Symbol("alpha", nonnegative=True)
"""The discount rate of §4."""
s = Symbol("s", nonnegative=True)
"""How far the time left is above a switch."""
V, Qi = symbols("V Qi", positive=True)
"""At one time left: the least cost, and the cost if category i is fitted first."""
Di = Symbol("Di", nonnegative=True)
"""The regret of category i, Qᵢ − V."""
mui, muj, rhoi, rhoj, rhok = symbols("mui muj rhoi rhoj rhok", positive=True)
"""Short for μ = λ + α and ρ = (λ + α)C. Without discounting, ρ is the cost per unit of time."""
