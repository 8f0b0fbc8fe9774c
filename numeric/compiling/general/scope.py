"""The values of symbols at many points, and those of the expressions that have been asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Basic, Symbol

from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.walking import free_in, parts_in

from ...inputs.reading import Array
from .laws import Law, Pair


@dataclass(frozen=True, eq=False)
class Scope:
    """A value is one number for all the points, or an array with one for each."""

    rule: Callable[[Basic, "Scope"], Pair]
    laws: Mapping[str, Law]
    size: int
    known: dict[Basic, Pair]
    outer: "Scope | None" = None
    rows: Any = None
    """The point of the outer scope to which each belongs."""
    variable: Symbol | None = None
    parts: tuple[Array, Array] | None = None
    """The variable as a corner and an offset, whose sum is rounded."""
    faults: dict[Basic, Any] = field(default_factory=dict)
    """For each shape that was tested, how it fails at each point."""

    def of(self, node: Basic) -> Pair:
        """What does not depend on the variable is computed once, in the outer scope."""
        if node not in self.known:
            if self.outer and self.variable not in free_in(node):
                value, error = self.outer.of(node)
                found = (value[self.rows], error[self.rows]) if value.ndim else (value, error)
            else:
                value, error = self.rule(node, self)
                value = np.asarray(value, float)
                error = np.where(np.isinf(value), 0.0, error)
                is_alike = value.shape == error.shape
                found = value if is_alike else np.broadcast_to(value, error.shape), error
            self.known[node] = found
        return self.known[node]

    def along(self, node: Basic, x: Symbol, rows: Any, place: Array, offset: Any = None) -> Pair:
        """The expression at one place for each of these rows."""
        parts = None if offset is None else (place, offset)
        place = place if offset is None else place + offset
        known: dict[Basic, Pair] = {x: (place, np.zeros(place.size))}
        inner = Scope(self.rule, self.laws, place.size, known, self, rows, x, parts)
        value, error = inner.of(node)
        return np.broadcast_to(value, place.size), np.broadcast_to(error, place.size)

    def at(self, rows: Any, node: Basic) -> "Scope":
        """Some of the points, with the symbols of this expression and the roots in it."""
        pairs = {part: self.of(part) for part in (*free_in(node), *_roots_in(node))}
        known = {s: (v[rows], e[rows]) if v.ndim else (v, e) for s, (v, e) in pairs.items()}
        return Scope(self.rule, self.laws, len(rows), known)

    def varying(self, node: Basic) -> list[Symbol]:
        """Its symbols that differ from point to point."""
        return [symbol for symbol in free_in(node) if self.of(symbol)[0].ndim]


@lru_cache(maxsize=4096)
def _roots_in(node: Basic) -> list[Basic]:
    """Those that no variable of the expression moves, and that need be solved only once."""
    inside = (root for root in parts_in(node, Implicit) if root != node)
    return [root for root in inside if free_in(root) <= free_in(node)]
