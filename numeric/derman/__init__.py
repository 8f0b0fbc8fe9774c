"""Derman, Lieberman and Ross (1976): which category of spare to fit, with a time t to go."""

from .formulas import t1, v1

__all__ = ["t1", "v1"]
