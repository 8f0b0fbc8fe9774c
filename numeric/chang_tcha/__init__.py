"""Chang and Tcha: when to replace one or both of two units that wear as Markov chains."""

from .data import example
from .dp import solve_dp, solve_one_unit
from .formulas import policy_value
from .one_unit import OneUnitPolicy
from .policy import Policy
from .simulation import simulate, simulate_one_unit

__all__ = [
    "OneUnitPolicy",
    "Policy",
    "example",
    "policy_value",
    "simulate",
    "simulate_one_unit",
    "solve_dp",
    "solve_one_unit",
]
