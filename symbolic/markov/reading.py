"""From a caller's dictionaries or arrays to the checked statement."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from numbers import Real
from typing import SupportsFloat, TypeAlias

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray
from sympy import Add, Expr, Float, Integer, Symbol, expand, simplify, sympify
from sympy.core.function import AppliedUndef

from ..expressions.errors import DerivationError, brief
from .statement import (
    SUM_TOLERANCE,
    Action,
    Array,
    Entries,
    Entry,
    Index,
    Pairs,
    as_label,
    pair_name,
    unknown_label,
)

Matrices: TypeAlias = Iterable[ArrayLike] | Mapping[Hashable, ArrayLike]
"""A dense or sparse matrix for each action: in order, or by the actions' labels."""

MOST_STATES = 10_000_000
LARGEST = 1e100
_ROUNDING = 1e-15
"""A probability this little below 0, such as 1 − 0.9 − 0.1 in floats, is 0."""


def from_mapping(actions: Mapping[Hashable, Mapping[Hashable, Action]]) -> Pairs:
    if not (isinstance(actions, Mapping) and actions):
        raise DerivationError("a model is a dictionary from each state to a dictionary of Actions")
    states = tuple(map(as_label, actions))
    positions = {state: k for k, state in enumerate(states)}
    names: dict[Hashable, int] = {}
    listed: list[Action] = []
    targets: list[int] = []
    counts, action = [], []
    for state, own in zip(states, actions.values(), strict=True):
        allowed = _allowed(state, own)
        counts.append(len(allowed))
        for name, one in allowed.items():
            for target in (target for target in one.to if target not in positions):
                unknown = unknown_label("state", target, states)
                raise DerivationError(f"{pair_name(state, name)} leads to the {unknown}")
            targets += map(positions.__getitem__, one.to)
            action.append(names.setdefault(name, len(names)))
            listed.append(one)
    return _checked(
        states,
        tuple(names),
        np.array(counts, np.intp),
        np.array(action, np.intp),
        np.fromiter((one.cost for one in listed), object),
        np.fromiter((one.duration for one in listed), object),
        np.array([len(one.to) for one in listed], np.intp),
        np.array(targets, np.intp),
        np.fromiter((p for one in listed for _, p in one.to.items()), object),
    )


def _allowed(state: Hashable, actions: Mapping[Hashable, Action]) -> dict[Hashable, Action]:
    if not (isinstance(actions, Mapping) and all(isinstance(a, Action) for a in actions.values())):
        raise DerivationError(
            f'the state {state!r} needs a dictionary of Actions, such as {{"run": Action(…)}}'
        )
    for name, action in actions.items():
        if not isinstance(action.to, Mapping):
            raise DerivationError(
                f"{pair_name(state, name)} needs a dictionary of probabilities, such as "
                f"to={{{state!r}: 1}}"
            )
    return {as_label(name): own for name, own in actions.items() if not _forbids(own.cost)}


def _forbids(cost: object) -> bool:
    return isinstance(cost, Real | Decimal | Expr) and bool(cost == math.inf)


