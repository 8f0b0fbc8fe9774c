"""Putting the labelled axes of a unit's inputs into one order of its states.

The order matters beyond matching, because a replacement leads to the first state.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.reading import as_array, labels_of

Order = tuple[str, ...]


def aligned(inputs: dict[str, ArrayLike], units: dict[str, list[str]]) -> dict[str, ArrayLike]:
    """``units`` gives, for each input, the transition matrix whose states its last axes follow."""
    found = dict(inputs)
    if not any(map(labels_of, inputs.values())):
        return found
    for unit in (name for name, axes in units.items() if name in axes):
        axes = dict(_labelled_axes(inputs, units, unit))
        if len(set(axes.values())) > 1:
            order = _order_of_states(axes, unit, inputs[unit])
            for (name, axis), own in axes.items():
                if set(own) == set(order):
                    found[name] = np.take(as_array(name, found[name]), _places(order, own), axis)
    return found


def _labelled_axes(
    inputs: dict[str, ArrayLike], units: dict[str, list[str]], unit: str
) -> Iterator[tuple[tuple[str, int], Order]]:
    for name, value in inputs.items():
        labels = labels_of(value)
        for axis in range(-min(len(labels), len(units[name])), 0):
            if units[name][axis] == unit and labels[axis]:
                yield (name, axis), tuple(map(str, labels[axis]))


def _order_of_states(axes: dict[tuple[str, int], Order], unit: str, matrix: ArrayLike) -> Order:
    """The given order in which the unit only wears, or else the one that every input has."""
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
