"""Compiled formulas, solvers, dynamic programs, simulation, checks and plots.

Each paper is a subpackage.
"""

from .checking.checks import Check, Verdict, check_table, compare, holds
from .compiling.function import CompiledFormula, compile_formula
from .inputs.errors import ConvergenceError, DomainError
from .lifetimes.lifetime import as_lifetime
from .lifetimes.uncertain import Uncertain, uncertain
from .showing.decisions import Interval
from .showing.evidence import RareEventWarning
from .showing.results import Estimate, ThresholdRule

__all__ = [
    "Check",
    "CompiledFormula",
    "ConvergenceError",
    "DomainError",
    "Estimate",
    "Interval",
    "RareEventWarning",
    "ThresholdRule",
    "Uncertain",
    "Verdict",
    "as_lifetime",
    "check_table",
    "compare",
    "compile_formula",
    "holds",
    "uncertain",
]
