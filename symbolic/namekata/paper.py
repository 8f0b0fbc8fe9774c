"""The article, and the letters of its model."""

from sympy import Symbol, symbols

from ..results import Paper

PAPER = Paper(
    key="namekata1980",
    short="Namekata–Tabata–Nishida",
    title="A Sequential Unit Allocation for Parallel Redundant System",
    authors=("Tsuneyuki Namekata", "Yoshio Tabata", "Toshio Nishida"),
    details=(("year", "1980"), ("note", "Osaka University")),
)

K = Symbol("K", positive=True)
"""Cost of each unit that is replaced."""
L = Symbol("L", nonnegative=True)
"""Fixed cost of a replacement, however many units it takes."""
C = Symbol("C", positive=True)
"""Cost of each unit of time for which the system stands idle."""
lam = Symbol("lam", positive=True)
x = Symbol("x", positive=True)
"""Time left just after the system has gone down."""
t = Symbol("t", positive=True)

x1, x2, x12, x12_unlimited = symbols("x1_star x2_star x12_star x12_star_star", positive=True)
x12_lower = Symbol("x12_prime", positive=True)

COSTS = (K, L, C)
EXPONENTIAL = (K, L, C, lam)
ONE_COMES_FIRST = lam * (K + L) ** 2 / C <= 2 * K
"""x₁* ≤ x₂*: Region 1, or Regions A and B."""
PRICE_SHARE = lam * (K + L) / C
"""The price of one unit over the idle cost of its mean life. It equals F(x₁*)."""
