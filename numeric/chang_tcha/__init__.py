"""Chang and Tcha: when to replace one or both of two units that wear as Markov chains."""

from .dp import solve_dp
from .formulas import example, policy_value
from .policy import Policy
from .simulation import simulate

__all__ = ["Policy", "example", "policy_value", "simulate", "solve_dp"]
