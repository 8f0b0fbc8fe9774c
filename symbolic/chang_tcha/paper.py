"""The paper, and the letters of its model."""

from sympy import Function, Rational, Symbol, symbols

from ..results import Paper

PAPER = Paper(
    key="changtcha",
    short="Chang–Tcha",
    title="Opportunistic Replacement Policies under Markovian Deterioration",
    authors=("Ki-Duck Chang", "Dong-Wan Tcha"),
)

R1, R2, R12 = symbols("R1 R2 R12", nonnegative=True)
V = Function("V", real=True)
alpha = Symbol("alpha", nonnegative=True)
"""What a cost one period later is worth now."""
ALPHA = Rational(9, 10)
"""The discount factor of the paper's example."""
