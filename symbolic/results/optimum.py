"""The best value of one decision, with its theorem."""

from collections.abc import Mapping
from dataclasses import dataclass

from .formula import Formula, Theorem


@dataclass(frozen=True, repr=False)
class Optimum:
    theorem: Theorem
    """The first-order condition, the hypotheses that make its root unique and finite, and the
    least cost."""
    decision: Formula
    """The optimum itself, which may be ∞."""
    value: Formula
    """The criterion there."""
    moves: Mapping[str, str]
    """For each cost by name: under the theorem's hypotheses, as that grows the optimum "rises",
    "falls" or "stays", though perhaps not strictly, or else it is "undecided"."""

    def __repr__(self) -> str:
        return self.theorem.text()

    def _repr_markdown_(self) -> str:
        return self.theorem.markdown()
