"""Plain records, and the expressions and statements that they hold."""

from ..expressions.errors import AuditError, DerivationError, FalseStepError
from ..expressions.relations import at_most, equal, less
from ..expressions.root import LeastInteger, Root
from ..expressions.shapes import falls, rises, turns_positive
from ..kernel import Standing
from .formula import Formula, Theorem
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
from .steps import Step

__all__ = [
    "AuditError",
    "Counterexample",
    "Coverage",
    "DerivationError",
    "Erratum",
    "ErratumKind",
    "FalseStepError",
    "Formula",
    "Headline",
    "LeastInteger",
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
