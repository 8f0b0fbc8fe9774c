"""The best value of one decision: its cases, and four views of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from ..minimising.cases import Case
from .formula import Formula, Theorem
from .statement import Eliminated


class Views(Protocol):
    """Each is derived from the cases when it is first asked for."""

    @property
    def cases(self) -> tuple[Case, ...]: ...
    @property
    def value(self) -> Formula: ...
    @property
    def theorem(self) -> Theorem: ...
    @property
    def moves(self) -> Mapping[str, str]: ...


@dataclass(frozen=True)
class _Stored:
    cases: tuple[Case, ...]
    value: Formula
    theorem: Theorem
    moves: Mapping[str, str]


@dataclass(frozen=True, repr=False, eq=False)
class Optimum:
    """The optimal value of one decision, as ``Cycle.optimum`` and ``Derivation.minimise`` return
    it.

    The theorem, the value and the comparative statics are derived when they are first used.

    Attributes
    ----------
    decision : Formula
        The optimum itself, which is ∞ if it is best never to act.
    """

    decision: Formula
    """The optimum itself, which may be ∞."""
    _views: Views

    @property
    def cases(self) -> tuple[Case, ...]:
        """Each has a kind, a condition, a place and a value. The first that holds applies."""
        return self._views.cases

    @property
    def value(self) -> Formula:
        """The value of the criterion at the optimum."""
        return self._views.value

    @property
    def theorem(self) -> Theorem:
        """The hypotheses, the first-order condition, the least cost, and what holds otherwise."""
        return self._views.theorem

    @property
    def moves(self) -> Mapping[str, str]:
        """The comparative statics, by the name of each cost.

        Under the hypotheses of the theorem, "rises" means that the optimum is nondecreasing in that
        cost, "falls" that it is nonincreasing, and "stays" that it is constant. "undecided" means
        that none of these was proved.
        """
        return self._views.moves

    def __reduce__(self) -> tuple[type, tuple[Formula, Views]]:
        return Optimum, (self.decision, _Stored(self.cases, self.value, self.theorem, self.moves))

    def __repr__(self) -> str:
        return self.theorem.text()

    def _repr_markdown_(self) -> str:
        return self.theorem.markdown()


@dataclass(frozen=True, repr=False, eq=False)
class JointOptimum:
    """The optimal values of two decisions, as ``Cycle.optimum`` returns them for a pair.

    One decision is eliminated by its closed form, and the theorem is about the other.

    Attributes
    ----------
    decisions : dict
        A ``Formula`` for each decision, by its name.
    """

    decisions: Mapping[str, Formula]
    """A formula for each decision, by its name."""
    _outer: Optimum
    _eliminated: Eliminated

    @property
    def value(self) -> Formula:
        """The value of the criterion at the optimum."""
        return self._outer.value

    @cached_property
    def theorem(self) -> Theorem:
        """The elimination, the hypotheses, and the condition that the other decision meets."""
        own = self._outer.theorem
        assert own.statement
        return replace(own, statement=replace(own.statement, eliminated=self._eliminated))

    def __repr__(self) -> str:
        return self.theorem.text()

    def _repr_markdown_(self) -> str:
        return self.theorem.markdown()
