"""Whether a simulation has seen enough for its standard error to mean something."""

import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..inputs.reading import Array
from .results import Estimate

FEW = 10
_ROUNDING = 1e-12


class RareEventWarning(UserWarning):
    """A simulation saw too few of a costly event for its standard error to mean anything."""


class Event(NamedTuple):
    """Something costly that the runs may have missed."""

    name: str
    seen: int
    expected: Callable[[], Any]
    """How many the runs should have seen, roughly or at most; 0 if it cannot happen."""
    cost: float
    """What one adds to a run's numerator."""
    length: float = 0.0
    """The same for its denominator."""


def estimate(
    numerators: Array, denominators: Array | None = None, *, events: Iterable[Event]
) -> Estimate:
    """The mean of the runs, or the ratio of two means, with a warning if it rests on too little."""
    if denominators is None:
        found, typical = Estimate.of(numerators), 1.0
        deviations = numerators - found.mean
    else:
        found, typical = Estimate.of_ratio(numerators, denominators), float(denominators.mean())
        deviations = numerators - found.mean * denominators
    causes = [_missed(event, found, typical) for event in events] + [_lopsided(deviations, found)]
    if cause := next(filter(None, causes), None):
        message = f"{cause}, so the standard error {found.standard_error:.2g} cannot be trusted"
        warnings.warn(
            f"{message}: use more runs, or a solver that does not sample",
            RareEventWarning,
            stacklevel=3,
        )
    return found


def _missed(event: Event, found: Estimate, typical: float) -> str | None:
    """One more of a rare event, or what is expected of it if less, moves the mean by its error."""
    shift = abs(event.cost - found.mean * event.length) / (found.runs * typical)
    allowed = found.standard_error / 2 + _ROUNDING * abs(found.mean)
    if event.seen < FEW and shift > allowed and (event.seen or shift * event.expected() > allowed):
        times = "time" if event.seen == 1 else "times"
        return (
            f"{found.runs:,} runs saw {event.name} {event.seen} {times}, "
            f"and each time moves the mean by about {shift:.2g}"
        )
    return None


def _lopsided(deviations: Array, found: Estimate) -> str | None:
    """Whatever the event: k equal outliers that make up the variance give a count of k."""
    if found.standard_error <= _ROUNDING * abs(found.mean) / math.sqrt(found.runs):
        return None
    squares = np.square(deviations / np.abs(deviations).max())
    count = squares.sum() ** 2 / np.square(squares).sum()
    if count < min(FEW, found.runs / 20):
        return f"about {count:.0f} of the {found.runs:,} runs make up the spread of all"
    return None


def expected_to_reach(counts: Array, needed: float) -> float:
    """How many of these counts of failures should reach ``needed``, though none may have.

    The tail is that of a Poisson or negative binomial law with their mean and variance.
    """
    mean, variance = counts.mean(), counts.var()
    if needed <= 0 or not variance:
        return counts.size * float(needed <= mean)
    if variance > 1.001 * mean:
        chance = scipy.special.betainc(needed, mean**2 / (variance - mean), 1 - mean / variance)
    else:
        chance = scipy.special.gammainc(needed * mean / variance, mean**2 / variance)
    return counts.size * float(chance)
