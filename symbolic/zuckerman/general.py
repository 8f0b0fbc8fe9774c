"""§2 and §3: what holds for any shock rate, damage distribution and survival function."""

from functools import cache

from sympy import (
    ConditionSet,
    Expr,
    Function,
    Integral,
    Interval,
    Min,
    Piecewise,
    Symbol,
    exp,
    factor,
    oo,
    symbols,
)

from ..deriving import Derivation, derivation
from ..distributions.distribution import Lifetime
from ..proving.tidying import tidy
from ..results import Formula, Theorem, at_most, equal
from .model import (
    OfDamage,
    damage_distribution,
    failure_level,
    next_shock_survived,
    one_cycle,
    restarted,
    shock_rate,
    slope_at_zero,
    survival_function,
    t,
)
from .paper import PAPER, C, K, U_star, alpha, lam, x

preventive, failed = symbols("phi_p phi_f", nonnegative=True)
R = Symbol("R", nonnegative=True)
_THETA = Symbol("theta_T")


@derivation
def policy_cost() -> Formula:
    """Discounted cost of any stopping time, from the expected discount factors of a cycle that ends
    with a preventive replacement (p) and of one that ends in failure (f).

    Returns
    -------
    Formula
        ``U`` in terms of ``phi_p``, ``phi_f``, ``C`` and ``K``.

    Examples
    --------
    >>> from symrenew.symbolic import zuckerman
    >>> list(zuckerman.policy_cost().symbols)
    ['phi_p', 'phi_f', 'C', 'K']
    """
    d = Derivation(PAPER.at("§3, (7)"), given=[preventive + failed < 1])
    cost = restarted(
        d,
        "At the end of a cycle its cost is paid and the process starts afresh, so that",
        preventive,
        failed,
    )
    d.compare(cost, printed=(C * preventive + (C + K) * failed) / (1 - (preventive + failed)))
    return d.result("U", cost, (preventive, failed, C, K))


@derivation
def theta() -> Formula:
    """What a stopping time gains in one cycle over the optimum: 0 at best.

    Returns
    -------
    Formula
        ``theta_T`` in terms of ``U_star``, ``phi_p``, ``phi_f``, ``C`` and ``K``.
    """
    d = Derivation(PAPER.at("§3, (11) and (12)"))
    cost = d.use("The stopping time costs", policy_cost())
    either = preventive + failed
    gain = _theta(d)
    d.prove(
        "It has the sign of U* − U, so its maximum is 0",
        equal(gain, (1 - either) * (U_star - cost)),
    )
    total = U_star + C + K
    printed = U_star * (1 - either) - C * preventive - (C + K) * failed
    d.compare(gain, printed, PAPER.at("§3, (11)"))
    d.compare(gain, -C - (total * either - total) + (K * preventive - K), PAPER.at("§3, (12)"))
    return d.result("theta_T", gain, (U_star, preventive, failed, C, K))


@derivation
def shock_survival(
    damage: Lifetime | float | None = None, survival: OfDamage | Lifetime | None = None
) -> Formula:
    """Probability of surviving the next shock at damage x.

    Parameters
    ----------
    damage : Lifetime or float, optional
        The distribution of the damage of one shock. A number or a symbol is a fixed damage. By
        default it is exponential with rate ``mu``.
    survival : Expr, float, callable or Lifetime, optional
        The probability of surviving a total damage x, or the distribution of the system's strength.
        A constant is a failure level, which is ``L`` by default.

    Returns
    -------
    Formula
        ``R(x)`` in terms of ``x``, ``L`` and ``mu``, for the default arguments.
    """
    d = Derivation(PAPER.at("§3, before Theorem 1"))
    return d.result(Function("R")(x), _survived(d, damage, survival), (x,))


@derivation
def generator_term(
    rate: OfDamage | None = None,
    damage: Lifetime | float | None = None,
    survival: OfDamage | Lifetime | None = None,
) -> Formula:
    """Drift at damage x of a reward K that is lost at failure.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is the constant ``lam``.
    damage : Lifetime or float, optional
        The distribution of the damage of one shock. A number or a symbol is a fixed damage. By
        default it is exponential with rate ``mu``.
    survival : Expr, float, callable or Lifetime, optional
        The probability of surviving a total damage x, or the distribution of the system's strength.
        A constant is a failure level, which is ``L`` by default.

    Returns
    -------
    Formula
        ``h(x)`` in terms of ``x``, ``K``, ``L``, ``lam`` and ``mu``, for the default arguments.
    """
    d = Derivation(PAPER.at("§3, (15)"))
    drift = _drift(d, K, 0)
    d.compare(drift, printed=-lam * K * (1 - R))
    name = Function("h")(x)
    return d.result(name, _for_model(d, name, drift, rate, damage, survival), (x, K))


