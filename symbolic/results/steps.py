"""The lines of a derivation, and the printed formulas set beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

from sympy import Basic, Expr

from ..proving import proof
from ..proving.calculus import carried_out
from ..proving.domain import Domain
from ..proving.sampling import counterexample
from ..typeset import pages
from .relations import Unevaluated, equal, replaced
from .sources import Erratum, Source


class Standing(StrEnum):
    PROVED = "proved"
    """SymPy reduced the residual to zero, or settled the sign, under the stated conditions."""
    CHECKED = "checked"
    """Holds at 50 digits on seeded random points of the domain; not proved."""
    CITED = "cited"
    """A premise of the model, or an argument that no computer algebra system can make."""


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

    def replaced(self, mapping: Mapping[Basic, Any]) -> "Step":
        def swap(part: Any) -> Any:
            return None if part is None else replaced(part, mapping)

        return replace(
            self,
            equation=swap(self.equation),
            given=tuple(map(swap, self.given)),
            via=swap(self.via),
            solves=swap(self.solves),
        )

    def __getstate__(self) -> dict[str, Any]:
        # Unpickling a relation evaluates it, which would turn a proved equation into `True`.
        return {name: Unevaluated.guard(value) for name, value in vars(self).items()}

    def _repr_markdown_(self) -> str:
        return pages.steps_markdown([self])


class Steps(tuple[Step, ...]):
    """The steps of a derivation, which render as one numbered list."""

    where: tuple[tuple[Expr, Expr], ...] = ()

    def _repr_markdown_(self) -> str:
        return pages.steps_markdown(self, self.where)


@dataclass(frozen=True, repr=False)
class Claim:
    """A formula as a paper prints it, beside the derived one."""

    source: Source
    printed: Expr
    derived: Expr
    domain: Domain
    erratum: Erratum | None = None

    @property
    def _equation(self) -> Basic:
        sides = (self.printed, self.derived)
        return equal(*(carried_out(side, self.domain, sums=False)[0] for side in sides))

    @cached_property
    def verdict(self) -> Standing | None:
        """How well the two are known to be equal, or None if they differ."""
        same = self._equation
        if proof.proves(same, self.domain):
            return Standing.PROVED
        if counterexample(same, self.domain):
            return None
        return Standing.PROVED if proof.proves_slowly(same, self.domain) else Standing.CHECKED

    @property
    def agrees(self) -> bool:
        return self.verdict is not None

    @property
    def outcome(self) -> str:
        """The comparison, in words."""
        if self.agrees:
            return f"It equals the derived formula ({self.verdict})."
        found = counterexample(self._equation, self.domain)
        return f"It differs from the derived formula: the difference {found}."

    def __repr__(self) -> str:
        return f"{self.source} prints {self.printed}. {self.outcome}"

    def _repr_markdown_(self) -> str:
        return pages.claim_markdown(self)
