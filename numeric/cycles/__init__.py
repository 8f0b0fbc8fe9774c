"""Numbers for a model that is stated as a cycle."""

from .simulation import simulate
from .solution import Solution
from .solver import solve

__all__ = ["Solution", "simulate", "solve"]
