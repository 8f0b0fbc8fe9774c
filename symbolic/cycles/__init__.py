"""State a model as a cycle that repeats, and get its cost, its optimum and their proofs."""

from sympy import Max, Min

from ..results.optimum import JointOptimum, Optimum
from .cycle import Cycle
from .parts import Each, End, Running, age
from .sources import every, gamma_process, kth_failure, life, poisson, renewals, repairs, shocks

__all__ = [
    "Cycle",
    "Each",
    "End",
    "JointOptimum",
    "Max",
    "Min",
    "Optimum",
    "Running",
    "age",
    "every",
    "gamma_process",
    "kth_failure",
    "life",
    "poisson",
    "renewals",
    "repairs",
    "shocks",
]
