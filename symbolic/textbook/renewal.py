"""The renewal function, and block replacement: every T, and on failure in between."""

from sympy import (
    Derivative,
    Expr,
    Function,
    Integral,
    Min,
    Rational,
    S,
    Symbol,
    cos,
    exp,
    expand,
    oo,
)

from ..cycles import Cycle, Each, End, renewals
from ..cycles.ordering import NoRule
from ..cycles.renewal_function import closed_renewals
from ..deriving import Derivation, derivation
from ..distributions import Law, erlang
from ..distributions.distribution import Lifetime
from ..expressions.shapes import NoRoot
from ..results import Formula, Root, equal, less, turns_positive
from .model import periodic_condition
from .paper import PAPER, T_STAR, T, cf, cp, lam, t, x
from .stated import distribution_for, with_parameters

M = Function("M")
_FIRST_DIP = Rational(5, 4)
"""In MTTFs: by then the renewal density has passed its limit, and not yet returned."""


@derivation
def renewal_function(lifetime: Lifetime | None = None) -> Formula:
    """Expected number of failures by time t, when each is followed by a new unit.

    It is closed where the Laplace transform is rational, as for the default, two Erlang stages. For
    other distributions the result is the integral equation that defines it.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it has two exponential
        stages of rate ``lam``.

    Returns
    -------
    Formula
        ``M(t)`` in terms of ``t`` and ``lam``, for the default arguments.
    """
    d = Derivation(PAPER.at("renewal function"))
    d.describe(
        "Each unit that fails is replaced by a new one.",
        {t: "the time", M: "the expected number of failures"},
    )
    distribution = _distribution_for(d, lifetime, t)
    return d.result(M(t), _solved(d, distribution, t), (t, *distribution.parameters))


@derivation
def erlang_renewal_function(stages: int = 2) -> Formula:
    """The renewal function of an Erlang lifetime, whose exponential stages each have rate λ.

    Parameters
    ----------
    stages : int, default 2
        The number of stages, from 1 to 12.

    Returns
    -------
    Formula
        ``M(t)`` in terms of ``t`` and ``lam``, for the default arguments.
    """
    return renewal_function() if stages == 2 else renewal_function(erlang(stages, lam))


def block_replacement(lifetime: Expr | None = None) -> Cycle:
    """Replace every T, and on each failure in between (Barlow and Proschan, 1965).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``T``, ``cp`` and ``cf``.
    """
    return Cycle(
        End("preventive replacement", at=T, cost=cp),
        Each(renewals("X", lifetime), cf),
        source=PAPER.at("block replacement"),
    )


@derivation
def block_cost(lifetime: Lifetime | None = None) -> Formula:
    """Long-run cost per unit time of replacing every T, and on failure in between.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it has two exponential
        stages of rate ``lam``.

    Returns
    -------
    Formula
        ``C`` in terms of ``T``, ``cp``, ``cf`` and ``lam``, for the default arguments.
    """
    lifetime = erlang(2, lam).survival(t) if lifetime is None else lifetime
    try:
        cost = block_replacement(lifetime).cost_rate()
    except NoRule:  # M has no closed form
        cost = block_replacement().cost_rate()
    return with_parameters(cost, lifetime, T, cp, cf)


@derivation
def optimal_block_period(lifetime: Lifetime | None = None) -> Formula:
    """The period at which to replace every unit, whatever its age.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it has two exponential
        stages of rate ``lam``.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``cp``, ``cf`` and ``lam``, for the default arguments.
    """
    d = Derivation(PAPER.at("block replacement"))
    distribution = _distribution_for(d, lifetime, T, cp, cf)
    parameters = (cp, cf, *distribution.parameters)
    count = _renewals(d, distribution)
    slope = Derivative(count, T)
    if count.has(M):
        rate = d.define("The renewal density at T is", Function("m")(T), slope).lhs
    else:
        rate = d.evaluate("The renewal density at T is", slope, Symbol("n"), form=lambda e: e)
    condition = d.use(
        "The slope of the cost has the sign of", periodic_condition(), n=rate, N=count, c=cf
    )
    if count.has(M):
        root = Root(condition, T, 0, oo)
        d.cite(
            "The optimum is the root of least cost, if that is below the cost of running to "
            "failure",
            equal(T_STAR, root),
        )
        return d.result(T_STAR, root, parameters)
    end = _first_dip(d, count, rate) if rate.has(cos) else oo
    reason = "The cost is least where its slope turns positive"
    return d.result(
        T_STAR, d.turning_point(reason, condition, T, (0, end), name=T_STAR), parameters
    )


def _distribution_for(d: Derivation, lifetime: Lifetime | None, *reserved: Symbol) -> Law:
    d.describe("A lifetime has two exponential stages, each with rate λ." * (lifetime is None))
    return erlang(2, lam) if lifetime is None else distribution_for(d, lifetime, *reserved)


def _renewals(d: Derivation, distribution: Law) -> Expr:
    if distribution == erlang(2, lam):
        return d.use("The renewal function is", renewal_function(), t=T)
    solved = _solved(d, distribution, T)
    return M(T) if solved.has(M) else solved


def _solved(d: Derivation, distribution: Law, time: Symbol) -> Expr:
    """M in closed form, or else the right side of its equation."""
    end = time if distribution.upper is oo else Min(time, distribution.upper)
    density = d.evaluate(
        "The density of a lifetime is", Derivative(distribution.cdf(x), x), Function("f")(x)
    )
    renewed = equal(M(time), Integral((1 + M(time - x)) * density, (x, 0, end)))
    closed = closed_renewals(d, distribution, time)
    reason = "Condition on the first failure" + ". There is no closed form for M" * (closed is None)
    d.premise(reason, renewed, [time])
    if closed is None:
        return renewed.rhs
    return d.solution("The inverse of f̂/(s(1 − f̂)), by its residues, solves that", renewed, closed)


def _first_dip(d: Derivation, count: Expr, rate: Expr) -> Expr:
    """The time at which t/μ − M(t) is greatest. Any period that saves money is shorter."""
    steady = expand(rate.xreplace(dict.fromkeys(rate.atoms(exp), S.Zero)))
    lag, early = steady * T - count, _FIRST_DIP / steady
    dip = Root(rate - steady, T, 0, early)
    for shape in (
        turns_positive(rate - steady, T, (0, early)),
        turns_positive(rate.diff(T), T, (0, dip)),
        NoRoot(lag.xreplace({T: dip}) - lag, T, early, oo),
    ):
        d.require(
            shape,
            "this distribution's renewal density oscillates, so the first-order condition can have "
            "several "
            "roots, which the numeric solver compares",
        )
    d.cite(
        "A period saves on run to failure by how far M lags behind T/μ. So the best one ends "
        "before the rate first reaches its limit",
        less(Symbol("T_best"), dip),
    )
    d.finite_if(less(cp / cf, lag.xreplace({T: dip})))
    return dip
