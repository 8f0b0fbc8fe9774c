"""Decisions other than the age of a unit that fails: a size, a level of damage, a sale."""

from sympy import Expr, exp

from ..cycles import Cycle, Each, End, Running, age, every, gamma_process, kth_failure, shocks
from ..deriving import derivation
from ..results import Formula
from .paper import PAPER, K, N, P, T, Z, a, b, c0, c1, cf, ci, cp, cu, lam, mu, t, tau


def parallel_units(lifetime: Expr | None = None) -> Cycle:
    """Run N units in parallel, and replace them when the last has failed (Nakagawa, 1984).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``N``, ``cf`` and ``cu``.
    """
    return Cycle(
        End("failure", at=kth_failure("X", N, N, lifetime), cost=N * cu + cf),
        source=PAPER.at("units in parallel"),
    )


@derivation
def optimal_unit_count() -> Formula:
    """How many units to run in parallel.

    Returns
    -------
    Formula
        ``N_star`` in terms of ``cf``, ``cu`` and ``X``.
    """
    return parallel_units().optimum(N).decision


def cumulative_damage(damage: Expr | None = None) -> Cycle:
    """Replace once the damage exceeds Z. Above K the unit fails (Nakagawa, 1976).

    Parameters
    ----------
    damage : Expr, optional
        The damage of one shock. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``lam``, ``K``, ``cf``, ``Z`` and ``cp``.
    """
    hits = shocks("S", lam, damage)
    return Cycle(
        End("failure", at=hits.first_above(K), cost=cf),
        End("preventive replacement", at=hits.first_above(Z), cost=cp),
        source=PAPER.at("cumulative damage"),
    )


@derivation
def optimal_damage_level() -> Formula:
    """The damage at which to replace, if that of each shock is exponential with the rate μ.

    Returns
    -------
    Formula
        ``Z_star`` in terms of ``mu``, ``K``, ``cf`` and ``cp``.
    """
    return cumulative_damage(exp(-mu * t)).optimum(Z).decision


def gamma_wear() -> Cycle:
    """Inspect wear every T, and replace once it is found above the control limit Z (Park, 1988).

    The wear is a gamma process with the shape a and the rate b. Above K the unit fails at once.

    Returns
    -------
    Cycle
        The model, in the symbols ``a``, ``b``, ``K``, ``cf``, ``T``, ``Z``, ``cp`` and ``ci``.
    """
    wear, inspections = gamma_process("W", a, b), every(T)
    return Cycle(
        End("failure", at=wear.first_above(K), cost=cf),
        End("preventive replacement", at=inspections.next_after(wear.first_above(Z)), cost=cp),
        Each(inspections, ci),
        given=[Z < K],
        source=PAPER.at("gamma wear"),
    )


def economic_life() -> Cycle:
    """Sell at the age T a machine that loses value and costs ever more to run (Taylor, 1923).

    Returns
    -------
    Cycle
        The model, in the symbols ``T``, ``P``, ``tau``, ``c0`` and ``c1``.
    """
    return Cycle(
        End("sale", at=T, cost=P - P * exp(-age / tau)),
        Running(c0 + c1 * age),
        source=PAPER.at("economic life"),
    )


@derivation
def optimal_economic_life() -> Formula:
    """The age at which to sell a machine whose value decays and whose running cost grows.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``P``, ``tau`` and ``c1``.
    """
    return economic_life().optimum(T).decision
