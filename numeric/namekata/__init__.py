"""Namekata, Tabata and Nishida (1980): how many units of a parallel system to replace."""

from .dp import solve_dp
from .formulas import (
    V1,
    V2,
    V_A,
    V_B,
    V_C,
    K_bar,
    h,
    v_n,
    x1_star,
    x2_star,
    x12_prime,
    x12_star,
    x12_star_star,
)
from .plots import regions_two_on_hand, regions_unlimited
from .policy import GridPolicy, Policy
from .simulation import simulate
from .solver import ExactPolicy, solve

__all__ = [
    "V1",
    "V2",
    "V_A",
    "V_B",
    "V_C",
    "ExactPolicy",
    "GridPolicy",
    "K_bar",
    "Policy",
    "h",
    "regions_two_on_hand",
    "regions_unlimited",
    "simulate",
    "solve",
    "solve_dp",
    "v_n",
    "x1_star",
    "x2_star",
    "x12_prime",
    "x12_star",
    "x12_star_star",
]
