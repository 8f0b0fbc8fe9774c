"""Namekata, Tabata and Nishida (1980): how many units of a parallel system to replace."""

from .formulas import x1_star, x2_star, x12_star, x12_star_star

__all__ = ["x1_star", "x2_star", "x12_star", "x12_star_star"]
