"""Models, derivations, errata and LaTeX. Each paper is a subpackage; the rest are the tools."""

from .deriving.derivation import Derivation
from .deriving.registry import derivation
from .laws.law import Law, exponential
from .proving.calculus import inverse_laplace, laplace
from .results.errors import DerivationError, FalseStepError
from .results.formula import Formula, Theorem
from .results.relations import at_most, equal, less
from .results.root import Root
from .results.sources import Counterexample, Coverage, Erratum, ErratumKind, Paper, Source
from .results.steps import Claim, Standing, Step
from .stable.rewriting import tidy, with_expm1, with_log1p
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
