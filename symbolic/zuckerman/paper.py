"""The paper, and the letters of its model."""

from sympy import Symbol, symbols

from ..results import Paper

PAPER = Paper(
    key="zuckerman1979",
    short="Zuckerman",
    title="Optimal Replacement Rule-Discounted Cost Criterion",
    authors=("Dror Zuckerman",),
    entry_type="article",
    details=(
        (
            "journal",
            "Revue française d'automatique, d'informatique et de recherche opérationnelle. "
            "Recherche opérationnelle",
        ),
        ("volume", "13"),
        ("number", "1"),
        ("pages", "67–74"),
        ("year", "1979"),
    ),
)

a, alpha, C, lam, mu = symbols("a alpha C lam mu", positive=True)
K = Symbol("K", nonnegative=True)
"""What a failure costs on top of the replacement."""
U_star = Symbol("U_star", nonnegative=True)
"""The least expected discounted cost."""
phi = Symbol("phi", positive=True)
"""The expected discount factor at the end of a cycle."""
x = Symbol("x", nonnegative=True)
"""The damage so far."""
xi, L = symbols("xi L", positive=True, integer=True)
"""The control limit and the failure level, where every shock does one unit of damage."""
limit, level = symbols("xi L", positive=True)
"""The same two, where damage is continuous."""
