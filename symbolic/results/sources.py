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
    """A publication, with only the details that its text shows.

    Parameters
    ----------
    key : str
        Its BibTeX key.
    short : str
        What a page calls it.
    title : str
        Its title.
    authors : tuple of str, optional
        The names of its authors.
    entry_type : str, default "misc"
        Its BibTeX entry type.
    details : tuple of pairs of str, optional
        Further BibTeX fields.
    setting : Setting, optional
        Its model and notation, with which a page opens.
    """

    key: str
    short: str
    title: str
    authors: tuple[str, ...] = ()
    entry_type: str = "misc"
    details: tuple[tuple[str, str], ...] = ()
    """Further BibTeX fields, such as ``("year", "1976")``."""
    setting: Setting = Setting()

    def at(self, place: str) -> "Source":
        """A place in this paper.

        Parameters
        ----------
        place : str
            A section, theorem or equation.

        Returns
        -------
        Source
        """
        return Source(place, self)


@dataclass(frozen=True)
class Source:
    """A place in a paper or, without a paper, any description of origin.

    Parameters
    ----------
    place : str
        A section, theorem or equation, or any text.
    paper : Paper, optional
        The paper that has it.
    """

    place: str
    paper: Paper | None = None

    def __str__(self) -> str:
        return f"{self.paper.short}, {self.place}" if self.paper else self.place


class ErratumKind(StrEnum):
    """The kinds of flaw in a paper, from the most serious to the least."""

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
    """One case in which what is printed and what is right give different numbers.

    Parameters
    ----------
    case : str
        The parameters, in words.
    printed, correct : float
        The value of the printed formula, and the correct value.
    """

    case: str
    printed: float
    correct: float


@dataclass(frozen=True)
class Erratum:
    """A flaw in the text of a paper.

    Parameters
    ----------
    id : str
        Its name on the command line.
    kind : ErratumKind
        How serious it is.
    source : Source
        Where it is.
    printed, correct : str
        What the paper says, and what it should say.
    counterexample : callable, optional
        Computes a ``Counterexample`` when it is called.
    """

    id: str
    kind: ErratumKind
    source: Source
    printed: str
    correct: str
    counterexample: Callable[[], Counterexample] | None = None


@dataclass(frozen=True)
class Coverage:
    """How one result of a paper is covered. Its standing follows from the derivations named.

    Parameters
    ----------
    place : str
        Where the paper has it.
    result : str
        The result, in words.
    by : tuple of str
        The names of the derivations and numeric functions, in the paper's modules, that cover it.
    """

    place: str
    result: str
    by: tuple[str, ...]


@dataclass(frozen=True)
class Headline:
    """A main result of a paper, with which ``symrenew reproduce`` and the report open.

    Parameters
    ----------
    derivation : str
        The name of the derivation.
    meaning : str
        What the result is, in words.
    check : str
        The name of the numeric check that compares its value with that of a dynamic program.
    """

    derivation: str
    meaning: str
    check: str
    """The ``result`` of the numeric check that gives it a value, beside a dynamic program's."""
