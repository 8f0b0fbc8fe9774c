"""The article, and the letters of its model."""

from sympy import IndexedBase, Symbol, symbols

from ..results import Paper, Setting

_SETTING = Setting(
    "A system is good while all its parts are. Failures of Part 0 are hidden. Parts 1 to M are "
    "monitored, and have constant failure rates. When Part i fails it is replaced alone if Part "
    "0 is younger than "
    "nᵢ, and together with Part 0 otherwise. At the age N, Part 0 is replaced in any case. Each "
    "replacement of Part 0 ends a cycle. The parts are numbered so that nᵢ is nondecreasing in i.",
    (
        ("M", "the number of monitored parts"),
        (r"n\d*", "the age of Part 0 from which a failure of Part i renews both"),
        ("N", "the age at which Part 0 is replaced in any case"),
        ("x", "the age of Part 0"),
        ("X", "the age of Part 0 at the end of a cycle"),
        ("lam0", "the failure rate of Part 0"),
        ("R", "the reliability of Part 0"),
        (r"lam|lam[1-9]\d*", "the failure rate of a monitored part or, with no index, of them all"),
        ("K0", "the time to replace Part 0"),
        (r"Ki|K[1-9]\d*", "the time to replace a monitored part"),
        (r"K0(i|\d+)", "the time to replace both parts"),
        (r"C0|Ci|C0i|C\d+", "the costs of the replacements"),
        (r"K\w+_plus", "the imputed time of a replacement, which counts its cost as time"),
        ("alpha", "the discount rate"),
        ("V", "the value of a unit of good time"),
        ("gamma", "the gain, α times the value of a new system"),
        ("g", "the value of the system"),
        ("g_00", "the value of a new system"),
        ("g0", "the value of replacing Part 0 alone"),
        ("G_plus", "the good time per unit of imputed time"),
        ("U_plus", "the imputed time of the replacements within a cycle"),
        ("W_plus", "the imputed time of the replacement that ends a cycle"),
        ("Z", "the running time during which Part i is replaced alone"),
        ("mu", "the total rate of the first i parts"),
        ("m", "the expected running time between the ages nᵢ and nᵢ₊₁"),
    ),
)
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
    setting=_SETTING,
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
