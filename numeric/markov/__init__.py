"""Numbers for a Markov decision model."""

from .checks import check
from .simulation import simulate
from .solution import Solution, solve

__all__ = ["Solution", "check", "simulate", "solve"]
