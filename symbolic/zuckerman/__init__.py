"""Zuckerman (1979): when to replace a system that shocks wear down, with costs discounted."""

from .coverage import COVERAGE, HEADLINES
from .errata import ERRATA
from .example import average_cost, discount_factor, discounted_cost
from .exponential_damage import (
    exponential_average_cost,
    exponential_average_limit,
    exponential_cost,
    exponential_limit,
)
from .general import (
    control_limit,
    gain_rate,
    generator_term,
    optimal_stopping,
    policy_cost,
    shock_survival,
    theta,
)
from .mean_life import life_bound
from .optimum import average_break_even, break_even, optimal_limit
from .paper import PAPER

__all__ = [
    "COVERAGE",
    "ERRATA",
    "HEADLINES",
    "PAPER",
    "average_break_even",
    "average_cost",
    "break_even",
    "control_limit",
    "discount_factor",
    "discounted_cost",
    "exponential_average_cost",
    "exponential_average_limit",
    "exponential_cost",
    "exponential_limit",
    "gain_rate",
    "generator_term",
    "life_bound",
    "optimal_limit",
    "optimal_stopping",
    "policy_cost",
    "shock_survival",
    "theta",
]
