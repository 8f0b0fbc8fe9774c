"""Putting the labelled axes of a unit's inputs into one order of its states.

The order matters beyond matching, because a replacement leads to the first state.
"""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.reading import as_array, labels_of

Order = tuple[str, ...]
States = tuple[Hashable, ...]
"""The labels of a unit's states, with the new one first. It is empty if there are none."""


def aligned(
    inputs: dict[str, ArrayLike], units: dict[str, list[str]]
) -> tuple[dict[str, ArrayLike], tuple[States, ...]]:
    """The inputs in one order of each unit's states, and the labels in that order.

    ``units`` gives, for each input, the transition matrix whose states its last axes follow.
    """
    found, matrices = dict(inputs), [name for name, axes in units.items() if name in axes]
    if not any(map(labels_of, inputs.values())):
        return found, ((),) * len(matrices)
    states = []
    for unit in matrices:
        given = dict(_labelled_axes(inputs, units, unit))
        axes = {key: tuple(map(str, own)) for key, own in given.items()}
        order = next(iter(axes.values()), ())
        if len(set(axes.values())) > 1:
            order = _order_of_states(axes, unit, inputs[unit])
            for (name, axis), own in axes.items():
                if set(own) == set(order):
                    found[name] = np.take(as_array(name, found[name]), _places(order, own), axis)
        is_named = order != tuple(map(str, range(len(order))))
        states.append(next(given[key] for key in axes if axes[key] == order) if is_named else ())
    return found, tuple(states)


def state_label(states: States, position: int) -> str:
    """A state as a message names it: by its label if it has one, and otherwise by its position."""
    label = states[position] if position < len(states) else position
    return repr(str(label)) if isinstance(label, str) else str(label)


def state_name(index: Sequence[int], states: Sequence[States]) -> str:
    """The state of one unit, or the pair of states of two."""
    listed = ", ".join(map(state_label, states, index))
    return f"({listed})" if len(index) > 1 else listed


def entry_name(name: str, index: Sequence[int], states: Sequence[States]) -> str:
    return f"{name}[{', '.join(map(state_label, states, index))}]"


def _labelled_axes(
    inputs: dict[str, ArrayLike], units: dict[str, list[str]], unit: str
) -> Iterator[tuple[tuple[str, int], States]]:
    for name, value in inputs.items():
        labels = labels_of(value)
        for axis in range(-min(len(labels), len(units[name])), 0):
            if units[name][axis] == unit and labels[axis]:
                yield (name, axis), tuple(labels[axis])


def _order_of_states(axes: dict[tuple[str, int], Order], unit: str, matrix: ArrayLike) -> Order:
    """Of the orders given, one in which the unit never improves, or else one that all share."""
    # The numbers that pandas gives an axis by default stand for positions among named states.
    named = {frozenset(own) for own in axes.values() if own != tuple(map(str, range(len(own))))}
    names = " and ".join(dict.fromkeys(name for name, _ in axes))
    if len(named) != 1 or any(len(set(own)) < len(own) for own in axes.values()):
        raise DomainError(f"the labels of the states in {names} differ: align them first")
    axes = {key: own for key, own in axes.items() if frozenset(own) in named}
    orders = list(dict.fromkeys(axes.values()))
    if len(orders) == 1:
        return orders[0]
    rows, columns = axes.get((unit, -2)), axes.get((unit, -1))
    if rows and columns:
        values = as_array(unit, matrix)
        moves = (values[np.ix_(_places(order, rows), _places(order, columns))] for order in orders)
        wearing = [o for o, own in zip(orders, moves, strict=True) if not np.tril(own, -1).any()]
        if len({order[0] for order in wearing}) == 1:
            return wearing[0]
    given = [{own for (name, _), own in axes.items() if name == each} for each, _ in axes]
    if len(shared := set.intersection(*given)) == 1:
        return shared.pop()
    raise DomainError(
        f"the states in {names} come in different orders, so it is not clear which is the new "
        "one: put them in one order, with the new state first"
    )


def _places(order: Order, own: Order) -> list[int]:
    place = {label: k for k, label in enumerate(own)}
    return [place[label] for label in order]
