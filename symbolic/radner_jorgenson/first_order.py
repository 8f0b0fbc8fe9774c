"""The first-order conditions of the optimum, which the paper does not give.

They are stated for Criterion 1 in terms of the gain γ = α·g(0, 0), which at α = 0 is the long-run
average. The advantage w(x) = g(x, 0) − g₀ decreases to zero at N, and meets each part's level at
nᵢ.
"""

from sympy import (
    Derivative,
    Eq,
    Expr,
    Indexed,
    Limit,
    Piecewise,
    Sum,
    Symbol,
    cancel,
    collect,
    oo,
)

from ..deriving import Derivation, derivation
from ..distributions import past_the_start
from ..distributions.distribution import Lifetime
from ..expressions.binding import replaced
from ..proving.tidying import tidy
from ..results import Formula, Theorem, equal, less
from ..stable import radner_jorgenson as stable
from .cycle import G_plus
from .model import alone, preventive, together
from .optimality import R, f, g, total_rate, value_slope
from .paper import (
    C0,
    K0,
    PAPER,
    C0i,
    Ci,
    K0_plus,
    K0i,
    K0i_plus,
    Ki,
    M,
    N,
    V,
    alpha,
    i,
    lam,
    x,
)
from .reliability import distribution_of_part_0

gain = Symbol("gamma", real=True)
discount = Symbol("alpha", nonnegative=True)
"""α in the results, which hold at α = 0 too."""


@derivation(stable=stable.final_reliability)
def final_reliability() -> Formula:
    """Reliability of Part 0 at the best age N for replacing it alone. If it is ≤ 0, N = ∞.

    Returns
    -------
    Formula
        ``R(N)`` in terms of ``gamma``, ``lam``, ``K0``, ``K0i``, ``C0``, ``C0i``, ``alpha`` and
        ``V``.
    """
    d = Derivation(PAPER.at("beyond the paper, from (25)"))
    new = gain / alpha
    slope = d.use(
        "With good time worth 1 in place of V, the value has the slope", value_slope()
    ).rhs.xreplace({R(x): V * R(x)})
    d.cite("At N the value meets g₀, and does so smoothly", equal(Derivative(g(N, 0), N), 0))
    d.cite("By then every failure renews Part 0", equal(g(N, i), together(i, new)))
    # (25) is linear in the rates, so it splits into a term for each part and a term for none.
    at_end = {g(x, 0): preventive(new), f(x): together(i, new), R(x): 0}
    pressure = slope.xreplace(at_end)
    interest = d.evaluate("The interest on g₀ is", pressure.xreplace({total_rate: 0}))
    failure = d.evaluate("Against g₀, a failure of Part i loses", Derivative(pressure, total_rate))
    total = interest.xreplace({alpha: discount}) + Sum(
        lam[i] * _at_any_discount(d, failure), (i, 1, M)
    )
    r = Symbol("r", real=True)
    balance = equal(total, V * r)
    d.cite("So at N the good time just pays for these", replaced(balance, {r: R(N)}))
    level = d.solve("That fixes the reliability r", balance, r, (-oo, oo), total / V, R(N))
    parameters = (gain, lam, K0, K0i, C0, C0i, discount, V)
    return d.result(R(N), level, parameters, defaults={discount: 0, V: 1})


@derivation(stable=stable.opportunity_level)
def opportunity_level() -> Formula:
    """The advantage of keeping Part 0 below which a failure of Part i should renew both.

    Returns
    -------
    Formula
        ``wi`` in terms of ``gamma``, ``K0``, ``Ki``, ``K0i``, ``C0``, ``Ci``, ``C0i`` and
        ``alpha``.
    """
    d = Derivation(PAPER.at("beyond the paper, from (13)"))
    new, advantage = gain / alpha, Symbol("w", real=True)
    sides = alone(i, preventive(new) + advantage), together(i, new)
    tie = equal(*map(_of_one_part, sides))
    slope = d.evaluate(
        "Let w be the advantage of keeping Part 0. The value of replacing Part i alone is "
        "increasing in w",
        Derivative(tie.lhs, advantage),
    )
    d.prove("So it meets the value of replacing both once", less(0, slope))
    level = d.solve("At nᵢ the two actions tie", tie, advantage, (-oo, oo), form=tidy)
    name = Symbol("wi")
    level = d.evaluate("Combining the two cases gives", _at_any_discount(d, level), name)
    times, costs = ([_of_one_part(entry[i]) for entry in pair] for pair in ((Ki, K0i), (Ci, C0i)))
    return d.result(name, level, (gain, K0, *times, C0, *costs, discount), defaults={discount: 0})


@derivation
def planned_age(lifetime: Lifetime | None = None) -> Formula:
    """The age N at which the reliability of Part 0 has decreased to its final value r.

    Parameters
    ----------
    lifetime : Lifetime, optional
        The lifetime of Part 0. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is exponential with rate ``lam0``.

    Returns
    -------
    Formula
        ``N`` in terms of ``r`` and ``lam0``, for the default arguments.

    Examples
    --------
    >>> from symrenew.symbolic import radner_jorgenson
    >>> radner_jorgenson.planned_age().expr
    log(1/r)/lam0
    """
    r = Symbol("r", positive=True)
    d = Derivation(PAPER.at("beyond the paper, from (25)"), given=[r < 1])
    d.describe(letters={"r": "the reliability of Part 0 at the age N"})
    distribution = distribution_of_part_0(d, lifetime, reserved=(r, N))
    alive, start = past_the_start(distribution)
    age = d.solve(
        "The reliability equals r at exactly one age",
        equal(r, alive.survival(x)),
        x,
        (start, distribution.upper),
        name=N,
    )
    return d.result(N, age, (r,))


@derivation
def imputed_optimum() -> Theorem:
    """Under G⁺, the best N is where R(N) = G⁺(1 + Σ λᵢ(K₀ᵢ⁺ − K₀⁺)).

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("beyond the paper, from (35)"))
    A = Symbol("A", positive=True)
    level = d.use("For the net value, the best N has", final_reliability(), alpha=0, V=1)
    priced = level.xreplace({gain: G_plus, C0: G_plus * C0 / A, C0i[i]: G_plus * C0i[i] / A})
    priced = priced.xreplace({K0: K0_plus - C0 / A, K0i[i]: K0i_plus[i] - C0i[i] / A})
    reason = (
        "By §4, G⁺ is that criterion with the gain G⁺ and money at G⁺/A. With K⁺ = K + C/A, this "
        "reads"
    )
    imputed = d.cite(reason, equal(R(N), priced))
    (total,) = priced.atoms(Sum)
    weight = 1 + Sum(cancel(total.function / G_plus).factor(), *total.limits)
    d.prove("The costs drop out", equal(R(N), G_plus * weight), by=[imputed])
    return d.theorem()


def _at_any_discount(d: Derivation, expr: Expr) -> Expr:
    """For α = 0 too."""
    limit = d.evaluate(
        "Without discounting, that is",
        Limit(expr, alpha, 0),
        form=lambda e: collect(e.expand(), gain),
    )
    return Piecewise((limit, Eq(discount, 0)), (expr.xreplace({alpha: discount}), True))


def _of_one_part(expr: Expr) -> Expr:
    """With a plain symbol for each list's entry, so that the compiled function broadcasts."""
    return expr.xreplace({entry: entry.base.label for entry in expr.atoms(Indexed)})
