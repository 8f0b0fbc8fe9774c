"""Derman, Lieberman and Ross (1976): which category of spare to fit, with a time t to go."""

from ..core.sources import Coverage, Erratum
from .paper import PAPER
from .two_categories import t1, v1

ERRATA: tuple[Erratum, ...] = ()
COVERAGE = (Coverage("§1, Algorithm 1", "V₁ and the switching time t₁", by=("v1", "t1")),)

__all__ = ["COVERAGE", "ERRATA", "PAPER", "t1", "v1"]
