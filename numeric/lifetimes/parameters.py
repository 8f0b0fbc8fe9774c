"""Taking a model apart into its parameters and a copy of the rest, which no caller can change."""

from collections.abc import Callable
from copy import copy, deepcopy
from functools import partial
from typing import Any

import numpy as np

from ..inputs.reading import Array

_LIBRARIES = {"sympy", "relife", "reliability", "lifelines", "surpyval"}


def library_of(model: object) -> str:
    """The library other than SciPy from whose classes the model derives, or ""."""
    homes = (kind.__module__.partition(".")[0] for kind in type(model).__mro__)
    return next((home for home in homes if home in _LIBRARIES), "")


def parameters_of(distribution: Any) -> tuple[list[Any], Callable[..., Any]]:
    """Copies of the parameters of a frozen SciPy distribution, or of ReLife's covariates and ages.

    With them comes a function that makes the distribution from others. A labelled ``Lifetime``
    has one parameter, the positions of its members. Any other has none to give.
    """
    if (positions := getattr(distribution, "_positions", None)) is not None:
        return [positions.copy()], partial(_at_positions, distribution)
    kind = type(distribution).__name__ if library_of(distribution) == "relife" else ""
    if kind == "_FrozenParametricLifetimeModel":
        inner, make = parameters_of(distribution.unfrozen)
        return [*map(copy, distribution.args), *inner], partial(
            _with_covariates, make, len(distribution.args)
        )
    if kind == "_LeftTruncatedModel":
        inner, make = parameters_of(distribution.baseline)
        return [copy(distribution.a0), *inner], partial(_at_age, make)
    if kind == "MinimumDistribution":
        inner, make = parameters_of(distribution.baseline)
        return inner, partial(_first_of, type(distribution), make, distribution.n)
    if (
        hasattr(distribution, "dist")
        and hasattr(distribution, "kwds")
        and hasattr(distribution, "pdf")
    ):
        own = vars(distribution) | {
            "dist": _snapshot(distribution.dist),
            "kwds": dict(distribution.kwds),
        }
        return [*map(copy, (*distribution.args, *distribution.kwds.values()))], partial(
            _refrozen, type(distribution), own
        )
    return [], partial(_itself, _snapshot(distribution))


def _snapshot(model: object) -> object:
    """A copy of a model whose methods may be called later, after a refit or an edit."""
    kind = type(model)
    is_scipy_family = kind.__module__.startswith("scipy.") and kind.__name__.endswith("_gen")
    has_methods = library_of(model) in ("relife", "lifelines", "surpyval") or hasattr(
        model, "support"
    )
    if is_scipy_family or not has_methods:
        return model
    if hasattr(model, "ccdf"):
        return _with_own_arrays(model)
    try:
        return deepcopy(model)
    except (TypeError, RecursionError):  # it holds a module, a lock or a frozen model of ReLife
        return copy(model)


def _with_own_arrays(value: object) -> object:
    """For SciPy's new distributions, because ``deepcopy`` turns a normal into a standard one."""
    if isinstance(value, dict):
        return {key: _with_own_arrays(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_with_own_arrays, value))
    if not hasattr(value, "ccdf"):
        return value.copy() if isinstance(value, np.ndarray) else value
    twin = object.__new__(type(value))
    vars(twin).update({key: _with_own_arrays(part) for key, part in vars(value).items()})
    return twin


def _at_positions(fleet: Any, positions: Array) -> object:
    return fleet.take(np.asarray(positions, np.intp))


def _with_covariates(make: Callable[..., Any], count: int, *values: Any) -> Any:
    return make(*values[count:]).freeze(*values[:count])


def _at_age(make: Callable[..., Any], a0: Any, *values: Any) -> Any:
    return make(*values).apply_condition(a0=a0)


def _first_of(kind: type, make: Callable[..., object], count: int, *values: object) -> object:
    return kind(make(*values), count)


def _itself(distribution: object) -> object:
    return distribution


def _refrozen(kind: type, attributes: dict[str, Any], *values: object) -> object:
    """Without the constructor, because freezing anew takes SciPy half a millisecond."""
    twin: object = object.__new__(kind)
    count = len(attributes["args"])
    named = dict(zip(attributes["kwds"], values[count:], strict=True))
    vars(twin).update(attributes, args=values[:count], kwds=named)
    return twin
