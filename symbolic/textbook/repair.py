"""Minimal repair: a repaired unit is as old as it was."""

from sympy import Expr

from ..cycles import Cycle, Each, End, repairs
from ..deriving import derivation
from ..results import Formula
from .paper import PAPER, N, T, cf, cp, cr, p
from .stated import or_weibull, with_parameters


def minimal_repair(lifetime: Expr | None = None) -> Cycle:
    """Replace every T, and repair each failure in between (Barlow and Hunter, 1960).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``T``, ``cp`` and ``cr``.

    Examples
    --------
    >>> from symrenew.symbolic import textbook
    >>> textbook.minimal_repair().cost_rate().expr
    (cp + cr*H(T))/T
    """
    return Cycle(
        End("preventive replacement", at=T, cost=cp),
        Each(repairs("X", lifetime), cr),
        source=PAPER.at("minimal repair"),
    )


@derivation
def repair_cost(lifetime: Expr | None = None) -> Formula:
    """Long-run cost per unit time of replacing every T, with minimal repairs in between.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``C`` in terms of ``T``, ``cp``, ``cr``, ``eta`` and ``k``, for the default arguments.
    """
    return with_parameters(minimal_repair(or_weibull(lifetime)).cost_rate(), lifetime, T, cp, cr)


@derivation
def optimal_repair_period(lifetime: Expr | None = None) -> Formula:
    """The period at which to replace a unit that is minimally repaired in between.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``cp``, ``cr``, ``eta`` and ``k``, for the default arguments.
    """
    best = minimal_repair(or_weibull(lifetime)).optimum(T)
    return with_parameters(best.decision, lifetime, cp, cr)


def nth_failure(lifetime: Expr | None = None) -> Cycle:
    """Repair N − 1 failures, and replace at the next (Makabe and Morimura, 1963).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``N``, ``cp`` and ``cr``.
    """
    failures = repairs("X", lifetime)
    return Cycle(
        End("replacement", at=failures.nth(N), cost=cp),
        Each(failures, cr),
        source=PAPER.at("the N-th failure"),
    )


@derivation
def optimal_failure_count() -> Formula:
    """The failure at which to replace a unit that is minimally repaired until then.

    Returns
    -------
    Formula
        ``N_star`` in terms of ``cp``, ``cr`` and ``X``.
    """
    return nth_failure().optimum(N).decision


def age_or_count(lifetime: Expr | None = None) -> Cycle:
    """Replace at the age T or at the N-th failure (Nakagawa and Kowada, 1983).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``N``, ``cf``, ``T``, ``cp`` and ``cr``.
    """
    failures = repairs("X", lifetime)
    return Cycle(
        End("replacement", at=failures.nth(N), cost=cf),
        End("preventive replacement", at=T, cost=cp),
        Each(failures, cr),
        source=PAPER.at("an age or a count"),
    )


@derivation
def optimal_age_for_count() -> Formula:
    """The age at which to replace a unit that is also replaced at its N-th failure.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``N``, ``cf``, ``cp``, ``cr`` and ``X``.
    """
    return age_or_count().optimum(T).decision


def imperfect_repair(lifetime: Expr | None = None) -> Cycle:
    """A repair renews with the probability p, or else is minimal (Brown and Proschan, 1983).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``p``, ``cf``, ``T``, ``cp`` and ``cr``.
    """
    failures = repairs("X", lifetime)
    return Cycle(
        End("perfect repair", at=failures.first_with_chance(p), cost=cf),
        End("preventive replacement", at=T, cost=cp),
        Each(failures, cr),
        source=PAPER.at("imperfect repair"),
    )


@derivation
def optimal_imperfect_age() -> Formula:
    """The age at which to replace a unit whose repairs renew it with the probability p.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``p``, ``cf``, ``cp``, ``cr`` and ``X``.
    """
    return imperfect_repair().optimum(T).decision
