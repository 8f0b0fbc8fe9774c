"""Chang and Tcha: when to replace one or both of two units that wear as Markov chains."""

from .coverage import COVERAGE, HEADLINES
from .equations import (
    average_equation,
    discounted_equation,
    fixed_horizon_equation,
    random_horizon_equation,
)
from .errata import ERRATA
from .exact import average_cost, discounted_cost, horizon_cost, optimal_policy, policy_value
from .interval import alpha_star
from .model import example
from .paper import PAPER
from .structure import (
    control_limits,
    monotone_expectation,
    monotone_limits,
    rising_values,
    successive_approximation,
)

__all__ = [
    "COVERAGE",
    "ERRATA",
    "HEADLINES",
    "PAPER",
    "alpha_star",
    "average_cost",
    "average_equation",
    "control_limits",
    "discounted_cost",
    "discounted_equation",
    "example",
    "fixed_horizon_equation",
    "horizon_cost",
    "monotone_expectation",
    "monotone_limits",
    "optimal_policy",
    "policy_value",
    "random_horizon_equation",
    "rising_values",
    "successive_approximation",
]
