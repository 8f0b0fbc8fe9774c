"""The paper, and the letters of its model."""

from sympy import Function, Rational, Symbol, symbols

from ..results import Paper, Setting

_SETTING = Setting(
    "Two units deteriorate as independent Markov chains, and state 0 is new. In each period both "
    "are "
    "kept (action 0), or unit 1, unit 2 or both are replaced (actions 1 to 3), which takes the "
    "period. The aim is the least expected cost.",
    (
        ("i", "the state of unit 1"),
        ("r", "the state of unit 2"),
        ("j", "the next state of unit 1"),
        ("s", "the next state of unit 2"),
        ("p", "the transition probabilities of unit 1"),
        ("q", "those of unit 2"),
        ("C", "the cost of running for a period"),
        (r"R\d+", "the prices of the replacements"),
        ("alpha", "the discount factor"),
        ("V", "the least expected cost"),
    ),
)
PAPER = Paper(
    key="changtcha",
    short="Chang–Tcha",
    title="Opportunistic Replacement Policies under Markovian Deterioration",
    authors=("Ki-Duck Chang", "Dong-Wan Tcha"),
    setting=_SETTING,
)

R1, R2, R12 = symbols("R1 R2 R12", nonnegative=True)
V = Function("V", real=True)
alpha = Symbol("alpha", nonnegative=True)
"""What a cost one period later is worth now."""
ALPHA = Rational(9, 10)
"""The discount factor of the paper's example."""
