"""What a step may rely on: conditions on the parameters, and facts about unknown functions."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from sympy import And, Basic, Expr, Integral, S, Symbol, Tuple, oo

from ..expressions.binding import opened
from ..expressions.relations import at_most, less, undecided_state
from ..expressions.shapes import Monotone, own_range
from ..expressions.walking import free_in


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
    definitions: tuple[Fact, ...] = ()
    """Equations that give a name its meaning. They are used only to let a variable vary."""

    __getstate__ = undecided_state

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since a domain is part of nearly every key."""
        return hash((self.conditions, self.facts, self.definitions))

    def where(self, *conditions: Basic) -> "Domain":
        parts = [part for c in conditions for part in And.make_args(c) if part is not S.true]
        if not parts:
            return self
        domain = replace(self, conditions=tuple(dict.fromkeys([*self.conditions, *parts])))
        return domain.knowing(*(Fact(part) for part in parts if isinstance(part, Monotone)))

    def knowing(self, *facts: Fact) -> "Domain":
        return replace(self, facts=tuple(dict.fromkeys([*self.facts, *facts]))) if facts else self

    def without(self, symbol: Symbol) -> "Domain":
        """With nothing known of the symbol's value. ``vary`` builds on this."""
        conditions = (c for c in self.conditions if symbol not in free_in(c))
        facts = (
            fact
            for fact in self.facts
            if symbol in fact.variables
            or not any(symbol in free_in(part) for part in (fact.statement, *fact.given))
        )
        return Domain(tuple(conditions), tuple(facts), self.definitions)

    def between(self, x: Symbol, lower: Expr, upper: Expr) -> "Domain":
        """With x inside the range: strictly, unless it is an integer."""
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
