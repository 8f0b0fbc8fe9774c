"""Past the paper: shocks at a constant rate λ, damage of mean 1/μ, and failure at the level L."""

from sympy import (
    Add,
    Derivative,
    Dummy,
    Expr,
    Function,
    Lambda,
    Symbol,
    exp,
    factor,
    log,
    powsimp,
    symbols,
)

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..results import Formula, equal
from ..stable import zuckerman as stable
from .general import R, general_gain
from .model import gap_discount, renewal_solution, restarted, slope_at_zero
from .paper import PAPER, C, K, U_star, alpha, lam, level, limit, mu, phi

SOURCE = PAPER.at("§3, closing remark, taken further")
u, p = symbols("u p", positive=True)
v = Symbol("v", nonnegative=True)
xi_star = Symbol("xi_star")
_LEAST = "The cost is least where that is reached, or else at L"


@derivation(stable=stable.exponential_cost)
def exponential_cost() -> Formula:
    """Discounted cost of the control limit ξ, for exponential damage at a constant shock rate.

    Returns
    -------
    Formula
        ``U(xi)`` in terms of ``xi``, ``L``, ``lam``, ``mu``, ``alpha``, ``C`` and ``K``.
    """
    d = Derivation(SOURCE, given=[limit <= level])
    cost, meanings = _cost(d)
    return d.result(
        Function("U")(limit),
        cost.xreplace(meanings),
        (limit, level, lam, mu, alpha, C, K),
        where=meanings,
    )


@derivation
def exponential_average_cost() -> Formula:
    """Long-run cost per unit of time for exponential damage: the limit of αU as α → 0.

    Returns
    -------
    Formula
        ``g(xi)`` in terms of ``xi``, ``L``, ``lam``, ``mu``, ``C`` and ``K``.
    """
    d = Derivation(SOURCE)
    cost = d.use("The discounted cost is", exponential_cost())
    vanishing = 1 - dict(exponential_cost().where)[phi]
    average = d.evaluate(
        "By l'Hôpital's rule, the limit of αU is",
        (cost * vanishing).subs(alpha, 0) / slope_at_zero(vanishing, alpha),
        name=Function("g")(limit),
        form=_factored,
    )
    return d.result(Function("g")(limit), average, (limit, level, lam, mu, C, K), stable=average)


@derivation(stable=stable.exponential_limit)
def exponential_limit() -> Formula:
    """The best control limit for exponential damage. It is L where running to failure is best.

    Returns
    -------
    Formula
        ``xi_star`` in terms of ``L``, ``lam``, ``mu``, ``alpha``, ``C`` and ``K``.
    """
    d = Derivation(SOURCE)
    best = d.turning_point(_LEAST, _risk(d) - alpha * C, limit, (0, level), name=xi_star)
    return d.result(xi_star, best, (level, lam, mu, alpha, C, K))


@derivation
def exponential_average_limit() -> Formula:
    """The best control limit for exponential damage, by the long-run average cost.

    Returns
    -------
    Formula
        ``xi_star`` in terms of ``L``, ``mu``, ``C`` and ``K``.
    """
    d = Derivation(SOURCE)
    risk = d.evaluate("Divide by α, and let α → 0", slope_at_zero(_risk(d), alpha))
    best = d.turning_point(_LEAST, risk - C, limit, (0, level), name=xi_star)
    return d.result(xi_star, best, (level, mu, C, K))


def _cost(d: Derivation) -> tuple[Expr, dict[Expr, Expr]]:
    """U(ξ) in terms of φ and p, and what those are."""
    gap, distribution = gap_discount(d)(lam), exponential(mu)
    passed = renewal_solution(
        d,
        "Let f(u) be the expected discount factor of passing a limit that is u away, counted only "
        "if it is passed by v or more. By the next shock,",
        gap,
        distribution,
        Lambda(u, gap * distribution.survival(u + v)),
        Function("f")(u),
    )
    ends = d.evaluate(
        "A cycle ends once ξ is passed, so put u = ξ and v = 0",
        passed.subs({u: limit, v: 0}),
        phi,
        _merged,
    )
    failing = passed.subs({u: limit, v: level - limit}) / ends
    share = d.evaluate(
        "With v = L − ξ, the fraction of this that is due to failure is", failing, p, _merged
    )
    cost = restarted(d, "Then the next cycle begins", phi * (1 - p), phi * p)
    return cost, {phi: ends, p: share}


def _risk(d: Derivation) -> Expr:
    """What the optimal limit makes equal to αC."""
    cost, meanings = _cost(d)
    growth = {
        name: d.evaluate(
            f"The logarithmic derivative of {letter} is", Derivative(log(meanings[name]), limit)
        )
        for name, letter in ((phi, "φ"), (p, "p"))
    }
    slope = Add(*(Derivative(cost, name) * name * growth[name] for name in growth))
    gain = general_gain().subs({U_star: cost, R: 1 - p})
    d.prove(
        "By the chain rule, the derivative of the cost with respect to ξ is",
        equal(slope, growth[phi] * phi / (alpha * (1 - phi)) * gain),
    )
    risk = d.rewrite(
        "So the cost decreases until the following expression reaches αC",
        alpha * C - (1 - phi) * gain,
        factor,
    )
    return _factored(risk.subs(meanings))


def _merged(expr: Expr) -> Expr:
    """One exponential, with its exponent and its weight factored."""
    weight, growth = powsimp(expr).as_independent(exp, as_Add=False)
    return weight * growth.replace(exp, lambda power: exp(factor(power)))


def _factored(expr: Expr) -> Expr:
    """Factored with its exponentials left whole."""
    expr = expr.replace(exp, lambda power: exp(factor(power)))
    names = {call: Dummy() for call in expr.atoms(exp)}
    return factor(expr.xreplace(names)).xreplace({name: call for call, name in names.items()})
