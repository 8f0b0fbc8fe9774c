"""The article, and the letters of its model."""

from sympy import Symbol, symbols

from ..results import Paper, Setting

_SETTING = Setting(
    "A system of identical units in parallel must run for a given time, and is down once all have "
    "failed. Then some units are replaced, or the system is left idle to the end. Lifetimes are "
    "independent, and exponential unless another distribution is shown. The aim is the least "
    "expected cost.",
    (
        ("x", "the time left when the system goes down"),
        ("K", "the price of a unit"),
        ("L", "the fixed cost of a replacement"),
        ("C", "the cost per unit of idle time"),
        ("lam", "the failure rate of a unit"),
        ("F", "the distribution function of a unit's lifetime"),
        ("V1", "the least cost with one unit on hand"),
        ("V2", "the least cost with two units on hand"),
        ("V", "the least cost with unlimited units"),
        ("n", "the number of units on hand"),
        ("x1_star", "the time left above which a last replacement of one unit beats leaving"),
        ("x2_star", "the time left above which a last replacement of two units beats leaving"),
        ("h", "the extra cost, with two units on hand, of replacing one instead of both"),
    ),
)
REGIONS_1_TO_3 = (
    "Region 1 is λ(K + L)² ≤ 2CK, where two units never beat leaving before one does. The other "
    "prices form Region 2 if 2λL < C, and otherwise Region 3. Prices at which no replacement ever "
    "pays belong to no region."
)
REGIONS_A_TO_C = (
    "The system has two units, and the stock is unlimited. If λ(K + L)² ≤ 2CK, two units never "
    "beat leaving before one does. Those prices form Region A if L ≤ K, and Region B if K < L. The "
    "other prices form Region C. Prices at which no replacement ever pays belong to no region. The "
    "regret of an action is its cost less that of an optimal "
    "action."
)
PAPER = Paper(
    key="namekata1980",
    short="Namekata–Tabata–Nishida",
    title="A Sequential Unit Allocation for Parallel Redundant System",
    authors=("Tsuneyuki Namekata", "Yoshio Tabata", "Toshio Nishida"),
    details=(("year", "1980"), ("note", "Osaka University")),
    setting=_SETTING,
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
