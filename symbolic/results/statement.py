"""The theorem on an optimum, in the parts from which a page states it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import Basic, Expr, Symbol

from ..expressions.binding import replaced
from ..expressions.relations import undecided_state


@dataclass(frozen=True)
class Outcome:
    """The optimum and the criterion's value there, in one case."""

    conditions: tuple[Basic, ...]
    place: Expr
    value: Expr | None
    """None if there is no more to say than that it is the criterion, or its limit, at the place."""
    is_below: bool = False
    """Whether the place is the lower end of the segment that holds the main case."""

    __getstate__ = undecided_state


@dataclass(frozen=True)
class Eliminated:
    """A further decision, whose optimum is a function of the theorem's own."""

    criterion: Basic
    """Such as C(T, N) = …."""
    optimum: Basic
    """Such as T*(N) = …."""

    __getstate__ = undecided_state


@dataclass(frozen=True)
class OptimumStatement:
    """A reading of the theorem's proofs. No proof depends on it."""

    criterion: Expr
    """Such as C(T)."""
    formula: Expr
    noun: str
    """What the criterion is called, such as "cost rate"."""
    is_maximised: bool
    optimum: Symbol
    lower: Expr
    upper: Expr
    hypotheses: tuple[Basic, ...]
    continuous: tuple[str, ...]
    """The names of the distributions whose densities are assumed to be continuous."""
    main: Outcome
    ends: tuple[Outcome, ...]
    """The ends of the range at which the root of the main case may stop."""
    others: tuple[Outcome, ...]
    """These and the main case exclude each other, and cover all that the hypotheses allow."""
    provided: tuple[Basic, ...]
    """What the closed form of the main case needs, beyond the conditions of that case."""
    nondecreasing_in: tuple[Symbol, ...]
    nonincreasing_in: tuple[Symbol, ...]
    monotone_if: tuple[Basic, ...]
    """What those two claims need, beyond the hypotheses."""
    eliminated: Eliminated | None = None

    __getstate__ = undecided_state

    @property
    def decision(self) -> Symbol:
        return self.criterion.args[0]

    @property
    def expressions(self) -> tuple[Basic, ...]:
        """All the mathematics that it holds."""
        outcomes = (self.main, *self.ends, *self.others)
        parts = (part for own in outcomes for part in (*own.conditions, own.place, own.value))
        own = (self.criterion, self.formula, self.lower, self.upper, *self.hypotheses, *parts)
        inner = (self.eliminated.criterion, self.eliminated.optimum) if self.eliminated else ()
        return (*(part for part in own if part is not None), *self.provided, *inner)


def with_symbols(outcome: Outcome, symbols: Mapping[Basic, Expr]) -> Outcome:
    return replace(
        outcome,
        conditions=tuple(replaced(condition, symbols) for condition in outcome.conditions),
        place=replaced(outcome.place, symbols),
        value=None if outcome.value is None else replaced(outcome.value, symbols),
    )
