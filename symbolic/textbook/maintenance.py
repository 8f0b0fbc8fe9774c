"""Maintenance and repairs that leave a unit between as good as new and as bad as old."""

from sympy import Expr

from ..cycles import Cycle, Each, End, age, every, renewals, repairs
from .paper import PAPER, N, T, a, b, cd, cf, cm, cp, cr, q, tau


def imperfect_maintenance(lifetime: Expr | None = None) -> Cycle:
    """Maintain every T, and replace at NT (Malik, 1979; Kijima, 1989).

    A maintenance leaves the share q of the age that the unit has gained since the last one.
    Failures are minimally repaired.

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``N``, ``T``, ``cp``, ``cm``, ``q`` and ``cr``.
    """
    return Cycle(
        End("replacement", at=N * T, cost=cp),
        Each(every(T), cm),
        Each(repairs("X", lifetime, pm=every(T), q=q), cr),
        source=PAPER.at("imperfect maintenance"),
    )


def hybrid_maintenance(lifetime: Expr | None = None) -> Cycle:
    """Maintenance that lowers the age and raises the failure rate (Lin, Zuo and Yam, 2000).

    Every T, a maintenance multiplies the whole virtual age by q and the failure rate by b. The unit
    is replaced at NT, and minimally repaired until then.

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``N``, ``T``, ``cp``, ``cm``, ``q``, ``b`` and ``cr``.
    """
    return Cycle(
        End("replacement", at=N * T, cost=cp),
        Each(every(T), cm),
        Each(repairs("X", lifetime, pm=every(T), q=q, kijima=2, hazard_factor=b), cr),
        source=PAPER.at("maintenance with a hazard factor"),
    )


def geometric_repairs(lifetime: Expr | None = None, repair_time: Expr | None = None) -> Cycle:
    """Replace at the N-th failure, as lives shorten and repairs lengthen (Lam, 1988).

    The lives form a geometric process with the ratio a, and the repair times one with the ratio b.
    A repair costs ``cd`` per unit time.

    Parameters
    ----------
    lifetime, repair_time : Expr, optional
        The first of each. A ``sympy.stats`` variable, or a survival expression in t. By default
        they are general.

    Returns
    -------
    Cycle
        The model, in the symbols ``a``, ``N``, ``b``, ``cd`` and ``cp``.
    """
    lives, repair_times = renewals("X", lifetime, ratio=a), renewals("Y", repair_time, ratio=b)
    in_repair = repair_times.nth(N - 1)
    return Cycle(
        End("replacement", at=lives.nth(N), cost=cp + cd * in_repair, downtime=in_repair),
        source=PAPER.at("geometric processes"),
    )


def two_failure_types(lifetime: Expr | None = None, fatal: Expr | None = None) -> Cycle:
    """Replace at T or at a fatal failure, and repair the others (Block, Borges and Savits, 1988).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.
    fatal : Expr, optional
        The probability that a failure is fatal, in terms of ``cycles.age``. By default it is
        age/(age + τ).

    Returns
    -------
    Cycle
        The model, in the symbols ``tau``, ``cf``, ``T``, ``cp`` and ``cr``.
    """
    failures, fatal = repairs("X", lifetime), age / (age + tau) if fatal is None else fatal
    return Cycle(
        End("fatal failure", at=failures.first_with_chance(fatal), cost=cf),
        End("preventive replacement", at=T, cost=cp),
        Each(failures, cr),
        source=PAPER.at("two types of failure"),
    )
