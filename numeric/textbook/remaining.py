"""When to replace a unit that is already in service, if its successors follow the best policy.

Time is then worth the policy's own cost rate, and the rest is a stopping problem. Up to the best
age its answer is that age. An older unit may have outlived a hump of the hazard, so the present,
each later turn of the cost from decreasing to increasing, and never are all compared.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from sympy import Dummy, Expr, Integral, Symbol, exp

from symrenew.symbolic import textbook

from ..compiling.rewriting.leaves import of_distribution, symbol_for
from ..compiling.sampling.columns import Values, at, numbers_in
from ..compiling.sampling.distributions import lives_in
from ..compiling.sampling.formulas import blocks
from ..compiling.sampling.levels import upcrossings
from ..compiling.sampling.program import value_of
from ..inputs.reading import Array
from ..inputs.types import Numbers
from ..lifetimes.lifetime import Lifetime
from ..lifetimes.residual import mean_left, require_reached
from ..lifetimes.stepped import TIE, Stepped
from .fleet import Fleet, alike
from .formulas import service_saving
from .timelines import of_asset

_NAMES = ("alpha", "r", "cp", "cf")
_AGE, _STOP, _T = (Dummy(name, positive=True) for name in ("age", "stop", "t"))

_Worth = Callable[[Values, Array], Array]
"""From the values and a later age for each, to something that is greatest at the best of those."""


def remaining_by_age(fleet: Fleet, best: Array, cost: Array, age: ArrayLike) -> Numbers:
    cp, cf, alpha = fleet.values
    return _remaining(
        _saving, fleet, best, age, [alpha, cost * np.where(alpha > 0, alpha, 1), cp, cf]
    )


def remaining_by_repairs(fleet: Fleet, best: Array, cost: Array, age: ArrayLike) -> Numbers:
    """A failure costs cr more than none, as it costs cf − cp more than a preventive replacement."""
    cp, cr, alpha = fleet.values
    rate = cost * np.where(alpha > 0, alpha, 1) + alpha * cp
    return _remaining(_gain, fleet, best, age, [alpha, rate, np.zeros(()), cr])


def _remaining(
    worth: _Worth, fleet: Fleet, best: Array, age: ArrayLike, terms: list[Array]
) -> Numbers:
    """``terms`` are the arguments of ``service_condition``, in the order of ``_NAMES``."""
    places, asked = fleet.beside(age=age)
    assets, ages = places.ravel(), asked.values[0].ravel()
    stops = fleet.flat(best)[assets]
    is_older = ages * (1 - TIE) > stops
    # A Weibull or gamma life with a best age has an increasing failure rate, so an older unit is
    # overdue.
    if not fleet.life.family and np.any(is_older | (stops == np.inf)):
        require_reached(fleet.lives(assets), ages, lambda k: of_asset(fleet, assets[k]))
        older = np.flatnonzero(is_older)
        own = [fleet.flat(term)[assets[older]] if np.ndim(term) else term for term in terms]
        life = fleet.lives(assets[older])
        if isinstance(life, Stepped):
            alpha, *others = np.broadcast_arrays(*own, older)[:-1]
            for some, (rate,) in alike(alpha):
                stops[older[some]] = _stop_at_steps(
                    life, ages[older[some]], rate, *(v[some] for v in others)
                )
        else:
            stops[older] = _best_stops(worth, life, ages[older], own)
    left = np.where(stops > ages * (1 + TIE), stops - ages, 0.0)
    return asked.labelled(left.reshape(asked.shape))


@np.errstate(all="ignore")
def _best_stops(worth: _Worth, life: Lifetime, ages: Array, terms: list[Array]) -> Array:
    stops, numbers = np.empty(ages.size), dict(zip(map(_symbol, _NAMES), terms, strict=True))
    for places, values in blocks(numbers | {_AGE: ages}, {"X": life}, ages.shape):
        age, units = ages[places], np.arange(places.size)
        rows, later, _ = upcrossings(_condition(), _T, values, places.size)
        is_ahead = later > age[rows]
        rows = np.r_[units, rows[is_ahead], units]
        options = np.r_[age, later[is_ahead], np.full(units.size, np.inf)]
        found = np.nan_to_num(worth(at(values, rows), options), nan=-np.inf, neginf=-np.inf)
        order = np.lexsort((options, -found, rows))
        stops[places] = options[order[np.searchsorted(rows[order], units)]]
    return stops


def _saving(values: Values, stops: Array) -> Array:
    """Over keeping the unit until it fails, which is best if nothing else saves anything."""
    found, some = np.full(stops.size, -np.finfo(float).max), np.flatnonzero(stops < np.inf)
    own = at(values, some)
    life = lives_in(own, symbol_for("X")).life
    alpha, *others = (numbers_in(own, _symbol(name)) for name in _NAMES)
    saving = service_saving(mean_left(life, stops[some], alpha), *others, alpha)
    found[some] = _seen_from_new(life, stops[some], alpha, np.asarray(saving))
    return found


def _gain(values: Values, stops: Array) -> Array:
    """Over replacing at once. Where a period pays, only a discount lets a unit be kept for ever."""
    found = np.full(stops.size, -np.inf)
    some = np.flatnonzero((stops < np.inf) | (numbers_in(values, _symbol("alpha")) > 0))
    kept = Integral(exp(-_symbol("alpha") * (_T - _AGE)) * _condition(), (_T, _AGE, _STOP))
    found[some] = -value_of(kept, at(values, some) | {_STOP: stops[some]})
    return found


@cache
def _condition() -> Expr:
    """It has the sign of the cost of keeping a unit a little longer."""
    rate = of_distribution(_T, symbol_for("X"), "hazard")
    return textbook.service_condition().expr.xreplace({_symbol("h"): rate})


def _symbol(name: str) -> Symbol:
    return textbook.service_condition().symbols[name]


def _stop_at_steps(
    life: Stepped, age: Array, alpha: float, r: Array, cp: Array, cf: Array
) -> Array:
    options, stops = life.decisions, np.empty(age.size)
    left = life.left(options, alpha)
    outlasts = life.outlasting * np.exp(-alpha * (life.last - options)) / life.sf(options)
    for some, (rate, p, f) in alike(r, cp, cf):
        # The saving is over keeping the unit as long as anything is known of it.
        saving = service_saving(left, rate, p, f, alpha) - (f - p) * outlasts
        worth = _seen_from_new(life, options, alpha, saving)
        is_record = (worth > -np.inf) & (worth == np.maximum.accumulate(worth[::-1])[::-1])
        records = np.r_[options[is_record], np.inf]
        stops[some] = records[np.searchsorted(records, age[some] * (1 - TIE))]
    if life.outlasting and np.any(is_open := stops == np.inf):
        raise life.data_end(
            f"a unit of the age {age[is_open][0]:.7g} is best kept at least so long"
        )
    return stops


def _seen_from_new(
    life: Lifetime | Stepped, stops: Array, alpha: Array | float, saving: Array
) -> Array:
    """The logarithm of a saving, discounted and weighted by the probability of getting there."""
    with np.errstate(divide="ignore"):
        return np.log(saving.clip(0)) - alpha * stops - life.cumulative_hazard(stops)
