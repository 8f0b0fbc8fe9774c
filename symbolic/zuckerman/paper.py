"""The paper, and the letters of its model."""

from sympy import Symbol, symbols

from ..results import Paper, Setting

_SETTING = Setting(
    "Shocks arrive at a rate that may grow with the damage so far. Each adds damage, and may "
    "make the system fail. It is replaced on failure, or preventively once its damage reaches a "
    "limit, and each replacement ends a cycle. The aim is the least expected discounted cost.",
    (
        ("C", "the cost of a replacement"),
        ("K", "the further cost of a failure"),
        ("alpha", "the discount rate"),
        ("x", "the damage"),
        ("xi", "the control limit"),
        ("L", "the damage at which the system fails"),
        ("lam", "the shock rate"),
        ("a", "the shock rate of a new system, which is a + x at damage x"),
        ("mu", "the rate of the exponential damage of a shock"),
        ("R", "the probability of surviving the next shock"),
        ("phi", "the expected discount factor at the end of a cycle"),
        ("U", "the expected discounted cost"),
        ("U_star", "the least expected discounted cost"),
        ("xi_star", "the optimal limit"),
        ("phi_p", "the expected discount factor over cycles that end preventively"),
        ("phi_f", "that over cycles that end in failure"),
        ("J", "the rate of gain from keeping the system at a given damage"),
        ("X", "the damage as a function of time"),
        ("T", "the stopping time at which the system is replaced"),
        ("theta_T", "the expected gain of that stopping time in one cycle"),
        ("E", "the expectation"),
    ),
)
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
    setting=_SETTING,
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
