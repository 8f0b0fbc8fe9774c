"""The best value of one decision, with its theorem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from .formula import Formula, Theorem


@dataclass(frozen=True, repr=False, eq=False)
class Optimum:
    """All but the decision is derived when it is first asked for."""

    decision: Formula
    """The optimum itself, which may be ∞."""
    _value: Callable[[], Formula]
    _theorem: Callable[[], tuple[Theorem, Mapping[str, str]]]

    @cached_property
    def value(self) -> Formula:
        """The criterion there."""
        return self._value()

    @property
    def theorem(self) -> Theorem:
        """The first-order condition, what makes its root unique and finite, and the least cost."""
        return self._proved[0]

    @property
    def moves(self) -> Mapping[str, str]:
        """For each cost by name: under the theorem's hypotheses, as that grows the optimum "rises",
        "falls" or "stays", though perhaps not strictly, or else it is "undecided"."""
        return self._proved[1]

    @cached_property
    def _proved(self) -> tuple[Theorem, Mapping[str, str]]:
        return self._theorem()

    def __reduce__(self) -> tuple[Any, ...]:
        return Optimum, (self.decision, partial(_same, self.value), partial(_same, self._proved))

    def __repr__(self) -> str:
        return self.theorem.text()

    def _repr_markdown_(self) -> str:
        return self.theorem.markdown()


def _same(found: Any) -> Any:
    return found
