"""Namekata, Tabata and Nishida (1980): how many units of a parallel system to replace."""

from ..core.sources import Coverage, Erratum
from .paper import PAPER
from .thresholds import x1_star, x2_star, xj_star
from .two_on_hand import x12_star
from .unlimited import x12_star_star

ERRATA: tuple[Erratum, ...] = ()
COVERAGE: tuple[Coverage, ...] = ()

__all__ = [
    "COVERAGE",
    "ERRATA",
    "PAPER",
    "x1_star",
    "x2_star",
    "x12_star",
    "x12_star_star",
    "xj_star",
]
