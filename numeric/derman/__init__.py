"""Derman, Lieberman and Ross (1976): which category of spare to fit when a time t is left."""

from .dp import StockPolicy, solve_dp
from .dp.any_lifetime import GridPolicy
from .formulas import regret, t1, t2, t_bar, time_to_switch, u, v1, v2, value_segment
from .simulation import simulate
from .solver import Policy, solve

__all__ = [
    "GridPolicy",
    "Policy",
    "StockPolicy",
    "regret",
    "simulate",
    "solve",
    "solve_dp",
    "t1",
    "t2",
    "t_bar",
    "time_to_switch",
    "u",
    "v1",
    "v2",
    "value_segment",
]
