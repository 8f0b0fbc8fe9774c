"""Plain records, and the expressions and statements that they hold."""

from .errors import DerivationError, FalseStepError
from .formula import Formula, Theorem
from .relations import at_most, equal, less
from .root import LeastWhole, Root
from .shapes import falls, rises, turns_positive
from .sources import (
    Counterexample,
    Coverage,
    Erratum,
    ErratumKind,
    Headline,
    Paper,
    Setting,
    Source,
)
from .steps import Standing, Step

__all__ = [
    "Counterexample",
    "Coverage",
    "DerivationError",
    "Erratum",
    "ErratumKind",
    "FalseStepError",
    "Formula",
    "Headline",
    "LeastWhole",
    "Paper",
    "Root",
    "Setting",
    "Source",
    "Standing",
    "Step",
    "Theorem",
    "at_most",
    "equal",
    "falls",
    "less",
    "rises",
    "turns_positive",
]
