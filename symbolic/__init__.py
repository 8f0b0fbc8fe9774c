"""Models, derivations, errata and LaTeX. Each paper is a subpackage; the rest are the tools."""

from .core.calculus import inverse_laplace, laplace
from .core.derivation import Derivation
from .core.errors import DerivationError, FalseStepError
from .core.formula import Formula, Theorem
from .core.laws import Law, exponential
from .core.registry import derivation
from .core.relations import at_most, equal, less
from .core.rewriting import tidy, with_expm1, with_log1p
from .core.root import Root
from .core.sources import Counterexample, Coverage, Erratum, ErratumKind, Paper, Source
from .core.steps import Claim, Standing, Step
from .typeset.document import bibtex
from .typeset.tables import Table

__all__ = [
    "Claim",
    "Counterexample",
    "Coverage",
    "Derivation",
    "DerivationError",
    "Erratum",
    "ErratumKind",
    "FalseStepError",
    "Formula",
    "Law",
    "Paper",
    "Root",
    "Source",
    "Standing",
    "Step",
    "Table",
    "Theorem",
    "at_most",
    "bibtex",
    "derivation",
    "equal",
    "exponential",
    "inverse_laplace",
    "laplace",
    "less",
    "tidy",
    "with_expm1",
    "with_log1p",
]
