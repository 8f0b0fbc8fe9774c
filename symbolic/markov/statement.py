"""A Markov decision model as data. The derivations, the solver and the simulator all read it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Generic, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from sympy import Expr, Symbol

from ..expressions.errors import DerivationError, unknown_name

Entry: TypeAlias = Expr | Fraction | float
"""A number or a SymPy expression."""
Array: TypeAlias = NDArray[np.float64]
Index: TypeAlias = NDArray[np.intp]
PolicyLike: TypeAlias = Mapping[Hashable, Hashable] | Sequence[Hashable] | ArrayLike
"""The action for each state: by label, or as a list in the order of the states."""
T = TypeVar("T")

SUM_TOLERANCE = 1e-9
_SHOWN = 20


@dataclass(frozen=True)
class Action:
    """What one action costs in one state, where it leads, and how long it takes.

    Parameters
    ----------
    cost : Expr or float
        It is paid when the action begins. A reward is a negative cost, and ``inf`` forbids the
        action.
    to : mapping
        The probability of each next state. These must sum to 1.
    duration : Expr or float, default 1
        The time until the next decision. It may be 0, unless such actions can repeat for ever.

    Examples
    --------
    >>> Action(cost=9, to={"good": 1}, duration=2).duration
    2
    """

    cost: Entry
    to: Mapping[Hashable, Entry]
    duration: Entry = 1


@dataclass(frozen=True, eq=False)
class Entries:
    """Numbers, some of which may be expressions in symbols."""

    given: NDArray[np.generic]
    numbers: Array
    """NaN for an entry with symbols."""
    symbolic: Mapping[Expr, list[int]]
    """Where each expression in symbols stands."""

    def __getitem__(self, position: int) -> Entry:
        return self.given.item(position)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each pair of a state and one of its actions, listed state by state."""

    states: Sequence[Hashable]
    actions: tuple[Hashable, ...]
    first: Index
    """The pairs of the state i are those from ``first[i]`` up to ``first[i + 1]``."""
    action: Index
    starts: Index
    """The transitions of the pair k are those from ``starts[k]`` up to ``starts[k + 1]``."""
    targets: Index
    costs: Entries
    durations: Entries
    probabilities: Entries

    @cached_property
    def state(self) -> Index:
        """That of each pair."""
        return np.repeat(np.arange(len(self.states)), np.diff(self.first))

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        columns = self.costs, self.durations, self.probabilities
        return frozenset(x for own in columns for expr in own.symbolic for x in expr.free_symbols)

    def of_state(self, state: int) -> range:
        return range(self.first[state], self.first[state + 1])

    def transitions(self, pair: int) -> Iterator[tuple[int, Entry]]:
        places = range(self.starts[pair], self.starts[pair + 1])
        return ((int(self.targets[k]), self.probabilities[k]) for k in places)

    def name(self, pair: int) -> str:
        return pair_name(self.states[self.state[pair]], self.actions[self.action[pair]])

    def position(self, state: Hashable) -> int | None:
        if isinstance(self.states, range):
            is_known = isinstance(state, int | np.integer) and 0 <= state < len(self.states)
            return int(state) if is_known else None  # type: ignore[call-overload]
        return self._positions.get(state)

    def known(self, state: Hashable) -> int:
        """The position of a state that the caller names."""
        if (position := self.position(as_label(state))) is None:
            raise DerivationError(unknown_label("state", state, self.states))
        return position

    def start(self, state: Hashable | None) -> int:
        """By default it is the first state."""
        return 0 if state is None else self.known(state)

    def chosen(self, policy: PolicyLike) -> Index:
        """The pair that a caller's policy takes in each state."""
        if isinstance(policy, Policy) and policy.pairs is self:
            return policy.entries
        chosen = np.where(np.diff(self.first) == 1, self.first[:-1], -1)
        for position, action in self._choices(policy):
            own = {self.actions[self.action[k]]: k for k in self.of_state(position)}
            if as_label(action) not in own:
                unknown = unknown_label("action", action, list(own))
                raise DerivationError(f"in the state {self.states[position]!r}: {unknown}")
            chosen[position] = own[as_label(action)]
        for position in np.flatnonzero(chosen < 0)[:1]:
            raise DerivationError(
                f"the policy has no action for the state {self.states[position]!r}"
            )
        return chosen

    def _choices(self, policy: PolicyLike) -> list[tuple[int, Hashable]]:
        if hasattr(policy, "items"):
            return [(self.known(state), action) for state, action in policy.items()]
        is_list = isinstance(policy, Sequence | np.ndarray) and not isinstance(policy, str)
        actions = list(cast(Sequence[Hashable], policy)) if is_list else []
        if len(actions) != len(self.states):
            raise DerivationError(
                "a policy is a dictionary from states to actions, or a list with an action for "
                f"each of the {len(self.states):,} states"
            )
        return list(enumerate(actions))

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {state: k for k, state in enumerate(self.states)}


@dataclass(frozen=True, eq=False, repr=False)
class ByState(Mapping[Hashable, T], Generic[T]):
    """A read-only dictionary with an entry for each state. ``np.asarray`` lists them in order."""

    pairs: Pairs
    entries: NDArray

    def __getitem__(self, state: Hashable) -> T:
        if (position := self.pairs.position(state)) is None:
            raise KeyError(unknown_label("state", state, self.pairs.states))
        return self._at(position)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.pairs.states)

    def __len__(self) -> int:
        return len(self.pairs.states)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray:
        return np.array(self.entries, dtype)

    def __repr__(self) -> str:
        shown = repr(dict(islice(self.items(), _SHOWN)))
        return shown if len(self) <= _SHOWN else f"{shown[:-1]}, … for {len(self):,} states}}"

    def _at(self, position: int) -> T:
        return self.entries.item(position)


@dataclass(frozen=True, eq=False, repr=False)
class Policy(ByState[Hashable]):
    """The action for each state, as a read-only dictionary.

    Attributes
    ----------
    discount : float
        The discount factor for which it was found.
    """

    discount: float

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray:
        actions = self.pairs.actions
        is_numbered = all(type(action) is int for action in actions)
        labels = np.fromiter(actions, int if is_numbered else object)
        return np.array(labels[self.pairs.action[self.entries]], dtype)

    def _at(self, position: int) -> Hashable:
        return self.pairs.actions[self.pairs.action[self.entries[position]]]


def as_label(label: object) -> Hashable:
    """NumPy's scalars as Python's, which print plainly, and a list as a tuple."""
    if isinstance(label, list | tuple) and not hasattr(label, "_fields"):
        return tuple(map(as_label, label))
    return label.item() if isinstance(label, np.generic) else label


def pair_name(state: Hashable, action: Hashable) -> str:
    return f"the action {action!r} in the state {state!r}"


def unknown_label(kind: str, label: object, known: Sequence[Hashable]) -> str:
    """A message that offers the nearest labels, each as it would be typed."""
    typed = repr(as_label(label))
    message = unknown_name(kind, typed, map(repr, known[:1000]))
    return message.replace(repr(typed), typed, 1)
