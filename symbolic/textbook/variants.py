"""Age replacement that takes time, or that waits for a job or an opportunity."""

from sympy import Expr

from ..cycles import Cycle, End, Max, Min, life, poisson
from ..deriving import derivation
from ..results import Formula
from .paper import PAPER, T, cf, cp, df, dp, lam


def age_with_downtime(lifetime: Expr | None = None) -> Cycle:
    """Age replacement in which the work takes time (Barlow and Hunter, 1960).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``df``, ``T`` and ``dp``.
    """
    return Cycle(
        End("failure", at=life("X", lifetime), downtime=df),
        End("preventive replacement", at=T, downtime=dp),
        source=PAPER.at("availability"),
    )


@derivation
def most_available_age() -> Formula:
    """The age at which to replace, for the greatest availability.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``df``, ``dp`` and ``X``.
    """
    return age_with_downtime().optimum(T, "availability").decision


def one_cycle_replacement(lifetime: Expr | None = None) -> Cycle:
    """Age replacement that is judged by a single cycle (Ansell, Bendell and Humble, 1984).

    Use it with the criterion ``"one_cycle_cost"``.

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``, ``T`` and ``cp``.
    """
    return Cycle(
        End("failure", at=life("X", lifetime), cost=cf),
        End("preventive replacement", at=T, cost=cp),
        source=PAPER.at("the one-cycle criterion"),
    )


def replacement_first(lifetime: Expr | None = None, job: Expr | None = None) -> Cycle:
    """Replace at T or when a job ends, whichever is first (Chen, Mizutani and Nakagawa, 2010).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.
    job : Expr, optional
        The duration of a job. A ``sympy.stats`` variable, or a survival expression in t. By default
        it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``, ``T`` and ``cp``.
    """
    return Cycle(
        End("failure", at=life("X", lifetime), cost=cf),
        End("preventive replacement", at=Min(T, life("Y", job)), cost=cp),
        source=PAPER.at("replacement first"),
    )


@derivation
def optimal_first_age() -> Formula:
    """The age at which to replace a unit that is also replaced when its job ends.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``cf``, ``cp``, ``X`` and ``Y``.
    """
    return replacement_first().optimum(T).decision


def replacement_last(lifetime: Expr | None = None, job: Expr | None = None) -> Cycle:
    """Replace at T or when a job ends, whichever is last (Zhao and Nakagawa, 2012).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.
    job : Expr, optional
        The duration of a job. A ``sympy.stats`` variable, or a survival expression in t. By default
        it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``, ``T`` and ``cp``.
    """
    return Cycle(
        End("failure", at=life("X", lifetime), cost=cf),
        End("preventive replacement", at=Max(T, life("Y", job)), cost=cp),
        source=PAPER.at("replacement last"),
    )


@derivation
def optimal_last_age() -> Formula:
    """The age from which to replace a unit, once its job has ended.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``cf``, ``cp``, ``X`` and ``Y``.
    """
    return replacement_last().optimum(T).decision


def opportunity_replacement(lifetime: Expr | None = None) -> Cycle:
    """Replace at the first opportunity after the age T (Dekker and Dijkstra, 1992).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``, ``lam``, ``T`` and ``cp``.
    """
    return Cycle(
        End("failure", at=life("X", lifetime), cost=cf),
        End("preventive replacement", at=poisson("O", lam).next_after(T), cost=cp),
        source=PAPER.at("opportunities"),
    )


@derivation
def optimal_opportunity_age() -> Formula:
    """The age from which to take an opportunity to replace.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``cf``, ``lam``, ``cp`` and ``X``.
    """
    return opportunity_replacement().optimum(T).decision
