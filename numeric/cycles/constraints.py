"""Bounds on other formulas of a model, which the optimum must keep."""

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Expr, Rational

from symrenew.symbolic import Formula
from symrenew.symbolic.cycles import Cycle
from symrenew.symbolic.cycles.criteria import CRITERIA
from symrenew.symbolic.expressions.errors import unknown_name

from ..inputs.errors import DomainError
from ..inputs.reading import number

_METHODS = (*CRITERIA, "mean_length")


@dataclass(frozen=True)
class Constraint:
    name: str
    """That of a method of the model, or of an end whose probability is bounded."""
    level: float
    side: int
    """1 for a lower bound, and −1 for an upper one."""

    def formula(self, model: Cycle) -> Formula:
        return (
            getattr(model, self.name)() if self.name in _METHODS else model.probability(self.name)
        )

    def shortfall(self, value: Expr) -> Expr:
        """By how much a value misses the bound, as a share of it."""
        return self.side * (Rational(self.level) - value) / Rational(self._unit)

    def reached(self, shortfall: float) -> float:
        """The value that has this shortfall."""
        return self.level - self.side * shortfall * self._unit

    def __str__(self) -> str:
        what = (
            self.name.replace("_", " ")
            if self.name in _METHODS
            else f"probability of “{self.name}”"
        )
        return f"{what} at {'least' if self.side > 0 else 'most'} {self.level:.10g}"

    @property
    def _unit(self) -> float:
        return abs(self.level) or 1.0


def read_constraints(
    model: Cycle, at_least: Mapping[str, float] | None, at_most: Mapping[str, float] | None
) -> tuple[Constraint, ...]:
    known, found = [*_METHODS, *(end.name for end in model.ends)], []
    for keyword, bounds, side in (("at_least", at_least, 1), ("at_most", at_most, -1)):
        if not isinstance(bounds, Mapping | None):
            raise TypeError(f'{keyword} takes a dictionary, such as {{"availability": 0.98}}')
        for name, level in (bounds or {}).items():
            if name not in known:
                raise DomainError(unknown_name("formula or end", str(name), known))
            found.append(Constraint(name, number(f"the bound on {name}", level), side))
    return tuple(found)
