"""The global optimum of a stated model, by a search of its criterion's formula.

It uses no first-order condition, and so can check the theorems that do.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sympy import Symbol

from symrenew.symbolic import DerivationError
from symrenew.symbolic.cycles import Cycle
from symrenew.symbolic.cycles.criteria import CRITERIA

from ..calculus.estimates import Estimate, Index
from ..inputs.errors import ConvergenceError, DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, one_of, within_limit
from ..inputs.types import LifetimeLike, Numbers
from ..lifetimes.assets import labelled
from ..lifetimes.uncertain import Uncertain, with_draws
from ..showing.decisions import Draws
from .averaging import MeanProblem
from .constraints import Constraint, read_constraints
from .formulas import derivable, generalised, named_distributions
from .model import Setting, read_setting, require_cycle, require_names
from .objective import Objective
from .problem import Problem
from .search import WALL, Least, Samples, least
from .solution import Solution

Decisions: TypeAlias = str | Symbol | Sequence[str | Symbol]

MOST_DECISIONS, MOST_ASSETS = 3, 1_000_000
_MOST_TIES = 10
_AIM, _LOOSEST = 1e-10, 1e-7
"""Bounds on the value's relative error: that which is sought, and the largest that is accepted."""


class _Found(NamedTuple):
    """For each point, with a row for each open decision."""

    value: Array
    error: Array
    places: Array
    near: Array
    """The nearest places at which the criterion has a value."""


@with_default_errstate
def solve(
    model: Cycle,
    /,
    *decisions: Decisions,
    criterion: str = "cost_rate",
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    **values: ArrayLike | LifetimeLike | Uncertain,
) -> Solution:
    """Find the global optimum of a stated model by a search of its criterion.

    Parameters
    ----------
    model : Cycle
        The statement.
    *decisions : Symbol or str
        Up to three symbols of the model, real or integer.
    criterion : str, optional
        "cost_rate", "present_value", "availability", "one_cycle_cost" or "variance_rate".
        Availability is maximised. A present value needs the discount rate ``alpha`` among the
        values.
    at_least, at_most : dict, optional
        Constraints, such as ``at_least={"availability": 0.98}``. A key is a criterion,
        "mean_length", or the name of an ``End``, whose probability is then bounded.
    **values
        A number for each other symbol, and a lifetime for each general distribution. Arrays and
        fleets broadcast, and each asset gets its own optimum. With ``uncertain(fit)`` as a
        lifetime, the mean of the criterion over its draws is optimised.

    Returns
    -------
    Solution
        A decision is ``inf`` if "never" is best, and 0 if "at once" is.

    Examples
    --------
    >>> from scipy import stats
    >>> from symrenew.symbolic import textbook
    >>> life = stats.weibull_min([2.5, 0.9], scale=1000)
    >>> solve(textbook.age_replacement(), "T", X=life, cp=1, cf=5).decisions["T"].round(2)
    array([493.05,    inf])
    """
    one_of("criterion", criterion, CRITERIA)
    names = decision_names(model, decisions)
    if not names:
        raise TypeError("solve needs a decision, as in solve(model, T, …)")
    constraints = read_constraints(model, at_least, at_most)
    if any(isinstance(value, Uncertain) for value in values.values()):
        if constraints:
            raise DomainError("constraints need known distributions: solve with the fit itself")
        return _under_uncertainty(model, names, criterion, values)
    is_discounted = any(own.name == "present_value" for own in constraints)
    setting = read_setting(
        model, values, "present_value" if is_discounted else criterion, names, True
    )
    return solved(setting, criterion, names, constraints)


def decision_names(model: Cycle, decisions: Sequence[Decisions]) -> tuple[str, ...]:
    require_cycle(model)
    groups = (group if isinstance(group, list | tuple) else [group] for group in decisions)
    names = tuple(model.decision_name(decision) for group in groups for decision in group)
    if twice := [name for name in names if names.count(name) > 1]:
        raise TypeError(f"the decision {twice[0]} is named twice")
    within_limit("the number of decisions", len(names), MOST_DECISIONS)
    return names


def solved(
    setting: Setting,
    criterion: str,
    names: tuple[str, ...],
    constraints: tuple[Constraint, ...] = (),
) -> Solution:
    within_limit("the number of assets", math.prod(setting.shape), MOST_ASSETS)
    model = derivable(setting.model, criterion, names)
    problem = Problem(model, criterion, names, setting, constraints=constraints)
    try:
        return _searched(problem)
    except ConvergenceError:  # a closed form may cancel or overflow where a distribution does not
        if named := named_distributions(problem.model, names):
            with suppress(DerivationError):
                return _searched(replace(problem, model=generalised(problem.model, named)))
        if not problem.is_closed:
            raise
    return _searched(replace(problem, is_careful=True))


