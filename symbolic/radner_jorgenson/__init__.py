"""Radner and Jorgenson (1963): when to renew a hidden part, while a monitored one is replaced."""

from .age import (
    age_survival,
    ending_probability,
    expected_age,
    joint_probability,
    planned_probability,
    segment_time,
    solo_time,
)
from .coverage import COVERAGE, HEADLINES
from .cycle import cycle_length, final_downtime, imputed_good_time, solo_downtime
from .discounted import discounted_value
from .errata import ERRATA
from .first_order import final_reliability, imputed_optimum, opportunity_level, planned_age
from .optimality import (
    finite_age,
    joint_before_planned,
    long_run_limit,
    no_economies,
    perfect_economies,
    policy_form,
    ratio_as_net_value,
    value_slope,
)
from .paper import PAPER
from .reliability import age_transform, good_time
from .smoothness import curvature_jump

__all__ = [
    "COVERAGE",
    "ERRATA",
    "HEADLINES",
    "PAPER",
    "age_survival",
    "age_transform",
    "curvature_jump",
    "cycle_length",
    "discounted_value",
    "ending_probability",
    "expected_age",
    "final_downtime",
    "final_reliability",
    "finite_age",
    "good_time",
    "imputed_good_time",
    "imputed_optimum",
    "joint_before_planned",
    "joint_probability",
    "long_run_limit",
    "no_economies",
    "opportunity_level",
    "perfect_economies",
    "planned_age",
    "planned_probability",
    "policy_form",
    "ratio_as_net_value",
    "segment_time",
    "solo_downtime",
    "solo_time",
    "value_slope",
]
