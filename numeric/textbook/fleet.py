"""A lifetime and costs broadcast against each other, and labelled as they came."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..calculus.estimates import Index, Mask
from ..inputs.places import axes_of, naming_labels
from ..inputs.reading import Array, Sign, numbers, within_limit
from ..inputs.types import LifetimeLike
from ..lifetimes.assets import Labelled, common_shape, labelled, lives_at, matched
from ..lifetimes.general import General, as_general
from ..lifetimes.lifetime import Lifetime, as_lifetime

_MAY_BE_ZERO = {"alpha", "t", "age", "horizon", "the fleet"}


@dataclass(frozen=True, eq=False)
class Fleet:
    life: Any
    """A ``Lifetime``; from ``general_fleet`` it may be ``Stepped``."""
    values: list[Array]
    shape: tuple[int, ...]
    labels: "Labelled | None"
    dead: float = 0.0
    """The share that is dead on arrival. ``life`` is that of the others."""

    @property
    def is_weibull(self) -> bool:
        return bool(self.life.family) and self.life.family.name == "weibull"

    def lives(self, assets: Index) -> Lifetime:
        """Those of some of the flattened fleet."""
        return lives_at(self.life, self.shape, assets)

    def by_distribution(self, most: int) -> Iterator[tuple[Mask, Lifetime, Array | float]]:
        """Each distribution, with the mask of the assets that have it and their unit of time."""
        keys, family = (
            self.distribution_keys().reshape(self.shape),
            self.life.shape and self.life.family,
        )
        within_limit("the number of different distributions", np.unique(keys).size, most)
        for key in np.unique(keys):
            if family:
                standard = scipy.stats.weibull_min if self.is_weibull else scipy.stats.gamma
                scales = np.broadcast_to(family.scale, self.shape)
                yield keys == key, as_lifetime(standard(key)), scales[keys == key]
            else:
                index = np.unravel_index(int(key), self.life.shape) if self.life.shape else ()
                yield keys == key, self.life.member(index), 1.0

    def labelled(self, array: Array) -> Any:
        return labelled(np.array(array), self.labels)

    def beside(self, **given: object) -> tuple[Index, "Fleet"]:
        """Match further inputs to the assets: each entry's flat asset, and a fleet of them."""
        own = self.labelled(np.arange(math.prod(self.shape), dtype=float).reshape(self.shape))
        arrays, _, labels = matched(_checked({"the fleet": own, **given}), {})
        shape = common_shape([(name, array.shape) for name, array in arrays.items()])
        places, *values = (np.broadcast_to(array, shape) for array in arrays.values())
        return places.astype(int), replace(self, values=values, shape=shape, labels=labels)

    def flat(self, value: ArrayLike) -> Array:
        """An entry for each asset."""
        return np.broadcast_to(value, self.shape).ravel()

    def distribution_keys(self) -> Array:
        """A number for each asset, which is the same for those that ``by_law`` puts together."""
        if family := self.life.family:
            return self.flat(family.shape)
        return self.flat(np.arange(math.prod(self.life.shape)).reshape(self.life.shape))


def fleet_of(lifetime: LifetimeLike, **given: object) -> Fleet:
    """For a solver that needs a density."""
    return _fleet(lambda life: General(as_lifetime(life, fleet=True)), lifetime, given)


def general_fleet(lifetime: LifetimeLike, **given: object) -> Fleet:
    """For a solver that also takes steps, a cure fraction and units dead on arrival."""
    return _fleet(as_general, lifetime, given)


def alike(*columns: Array) -> Iterator[tuple[Any, list[float]]]:
    """The places at which the columns have the same values, and those values."""
    order = np.lexsort(columns)
    rows = np.stack(columns, axis=1)[order]
    cuts = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
    for places in np.split(order, cuts) if order.size else ():
        yield places, [float(column[places[0]]) for column in columns]


def _fleet(
    read: Callable[[LifetimeLike], General], lifetime: object, given: dict[str, object]
) -> Fleet:
    arrays, models, labels = matched(_checked(given), {"lifetime": lifetime})
    with naming_labels(axes_of(labels)):
        life, dead = read(models["lifetime"])
    shapes = [*((name, array.shape) for name, array in arrays.items()), ("lifetime", life.shape)]
    return Fleet(life, [*arrays.values()], common_shape(shapes, labels), labels, dead)


def _checked(given: dict[str, object]) -> dict[str, object]:
    for name, value in given.items():
        sign: Sign = "nonnegative" if name in _MAY_BE_ZERO else "positive"
        numbers(name, value, sign, infinite=name == "age_limit")
    return given
