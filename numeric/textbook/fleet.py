"""Laws and costs broadcast against each other, solved in parts, and labelled as they came."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy

from ..inputs.errors import DomainError
from ..inputs.labels import with_labels
from ..inputs.reading import Array, as_array, numbers, scalar_or_array, within_limit
from ..lifetimes.from_scipy import PARAMETER
from ..lifetimes.general import General, as_general
from ..lifetimes.lifetime import as_lifetime, parameters_of

MOST_ASSETS = 10_000_000
MOST_LAWS = 10_000
MOST_UNSPLIT = 20_000
"""Assets in one call, where the array of laws has no parameters by which to split it."""
_PART = 1000
_SHARING = 50_000
"""Assets in a part, where each has its own law, and where all have one law and one alpha."""
_MAY_BE_ZERO = {"alpha", "t", "age", "horizon", "the fleet"}

Solve = Callable[..., tuple[Array, ...]]


@dataclass(frozen=True, eq=False)
class Fleet:
    law: Any
    """A ``Lifetime``; from ``general_fleet`` it may be ``Stepped``."""
    values: list[Array]
    shape: tuple[int, ...]
    _parameters: list[Any]
    _make_law: Any
    labels: Any
    dead: float = 0.0
    """The share that is dead on arrival. ``law`` is that of the others."""

    def solved(self, solve: Solve, part: int = _PART) -> list[Array]:
        """The arrays that ``solve(law, *values)`` returns, with at most ``part`` assets a call."""
        size = math.prod(self.shape)
        if not size:
            return [np.empty(self.shape)] * 3
        if not self.law.shape and not any(value.ndim for value in self.values[2:]):
            part = max(part, _SHARING)
        if size > part and (self._parameters or not self.law.shape):
            pieces = zip(*(fleet.solved(solve, part) for fleet in self._parts(part)), strict=True)
            return [np.concatenate(arrays).reshape(self.shape) for arrays in pieces]
        within_limit("the number of assets, for a law of this kind,", size, max(part, MOST_UNSPLIT))
        solved = np.empty((3, *self.shape))
        if self.law.needs_mending:
            for chosen, law, _ in self.by_law(MOST_LAWS):
                values = (np.broadcast_to(v, self.shape)[chosen] for v in self.values)
                solved[:, chosen] = np.broadcast_arrays(*solve(law, *values))
        else:
            solved[0], solved[1], solved[2] = solve(self.law, *self.values)
        return list(solved)

    def by_law(self, most: int) -> Iterator[tuple[Any, Any, Any]]:
        """Each law, with the mask of the assets that have it and their unit of time."""
        family = self.law.family
        if not math.prod(self.shape):
            return
        if not self.law.shape:
            yield np.ones(self.shape, bool), self.law, 1.0
        elif family:
            shapes = np.unique(family.shape)
            within_limit("the number of different shapes", shapes.size, most)
            standard = scipy.stats.weibull_min if family.name == "weibull" else scipy.stats.gamma
            for shape in shapes:
                chosen = np.broadcast_to(family.shape == shape, self.shape)
                scale = np.broadcast_to(family.scale, self.shape)[chosen]
                yield chosen, as_lifetime(standard(shape)), scale
        else:
            places = np.arange(math.prod(self.law.shape)).reshape(self.law.shape)
            within_limit(
                "the number of laws", places.size, most if self._parameters else most // 50
            )
            for index, place in np.ndenumerate(places):
                own = [np.broadcast_to(p, places.shape)[index] for p in self._parameters]
                law = as_lifetime(self._make_law(*own)) if own else self.law.member(index)
                yield np.broadcast_to(places == place, self.shape), law, 1.0

    def labelled(self, array: Array) -> Any:
        if self.labels is None:
            return scalar_or_array(array)
        if hasattr(self.labels, "axes"):
            return type(self.labels)(array, *self.labels.axes)
        return self.labels.copy(data=array)

    def beside(self, **given: Any) -> tuple[Any, "Fleet"]:
        """Match further inputs to the assets: each entry's flat asset, and a fleet of them."""
        own = self.labelled(np.arange(math.prod(self.shape), dtype=float).reshape(self.shape))
        arrays, labels = _matched({"the fleet": own, **given}, [])
        shape = _shape(["the fleet", *given], [array.shape for array in arrays])
        places, *values = (np.broadcast_to(array, shape) for array in arrays)
        return places.astype(int), replace(self, values=values, shape=shape, labels=labels)

    def flat(self, value: Any) -> Array:
        """An entry for each asset."""
        return np.broadcast_to(value, self.shape).ravel()

    def law_keys(self) -> Array:
        """A number for each asset, which is the same for those that ``by_law`` puts together."""
        if family := self.law.family:
            return self.flat(family.shape)
        return self.flat(np.arange(math.prod(self.law.shape)).reshape(self.law.shape))

    def _parts(self, part: int) -> Iterator["Fleet"]:
        size = math.prod(self.shape)
        flat = [
            np.broadcast_to(value, self.shape).ravel() if np.ndim(value) else value
            for value in (*self.values, *self._parameters)
        ]
        for start in range(0, size, part):
            cut = [value[start : start + part] if np.ndim(value) else value for value in flat]
            values, parameters = cut[: len(self.values)], cut[len(self.values) :]
            law = (
                as_lifetime(self._make_law(*parameters), fleet=True) if self.law.shape else self.law
            )
            yield Fleet(law, values, (min(part, size - start),), parameters, self._make_law, None)


