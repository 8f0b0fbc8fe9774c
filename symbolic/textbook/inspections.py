"""Failures and defects that only an inspection finds."""

from sympy import Expr, exp

from ..cycles import Cycle, Each, End, Running, every, life
from ..deriving import derivation
from ..results import Formula
from .paper import PAPER, T, cd, cf, ci, cr, lam, mu, t


def inspection(lifetime: Expr | None = None) -> Cycle:
    """Inspect at intervals T for a hidden failure (Barlow, Hunter and Proschan, 1963).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``T``, ``ci``, ``cr`` and ``cd``.
    """
    X, inspections = life("X", lifetime), every(T)
    return Cycle(
        End("detection", at=inspections.next_after(X), cost=ci + cr),
        Each(inspections, ci),
        Running(cd, since=X),
        up_until=X,
        source=PAPER.at("inspection"),
    )


@derivation
def optimal_inspection_period() -> Formula:
    """The optimal interval between inspections for a hidden failure.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``ci``, ``cr``, ``cd`` and ``X``.
    """
    return inspection().optimum(T).decision


@derivation
def optimal_exponential_inspection() -> Formula:
    """The optimal inspection interval for a hidden failure with the constant failure rate λ.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``lam``, ``ci``, ``cr`` and ``cd``.
    """
    return inspection(exp(-lam * t)).optimum(T).decision


def delay_time(defect: Expr | None = None, delay: Expr | None = None) -> Cycle:
    """Inspect every T for a defect, which fails after a delay (Christer and Waller, 1984).

    Parameters
    ----------
    defect : Expr, optional
        The time until a defect arises. A ``sympy.stats`` variable, or a survival expression in t.
        By default it is general.
    delay : Expr, optional
        The time from a defect to the failure. A ``sympy.stats`` variable, or a survival expression
        in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``, ``T``, ``ci`` and ``cr``.
    """
    X, inspections = life("X", defect), every(T)
    return Cycle(
        End("failure", at=X + life("Y", delay), cost=cf),
        End("detection", at=inspections.next_after(X), cost=ci + cr),
        Each(inspections, ci),
        source=PAPER.at("delay time"),
    )


@derivation
def optimal_delay_period() -> Formula:
    """The optimal inspection interval if defects arise at rate λ and fail at rate μ.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``lam``, ``mu``, ``cf``, ``ci`` and ``cr``.
    """
    return delay_time(exp(-lam * t), exp(-mu * t)).optimum(T).decision
