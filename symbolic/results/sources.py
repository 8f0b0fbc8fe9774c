"""Where a result comes from, and what is wrong with it there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TypeAlias

from sympy import Basic, Expr

from ..expressions.general_distribution import GeneralDistribution

Sentence: TypeAlias = tuple[str | Basic, ...]
"""Words, and the mathematics between them."""


@dataclass(frozen=True)
class Setting:
    """A model in words, with which a page opens."""

    words: str = ""
    letters: tuple[tuple[str, str], ...] = ()
    """What each letter stands for, by a regular expression for its names."""
    assumptions: tuple[Sentence, ...] = ()
    """Those of a stated model."""
    distributions: tuple[GeneralDistribution, ...] = ()
    functions: tuple[tuple[Expr, Expr], ...] = ()
    """Each name that depends on a decision, with the form that shows this: N and N(T)."""

    def extended(self, words: str, letters: Iterable[tuple[str, str]] = ()) -> "Setting":
        """A letter that is described again loses its earlier meaning."""
        meanings = tuple((dict(self.letters) | dict(letters)).items())
        return replace(self, words=f"{self.words} {words}".strip(), letters=meanings)


@dataclass(frozen=True)
class Paper:
    """A publication, with only the details that its text shows."""

    key: str
    short: str
    title: str
    authors: tuple[str, ...] = ()
    entry_type: str = "misc"
    details: tuple[tuple[str, str], ...] = ()
    """Further BibTeX fields, such as ``("year", "1976")``."""
    setting: Setting = Setting()

    def at(self, place: str) -> "Source":
        """A section, theorem or equation of this paper."""
        return Source(place, self)


@dataclass(frozen=True)
class Source:
    """A place in a paper or, without a paper, any description of origin."""

    place: str
    paper: Paper | None = None

    def __str__(self) -> str:
        return f"{self.paper.short}, {self.place}" if self.paper else self.place


class ErratumKind(StrEnum):
    """From the gravest down."""

    ERROR = "error"
    """A result fails on ordinary input."""
    EDGE_CASE = "edge case or unstated hypothesis"
    """The result is right but for a tie, or a hypothesis that its statement leaves out."""
    MISPRINT = "misprint"
    DOUBTFUL_SCAN = "doubtful scan"
    """A note on our reading: the original is probably right."""

    FALSE_CLAIM = ERROR
    """Another name for ``ERROR``."""

    @classmethod
    def _missing_(cls, value: object) -> "ErratumKind | None":
        return cls.ERROR if value == "false claim" else None


@dataclass(frozen=True)
class Counterexample:
    """One case in which what is printed and what is right give different numbers."""

    case: str
    printed: float
    correct: float


@dataclass(frozen=True)
class Erratum:
    """A flaw in the text of a paper. The counterexample is computed when it is called."""

    id: str
    kind: ErratumKind
    source: Source
    printed: str
    correct: str
    counterexample: Callable[[], Counterexample] | None = None


@dataclass(frozen=True)
class Coverage:
    """What becomes of one result of a paper.

    ``by`` holds the names of derivations and of numeric functions in the paper's modules. The
    standing is not stated here: it follows from those derivations.
    """

    place: str
    result: str
    by: tuple[str, ...]


@dataclass(frozen=True)
class Headline:
    """A main result of a paper, with which ``symrenew reproduce`` and the report open."""

    derivation: str
    meaning: str
    check: str
    """The ``result`` of the numeric check that gives it a value, beside a dynamic program's."""
