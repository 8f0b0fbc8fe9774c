"""A model's labels and equations, as mathematics."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

from sympy import Add, Eq, Expr, Function, Min, Mul, Symbol
from sympy.core.expr import AtomicExpr

from ..expressions.relations import equal
from ..typeset.pen import in_a_row
from ..typeset.text import latex_name
from .equations import Stated, factor_of
from .statement import Pairs


class Label(AtomicExpr):
    """The name of a state or an action, which prints as text."""

    __slots__ = ("text",)
    is_commutative, is_number = True, False

    def __new__(cls, label: Hashable) -> "Label":
        atom = AtomicExpr.__new__(cls)
        atom.text = str(label)
        return atom

    def __getnewargs__(self) -> tuple[str]:
        return (self.text,)

    def _hashable_content(self) -> tuple[str]:
        return (self.text,)

    def _sympystr(self, printer: object) -> str:
        return self.text

    def _latex(self, printer: object) -> str:
        return latex_name(self.text)


@dataclass(frozen=True)
class Notation:
    """The letters of a page, which the model's own symbols have left free."""

    pairs: Pairs
    discount: Expr

    @property
    def total(self) -> str:
        """The letter of the criterion."""
        return self._free("g", "G", "rho") if self.discount == 1 else self._free("V", "J", "U")

    @property
    def local(self) -> str:
        """The letter of the relative values, or with discounting, of the values."""
        return self._free("h", "w", "u") if self.discount == 1 else self._free("v", "w", "u")

    @property
    def excess(self) -> str:
        return self._free("Delta", "D", "E")

    def state(self, state: int) -> Expr:
        return Label(self.pairs.states[state])

    def action(self, pair: int) -> Expr:
        return Label(self.pairs.actions[self.pairs.action[pair]])

    def value(self, state: int) -> Expr:
        return Function(self.local)(self.state(state))

    def equation(self, state: int, actions: Sequence[Stated], gain: Expr) -> Eq:
        """With several actions, it is the optimality equation."""
        terms = []
        for cost, duration, probabilities in actions:
            later = Add(*(p * self.value(j) for j, p in probabilities.items()))
            factor = factor_of(self.discount, duration)
            later = Mul(factor, later, evaluate=not later.is_Add or factor in (0, 1))
            terms.append(cost + later - (gain * duration if self.discount == 1 else 0))
        return equal(self.value(state), Min(*terms, evaluate=False) if terms[1:] else terms[0])

    def in_words(self, policy: Sequence[int]) -> str:
        """Such as “run” in state 0 and “repair” in every other state."""
        states: dict[Hashable, list[Hashable]] = {}
        for state, pair in zip(self.pairs.states, policy, strict=True):
            states.setdefault(self.pairs.actions[self.pairs.action[pair]], []).append(state)
        places = {a: f"state{'s' * bool(own[1:])} {_listed(own)}" for a, own in states.items()}
        ((commonest, count),) = Counter({a: len(own) for a, own in states.items()}).most_common(1)
        if count > 3:
            del places[commonest]
            places[commonest] = "every other state" if places else "every state"
        return in_a_row([f"{action_name(action)} in {own}" for action, own in places.items()])

    def _free(self, *letters: str) -> str:
        symbols: set[Symbol] = {*self.pairs.symbols, *self.discount.free_symbols}
        taken = {symbol.name.removesuffix("_star") for symbol in symbols}
        options = (f"{letter}{k or ''}" for k in range(len(taken) + 1) for letter in letters)
        return next(letter for letter in options if letter not in taken)


def _listed(states: list[Hashable]) -> str:
    """A run of three or more integers is given by its ends."""
    keys = (own - k if isinstance(own, int) else (k,) for k, own in enumerate(states))
    runs = (
        [state for state, _ in run]
        for _, run in groupby(zip(states, keys, strict=True), itemgetter(1))
    )
    names = ([f"{run[0]} to {run[-1]}"] if run[2:] else map(quoted, run) for run in runs)
    return in_a_row([name for own in names for name in own])


def quoted(label: Hashable) -> str:
    return f"“{label}”" if isinstance(label, str) else str(label)


def action_name(label: Hashable) -> str:
    return quoted(label) if isinstance(label, str) else f"action {label}"
