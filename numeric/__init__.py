"""Compiled formulas, solvers, dynamic programs, simulation, checks and plots.

Each paper is a subpackage.
"""

from .compiling.function import CompiledFormula, compile_formula
from .core.checks import Check, Verdict, check_table, compare, holds
from .core.errors import ConvergenceError, DomainError
from .core.lifetimes import as_lifetime
from .core.results import Estimate, ThresholdRule

__all__ = [
    "Check",
    "CompiledFormula",
    "ConvergenceError",
    "DomainError",
    "Estimate",
    "ThresholdRule",
    "Verdict",
    "as_lifetime",
    "check_table",
    "compare",
    "compile_formula",
    "holds",
]
