"""The textbook policies: age replacement, minimal repair, block replacement, and renewals.

``lifetime=`` is a ``sympy.stats`` variable or a survival expression in t. The default is Weibull
with shape k and scale η; for renewals and blocks it is two Erlang stages of rate λ.
"""

from ..results import Coverage, Erratum, Headline
from .age import (
    age_cost,
    discounted_age_cost,
    discounted_run_to_failure_cost,
    optimal_age,
    optimal_discounted_age,
    run_to_failure_cost,
)
from .model import (
    age_condition,
    age_rate,
    optimal_age_rate,
    periodic_condition,
    periodic_rate,
    unique_age,
)
from .paper import PAPER
from .renewal import block_cost, erlang_renewal_function, optimal_block_period, renewal_function
from .repair import optimal_repair_period, repair_cost
from .service import residual_life, service_condition, service_saving

ERRATA: tuple[Erratum, ...] = ()
HEADLINES = (
    Headline(
        "optimal_age", "Best replacement age, for a Weibull life", "T*, Weibull k = 2.5, η = 1000"
    ),
    Headline(
        "optimal_block_period", "Best block period, for two Erlang stages", "T*, Erlang of 2 stages"
    ),
)
COVERAGE = (
    Coverage(
        "age replacement",
        "The cost of a cycle and its first-order condition, for any law",
        by=("age_rate", "age_condition", "unique_age", "optimal_age_rate", "solve_dp"),
    ),
    Coverage(
        "age replacement",
        "The long-run cost and the optimal age",
        by=("age_cost", "optimal_age", "age_replacement", "age_checks"),
    ),
    Coverage(
        "discounted age replacement",
        "The present value and the optimal age",
        by=("discounted_age_cost", "optimal_discounted_age", "discounted_checks"),
    ),
    Coverage(
        "run to failure",
        "Both costs in the limit of a late age",
        by=("run_to_failure_cost", "discounted_run_to_failure_cost"),
    ),
    Coverage(
        "periodic replacement",
        "The cost of a period and its first-order condition, for any law",
        by=("periodic_rate", "periodic_condition"),
    ),
    Coverage(
        "minimal repair",
        "The long-run cost and the optimal period",
        by=("repair_cost", "optimal_repair_period", "minimal_repair", "repair_checks"),
    ),
    Coverage(
        "block replacement",
        "The long-run cost and the optimal period",
        by=("block_cost", "optimal_block_period", "block_replacement", "block_checks"),
    ),
    Coverage(
        "renewal function",
        "By Laplace transform for Erlang and hyperexponential laws, and numerically for any",
        by=("renewal_function", "erlang_renewal_function", "renewal_checks"),
    ),
    Coverage(
        "units in service",
        "The residual life, when to replace a used unit, and the replacements ahead",
        by=("residual_life", "service_condition", "service_saving", "forecast", "finite_horizon"),
    ),
)

__all__ = [
    "COVERAGE",
    "ERRATA",
    "HEADLINES",
    "PAPER",
    "age_condition",
    "age_cost",
    "age_rate",
    "block_cost",
    "discounted_age_cost",
    "discounted_run_to_failure_cost",
    "erlang_renewal_function",
    "optimal_age",
    "optimal_age_rate",
    "optimal_block_period",
    "optimal_discounted_age",
    "optimal_repair_period",
    "periodic_condition",
    "periodic_rate",
    "renewal_function",
    "repair_cost",
    "residual_life",
    "run_to_failure_cost",
    "service_condition",
    "service_saving",
    "unique_age",
]
