"""The article, and the letters of its model."""

from sympy import IndexedBase, Symbol, symbols

from ..results import Paper

PAPER = Paper(
    key="radner1963",
    short="Radner–Jorgenson",
    title="Opportunistic Replacement of a Single Part in the Presence of Several Monitored Parts",
    authors=("Roy Radner", "Dale W. Jorgenson"),
    entry_type="article",
    details=(
        ("journal", "Management Science"),
        ("volume", "10"),
        ("number", "1"),
        ("pages", "70–84"),
        ("year", "1963"),
    ),
)

M = Symbol("M", integer=True, positive=True)
"""The number of monitored parts."""
INDEXES = symbols("i j l nu", integer=True, positive=True)
"""Each sum runs over the letter after that of the sum around it."""
i, j = INDEXES[:2]

x = Symbol("x", positive=True)
"""The age of Part 0."""
n = IndexedBase("n", shape=(M,), nonnegative=True)
"""From the age nᵢ on, a failure of Part i is an occasion to replace Part 0 too."""
N = Symbol("N", nonnegative=True)
"""The age at which Part 0 is replaced in any case."""

lam = IndexedBase("lam", shape=(M,), positive=True)
lam0, alpha, V = symbols("lam0 alpha V", positive=True)

K0, C0, K0_plus = symbols("K0 C0 K0_plus", nonnegative=True)
Ki, K0i, Ci, C0i, Ki_plus, K0i_plus = (
    IndexedBase(name, shape=(M,), nonnegative=True)
    for name in ("Ki", "K0i", "Ci", "C0i", "Ki_plus", "K0i_plus")
)
"""Times K and costs C of replacing Part i alone, and with Part 0. K⁺ is K + C/A."""