@derivation
def gain_rate(
    rate: OfDamage | None = None,
    damage: Lifetime | float | None = None,
    survival: OfDamage | Lifetime | None = None,
) -> Formula:
    """Gain per unit of time from keeping a system of damage x: interest saved, less the risk.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is the constant ``lam``.
    damage : Lifetime or float, optional
        The distribution of the damage of one shock. A number or a symbol is a fixed damage. By
        default it is exponential with rate ``mu``.
    survival : Expr, float, callable or Lifetime, optional
        The probability of surviving a total damage x, or the distribution of the system's strength.
        A constant is a failure level, which is ``L`` by default.

    Returns
    -------
    Formula
        ``J(x)`` in terms of ``x``, ``U_star``, ``alpha``, ``C``, ``K``, ``L``, ``lam`` and ``mu``,
        for the default arguments.
    """
    d = Derivation(PAPER.at("§3, (9)"))
    name = Function("J")(x)
    gain = _for_model(d, name, _gain(d), rate, damage, survival)
    return d.result(name, gain, (x, U_star, alpha, C, K))


@derivation
def optimal_stopping() -> Theorem:
    """A stopping time is optimal exactly when it collects the most discounted gain J.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3, Theorem 1"))
    gain = _gain(d)
    time = Symbol("T", positive=True)
    d.prove(
        "The formula holds on a path without shocks, where the gain is interest alone",
        equal(
            (U_star - one_cycle(preventive, failed, U_star)).subs(
                {preventive: exp(-alpha * time), failed: 0}
            ),
            -C + Integral(exp(-alpha * t) * gain.subs(R, 1), (t, 0, time)),
        ),
    )
    collected = Integral(exp(-alpha * t) * Function("J")(Function("X")(t)), (t, 0, time))
    d.cite(
        "Dynkin's formula extends it to every path, so the best stopping time maximises this mean",
        equal(_THETA, -C + Function("E")(collected)),
    )
    return d.theorem()


@derivation
def control_limit() -> Theorem:
    """It is optimal to replace as soon as the gain J is no longer positive.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    lam1, lam2 = symbols("lam1 lam2", positive=True)
    risk1, risk2 = symbols("p1 p2", nonnegative=True)
    d = Derivation(PAPER.at("§3, Theorem 2"))
    gain = _gain(d)
    d.prove(
        "The rate λ and the failure probability p = 1 − R are nondecreasing in the damage, so J "
        "is nonincreasing",
        at_most(gain.subs({lam: lam2, R: 1 - risk2}), gain.subs({lam: lam1, R: 1 - risk1})),
        given=[lam1 <= lam2, risk1 <= risk2],
    )
    d.cite(
        "The damage is nondecreasing in time, so replacing once J ≤ 0 collects all the gain of "
        "every path "
        "and none "
        "of its loss. That is a control limit",
        equal(
            Symbol("xi_star"),
            Function("inf")(ConditionSet(x, Function("J")(x) <= 0, Interval(0, oo))),
        ),
    )
    return d.theorem()


@cache
def general_gain() -> Expr:
    """J in terms of λ and R."""
    return _gain(Derivation())


def _theta(d: Derivation) -> Expr:
    reason = "Take the optimum, less one cycle of T that is followed by the optimum"
    return d.evaluate(reason, U_star - one_cycle(preventive, failed, U_star), _THETA, lambda e: e)


def _drift(d: Derivation, working: Expr, broken: Expr) -> Expr:
    """The generator (3), for a reward that depends only on whether the system works."""
    quiet = exp(-lam * t)
    expected = quiet * working + (1 - quiet) * (R * working + (1 - R) * broken)
    return d.evaluate(
        "A short time t brings one shock at most, which is survived with the probability R. So the "
        "drift is",
        slope_at_zero(expected, t),
        form=lambda slope: factor(slope / (1 - R)) * (1 - R),
    )


def _gain(d: Derivation) -> Expr:
    """J in terms of λ and R."""
    gain = _theta(d)
    working, broken = gain.diff(preventive), gain.diff(failed)
    d.define(
        "That is −C plus the expected change in f(t)exp(−αt), for a reward f that drops at failure",
        Function("f")(t),
        Piecewise((working, t < Symbol("delta")), (broken, True)),
    )
    rate = d.evaluate(
        "The discounted reward changes at the rate of its drift, less α times itself",
        _drift(d, working, broken) - alpha * working,
        name=Symbol("J"),
        form=lambda total: total.subs(R, 1).factor() + (total - total.subs(R, 1)),
    )
    d.compare(rate, alpha * (U_star + C) - lam * K * (1 - R), PAPER.at("§3, (9)"))
    return rate


def _survived(
    d: Derivation, damage: Lifetime | float | None, survival: OfDamage | Lifetime | None
) -> Expr:
    distribution, probability = damage_distribution(d, damage), survival_function(d, survival)
    if (level := failure_level(probability)) is not None:
        d.assume(x < level)
    return d.evaluate(
        "Average the survival function over the damage of the next shock",
        next_shock_survived(distribution, probability),
        name=Function("R")(x),
        form=lambda value: value if value.has(Min) else tidy(value),
    )


def _for_model(
    d: Derivation,
    name: Expr,
    general: Expr,
    rate: OfDamage | None,
    damage: Lifetime | float | None,
    survival: OfDamage | Lifetime | None,
) -> Expr:
    own = {lam: shock_rate(d, rate), R: _survived(d, damage, survival)}
    return d.evaluate(
        "Substituting the model's distributions gives",
        general.xreplace(own),
        name=name,
        form=lambda e: e,
    )
