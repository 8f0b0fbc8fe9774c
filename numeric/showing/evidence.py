"""A standard error that also covers the costly events of which a simulation saw too few."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..inputs.reading import Array
from .results import Estimate

FEW = 10
_MOST_UNSEEN = 7.0
"""With this many events expected, 999 samples in 1,000 would have seen at least one."""
_NOTICEABLE = 1e-3
"""A bias below this share of the mean widens the error without a warning."""
_ROUNDING = 1e-12


class RareEventWarning(UserWarning):
    """A simulation saw too little to rely on its sample variance, and has widened its error."""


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
    numerators: Array,
    denominators: Array | None = None,
    *,
    events: Iterable[Event],
    bias: float = 0.0,
    report: Callable[[str], None] | None = None,
) -> Estimate:
    """The mean of the runs, or the ratio of two means, with an error that covers what they missed.

    ``bias`` bounds what a chain that has not settled adds. The cause of a much wider error goes
    to ``report``, and by default into a warning.
    """
    if denominators is None:
        found, typical = Estimate.of(numerators), 1.0
        deviations = numerators - found.mean
    else:
        found, typical = Estimate.of_ratio(numerators, denominators), float(denominators.mean())
        deviations = numerators - found.mean * denominators
    allowed = found.standard_error / 2 + _ROUNDING * abs(found.mean)
    shifts = [
        (event, abs(event.cost - found.mean * event.length) / (found.runs * typical))
        for event in events
        if event.seen < FEW
    ]
    doubts = [*_unseen(shifts, found.runs, allowed), *_seldom_seen(shifts, found.runs, allowed)]
    doubts.sort(reverse=True)
    lopsided = _lopsided(deviations, found)
    is_unsettled = bias > max(allowed, _NOTICEABLE * abs(found.mean))
    unsettled = _Doubt(bias, "the chain had not settled after the warm-up" if is_unsettled else "")
    missed = max(math.hypot(*(doubt.error for doubt in doubts)), lopsided.error)
    error = math.hypot(found.standard_error, missed) + bias
    if causes := [doubt for doubt in (unsettled, *doubts, lopsided) if doubt.cause]:
        (report or _warn)(
            f"{causes[0].cause}, so the runs' own standard error {found.standard_error:.2g} "
            f"cannot be trusted, and is widened to {error:.2g}"
        )
    return replace(found, standard_error=error)


class _Doubt(NamedTuple):
    error: float
    """What it adds to the standard error."""
    cause: str
    """Empty if it is too small to mention."""


def _warn(cause: str) -> None:
    """At the caller's own line, past the frames of this package and of NumPy's decorator."""
    homes = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    level = 1 + len(list(takewhile(lambda home: home.startswith(("symrenew.", "numpy.")), homes)))
    message = f"{cause}: use more runs, or a solver that does not sample"
    warnings.warn(message, RareEventWarning, stacklevel=level)


def _unseen(shifts: list[tuple[Event, float]], runs: int, allowed: float) -> list[_Doubt]:
    """The error from events that were never seen, if the expected ones would move the mean.

    Each adds twice the standard deviation of a Poisson count, since its expectation is rough.
    """
    counts = [
        (event, shift, min(float(event.expected()), _MOST_UNSEEN))
        for event, shift in shifts
        if not event.seen and shift * _MOST_UNSEEN > allowed
    ]
    if not sum(shift * min(count, 3) for _, shift, count in counts) > allowed:
        return []
    return [
        _Doubt(shift * min(2 * math.sqrt(count), 3), _cause(event, shift, runs))
        for event, shift, count in counts
    ]


def _seldom_seen(shifts: list[tuple[Event, float]], runs: int, allowed: float) -> list[_Doubt]:
    return [
        _Doubt(shift * _excess(event.seen), _cause(event, shift, runs) * int(shift > allowed))
        for event, shift in shifts
        if event.seen
    ]


def _excess(count: float) -> float:
    """What takes the error of a small Poisson count from √k to √k + 2, in quadrature.

    Twice the latter reaches about the upper 99.5% confidence limit of its mean.
    """
    return 2 * math.sqrt(1 + math.sqrt(count))


def _cause(event: Event, shift: float, runs: int) -> str:
    times = "time" if event.seen == 1 else "times"
    return (
        f"{runs:,} runs saw {event.name} {event.seen} {times}, "
        f"and each time moves the mean by about {shift:.2g}"
    )


def _lopsided(deviations: Array, found: Estimate) -> _Doubt:
    """The error from outliers of any cause: k equal ones that make up the variance count as k
    events.
    """
    if found.standard_error <= _ROUNDING * abs(found.mean) / math.sqrt(found.runs):
        return _Doubt(0.0, "")
    squares = np.square(deviations / np.abs(deviations).max())
    count = squares.sum() ** 2 / np.square(squares).sum()
    if not count < min(FEW, found.runs / 20):
        return _Doubt(0.0, "")
    cause = f"about {count:.0f} of the {found.runs:,} runs make up the spread of all"
    return _Doubt(found.standard_error / math.sqrt(count) * _excess(count), cause)


def expected_to_reach(counts: Array, needed: float) -> float:
    """How many of these counts of failures should reach ``needed``, though none may have.

    The tail is that of a Poisson or negative binomial distribution with their mean and variance.
    """
    mean, variance = counts.mean(), counts.var()
    if needed <= 0 or not variance:
        return counts.size * float(needed <= mean)
    if variance > 1.001 * mean:
        probability = scipy.special.betainc(
            needed, mean**2 / (variance - mean), 1 - mean / variance
        )
    else:
        probability = scipy.special.gammainc(needed * mean / variance, mean**2 / variance)
    return counts.size * float(probability)
