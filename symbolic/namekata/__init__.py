"""Namekata, Tabata and Nishida (1980): how many units of a parallel system to replace."""

from .any_lifetime import T_F, V1, h_limit, v_n
from .best_action import (
    no_fixed_cost,
    one_unit_optimal,
    one_unit_persists,
    pair_excess,
    two_units_persist,
)
from .coverage import COVERAGE, HEADLINES
from .errata import ERRATA
from .monotonicity import monotone_in_stock, monotone_in_time, slope_bound
from .pairing import pairing_gain
from .paper import PAPER
from .subregion import K_bar, x12_prime, x12_star, x_peak
from .thresholds import x1_star, x2_star, xj_star
from .two_on_hand import V2, first_action, h
from .unlimited import V_A, V_B, V_C, alpha1, alpha2, alpha3, alpha4, x12_star_star

__all__ = [
    "COVERAGE",
    "ERRATA",
    "HEADLINES",
    "PAPER",
    "T_F",
    "V1",
    "V2",
    "V_A",
    "V_B",
    "V_C",
    "K_bar",
    "alpha1",
    "alpha2",
    "alpha3",
    "alpha4",
    "first_action",
    "h",
    "h_limit",
    "monotone_in_stock",
    "monotone_in_time",
    "no_fixed_cost",
    "one_unit_optimal",
    "one_unit_persists",
    "pair_excess",
    "pairing_gain",
    "slope_bound",
    "two_units_persist",
    "v_n",
    "x1_star",
    "x2_star",
    "x12_prime",
    "x12_star",
    "x12_star_star",
    "x_peak",
    "xj_star",
]
