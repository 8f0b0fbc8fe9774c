"""The example of §3: each shock does one unit of damage, and the system fails at damage L."""

from sympy import Expr, Function, Piecewise, Product, Subs, Sum, factor, gamma

from ..deriving import Derivation, derivation
from ..results import Formula
from ..stable import zuckerman as stable
from .model import OfDamage, gap_discount, restarted, slope_at_zero
from .paper import PAPER, C, K, L, a, alpha, phi, xi
from .unit_rate import UnitRate, i, m, read_rate

SOURCE = PAPER.at("§3, example")


@derivation
def discount_factor(rate: OfDamage | None = None) -> Formula:
    """Expected discount factor at the ξ-th shock.

    The shock rate is a + x unless one is given.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is a + x.

    Returns
    -------
    Formula
        ``phi`` in terms of ``xi``, ``a`` and ``alpha``, for the default arguments.
    """
    d = Derivation(SOURCE)
    own, value = discount(d, rate, xi)
    if rate is None:
        d.compare(value, printed=Product((a + i) / ((a + i) + alpha), (i, 0, xi - 1)))
    parameters = (xi, *own.parameters, alpha)
    if not own.closes:
        return d.result(phi, value, parameters)
    safe = stable.discount_factor(own.line, alpha, xi)
    return own.restored(d.result(phi, value, parameters, stable=safe))


@derivation
def discounted_cost(rate: OfDamage | None = None) -> Formula:
    """Expected discounted cost of replacing at damage ξ. With ξ = L every cycle ends in failure.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is a + x.

    Returns
    -------
    Formula
        ``U(xi)`` in terms of ``xi``, ``L``, ``a``, ``alpha``, ``C`` and ``K``, for the default
        arguments.
    """
    d = Derivation(SOURCE, given=[xi <= L])
    own, value = discount(d, rate, xi)
    early, late = cycle_costs(d)
    cost = _in_both_cases(d, Function("U")(xi), early, late)
    printed = Piecewise((C * phi / (1 - phi), xi < L), ((C + K) * phi / (1 - phi), True))
    d.compare(cost, printed)
    formula = d.result(
        Function("U")(xi),
        cost.xreplace({phi: value}),
        (xi, L, *own.parameters, alpha, C, K),
        stable=stable.discounted_cost(cost, phi, own.line, alpha, xi),
        where={phi: value},
    )
    return own.restored(formula)


@derivation
def average_cost(rate: OfDamage | None = None) -> Formula:
    """Long-run cost per unit of time of replacing at damage ξ: the limit of αU as α → 0.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is a + x.

    Returns
    -------
    Formula
        ``g(xi)`` in terms of ``xi``, ``L``, ``a``, ``C`` and ``K``, for the default arguments.
    """
    d = Derivation(PAPER.at("§3, example, as α → 0"), given=[xi <= L])
    own, value = discount(d, rate, xi)
    length = mean_length(d, value)
    early, late = (undiscounted(d, alpha * cost) for cost in cycle_costs(d))
    cost = _in_both_cases(d, Function("g")(xi), early, late)
    formula = d.result(
        Function("g")(xi),
        cost.xreplace({m: length}),
        (xi, L, *own.parameters, C, K),
        stable=stable.with_mean_length(cost, m, own.line, xi),
        where={m: length},
    )
    return own.restored(formula)


def discount(
    d: Derivation, rate: OfDamage | None, count: Expr, rates_used: Expr = xi
) -> tuple[UnitRate, Expr]:
    """λ(x), and the expected discount factor after ``count`` shocks."""
    d.describe("Here each shock does one unit of damage.")
    own = read_rate(d, rate, rates_used)
    each, gaps = gap_discount(d)(own.at(i)), (i, 0, count - 1)
    reason = "The gaps of a cycle are independent, so their factors multiply"
    if own.closes:
        return own, d.evaluate(reason, Product(each, gaps), phi, lambda e: e.rewrite(gamma))
    return own, d.define(reason, phi, Product(each, gaps)).rhs


def cycle_costs(d: Derivation) -> tuple[Expr, Expr]:
    """Equation (7) in terms of φ, where no cycle ends in failure and where all do."""
    early = restarted(
        d, "For ξ < L each cycle ends with a preventive replacement, and the next begins", phi, 0
    )
    late = restarted(d, "For ξ = L each ends in failure", 0, phi)
    return early, late


def _in_both_cases(d: Derivation, name: Expr, early: Expr, late: Expr) -> Expr:
    return d.evaluate(
        "Combining the two cases gives", Piecewise((early, xi < L), (late, True)), name
    )


def mean_length(d: Derivation, value: Expr) -> Expr:
    """The mean time whose expected discount factor is ``value``."""
    if not isinstance(value, Product):
        reason = "The slope of that at α = 0 gives the mean length of a cycle"
        return d.evaluate(reason, -slope_at_zero(value, alpha), name=m, form=lambda e: e.expand())
    reason = "The slope of a factor at α = 0 gives the mean gap"
    gap = d.evaluate(reason, -slope_at_zero(value.function, alpha), form=lambda e: e)
    return d.define("The mean gaps add up", m, Sum(gap, *value.limits)).rhs


def undiscounted(d: Derivation, expr: Expr) -> Expr:
    """The limit as α → 0 of an expression in φ."""
    first_order = factor(expr.subs(phi, 1 - alpha * m))
    return d.evaluate(
        "Let α → 0, with φ = 1 − αm to first order", Subs(first_order, alpha, 0), form=factor
    )
