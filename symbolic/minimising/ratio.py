"""A mean cost over a mean length, and what the theorem on its minimum needs to know of it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from sympy import Expr, Function, Mul, S, Symbol, binomial, gammasimp

from ..distributions.general import at
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.shapes import Shape, StaysUp, TurnsPositive
from ..expressions.walking import BINDERS, parts_in
from ..proving.domain import Domain


def _as_it_is(expr: Expr) -> Expr:
    return expr


@dataclass(frozen=True)
class NamedDistributions:
    """How to go from the unknown functions of a ratio to the distributions that a model names."""

    functions: frozenset[str] = frozenset()
    parameters: frozenset[Symbol] = frozenset()
    spelled: Callable[[Expr], Expr] = _as_it_is
    put_in: Callable[[Expr, Domain], Expr] = lambda expr, domain: expr
    """As ``spelled``, with the integrals done too, as far as they can be."""
    ageing: Callable[[str, Domain], Expr | None] = lambda hazard, domain: None
    """For the name of a failure rate: something free of the age that has the sign of its derivative
    within the support."""
    support: Callable[[str], tuple[Expr, Expr]] = lambda function: (S.Zero, S.Infinity)
    measures: Callable[[Expr, Symbol], list[Expr]] = lambda condition, z: []
    """Ways to write an age in terms of a z that runs from 0 to ∞ as the age runs over its range."""


@dataclass(frozen=True)
class Ratio:
    cost: Expr
    length: Expr
    decision: Symbol
    lower: Expr
    upper: Expr
    named: NamedDistributions = field(default_factory=NamedDistributions)
    costs: tuple[Symbol, ...] | None = None
    """The symbols of which it is asked how they move the optimum; by default, those of the cost."""
    letter: str = "C"
    noun: str = "ratio"
    """What a page calls the criterion."""
    worth: Callable[[Expr], Expr] = _as_it_is
    """The criterion, from the ratio."""
    is_maximised: bool = False
    """Whether the criterion is greatest where the ratio is least."""
    sides: tuple[Symbol, Symbol] | None = None
    """The names that earlier steps have given the cost and the length, if any."""
    distributions: tuple[GeneralDistribution, ...] = ()
    is_never_a_gain: bool = False
    """Whether the cost is known never to be negative."""

    @property
    def best(self) -> Symbol:
        return Symbol(f"{self.decision.name}_star")

    @property
    def criterion(self) -> Callable[[Expr], Expr]:
        return Function(self.letter)

    @property
    def span(self) -> tuple[Expr, Expr]:
        """Where the first-order condition is asked. The last integer has no next one."""
        return self.lower, self.upper - int(bool(self.decision.is_integer))

    def within(self, domain: Domain) -> Domain:
        return domain.between(self.decision, self.lower, self.upper)

    def at(self, expr: Expr, place: Expr) -> Expr:
        value = at(expr, self.decision, place, self.distributions)
        # The ways to choose the failed units cancel against the beta function of their lives.
        own = [
            term for term in parts_in(value, Mul) if term.has(binomial) and not term.has(*BINDERS)
        ]
        return value.xreplace({term: gammasimp(term) for term in own if place is S.Infinity})

    def single_turn(self, condition: Expr, reach: Expr = S.One) -> Shape:
        """The single-crossing hypothesis. For an integer, Q must not return below 0 after reaching
        it.
        """
        kind = StaysUp if self.decision.is_integer else TurnsPositive
        return kind(condition, self.decision, *self.span, reach)
