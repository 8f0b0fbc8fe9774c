"""Numbers for a model that is stated as a cycle."""

from .checks import Checks, check
from .simulation import simulate
from .solution import Solution
from .solver import solve

__all__ = ["Checks", "Solution", "check", "simulate", "solve"]
