"""Refusing an estimated curve that says nothing of some ages, because units entered late."""

import numpy as np

from ..inputs.reading import Array
from .curves import Unusable

_HARMLESS = 0.1
"""Ages with no unit at risk may span this share of the age of the next failure."""
_EARLY = 1 / 3
"""An age counts as early if it is below this share of the median age at failure."""
_REMEDY = "Fit a parametric model, with the entry ages"


def require_observed(entries: Array, exits: Array, failures: Array) -> None:
    """Some unit must be at risk at all ages up to the last of the ascending ``failures``."""
    order = np.argsort(entries)
    entries, covered = entries[order], np.maximum.accumulate(np.r_[0, exits[order]])[:-1]
    following = np.r_[failures, np.inf][np.searchsorted(failures, entries)]
    for k in np.flatnonzero(entries - covered > _HARMLESS * following)[:1]:
        ages = f"between the ages {covered[k]:.7g} and" if covered[k] else "before the age"
        raise Unusable(
            f"is a curve with late entry, and nothing is known {ages} {entries[k]:.7g}, where no "
            f"unit was at risk. {_REMEDY}"
        )


def require_early_record(ages: Array, at_risk: Array, failed: Array) -> None:
    """For a curve that has not kept its entry ages. A growing risk set shows late entry.

    Only a failure or a censoring at an early age then shows that young units were observed.
    """
    is_known = failed > 0
    at_risk, failed = at_risk[is_known], failed[is_known]
    has_grown = np.any(at_risk[1:] > (at_risk - failed)[:-1] + 0.5)
    if has_grown and ages[0] > _EARLY * np.median(ages[is_known]):
        raise Unusable(
            "is a curve with late entry that has not kept its entry ages, and nothing is known "
            f"before its first record, at the age {ages[0]:.7g}. {_REMEDY}"
        )


@np.errstate(all="ignore")
def counts_by_greenwood(alive: Array, errors: Array) -> tuple[Array, Array]:
    """The numbers at risk and failed at each step of a Kaplan–Meier curve, or NaN."""
    share = 1 - alive[1:] / alive[:-1]
    at_risk = share / (1 - share) / np.diff((errors / alive) ** 2)
    return at_risk, at_risk * share
