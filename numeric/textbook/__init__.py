"""The textbook policies: age replacement, minimal repair, block replacement, and renewals."""

from .age import age_replacement
from .block import block_replacement
from .dp import solve_dp
from .forecast import Forecast, forecast
from .formulas import (
    age_cost,
    block_cost,
    erlang_renewal_function,
    optimal_age,
    optimal_block_period,
    optimal_repair_period,
    repair_cost,
    run_to_failure_cost,
)
from .horizon import HorizonPolicy, finite_horizon
from .policy import Policy
from .renewal import renewal_function
from .repair import minimal_repair
from .residual import residual_life
from .simulation import simulate

__all__ = [
    "Forecast",
    "HorizonPolicy",
    "Policy",
    "age_cost",
    "age_replacement",
    "block_cost",
    "block_replacement",
    "erlang_renewal_function",
    "finite_horizon",
    "forecast",
    "minimal_repair",
    "optimal_age",
    "optimal_block_period",
    "optimal_repair_period",
    "renewal_function",
    "repair_cost",
    "residual_life",
    "run_to_failure_cost",
    "simulate",
    "solve_dp",
]
