"""A mean cost over a mean length, and what the theorem on its minimum needs to know of it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from ...expressions.shapes import Shape, StaysUp, TurnsPositive
from ...proving.domain import Domain


def _as_it_is(expr: Expr) -> Expr:
    return expr


@dataclass(frozen=True)
class NamedLaws:
    """How to go from the unknown functions of a ratio to the laws that a model names."""

    functions: frozenset[str] = frozenset()
    put_in: Callable[[Expr, Domain], Expr] = lambda expr, domain: expr
    """With the integrals done too, as far as they can be."""
    wear: Callable[[Expr, Domain], Expr | None] = lambda call, domain: None
    """For the hazard of such a law: something free of the age that has the sign of its slope
    within the support."""
    support: Callable[[Expr], tuple[Expr, Expr] | None] = lambda call: None
    """For such a hazard: the ages between which failures come."""
    measures: Callable[[Expr, Symbol], list[Expr]] = lambda condition, z: []
    """Ways to write an age in terms of a z that runs from 0 to ∞ as the age runs over its range."""
    bounded: frozenset[str] = frozenset()
    """The functions of those laws that have a greatest age."""


@dataclass(frozen=True)
class Ratio:
    cost: Expr
    length: Expr
    decision: Symbol
    lower: Expr
    upper: Expr
    laws: NamedLaws = field(default_factory=NamedLaws)
    costs: tuple[Symbol, ...] | None = None
    """The symbols of which it is asked how they move the optimum; by default, those of the cost."""
    letter: str = "C"
    words: str = "the ratio is least"
    worth: Callable[[Expr], Expr] = _as_it_is
    """The criterion, from the ratio."""
    is_never_a_gain: bool = False
    """Whether the cost is known never to be negative."""

    @property
    def span(self) -> tuple[Expr, Expr]:
        """Where the first-order condition is asked. The last whole number has no next one."""
        return self.lower, self.upper - int(bool(self.decision.is_integer))

    def single_turn(self, condition: Expr) -> Shape:
        """A whole number is the first with no gain from one more, so a later gain would be lost."""
        kind = StaysUp if self.decision.is_integer else TurnsPositive
        return kind(condition, self.decision, *self.span)
