"""Failures and defects that only an inspection finds."""

from typing import Any

from sympy import exp

from ..cycles import Cycle, Each, End, Running, every, life
from ..deriving import derivation
from ..results import Formula
from .paper import PAPER, T, cd, cf, ci, cr, lam, mu, t


def inspection(lifetime: Any = None) -> Cycle:
    """Look every T for a hidden failure (Barlow, Hunter and Proschan, 1963)."""
    X, looks = life("X", lifetime), every(T)
    return Cycle(
        End("detection", at=looks.next_after(X), cost=ci + cr),
        Each(looks, ci),
        Running(cd, since=X),
        up_until=X,
        source=PAPER.at("inspection"),
    )


@derivation
def optimal_inspection_period() -> Formula:
    """The period at which to look for a hidden failure."""
    return inspection().optimum(T).decision


@derivation
def optimal_exponential_inspection() -> Formula:
    """The period at which to look for a hidden failure that comes at the constant rate λ."""
    return inspection(exp(-lam * t)).optimum(T).decision


def delay_time(defect: Any = None, delay: Any = None) -> Cycle:
    """Look every T for a defect, which fails after a delay (Christer and Waller, 1984)."""
    X, looks = life("X", defect), every(T)
    return Cycle(
        End("failure", at=X + life("Y", delay), cost=cf),
        End("detection", at=looks.next_after(X), cost=ci + cr),
        Each(looks, ci),
        source=PAPER.at("delay time"),
    )


@derivation
def optimal_delay_period() -> Formula:
    """The period at which to look for defects that come at the rate λ and fail at the rate μ."""
    return delay_time(exp(-lam * t), exp(-mu * t)).optimum(T).decision
