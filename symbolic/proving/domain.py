"""What a step may rely on: conditions on the parameters, and facts about unknown functions."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from sympy import And, Basic, Eq, Expr, Integral, S, Symbol, Tuple, floor, oo

from ..results.binding import opened
from ..results.relations import at_most, less, nonzero, sign_condition, undecided_state
from ..results.shapes import Monotone, own_range
from ..results.walking import free_in


@dataclass(frozen=True)
class Fact:
    """A statement that holds for all values of ``variables`` that meet ``given``."""

    statement: Basic
    variables: tuple[Symbol, ...] = ()
    given: tuple[Basic, ...] = ()

    __getstate__ = undecided_state


@dataclass(frozen=True)
class Domain:
    """On top of the signs that the symbols themselves carry."""

    conditions: tuple[Basic, ...] = ()
    facts: tuple[Fact, ...] = ()

    __getstate__ = undecided_state

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since a domain is part of nearly every key."""
        return hash((self.conditions, self.facts))

    def where(self, *conditions: Basic) -> "Domain":
        parts = [part for c in conditions for part in And.make_args(c) if part is not S.true]
        if not parts:
            return self
        domain = Domain(tuple(dict.fromkeys([*self.conditions, *parts])), self.facts)
        return domain.knowing(*(Fact(part) for part in parts if isinstance(part, Monotone)))

    def knowing(self, *facts: Fact) -> "Domain":
        return Domain(self.conditions, tuple(dict.fromkeys([*self.facts, *facts])))

    def without(self, symbol: Symbol) -> "Domain":
        """For letting the symbol vary: all that was said of its one value is forgotten."""
        conditions = (c for c in self.conditions if symbol not in free_in(c))
        facts = (
            fact
            for fact in self.facts
            if symbol in fact.variables or symbol not in free_in(fact.statement)
        )
        return Domain(tuple(conditions), tuple(facts))

    def between(self, x: Symbol, lower: Expr, upper: Expr) -> "Domain":
        """With x inside the range: strictly, unless it is a whole number."""
        below = at_most if x.is_integer else less
        implied = lower is -oo or (lower == own_range(x)[0] and (x.is_integer or x.is_nonzero))
        return self.where(
            *[below(lower, x)] * (not implied), *[below(x, upper)] * (upper is not oo)
        )

    def about(self, *exprs: Basic) -> tuple[Basic, ...]:
        """The conditions that bear on these expressions, at first hand or through others."""
        return _bearing_on(free_in(Tuple(*exprs)), self.conditions)


@lru_cache(maxsize=8192)
def _bearing_on(symbols: frozenset[Basic], conditions: tuple[Basic, ...]) -> tuple[Basic, ...]:
    found = dict.fromkeys(c for c in conditions if not free_in(c))
    while more := [c for c in conditions if c not in found and free_in(c) & symbols]:
        found |= dict.fromkeys(more)
        symbols = symbols.union(*map(free_in, more))
    return tuple(found)


def inside(node: Expr, domain: Domain) -> tuple[Expr, Symbol, list[Domain]]:
    """The body of an integral, sum or product, its variable, and the domains that cover its range.

    An integral's limits may be in either order, and so there may be two.
    """
    body, x, lower, upper = opened(node)
    ranges = [(lower, upper)]
    if isinstance(node, Integral) and not (upper - lower).is_extended_nonnegative:
        ranges.append((upper, lower))
    return body, x, [domain.without(x).between(x, *ends) for ends in ranges if ends[0] is not oo]


def requirements(symbol: Any, value: Expr) -> list[Basic]:
    """What ``value`` must meet to stand for ``symbol``, beyond what SymPy sees of it at once."""
    found = []
    sign = sign_condition(symbol)
    if sign is not None and sign.func(value, 0) is not S.true:
        found.append(sign.func(value, 0, evaluate=False))
    for has, shift, step in (("is_integer", 0, 1), ("is_even", 0, 2), ("is_odd", 1, 2)):
        if getattr(symbol, has) and not getattr(value, has):
            wanted = (value + shift) / step
            found.append(Eq(floor(wanted), wanted, evaluate=False))
    if symbol.is_nonzero and sign is None and not value.is_nonzero:
        found.append(nonzero(value))
    return found
