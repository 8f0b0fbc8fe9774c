"""Numbers for a model that is stated as a cycle."""

from ..checking.checks import Checks
from .checks import check
from .simulation import simulate
from .solution import Solution
from .solver import solve

__all__ = ["Checks", "Solution", "check", "simulate", "solve"]
