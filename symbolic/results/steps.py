"""The lines of a derivation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from sympy import Basic, Expr, Symbol

from ..expressions.binding import replaced
from ..expressions.relations import undecided_state

if TYPE_CHECKING:
    from .margins import Margin


class Standing(StrEnum):
    PROVED = "proved"
    """An exact reduction, or a rule whose hypotheses are proved, under the conditions shown."""
    CHECKED = "checked"
    """A numeric search found no counterexample."""
    CITED = "cited"
    """An argument that is taken on trust."""
    STATED = "stated"
    """No step yields it."""
    DEFINITION = "definition"
    """A step that names something."""
    PREMISE = "premise"
    """A step that is part of the model."""


ON_TRUST = (Standing.CITED, Standing.STATED)
OF_THE_MODEL = (Standing.DEFINITION, Standing.PREMISE)


@dataclass(frozen=True)
class Step:
    """One line of a derivation."""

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
    """If it brings in an earlier result: the steps under that which are short of a proof."""

    names: bool = False
    """Whether it gives its left side a meaning, and so is true by choice."""
    by: tuple[Basic, ...] = field(default=(), compare=False)
    """The statements of the earlier steps that it leans on."""
    uses: str = field(default="", compare=False)
    """The ID of the result that it brings in."""
    is_unique: bool | None = field(default=None, compare=False)
    """For a root: whether it is shown to be its equation's only one, and not just a turn."""
    margin: "Margin | None" = field(default=None, compare=False, repr=False)

    __getstate__ = undecided_state

    def replaced(self, mapping: Mapping[Basic, Any]) -> "Step":
        def swap(part: Any) -> Any:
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


def unproved(steps: Iterable[Step]) -> tuple[Step, ...]:
    """The steps that are checked or taken on trust, those under earlier results included."""
    found: list[Step] = []
    for step in steps:
        found += step.under
        told = step.standing in {earlier.standing for earlier in step.under}
        if step.standing in (Standing.CHECKED, *ON_TRUST) and not told:
            found.append(step)
    return tuple(dict.fromkeys(found))
