"""A unit that is already in service, and whose successors will be new."""

from sympy import (
    Derivative,
    Eq,
    Expr,
    Function,
    Integral,
    Symbol,
    exp,
    expand,
    factor,
    gamma,
    lowergamma,
    oo,
    symbols,
    uppergamma,
)

from ..deriving import Derivation, derivation
from ..distributions import past_the_start
from ..distributions.distribution import Lifetime
from ..results import Formula, equal
from .paper import PAPER, T, cf, cp, t, x
from .stated import distribution_for, or_weibull

a = Symbol("a", nonnegative=True)
"""The unit's present age."""
h, r, L, alpha = symbols("h r L alpha", real=True)
_R = Function("R", positive=True)
_LETTERS = {a: "the present age of the unit", r: "the cost rate of its successors"}
_PLACE = PAPER.at("units in service")


@derivation
def residual_life(lifetime: Lifetime | None = None) -> Formula:
    """Mean time to failure of a unit that still works at the age a.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``m(a)`` in terms of ``a``, ``eta`` and ``k``, for the default arguments.
    """
    d = Derivation(_PLACE)
    d.describe("A unit is in service.", {a: "its age", "m": "its mean residual life"})
    d.describe("Its lifetime is Weibull, with scale η and shape k." * (lifetime is None))
    distribution = distribution_for(d, or_weibull(lifetime), a)
    alive, start = past_the_start(distribution)
    d.assume(start <= a, a < distribution.upper)
    ahead = d.evaluate(
        "The mean time that a new unit works beyond the age a is",
        Integral(alive.survival(x), (x, a, distribution.upper)),
    )
    left = d.rewrite(
        "Dividing by the probability that it reaches that age gives",
        ahead / alive.survival(a),
        _by_upper_tails,
    )
    return d.result(Function("m")(a), left, (a, *distribution.parameters))


@derivation
def service_condition() -> Formula:
    """First-order condition for a unit in service: it has the sign of the marginal cost of keeping
    the unit past age T.

    It holds for any distribution and any present age. The successors cost r for each unit of time.

    Returns
    -------
    Formula
        ``g`` in terms of ``h``, ``r``, ``cp``, ``cf`` and ``alpha``.
    """
    d = Derivation(_PLACE)
    d.describe(letters={T: "the age of preventive replacement", **_LETTERS})
    cost, hazard = _cost_of_keeping(d)
    slope = d.evaluate("Its derivative with respect to T is", Derivative(cost, T), form=factor)
    condition = d.rewrite(
        "Taking out the discounted probability of reaching T, which is positive, leaves",
        slope * exp(alpha * (T - a)) * _R(a) / _R(T),
        lambda e: expand(e).xreplace({hazard.rhs: h}).collect(h),
        by=[hazard],
    )
    return d.result("g", condition, (h, r, cp, cf, alpha), stable=condition, where={h: hazard.rhs})


@derivation
def service_saving() -> Formula:
    """What replacing a unit now saves over keeping it until it fails, for any distribution.

    L is its mean discounted residual life. The successors cost r for each unit of time.

    Returns
    -------
    Formula
        ``w`` in terms of ``L``, ``r``, ``cp``, ``cf`` and ``alpha``.
    """
    d = Derivation(_PLACE)
    d.describe(letters={L: "the expected discounted residual life", **_LETTERS})
    B, K = symbols("B K", real=True)
    failure = d.premise(
        "The discounted probability B of its failure and its discounted residual life L satisfy",
        equal(B + alpha * L, 1),
    )
    probability = d.solve("Hence that probability is", failure, B, (-oo, oo))
    kept = d.premise(
        "Keeping it costs a failure and spares r for each unit of time, which comes to",
        equal(K + r * L, cf * probability),
    )
    cost = d.solve("The net cost of keeping it is therefore", kept, K, (-oo, oo))
    saving = d.rewrite(
        "Replacing it now costs cp, and so saves", cost - cp, lambda e: expand(e).collect(L)
    )
    return d.result("w", saving, (L, r, cp, cf, alpha), stable=saving)


def _by_upper_tails(expr: Expr) -> Expr:
    return factor(expr.replace(lowergamma, lambda order, z: gamma(order) - uppergamma(order, z)))


def _cost_of_keeping(d: Derivation) -> tuple[Expr, Eq]:
    distribution = d.lifetime(_R(t))
    hazard = d.define("The failure rate at the replacement age T is", h, distribution.hazard(T))
    flow = exp(-alpha * (x - a)) * (cf * distribution.density(x) - r * distribution.survival(x))
    preventive = cp * exp(-alpha * (T - a)) * distribution.survival(T)
    cost = d.define(
        "Net of r for each unit of time, keeping a unit from the age a up to T costs",
        Symbol("K", real=True),
        (Integral(flow, (x, a, T)) + preventive) / distribution.survival(a),
    )
    return cost.rhs, hazard
