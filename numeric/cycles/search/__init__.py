"""The least value of functions of one variable, over a whole range and from their values alone.

Each row of a table belongs to one function, so that a search can be the function of another.
"""

from dataclasses import dataclass

import numpy as np

from ...calculus.estimates import Functions
from ...inputs.reading import Array
from .ends import CLEAR, Limit, towards
from .polishing import polished
from .survey import first_places, refined
from .table import WALL, Axis, Samples, Teeth, sampled
from .teeth import with_best_teeth

__all__ = ["WALL", "Axis", "Least", "Samples", "Teeth", "least"]


@dataclass(frozen=True)
class Least:
    """The minimum of each row."""

    place: Array
    """0 or inf where the least value is the limit there."""
    near: Array
    """The place itself, or for a limit the nearest that has a value."""
    value: Array
    """inf if no place is allowed, −inf if the fall has no limit, and NaN if it is not known."""
    error: Array
    samples: Samples
    first: Samples
    """Those at and between the breakpoints, which show how large the values typically are."""
    limits: tuple[Limit, Limit]

    def ties(self, is_integer: bool) -> list[tuple[float, float]]:
        """In the first row, the other places that are as good, each with its ``near``."""
        x, value, error = (column[0] for column in self.samples)
        is_clear = error <= np.fmax(CLEAR * abs(value), 1e3 * self.error[0])
        tied = np.flatnonzero(is_clear & (value - error <= self.value[0] + self.error[0]))
        found = []
        for run in np.split(tied, np.flatnonzero(np.diff(tied) > 1) + 1) if tied.size else ():
            ends = [(end.place, end.near[0]) for end in self.limits if end.near[0] in x[run]]
            if is_integer or not (ends or self.near[0] in x[run]):
                run = run if is_integer else run[[value[run].argmin()]]
                ends = ends or [(place, place) for place in x[run]]
            found += ends
        return [(float(place), float(near)) for place, near in found if place != self.place[0]]


def least(curve: Functions, axis: Axis) -> Least:
    if axis.teeth:
        axis = with_best_teeth(curve, axis, lambda *search: least(*search).near)
    first = sampled(curve, first_places(axis))
    samples, limits, steady = towards(curve, axis, first)
    samples, is_hopeful = refined(curve, axis, samples, steady)
    if not axis.is_integer:
        samples = polished(curve, samples, is_hopeful)
    x, values, errors = samples
    rows, best = np.arange(len(x)), samples.best()
    if axis.is_integer:  # the first of those that tie
        best = (values - errors <= (values + errors)[rows, best, None]).argmax(axis=1)
    place, value, error = x[rows, best], values[rows, best], errors[rows, best]
    beside = np.clip(best[:, None] + np.array([-1, 1]), 0, x.shape[1] - 1)
    is_lost = (np.isnan(values) & ~np.isnan(x))[rows[:, None], beside].any(axis=1)
    near, worst = place, value + error
    # The fall may go on where the values are too uncertain to show it.
    could_be = np.fmin.reduce((values - errors)[rows[:, None], beside], axis=1)
    error = np.where(value - could_be > 10 * error, value - could_be, error)
    for end in limits:
        wins = (end.last <= worst) | (end.value + end.error < value - error)
        place, near = np.where(wins, end.place, place), np.where(wins, end.near, near)
        value, error = np.where(wins, end.value, value), np.where(wins, end.error, error)
        worst, is_lost = np.where(wins, value + error, worst), is_lost & ~wins
    value = np.where(is_lost, np.nan, np.where(np.isnan(place), np.inf, value))
    return Least(place, near, value, error, samples, first, limits)
