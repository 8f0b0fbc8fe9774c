"""The global optimum of a stated model, by a search of its criterion's formula.

It uses no first-order condition, and so can check the theorems that do.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from symrenew.symbolic import DerivationError
from symrenew.symbolic.cycles import Cycle
from symrenew.symbolic.cycles.criteria import CRITERIA

from ..compiling.general.laws import Pair
from ..inputs.errors import ConvergenceError, DomainError
from ..inputs.reading import Array, one_of, within_limit
from .formulas import derivable, generalised, named_laws
from .model import Setting, read_setting, require_cycle
from .objective import Objective, Points, form_of
from .search import Least, least, valley
from .solution import Solution

MOST_DECISIONS = 3
_MOST_TIES = 10
_AIM, _LOOSEST = 1e-10, 1e-7
"""Bounds on the value's relative error: that which is sought, and the largest that is accepted."""
_Choice = tuple[dict[str, float], dict[str, float]]
"""Values of the decisions, and the nearest to them at which the criterion has a value."""
_Found = tuple[float, float, list[_Choice]]
"""The least value, its error, and the choices that reach it."""


def solve(
    model: Cycle, /, *decisions: Any, criterion: str = "cost_rate", **values: Any
) -> Solution:
    """The best values of up to three decisions, whole or real, given a number for each other
    symbol and a lifetime for each general law.

    ``criterion`` is "cost_rate", "present_value" (with ``alpha``) or "availability", which is
    maximised. A decision comes out as inf if "never" is best, and as 0 if "at once" is.
    """
    one_of("criterion", criterion, CRITERIA)
    names = decision_names(model, decisions)
    if not names:
        raise TypeError("solve needs a decision, as in solve(model, T, …)")
    return solved(read_setting(model, values, criterion, names), criterion, names)


def decision_names(model: Cycle, decisions: Sequence[Any]) -> tuple[str, ...]:
    require_cycle(model)
    groups = (group if isinstance(group, list | tuple) else [group] for group in decisions)
    names = tuple(model.decision_name(decision) for group in groups for decision in group)
    if twice := [name for name in names if names.count(name) > 1]:
        raise TypeError(f"the decision {twice[0]} is named twice")
    within_limit("the number of decisions", len(names), MOST_DECISIONS)
    return names


def solved(setting: Setting, criterion: str, names: tuple[str, ...]) -> Solution:
    model = derivable(setting.model, criterion, names)
    objective = Objective(form_of(model, criterion, names), setting.values, setting.laws)
    is_closed = not (objective.form.nesting or objective.form.formula.laws)
    try:
        found = _searched(objective, criterion, names)
        if not (is_closed and found.error > _AIM * abs(found.value) > 0):
            return found
    except ConvergenceError:  # a closed form may cancel or overflow where a law's functions do not
        if named := named_laws(model, names):
            with suppress(DerivationError):
                form = form_of(generalised(model, named), criterion, names)
                return _searched(replace(objective, form=form), criterion, names)
        if not is_closed:
            raise
    return _searched(replace(objective, is_careful=True), criterion, names)


def _searched(objective: Objective, criterion: str, names: tuple[str, ...]) -> Solution:
    with np.errstate(all="ignore"):
        objective.require_conditions()
        value, error, choices = _in_a_valley(objective) or _anywhere(objective, criterion)
    (best, near), *ties = choices

    def typed(point: dict[str, float]) -> dict[str, Any]:
        wholes = [n for n in names if n in objective.form.wholes and point[n] < np.inf]
        return {name: int(point[name]) if name in wholes else point[name] for name in names}

    others = tuple(typed(tie) for tie, _ in ties)
    value = objective.form.sign * value + 0.0
    return Solution(criterion, typed(best), value, error, others, _objective=objective, _near=near)


def _in_a_valley(objective: Objective) -> _Found | None:
    name, *later = objective.form.decisions
    if later or objective.form.tests:
        return None
    heights, curve = partial(objective.heights, name), lambda x: objective.at({name: x})
    if not (found := valley(heights, curve, objective.axis(name, {}))):
        return None
    place, value, error = map(float, found)
    return (value, error, [({name: place},) * 2]) if error <= _LOOSEST * abs(value) else None


def _anywhere(objective: Objective, criterion: str) -> _Found:
    found = _least(objective, {})
    value, error = _vetted(found, objective, criterion)
    return value, error, [*islice(_optima(objective, {}, found), _MOST_TIES + 1)]


def _least(objective: Objective, points: Points) -> Least:
    """Over the next decision, for each of these values of the earlier ones."""
    name = objective.form.decisions[len(points)]
    return least(partial(_profile, objective, points, name), objective.axis(name, points))


def _profile(objective: Objective, points: Points, name: str, rows: Any, x: Array) -> Pair:
    """The criterion, with all later decisions at their best."""
    points = {**{own: column[rows] for own, column in points.items()}, name: x}
    if len(points) == len(objective.form.decisions):
        return objective.at(points)
    found = _least(objective, points)
    return found.value, found.error


def _optima(objective: Objective, points: Points, found: Least) -> Iterator[_Choice]:
    """For the remaining decisions."""
    name, *later = objective.form.decisions[len(points) :]
    is_whole = name in objective.form.wholes
    for place, near in [(float(found.place[0]), float(found.near[0])), *found.ties(is_whole)]:
        inner = {**points, name: np.array([near])}
        rest = _optima(objective, inner, _least(objective, inner)) if later else [({}, {})]
        for places, nears in rest:
            yield {name: place, **places}, {name: near, **nears}


def _vetted(found: Least, objective: Objective, criterion: str) -> tuple[float, float]:
    place, value, error = (float(own[0]) for own in (found.place, found.value, found.error))
    words, names = criterion.replace("_", " "), objective.form.decisions
    if np.isnan(place):
        raise DomainError(f"no value of {', '.join(names)} meets the model's conditions")
    if value == np.inf:
        raise DomainError(
            f"the {words} is infinite, or a condition fails, at every value of {', '.join(names)}"
        )
    if np.isfinite(value) and error <= _LOOSEST * abs(value):
        return value, error
    sizes = abs(found.samples.value[abs(found.samples.value) > found.samples.error])
    sizes = np.r_[0, sizes[sizes < np.inf]]  # never empty
    if np.isfinite(value) and error <= _LOOSEST * np.quantile(sizes, 0.25):  # a value near 0
        return value * (abs(value) > error), error
    where = f"{names[0]} = {found.near[0]:.6g}"
    if place != found.near[0]:
        raise ConvergenceError(
            f"the {words} still improves at {where}, and no limit was found as {names[0]} goes "
            f"to {place:g}: bound the decision, as by Cycle(..., given=[…])"
        )
    raise ConvergenceError(
        f"the {words} is best near {where}, but has no accurate real value there or just beside "
        "it: keep the decisions away, as by Cycle(..., given=[…])"
    )