def mean_optimum(model: Cycle, name: str, criterion: str, values: Mapping[str, object]) -> Solution:
    """The decision of least mean criterion for each row of the values, whose columns are draws."""
    setting = read_setting(model, values, criterion, [name], True)
    assets = replace(setting, numbers={}, general={}, shape=setting.shape[:1])
    return _searched(_mean_problem(assets, setting, criterion, (name,)))


def _under_uncertainty(
    model: Cycle, names: tuple[str, ...], criterion: str, values: Mapping[str, object]
) -> Solution:
    require_names(model, values, criterion, names)
    lives = {name: values[name] for name in model.general_distributions}
    given = {name: value for name, value in values.items() if name not in lives}
    if wrong := [name for name, value in given.items() if isinstance(value, Uncertain)]:
        raise DomainError(f"{wrong[0]} is a number of the model: only a lifetime can be uncertain")
    assets, drawn = with_draws(given, lives)
    setting = read_setting(model, drawn.values | drawn.lives, criterion, names, True)
    alpha = assets.values["alpha"] if criterion == "present_value" else 0.0
    outer = Setting(model, {}, {}, alpha, assets.shape, assets.labels)
    each, mean = solved(setting, criterion, names), _mean_problem(outer, setting, criterion, names)
    decisions = {name: np.asarray(own) for name, own in each.decisions.items()}
    return replace(_searched(mean), _draws=Draws(decisions, np.asarray(each.value)))


def _mean_problem(
    assets: Setting, draws: Setting, criterion: str, names: tuple[str, ...]
) -> Problem:
    model = derivable(draws.model, criterion, names)
    return MeanProblem(
        model, criterion, names, assets, drawn=Problem(model, criterion, names, draws)
    )


def _searched(problem: Problem) -> Solution:
    form, setting = problem.form, problem.setting
    size, ties = math.prod(setting.shape), []
    found = _Found(*np.empty((2, size)), *np.empty((2, len(form.decisions), size)))
    with np.errstate(all="ignore"):
        for assets, objective in problem.objectives():
            objective.require_conditions()
            own, searches = _best(problem, objective, assets)
            for whole, part in zip(found, own, strict=True):
                whole[..., assets] = part
            if not setting.shape:
                ties = [*islice(_choices(objective, searches), 1, _MOST_TIES + 1)]

    def shown(array: Array) -> Numbers:
        return labelled(array.reshape(setting.shape), setting.labels)

    def typed(point: Mapping[str, Numbers]) -> dict[str, Numbers]:
        integers = [n for n in form.integers & {*point} if not setting.shape and point[n] < np.inf]
        return {n: int(point[n]) if n in integers else point[n] for n in problem.decisions}

    best, near = (dict(zip(form.decisions, map(shown, t), strict=True)) for t in found[2:])
    value, error = shown(form.sign * found.value + 0.0), shown(found.error)
    others = tuple(map(typed, ties))
    return Solution(
        problem.criterion, typed(best), value, error, others, _problem=problem, _near=near
    )


def _best(problem: Problem, objective: Objective, assets: Index) -> tuple[_Found, list[Least]]:
    """The optimum, with the search of each decision at the best values of the earlier ones."""
    searches, rows, own = [_least(objective)], np.arange(objective.size), objective
    name, *later = objective.open_decisions
    typical = [searches[0].first]
    if (
        later
        and (searches[0].value <= searches[0].error / _LOOSEST).any()
        and np.isfinite(searches[0].near).all()
    ):
        # The best values of a later decision may all tend to 0, and so show no scale.
        typical.append(_least(objective.at(rows, **{name: searches[0].near})).first)
    value, error = _vetted(searches[0], typical, problem, assets)
    while (own := own.at(rows, **{own.open_decisions[0]: searches[-1].near})).open_decisions:
        searches.append(_least(own))
    places, near = np.array([(search.place, search.near) for search in searches]).swapaxes(0, 1)
    if len(searches) > 1:
        places[1] = _in_the_limit(objective, *searches[:2])
    found = _Found(value, error, places, near)
    rough = np.flatnonzero((error > _AIM * abs(value)) & (value != 0))
    if rough.size and problem.is_closed and not objective.is_careful:
        careful = replace(objective.at(rough), is_careful=True)
        better, again = _best(problem, careful, assets[rough])
        for whole, part in zip(found, better, strict=True):
            whole[..., rough] = part
        return found, again
    return found, searches