def fleet_of(lifetime: Any, **given: Any) -> Fleet:
    """For a solver that needs a density."""
    return _fleet(lambda law: General(as_lifetime(law, fleet=True)), lifetime, given)


def general_fleet(lifetime: Any, **given: Any) -> Fleet:
    """For a solver that also takes steps, a cure fraction and units dead on arrival."""
    return _fleet(as_general, lifetime, given)


def alike(*columns: Array) -> Iterator[tuple[Any, list[float]]]:
    """The places at which the columns have the same values, and those values."""
    order = np.lexsort(columns)
    rows = np.stack(columns, axis=1)[order]
    cuts = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
    for places in np.split(order, cuts) if order.size else ():
        yield places, [float(column[places[0]]) for column in columns]


def _fleet(read: Callable[[Any], General], lifetime: Any, given: dict[str, Any]) -> Fleet:
    parameters, make_law = parameters_of(lifetime)
    arrays, labels = _matched(given, parameters)
    values, parameters = arrays[: len(given)], arrays[len(given) :]
    law, dead = read(make_law(*parameters))
    shape = _shape([*given, "lifetime"], [*(value.shape for value in values), law.shape])
    if labels is not None and shape != labels.shape:
        raise DomainError(f"the labels do not fit a fleet of the shape {shape}")
    # A result keeps its fleet and must pickle, which the caller's own model may not.
    is_split = bool(parameters and law.shape)
    return Fleet(law, values, shape, parameters, make_law if is_split else None, labels, dead)


def _matched(given: dict[str, Any], parameters: list[Any]) -> tuple[list[Array], Any]:
    """The numbers, in the order of their labels, and an array with those labels or None."""
    inputs = [*given.values(), *parameters]
    names = [*given, *["lifetime"] * len(parameters)]
    arrays = [
        numbers(n, v, "nonnegative" if n in _MAY_BE_ZERO else "positive", infinite=n == "age_limit")
        for n, v in given.items()
    ]
    arrays += [as_array(PARAMETER, value) for value in parameters]
    if not any(hasattr(value, "axes") or hasattr(value, "dims") for value in inputs):
        return arrays, None
    roles: Any = [SimpleNamespace(name=name, is_list=False) for name in names]
    spread = [with_labels(partial(_spread, names, k), roles, inputs) for k in range(len(inputs))]
    pairs = zip(arrays, spread, strict=True)
    return [np.asarray(new) if old.ndim else old for old, new in pairs], spread[0]


def _spread(names: list[str], chosen: int, *values: Any) -> Array:
    shape = _shape(names, [np.shape(value) for value in values])
    return np.array(np.broadcast_to(np.asarray(values[chosen], float), shape))


def _shape(names: list[str], shapes: list[tuple[int, ...]]) -> tuple[int, ...]:
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(f"{n} {s}" for n, s in zip(names, shapes, strict=True) if s)
        raise DomainError(f"these shapes do not broadcast: {listed}") from None
    within_limit("the number of assets", math.prod(shape), MOST_ASSETS)
    return shape
