"""A call's numbers and lifetimes, matched by their labels and broadcast over a fleet."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import cast

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.labels import Single, with_labels
from ..inputs.places import axes_of, naming_labels
from ..inputs.reading import Array, as_array, scalar_or_array, within_limit
from ..inputs.types import Labelled, LifetimeLike
from .curves import Members, picked
from .from_scipy import PARAMETER
from .lifetime import Lifetime, as_lifetime, parameters_of

MOST_ASSETS = 10_000_000


@dataclass(frozen=True, eq=False)
class Assets:
    values: dict[str, Array]
    """Copies, in the order of the labels."""
    lives: dict[str, Lifetime]
    shape: tuple[int, ...]
    labels: "Labelled | None"
    """An array with the labels that results get."""

    def at(self, places: Members) -> "Assets":
        """Some of the flattened fleet."""
        values = {name: picked(own, self.shape, places) for name, own in self.values.items()}
        lives = {name: lives_at(own, self.shape, places) for name, own in self.lives.items()}
        return Assets(values, lives, places.shape, None)


def lives_at(life: Lifetime, shape: tuple[int, ...], places: Members) -> Lifetime:
    """Those of some assets, in a flattened fleet of this shape."""
    members = np.arange(math.prod(life.shape)).reshape(life.shape)
    return life.take(picked(members, shape, places)) if life.shape else life


def assets_of(values: Mapping[str, object], lifetimes: Mapping[str, object]) -> Assets:
    arrays, models, labels = matched(values, lifetimes)
    with naming_labels(axes_of(labels)):
        lives = {name: as_lifetime(model, name, fleet=True) for name, model in models.items()}
    shapes = [(name, own.shape) for name, own in arrays.items()]
    shapes += [(name, own.shape) for name, own in lives.items()]
    return Assets(arrays, lives, common_shape(shapes, labels), labels)


def matched(
    values: Mapping[str, object], lifetimes: Mapping[str, object]
) -> tuple[dict[str, Array], dict[str, LifetimeLike], "Labelled | None"]:
    """The numbers and the libraries' models, in the order of their labels, and those labels."""
    makers = {name: parameters_of(model) for name, model in lifetimes.items()}
    names = [*values, *(name for name, (own, _) in makers.items() for _ in own)]
    inputs = [*values.values(), *(value for own, _ in makers.values() for value in own)]
    roles = [*values, *[PARAMETER] * (len(names) - len(values))]
    arrays = [np.array(as_array(*pair)) for pair in zip(roles, inputs, strict=True)]
    if not any(hasattr(value, "axes") or hasattr(value, "dims") for value in inputs):
        return (
            dict(zip(values, arrays, strict=False)),
            cast(dict[str, LifetimeLike], dict(lifetimes)),
            None,
        )
    aligned = partial(with_labels, parameters=[*map(Single, names)], values=inputs)
    spread = [aligned(partial(_spread, names, k)) for k in range(len(inputs))]
    rest = (np.asarray(new) if old.ndim else old for old, new in zip(arrays, spread, strict=True))
    numbers = {name: next(rest) for name in values}
    models = {name: make(*[next(rest)[()] for _ in own]) for name, (own, make) in makers.items()}
    return numbers, models, spread[0]


def common_shape(
    shapes: list[tuple[str, tuple[int, ...]]], labels: "Labelled | None" = None
) -> tuple[int, ...]:
    try:
        shape = np.broadcast_shapes(*(own for _, own in shapes))
    except ValueError:
        listed = ", ".join(f"{name} {own}" for name, own in shapes if own)
        raise DomainError(f"these shapes do not broadcast: {listed}") from None
    within_limit("the number of assets", math.prod(shape), MOST_ASSETS)
    if labels is not None and shape != labels.shape:
        raise DomainError(f"the labels do not fit a fleet of the shape {shape}")
    return shape


def labelled(array: Array, labels: "Labelled | None") -> "float | Array | Labelled":
    if labels is None:
        return scalar_or_array(array)
    return type(labels)(array, *labels.axes) if hasattr(labels, "axes") else labels.copy(data=array)


def asset_names(result: "Array | Labelled") -> Iterator[str]:
    """For each entry of a flattened result, its labels or else its index."""
    labels = getattr(result, "axes", None) or getattr(result, "dims", ())
    if labels and isinstance(labels, tuple):
        labels = [np.asarray(result[name]) for name in labels]
    return (", ".join(map(str, own)) for own in product(*(labels or map(range, np.shape(result)))))


def _spread(names: list[str], chosen: int, *values: Array) -> Array:
    shape = common_shape([*zip(names, map(np.shape, values), strict=True)])
    return np.array(np.broadcast_to(np.asarray(values[chosen], float), shape))
