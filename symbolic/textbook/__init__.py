"""The classical models, each as a ``Cycle`` and with the formula for its optimum.

``lifetime=`` is a ``sympy.stats`` variable or a survival expression in t. Without it, a statement's
distribution is general. A formula's is then Weibull with shape k and scale η, or for renewals and
blocks two Erlang stages of rate λ.
"""

from ..results import Coverage, Erratum, Headline
from .age import (
    age_cost,
    age_replacement,
    discounted_age_cost,
    discounted_run_to_failure_cost,
    optimal_age,
    optimal_discounted_age,
    run_to_failure,
    run_to_failure_cost,
)
from .inspections import (
    delay_time,
    imperfect_inspection,
    inspection,
    inspection_interval,
    optimal_delay_period,
    optimal_exponential_inspection,
    optimal_inspection_period,
)
from .maintenance import (
    geometric_repairs,
    hybrid_maintenance,
    imperfect_maintenance,
    two_failure_types,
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
from .renewal import (
    block_cost,
    block_replacement,
    erlang_renewal_function,
    optimal_block_period,
    renewal_function,
)
from .repair import (
    age_or_count,
    imperfect_repair,
    minimal_repair,
    nth_failure,
    optimal_age_for_count,
    optimal_failure_count,
    optimal_imperfect_age,
    optimal_repair_period,
    repair_cost,
)
from .service import residual_life, service_condition, service_saving
from .systems import (
    cumulative_damage,
    economic_life,
    gamma_wear,
    optimal_damage_level,
    optimal_economic_life,
    optimal_unit_count,
    parallel_units,
)
from .variants import (
    age_with_downtime,
    most_available_age,
    one_cycle_replacement,
    opportunity_replacement,
    optimal_first_age,
    optimal_last_age,
    optimal_opportunity_age,
    replacement_first,
    replacement_last,
)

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
        "The cost of a cycle and its first-order condition, for any distribution",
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
        "The cost of a period and its first-order condition, for any distribution",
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
        "By Laplace transform for Erlang and hyperexponential distributions, and numerically "
        "for any",
        by=("renewal_function", "erlang_renewal_function", "renewal_checks"),
    ),
    Coverage(
        "availability, jobs and opportunities",
        "The optimal age, for any distribution",
        by=(
            "most_available_age",
            "optimal_first_age",
            "optimal_last_age",
            "optimal_opportunity_age",
        ),
    ),
    Coverage(
        "counted and imperfect repairs",
        "The optimal count and age, for any distribution",
        by=("optimal_failure_count", "optimal_age_for_count", "optimal_imperfect_age"),
    ),
    Coverage(
        "inspection and delay time",
        "The optimal period: for any distribution if its condition turns once, and for "
        "exponential ones",
        by=("optimal_inspection_period", "optimal_exponential_inspection", "optimal_delay_period"),
    ),
    Coverage(
        "units in parallel, cumulative damage and economic life",
        "The optimal number, level and age",
        by=("optimal_unit_count", "optimal_damage_level", "optimal_economic_life"),
    ),
    Coverage(
        "imperfect maintenance, wear and missed failures",
        "The statements, with their optima by search",
        by=("imperfect_repairs", "wear_and_missed_failures", "other_criteria"),
    ),
    Coverage(
        "unequal inspection intervals",
        "The recursion for the times, and the optimal schedule for a log-concave density",
        by=("inspection_interval", "inspection_schedule", "schedules"),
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
    "age_or_count",
    "age_rate",
    "age_replacement",
    "age_with_downtime",
    "block_cost",
    "block_replacement",
    "cumulative_damage",
    "delay_time",
    "discounted_age_cost",
    "discounted_run_to_failure_cost",
    "economic_life",
    "erlang_renewal_function",
    "gamma_wear",
    "geometric_repairs",
    "hybrid_maintenance",
    "imperfect_inspection",
    "imperfect_maintenance",
    "imperfect_repair",
    "inspection",
    "inspection_interval",
    "minimal_repair",
    "most_available_age",
    "nth_failure",
    "one_cycle_replacement",
    "opportunity_replacement",
    "optimal_age",
    "optimal_age_for_count",
    "optimal_age_rate",
    "optimal_block_period",
    "optimal_damage_level",
    "optimal_delay_period",
    "optimal_discounted_age",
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
    "parallel_units",
    "periodic_condition",
    "periodic_rate",
    "renewal_function",
    "repair_cost",
    "replacement_first",
    "replacement_last",
    "residual_life",
    "run_to_failure",
    "run_to_failure_cost",
    "service_condition",
    "service_saving",
    "two_failure_types",
    "unique_age",
]
