"""A statement taken into a derivation, with its symbols, distributions and conditions."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING

from sympy import Basic, Symbol
from sympy.core.function import AppliedUndef

from ..deriving import Derivation
from ..distributions import Law
from ..distributions.distribution import AGE
from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.names import parameter_name
from ..expressions.walking import free_in, parts_in
from .implied import implied
from .letters import letters_for
from .ordering import Scope
from .parts import (
    age,
    changed,
)
from .time_distributions import Distributions
from .wording import in_words

if TYPE_CHECKING:
    from .cycle import Cycle

_OTHERS = {"N": "KJ", "D": "BZ", "L": "SZ"}


@dataclass(frozen=True)
class Reading:
    d: Derivation
    model: Cycle
    """With a sign for each symbol, exact numbers, and the derivation's letter for the age."""
    distributions: Distributions
    named: dict[str, Law]
    symbols: dict[str, Symbol]
    taken: set[str]
    implied: tuple[Basic, ...]
    """What the statement takes for granted."""
    _names: dict[str, Symbol] = field(default_factory=dict)

    @property
    def scope(self) -> Scope:
        return Scope(self.d.domain, frozenset(self.taken))

    def name(self, letter: str) -> Symbol:
        """For a quantity of the derivation: this letter or, if that is in use, another."""
        if letter not in self._names:
            self._names[letter] = Symbol(_unused((letter, *_OTHERS.get(letter, "")), self.taken))
        return self._names[letter]


def read(model: Cycle) -> Reading:
    d = Derivation(model.source)
    taken = {symbol.name for symbol in model.symbols.values()} | _functions_in(model)
    signed = {
        symbol: _integer(symbol) if name in model.whole_numbers else d.adopt(symbol)
        for name, symbol in model.symbols.items()
    }
    lives = [source for source in model.sources if hasattr(source, "law")]
    letters = letters_for([source.name for source in lives], taken)
    t = Symbol(_unused(("t", "u", "s"), taken), positive=True)
    adopted = changed(model, lambda expr: exact(replaced(expr, {**signed, age: t})))
    named = {
        source.name: d.lifetime(source.law, must_fail=True)
        for source in lives
        if source.law is not None
    }
    for own in letters.values():
        d.general_distribution(own.names, own.facts)
    d.assume(*adopted.given)
    needs = list(implied(adopted, t, d.domain))
    for condition, complaint in needs:
        d.require(condition, complaint)
    survivals = {name: own.survival for name, own in named.items()}
    d.describe(assumptions=tuple(in_words(model, survivals)))
    rates = {
        n: distribution.hazard(AGE)
        for n, distribution in named.items()
        if _is_exponential(distribution)
    }
    taken |= {name for own in letters.values() for name in own.names.functions if name[0] != "m"}
    symbols = {parameter_name(symbol): symbol for symbol in signed.values()}
    conditions = tuple(condition for condition, _ in needs)
    return Reading(d, adopted, Distributions(letters, rates, t), named, symbols, taken, conditions)


def _functions_in(model: Cycle) -> set[str]:
    """The names of the unknown functions in its costs, times and conditions."""
    names: set[str] = set()

    def noted(expr: Basic) -> Basic:
        names.update(call.name for call in parts_in(expr, AppliedUndef))
        return expr

    changed(model, noted)
    return names


def _unused(options: tuple[str, ...], taken: set[str]) -> str:
    names = (f"{letter}{k or ''}" for k in count() for letter in options)
    taken.add(name := next(name for name in names if name not in taken))
    return name


def _integer(symbol: Symbol) -> Symbol:
    is_signed = symbol.is_integer and symbol.is_nonnegative
    return symbol if is_signed else Symbol(symbol.name, integer=True, positive=True)


def _is_exponential(distribution: Law) -> bool:
    return AGE not in free_in(distribution.hazard(AGE))
