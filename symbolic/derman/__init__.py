"""Derman, Lieberman and Ross (1976): which category of spare to fit, with a time t to go."""

from .coverage import COVERAGE, HEADLINES
from .errata import ERRATA
from .one_cheap import t_bar
from .one_long_lived import u, u_is_optimal
from .paper import PAPER
from .rebate import job_order, random_horizon, rebate_cost, rebate_order
from .recursion import (
    choice_slope,
    regret,
    regret_slope,
    slope,
    t1_discounted,
    time_to_switch,
    value_segment,
)
from .structure import bounds, concavity, continuity, dominance, dominance_by_cost_rate
from .three_categories import algorithms_agree, t2
from .two_categories import discount_shifts_rates, t1, v1, v2

__all__ = [
    "COVERAGE",
    "ERRATA",
    "HEADLINES",
    "PAPER",
    "algorithms_agree",
    "bounds",
    "choice_slope",
    "concavity",
    "continuity",
    "discount_shifts_rates",
    "dominance",
    "dominance_by_cost_rate",
    "job_order",
    "random_horizon",
    "rebate_cost",
    "rebate_order",
    "regret",
    "regret_slope",
    "slope",
    "t1",
    "t1_discounted",
    "t2",
    "t_bar",
    "time_to_switch",
    "u",
    "u_is_optimal",
    "v1",
    "v2",
    "value_segment",
]
