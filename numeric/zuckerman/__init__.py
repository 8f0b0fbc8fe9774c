"""Zuckerman (1979): when to replace a system that accumulates damage from random shocks."""

from .dp import solve_dp
from .formulas import (
    average_break_even,
    average_cost,
    break_even,
    discount_factor,
    discounted_cost,
    exponential_average_cost,
    exponential_average_limit,
    exponential_cost,
    exponential_limit,
)
from .plots import plot_paths
from .policy import ControlLimit
from .simulation import simulate
from .solver import solve

__all__ = [
    "ControlLimit",
    "average_break_even",
    "average_cost",
    "break_even",
    "discount_factor",
    "discounted_cost",
    "exponential_average_cost",
    "exponential_average_limit",
    "exponential_cost",
    "exponential_limit",
    "plot_paths",
    "simulate",
    "solve",
    "solve_dp",
]
