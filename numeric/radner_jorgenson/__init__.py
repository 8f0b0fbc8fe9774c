"""Radner and Jorgenson (1963): opportunistic replacement of a part that cannot be inspected."""

from .dp import solve_dp
from .formulas import (
    cycle_length,
    discounted_value,
    expected_age,
    final_reliability,
    good_time,
    imputed_good_time,
    opportunity_level,
)
from .policy import Policy
from .pricing import price
from .simulation import simulate
from .solver import solve

__all__ = [
    "Policy",
    "cycle_length",
    "discounted_value",
    "expected_age",
    "final_reliability",
    "good_time",
    "imputed_good_time",
    "opportunity_level",
    "price",
    "simulate",
    "solve",
    "solve_dp",
]
