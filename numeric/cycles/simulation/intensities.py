"""From standard exponential variables to the ages of events, by inverting a cumulative hazard."""

from functools import lru_cache

import numpy as np
from sympy import Expr, Symbol

from symrenew.symbolic.cycles import parts

from ...calculus.roots import root_finder
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime
from ..expressions import evaluated
from ..model import Setting

_DEEPEST = 680.0
"""The cumulative hazard past which a survival probability underflows."""
_OCTAVES, _CELLS_IN_AN_OCTAVE = 100, 512


def age_at(distribution: Lifetime, levels: Array) -> Array:
    """Where the cumulative hazard reaches each level, or ``last_known`` if that comes first."""
    if distribution.family and distribution.family.name == "weibull":
        return distribution.family.scale * levels ** (1 / distribution.family.shape)
    ages, early = np.empty(levels.shape), levels < 0.5
    ages[early] = distribution.ppf(-np.expm1(-levels[early]))
    ages[~early] = distribution.isf(np.exp(-np.minimum(levels[~early], _DEEPEST)))
    if distribution.upper == np.inf and (deep := levels > _DEEPEST).any():
        last = last_known(distribution)
        sought = deep & (levels < distribution.cumulative_hazard(last))
        find = root_finder(
            lambda age, level: (
                distribution.cumulative_hazard(age) - level,
                distribution.hazard(age),
            )
        )
        with np.errstate(all="ignore"):
            ages[sought] = np.fmin(find(ages[sought] / 2, last, 0, levels[sought]), last)
        ages[deep & ~sought] = last
    return ages


def last_known(distribution: Lifetime) -> float:
    """The age up to which failures under minimal repair can be drawn."""
    if distribution.upper < np.inf or (
        distribution.family and distribution.family.name == "weibull"
    ):
        return np.inf
    if distribution.reach < np.inf:
        return float(distribution.reach)
    ages = np.minimum(distribution.isf(np.exp(-_DEEPEST)), 1e280) * 2.0 ** np.arange(60)
    return float(ages[np.isfinite(distribution.cumulative_hazard(ages))].max(initial=ages[0]))


def age_of_rate(rate: Expr, setting: Setting, levels: Array) -> Array:
    """Where the integral of a Poisson stream's rate reaches each level, or inf."""
    if not rate.has(parts.age):
        return levels / setting.fixed(rate)
    numbers = tuple((symbol, float(value)) for symbol, value in setting.numbers.items())
    return np.interp(levels, *_integrated(rate, numbers), right=np.inf)


@lru_cache(maxsize=8)
def _integrated(rate: Expr, numbers: tuple[tuple[Symbol, float], ...]) -> tuple[Array, Array]:
    """By the midpoint rule, on cells so narrow that no simulation could tell its error."""
    ages = 2.0 ** np.arange(-_OCTAVES, _OCTAVES, 1 / _CELLS_IN_AN_OCTAVE)
    values = {**dict(numbers), parts.age: (ages[1:] + ages[:-1]) / 2}
    totals = np.r_[0, (evaluated(rate, values.__getitem__) * np.diff(ages)).cumsum()]
    return totals[np.isfinite(totals)], ages[np.isfinite(totals)]


def maintained_step(
    stream: parts.Repairs, setting: Setting, state: Array, next_pm: Array, draws: Array
) -> tuple[Array, Array]:
    """Go on to the next failure or the next maintenance, whichever comes first.

    The columns of ``state`` are the time, the virtual age, the virtual age after the last
    maintenance, and the number of those so far. With the new state comes where the unit has failed.
    """
    life, (now, age, restored, count) = setting.distributions[stream.name], state.T
    q, factor = setting.fixed(stream.q), setting.fixed(stream.hazard_factor)
    wait = np.fmax(age_at(life, life.cumulative_hazard(age) + draws / factor**count) - age, 0)
    has_failed = now + wait < next_pm
    age = age + np.where(has_failed, wait, next_pm - now)
    reduced = restored + q * (age - restored) if stream.kijima == 1 else q * age
    failed, maintained = [now + wait, age, restored, count], [next_pm, reduced, reduced, count + 1]
    return np.where(has_failed, failed, maintained).T, has_failed
