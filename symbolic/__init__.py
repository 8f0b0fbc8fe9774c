"""Models, derivations, errata and LaTeX. Each paper is a subpackage; the rest are the tools."""

from .deriving import Derivation, derivation
from .distributions import Law, exponential
from .kernel import Proof
from .proving.tidying import tidy
from .proving.transforms import inverse_laplace, laplace
from .results import (
    AuditError,
    Counterexample,
    Coverage,
    DerivationError,
    Erratum,
    ErratumKind,
    FalseStepError,
    Formula,
    Headline,
    Paper,
    Root,
    Source,
    Standing,
    Step,
    Theorem,
    at_most,
    equal,
    falls,
    less,
    rises,
    turns_positive,
)
from .results.claims import Claim
from .stable.rewriting import with_expm1, with_log1p
from .typeset.document import bibtex
from .typeset.tables import Table

__all__ = [
    "AuditError",
    "Claim",
    "Counterexample",
    "Coverage",
    "Derivation",
    "DerivationError",
    "Erratum",
    "ErratumKind",
    "FalseStepError",
    "Formula",
    "Headline",
    "Law",
    "Paper",
    "Proof",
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
    "falls",
    "inverse_laplace",
    "laplace",
    "less",
    "rises",
    "tidy",
    "turns_positive",
    "with_expm1",
    "with_log1p",
]
