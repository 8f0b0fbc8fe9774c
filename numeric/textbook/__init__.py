"""The classical models: solvers for age, block and minimal repair, and each model's optimum."""

from .age import age_replacement
from .block import block_replacement
from .budget import Budget
from .dp import solve_dp
from .forecast import Forecast, forecast
from .formulas import (
    age_cost,
    block_cost,
    erlang_renewal_function,
    most_available_age,
    optimal_age,
    optimal_age_for_count,
    optimal_block_period,
    optimal_damage_level,
    optimal_delay_period,
    optimal_economic_life,
    optimal_exponential_inspection,
    optimal_failure_count,
    optimal_first_age,
    optimal_imperfect_age,
    optimal_inspection_period,
    optimal_last_age,
    optimal_opportunity_age,
    optimal_repair_period,
    optimal_unit_count,
    repair_cost,
    run_to_failure_cost,
)
from .horizon import HorizonPolicy, finite_horizon
from .policy import Policy
from .renewal import renewal_function
from .repair import minimal_repair
from .residual import residual_life
from .schedule import InspectionSchedule, inspection_schedule
from .simulation import simulate

__all__ = [
    "Budget",
    "Forecast",
    "HorizonPolicy",
    "InspectionSchedule",
    "Policy",
    "age_cost",
    "age_replacement",
    "block_cost",
    "block_replacement",
    "erlang_renewal_function",
    "finite_horizon",
    "forecast",
    "inspection_schedule",
    "minimal_repair",
    "most_available_age",
    "optimal_age",
    "optimal_age_for_count",
    "optimal_block_period",
    "optimal_damage_level",
    "optimal_delay_period",
    "optimal_economic_life",
    "optimal_exponential_inspection",
    "optimal_failure_count",
    "optimal_first_age",
    "optimal_imperfect_age",
    "optimal_inspection_period",
    "optimal_last_age",
    "optimal_opportunity_age",
    "optimal_repair_period",
    "optimal_unit_count",
    "renewal_function",
    "repair_cost",
    "residual_life",
    "run_to_failure_cost",
    "simulate",
    "solve_dp",
]