def from_arrays(costs: ArrayLike, transitions: Matrices, durations: ArrayLike | None) -> Pairs:
    table = _array("costs", costs)
    if table.ndim != 2 or not table.size:
        raise DerivationError(
            "costs needs a row for each state and a column for each action, but has the shape "
            f"{table.shape}"
        )
    if len(table) > MOST_STATES:
        raise DerivationError(f"{len(table):,} states are past the limit of {MOST_STATES:,}")
    named = transitions if isinstance(transitions, Mapping) else {}
    matrices = list(named.values() if named else transitions)
    frames = (own.axes for own in (costs, *matrices) if hasattr(own, "axes"))
    states = _labels("states", next(frames, [range(len(table))])[0])
    actions = _labels("actions", getattr(costs, "columns", named or range(table.shape[1])))
    if not len(matrices) == len(actions) == table.shape[1]:
        raise DerivationError(
            f"transitions needs a matrix for each of the {table.shape[1]} columns of costs, "
            f"but has {len(matrices):,}"
        )
    if named:
        matrices = [matrices[k] for k in _order("transitions", "action", named, actions)]
    times = np.ones(()) if durations is None else _aligned("durations", durations, states, actions)
    if times.shape not in ((), table.shape[1:], table.shape):
        raise DerivationError(f"durations needs the shape {table.shape}, but has {times.shape}")
    if len(states) != len(table):
        raise DerivationError(f"costs needs a row for each of the {len(states):,} states")
    state, action = np.nonzero(table != math.inf)
    parts = [_sparse(name, own, states) for name, own in zip(actions, matrices, strict=True)]
    lengths, targets, probabilities = map(np.concatenate, zip(*parts, strict=True))
    rows = action * len(states) + state
    begins, lengths = (np.cumsum(lengths) - lengths)[rows], lengths[rows]
    places = np.repeat(begins - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    return _checked(
        states,
        tuple(actions),
        np.bincount(state, minlength=len(states)),
        action,
        table[state, action],
        np.broadcast_to(times, table.shape)[state, action],
        lengths,
        targets[places],
        probabilities[places],
    )


def _array(name: str, value: object) -> NDArray:
    if hasattr(value, "dims") or hasattr(value, "units") or np.ma.is_masked(value):
        raise DerivationError(f"{name} must be a plain array or a pandas DataFrame")
    try:
        array = np.asarray(value)
    except ValueError:
        raise DerivationError(f"{name} is ragged: its rows differ in length") from None
    return array.astype(float if array.dtype.kind in "fiub" else object, copy=False)


def _labels(kind: str, labels: Iterable[Hashable]) -> Sequence[Hashable]:
    if isinstance(labels, range):
        return labels
    own = tuple(map(as_label, labels))
    if len(set(own)) < len(own):
        twice = next(label for k, label in enumerate(own) if own.index(label) < k)
        raise DerivationError(f"two {kind} have the label {twice!r}")
    return own


def _order(
    name: str, kind: str, given: Iterable[Hashable], wanted: Sequence[Hashable]
) -> list[int]:
    """Where each wanted label stands among the given ones."""
    places, known = {label: k for k, label in enumerate(_labels(f"{kind}s", given))}, set(wanted)
    for label in (label for label in places if label not in known):
        raise DerivationError(f"{name} has the {unknown_label(kind, label, wanted)}")
    for label in (label for label in wanted if label not in places):
        raise DerivationError(f"{name} lacks the {kind} {label!r}")
    return [places[label] for label in wanted]


def _aligned(
    name: str,
    value: object,
    states: Sequence[Hashable],
    columns: Sequence[Hashable],
    kind: str = "action",
) -> NDArray:
    array = _array(name, value)
    if hasattr(value, "columns") and hasattr(value, "index"):
        rows = _order(name, "state", value.index, states)
        return array[np.ix_(rows, _order(name, kind, value.columns, columns))]
    return array[_order(name, kind, value.axes[0], columns)] if hasattr(value, "axes") else array


def _sparse(action: Hashable, given: object, states: Sequence[Hashable]) -> tuple[NDArray, ...]:
    """The number of entries in each row, their columns, and their values."""
    name, size = f"the matrix of the action {action!r}", len(states)
    is_sparse = scipy.sparse.issparse(given)
    own = (
        scipy.sparse.csr_array(given, copy=True)
        if is_sparse
        else _aligned(name, given, states, states, "state")
    )
    if own.shape != (size, size):
        raise DerivationError(f"{name} must have the shape {size, size}, not {own.shape}")
    if isinstance(own, np.ndarray):
        rows, columns = np.nonzero(own != 0)
        return np.bincount(rows, minlength=size), columns, own[rows, columns]
    own.sum_duplicates()
    return np.diff(own.indptr), own.indices, _array(name, own.data)


def _checked(
    states: Sequence[Hashable],
    actions: tuple[Hashable, ...],
    counts: Index,
    action: Index,
    costs: NDArray,
    durations: NDArray,
    lengths: Index,
    targets: Index,
    probabilities: NDArray,
) -> Pairs:
    for state in np.flatnonzero(counts == 0)[:1]:
        raise DerivationError(
            f"the state {states[state]!r} has no action: give it one with a finite cost"
        )
    first, starts = (np.append(0, np.cumsum(own)) for own in (counts, lengths))
    columns = [_entries(own) for own in (costs, durations, probabilities)]
    pairs = Pairs(states, actions, first, action, starts, targets, *columns)
    require_valid(pairs, *(own.numbers for own in columns))
    places = [k for own in pairs.probabilities.symbolic.values() for k in own]
    for pair in np.unique(starts.searchsorted(places, "right") - 1):
        if (total := _wrong_total(tuple(p for _, p in pairs.transitions(pair)))) is not None:
            raise DerivationError(
                f"the probabilities of {pairs.name(pair)} sum to {brief(total)}, not to 1: "
                "write one of them as 1 minus the others"
            )
    return pairs


def _entries(given: NDArray) -> Entries:
    """What is no real number counts as −∞, which ``require_valid`` refuses."""
    if given.dtype != object:
        return Entries(given, np.where(np.isnan(given), -np.inf, given), {})
    symbolic = defaultdict(list)
    numbers = np.full(given.size, -np.inf)
    for k, entry in enumerate(given):
        if isinstance(entry, float | int | Real | Decimal):
            numbers[k] = as_float(entry)
        elif isinstance(entry, Expr) and entry.is_comparable:
            numbers[k] = float(entry)
        elif isinstance(entry, Expr) and _is_explicit(entry):
            symbolic[entry].append(k)
            numbers[k] = np.nan
    return Entries(given, numbers, dict(symbolic))


def as_float(number: SupportsFloat) -> float:
    """−∞ for NaN and for what is too large."""
    with suppress(OverflowError):
        if abs(own := float(number)) <= LARGEST:
            return own
    return -math.inf


@lru_cache(maxsize=4096)
def _is_explicit(entry: Expr) -> bool:
    symbols = entry.free_symbols
    return bool(symbols) and all(type(x) is Symbol for x in symbols) and not entry.has(AppliedUndef)


def require_valid(pairs: Pairs, costs: Array, durations: Array, probabilities: Array) -> None:
    """NaN stands for an entry whose symbols have no value yet, and passes."""
    for noun, entries, numbers, least, most, quality in (
        ("cost", pairs.costs, costs, -LARGEST, LARGEST, f"a number up to {LARGEST:g} in size"),
        ("duration", pairs.durations, durations, 0, LARGEST, "a nonnegative, finite number"),
        ("probability", pairs.probabilities, probabilities, -_ROUNDING, 2, "from 0 to 1"),
    ):
        for k in np.flatnonzero((numbers < least) | (numbers > most))[:1]:
            pair, link, entry = k, "of", entries[k]
            if entries is pairs.probabilities:
                pair = pairs.starts.searchsorted(k, "right") - 1
                link = f"of reaching {pairs.states[pairs.targets[k]]!r} by"
            if isinstance(entry, Expr) and entry.free_symbols and not _is_explicit(entry):
                quality = "an expression in plain symbols, without lists or unknown functions"
            value = f" = {numbers[k]:.12g}" * bool(np.isnan(entries.numbers[k]))
            raise DerivationError(
                f"the {noun} {link} {pairs.name(pair)} must be {quality}, "
                f"but is {entry!r}{value.replace('= -inf', 'with no finite real value')}"
            )
    totals = row_sums(pairs, probabilities)
    for pair in np.flatnonzero(abs(totals - 1) > SUM_TOLERANCE)[:1]:
        raise DerivationError(
            f"the probabilities of {pairs.name(pair)} sum to {totals[pair]:.12g}, not to 1"
            + ": if that is rounding, divide each row by its sum"
            * int(abs(totals[pair] - 1) < 1e-3)
        )
    instant_steps(pairs, durations, probabilities)


def row_sums(pairs: Pairs, probabilities: Array) -> Array:
    shape = pairs.action.size, len(pairs.states)
    matrix = scipy.sparse.csr_array((probabilities, pairs.targets, pairs.starts), shape)
    return matrix @ np.ones(shape[1])


def instant_steps(pairs: Pairs, durations: Array, probabilities: Array) -> Array:
    """For each state, the most changes of state in a row that can take no time."""
    after: dict[int, list[int]] = defaultdict(list)
    for pair in np.flatnonzero(durations == 0):
        own = slice(pairs.starts[pair], pairs.starts[pair + 1])
        state, targets = int(pairs.state[pair]), pairs.targets[own][~(probabilities[own] <= 0)]
        # An action that may fail, and is then tried again, still ends.
        after[state] += targets[targets != state].tolist() or [state]
    steps = np.zeros(len(pairs.states))
    try:
        for state in TopologicalSorter(after).static_order():
            steps[state] = 1 + max((steps[target] for target in after.get(state, ())), default=-1)
    except CycleError as error:
        raise DerivationError(
            "actions that take no time can return to the state "
            f"{pairs.states[error.args[1][0]]!r} for ever: remove one, or give it a duration"
        ) from None
    return steps


@lru_cache(maxsize=4096)
def _wrong_total(row: tuple[Entry, ...]) -> Expr | None:
    total = expand(Add(*(sympify(p, strict=True) for p in row)))
    excess = expand((total - 1).as_numer_denom()[0])
    rounding = SUM_TOLERANCE if any(Add(p).has(Float) for p in row) else 0
    is_one = all(abs(size) <= rounding for size in excess.as_coefficients_dict().values())
    return None if is_one or simplify(total) == Integer(1) else total
