"""The lines of a derivation, as a page shows them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Basic, Expr, Symbol

from ..expressions.binding import replaced
from ..expressions.relations import undecided_state
from ..kernel import ON_TRUST, Proof, Standing
from .margins import Margin


@dataclass(frozen=True)
class Step:
    """One line of a derivation, as a page shows it. No proof depends on this record.

    Attributes
    ----------
    reason : str
        The words with which its sentence opens.
    equation : relation
        Its statement.
    standing : Standing
        How that is established.
    proof : Proof or None
        The proof of the statement.
    """

    reason: str
    equation: Basic
    standing: Standing
    given: tuple[Basic, ...] = ()
    """Conditions of this step alone."""
    via: Expr | None = None
    """The integral or derivative that stands between the two sides."""
    solves: Basic | None = None
    """The equation of which this step gives the root."""
    for_all: tuple[Symbol, ...] = ()
    """The symbols for all of whose values it holds, where ``given`` does."""
    under: tuple["Step", ...] = ()
    """If it brings in an earlier result: that result's citations."""
    names: bool = False
    """Whether it gives its left side a meaning, and so is true by choice."""
    by: tuple[Basic, ...] = field(default=(), compare=False)
    """The statements of its lemmas."""
    uses: str = field(default="", compare=False)
    """The ID of the result that it brings in."""
    is_unique: bool | None = field(default=None, compare=False)
    """For a root: whether it is shown to be its equation's only one, and not just a turn."""
    margin: Margin | None = field(default=None, compare=False, repr=False)
    proof: Proof | None = field(default=None, compare=False, repr=False)

    __getstate__ = undecided_state

    @classmethod
    def of(cls, reason: str, proof: Proof, **display: Any) -> "Step":
        own = cls(reason, proof.conclusion, proof.standing, proof.given, for_all=proof.for_all)
        return replace(own, proof=proof, **display)

    def replaced(self, mapping: Mapping[Basic, Expr]) -> "Step":
        def swap(part: Basic | None) -> Basic:
            return None if part is None else replaced(part, mapping)

        return replace(
            self,
            equation=swap(self.equation),
            given=tuple(map(swap, self.given)),
            via=swap(self.via),
            solves=swap(self.solves),
            by=tuple(map(swap, self.by)),
            margin=self.margin and self.margin.replaced(mapping),
            for_all=tuple(mapping.get(symbol, symbol) for symbol in self.for_all),
        )

    def _repr_markdown_(self) -> str:
        return Steps([self])._repr_markdown_()


class Steps(tuple[Step, ...]):
    """The steps of a derivation, which render as an argument, or a result's as its page."""

    page: Callable[[], str] | None = None

    def __getstate__(self) -> None:
        """A result gives its steps their page anew."""

    def _repr_markdown_(self) -> str:
        from ..typeset import pages

        return self.page() if self.page else pages.steps_markdown(self)


def citations_in(proof: Proof, steps: tuple[Step, ...]) -> Steps:
    """What the proof takes on trust, each as one of these steps if it is one."""
    trusted = (own for own in proof.unproved if own.standing in ON_TRUST and own.note)
    found = (
        next((s for s in steps if s.proof is own), None) or Step.of(own.note, own)
        for own in trusted
    )
    return Steps(found)
