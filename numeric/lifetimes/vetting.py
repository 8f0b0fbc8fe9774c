"""Finding where a library's functions stop being accurate, and repairing them where possible.

The failure rate is the slope of the cumulative hazard. Where a library's two functions disagree,
one of them suffers from rounding or overflow.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from .building import continued, without_shares
from .curves import FARTHEST, STRIDES, Curves, NoDensity, Offered, Unusable
from .tables import from_density, from_probabilities

FAR_ENOUGH = 60.0
"""The cumulative hazard up to which a library must be accurate, to be taken as it is."""
NO_SHARE = 1e-6
"""A smaller share that is cured or dead on arrival counts as none. Fitters stop short of 0."""
_TOLERANCE = 1e-7
_ROUNDED = 1e-10
"""Down to this probability, a cdf that is rounded to 1e-16 has six digits."""


def vetted(distribution: Offered, has_density: bool = True) -> Offered:
    """One distribution, accurate up to its ``reach``. Unless ``has_density``, its pdf is only a
    guess.
    """
    whole = Curves(distribution)
    if any(shares := screen(whole)):
        whole = Curves(without_shares(distribution, *shares))
    repaired = _repaired(whole, has_density)
    _require_whole_tail(whole, Curves(repaired))
    return repaired


def _repaired(whole: Curves, has_density: bool) -> Offered:
    distribution = whole.own
    first, last = map(float, accurate_between(whole))
    early, late = whole.cumulative_hazard([first, last])
    has_tail = late > FAR_ENOUGH or last >= min(distribution.upper, FARTHEST)
    if has_tail and early < 1e-14:
        return continued(distribution, first, last, _TOLERANCE)
    try:
        table = from_density(
            distribution.pdf, distribution.lower, distribution.upper, whole.breakpoints()
        )
        ages = whole.ppf(np.linspace(0.02, 0.98, 9))
        if np.allclose(Curves(table).cdf(ages), whole.cdf(ages), rtol=0, atol=1e-8):
            if not has_tail:
                return replace(table, logpdf=distribution.logpdf)
            return continued(
                replace(distribution, cdf=table.cdf, ppf=None), distribution.lower, last, _TOLERANCE
            )
    except (Unusable, ConvergenceError):
        pass
    if has_tail and early < 1e-2:
        onset = min(first, whole.ppf(_ROUNDED))
        return replace(continued(distribution, distribution.lower, last, _TOLERANCE), onset=onset)
    table, ages = from_probabilities(whole), whole.ppf([0.2, 0.45, 0.8])
    if has_density and not np.allclose(table.pdf(ages), whole.pdf(ages), rtol=1e-3, atol=0):
        raise Unusable("has a density that is not the slope of its cdf")
    return table


@np.errstate(all="ignore")
def _require_whole_tail(given: Curves, repaired: Curves) -> None:
    """Past the reach, the rounded survival function may still show a late mode."""
    distribution = repaired.own
    if distribution.reach is None or distribution.reach >= min(given.own.upper, FARTHEST):
        return
    ages = np.minimum(
        distribution.lower + (distribution.reach - distribution.lower) * 2.0 ** np.arange(200),
        FARTHEST,
    )
    alive = np.minimum.accumulate(given.sf(ages))
    missed = np.maximum(alive - alive[-1] - 2 * repaired.sf(ages) - 1e-14, 0)
    time = missed[1:] @ np.diff(ages)
    if time > 1e-6 * given.isf(0.5) and time > 1e-6 * repaired.mean():
        raise Unusable(
            f"has a share of {missed.max():.2g} that far outlasts the age "
            f"{distribution.reach:.6g}, where its survival function is lost to rounding: "
            "give its `_sf` and `_pdf`"
        )


def fleet_range(whole: Curves) -> tuple[Array, Array]:
    """The onset and the reach of each member. A reach of 0 says to repair it alone."""
    distribution = whole.own
    try:
        is_whole = not any(screen(whole))
    except Unusable:  # the member at fault says so when it is taken alone
        is_whole = False
    if not is_whole:
        return np.zeros(()), np.zeros(())
    first, last = accurate_between(whole)
    early, late = whole.cumulative_hazard(first), whole.cumulative_hazard(last)
    # Near the end of a bounded support, 1 − cdf is rounded, and no mean depends on it.
    is_bounded = distribution.upper < np.inf
    reach = np.where(
        (early > 1e-3) | (is_bounded & (late < 7)), 0.0, np.where(is_bounded, np.inf, last)
    )
    return np.where(early > 0, np.minimum(first, whole.ppf(_ROUNDED)), 0.0), reach


def accurate_between(whole: Curves) -> tuple[Array, Array]:
    """The ages, going out from the middle, up to which the functions agree with each other."""
    distribution, breakpoints = whole.own, whole.breakpoints()[1:]
    with np.errstate(all="ignore"):
        below = distribution.age(
            np.multiply.outer(1 / STRIDES[::-1], distribution.offset(breakpoints[0]))
        )
        above = distribution.age(np.multiply.outer(STRIDES, distribution.offset(breakpoints[-1])))
        ages = np.concatenate([below, breakpoints, above]).clip(1e-300, FARTHEST)
        spent, rate, stretch = (
            whole.cumulative_hazard(ages),
            whole.hazard(ages),
            distribution.stretch(ages),
        )
        step = 1e-4 * np.fmin(stretch, spent / rate + 1e-7 * ages)
        before, after = ages - step, ages + step
        rise = whole.cumulative_hazard(after) - whole.cumulative_hazard(before)
        allowed = (_TOLERANCE + 1e-15 * ages / step) * rise + 1e-280
        agrees = (np.abs(rate * (after - before) - rise) <= allowed) & (rise < np.inf)
    # At the very ends of the support, rounding the age forbids a test.
    is_wrong = ~agrees & (stretch > 1e-8 * ages)
    is_late = ages >= whole.isf(0.5)
    is_past = np.logical_or.accumulate(is_wrong & is_late, axis=0)
    is_before = np.logical_or.accumulate((is_wrong & ~is_late)[::-1], axis=0)[::-1]
    first, last = np.where(is_before, np.inf, ages).min(0), np.where(is_past, 0, ages).max(0)
    return np.where(is_before[0], first, distribution.lower), np.where(
        is_past[-1], last, distribution.upper
    )


def screen(whole: Curves) -> tuple[float, float]:
    """A model of unknown form may level off above zero, or turn up again beyond its data.

    Returns the shares that are cured and dead on arrival, if both are too small to count.
    """
    given, alive = np.exp(-np.array(whole.ladder))
    is_within = (alive > 1e-9) & (alive < 1 - 1e-9)
    if np.any(is_within & (np.abs(given - alive) > 1e-9)):
        raise Unusable("has a survival function that increases at some ages")
    shares = _level(alive[::-1]), _level(1 - alive)
    require_whole(*shares)
    return shares


def require_whole(cured: float, at_zero: float) -> None:
    if cured >= NO_SHARE:
        raise NoDensity(f"has a cure fraction: a share of {cured:.3g} never fails")
    if at_zero >= NO_SHARE:
        raise NoDensity(f"has mass at age zero: a share of {at_zero:.3g} is dead on arrival")


def _level(shares: Array) -> Any:
    """The share that stays the same for the outermost 40 octaves."""
    is_level = (shares[0] > 1e-9) & (shares[10] < shares[0] * (1 + 1e-9))
    return np.max(shares[0] * is_level)
