"""The report, and the letters of its model."""

from sympy import Symbol, symbols

from ..core.sources import Paper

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
)

C1, C2, lam1, lam2 = symbols("C1 C2 lam1 lam2", positive=True)
t = Symbol("t", positive=True)
"""Time left until the system is no longer needed."""