def _in_the_limit(objective: Objective, first: Least, second: Least) -> Array:
    """The second decision, which may run off to 0 or ∞ as the first one goes to ∞."""
    places, (name, later, *_) = second.place.copy(), objective.open_decisions
    rows = np.flatnonzero((first.place == np.inf) & (second.place == second.near))
    if rows.size:
        before = np.maximum(first.near[rows] / 4, objective.range(name)[0][rows, 0])
        earlier = objective.at(
            rows, **{name: np.ceil(before) if name in objective.form.integers else before}
        )
        growth, (lower, upper) = places[rows] / _least(earlier).near, earlier.range(later)
        places[rows[(growth > 1.5) & (upper[:, 0] == np.inf)]] = np.inf
        places[rows[(growth < 1 / 1.5) & (lower[:, 0] == 0)]] = 0
    return places


def _least(objective: Objective) -> Least:
    """Minimise over the first open decision, with all later ones at their best."""
    name, *later = objective.open_decisions
    curve = partial(_profile, objective, name) if later else objective.along(name)
    return least(curve, objective.axis(name))


def _profile(objective: Objective, name: str, rows: Index, x: Array) -> Estimate:
    rows, x = np.broadcast_arrays(rows, x)
    found = _least(objective.at(rows.ravel(), **{name: x.ravel()}))
    return Estimate(found.value.reshape(x.shape), found.error.reshape(x.shape))


def _choices(objective: Objective, searches: list[Least]) -> Iterator[dict[str, float]]:
    """For one asset: the best values of the open decisions, and then those that tie with them.

    ``searches`` are those already made, for the first few decisions.
    """
    name, *later = objective.open_decisions
    found, *made = searches or [_least(objective)]
    is_integer = name in objective.form.integers
    for place, near in [(float(found.place[0]), float(found.near[0])), *found.ties(is_integer)]:
        inner = objective.at(np.zeros(1, np.intp), **{name: np.array([near])})
        for rest in _choices(inner, made) if later else [{}]:
            yield {name: place, **rest}
        made = []


def _vetted(found: Least, typical: list[Samples], problem: Problem, assets: Index) -> Estimate:
    value, error = found.value.copy(), found.error.copy()
    for row in np.flatnonzero((value >= WALL) & (value < np.inf)):
        raise _infeasible(problem, value[row] / WALL - 1, problem.setting.which(assets[row]))
    for row in np.flatnonzero(~(np.isfinite(value) & (error <= _LOOSEST * abs(value)))):
        scale = max(_scale(own.value[row], own.error[row]) for own in typical)
        if not (np.isfinite(value[row]) and error[row] <= _LOOSEST * scale):
            raise _refusal(found, int(row), problem, problem.setting.which(assets[row]))
        value[row] *= abs(value[row]) > error[row]  # it is near 0
    return Estimate(value, error)


def _scale(values: Array, errors: Array) -> float:
    """The lower quartile of the sizes that are known."""
    sizes = abs(values[(abs(values) > errors) & (abs(values) < WALL)])
    return float(np.quantile(np.r_[0, sizes], 0.25))


def _infeasible(problem: Problem, shortfall: float, asset: str) -> DomainError:
    first, *others = constraints = problem.constraints
    kept = " and the ".join(map(str, constraints))
    is_clear = not others and shortfall > 1e-9
    nearest = f": the nearest is {first.reached(shortfall):.10g}" if is_clear else ""
    return DomainError(
        f"no value of {', '.join(problem.decisions)} keeps the {kept}{asset}{nearest}"
    )


def _refusal(
    found: Least, row: int, problem: Problem, asset: str
) -> DomainError | ConvergenceError:
    words, names = problem.criterion.replace("_", " ") + asset, problem.form.decisions
    place, where = found.place[row], f"{names[0]} = {found.near[row]:.6g}"
    if np.isnan(place):
        return DomainError(f"no value of {', '.join(names)} meets the model's conditions{asset}")
    if found.value[row] == np.inf:
        return DomainError(
            f"the {words} is infinite, or a condition fails, at every value of {', '.join(names)}"
        )
    if place != found.near[row]:
        return ConvergenceError(
            f"the {words} still improves at {where}, and no limit was found as {names[0]} goes "
            f"to {place:g}: bound the decision, as by Cycle(..., given=[…])"
        )
    return ConvergenceError(
        f"the {words} is best near {where}, but has no accurate real value there or just beside "
        "it: keep the decisions away, as by Cycle(..., given=[…])"
    )
