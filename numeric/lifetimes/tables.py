"""One whole distribution from its density alone, or from its probabilities alone.

Each table knows its own error, and so the age at which it must give way to ``continued``.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..calculus.panels import AgeFunction, Primitive, primitive, running
from ..inputs.reading import Array
from .building import continued
from .curves import OCTAVES, Curves, Offered, Unusable

_LOOSEST = 1e-6
"""The relative error of the hazard at which a table ends."""
_NEAREST = 2.0**-27
"""The least relative distance from an end of the support. Nearer, rounding distorts a pole."""


def from_density(pdf: AgeFunction, lower: Any, upper: Any, hints: Any = ()) -> Offered:
    """Integrate from each end, where 1 − cdf or 1 − sf would cancel. ``hints`` are likely ages."""
    density = partial(_finite, pdf)
    distribution = Offered(lower, upper, density, density, pdf)
    with np.errstate(all="ignore"):
        table = primitive(density, _edges(distribution, hints), floor=1e-6, tails=True)
        held = np.flatnonzero(table.areas > 0)
        if not held.size:
            raise Unusable(_NO_MASS.format(0))
        first, last = table.edges[[held[0], held[-1] + 1]]
        errors = running(table.errors[::-1])[::-1]
        near = np.searchsorted(table.edges, last - (last - first) / 100) - 1
        # Rounding and underflow end a density too, but only once it is very small.
        median = table.edges[np.searchsorted(table.at_edges, table.at_edges[-1] / 2)]
        is_sharp = table.beyond_edges[near] > max(1e-13 * (last / median), errors[near] / _LOOSEST)
        if upper == np.inf and is_sharp and last < table.edges[-1]:
            return from_density(pdf, lower, last, hints)  # its support ends, though it said not
        last = table.edges[np.flatnonzero(density(table.edges))[-1:]].max(initial=first)
        head, _ = _rest(distribution, table.edges[0], 2)
        tail, tail_error = _rest(distribution, last, 0.5)
        mass = head + table.at_edges[-1] + tail
        if not abs(mass - 1) < _LOOSEST:
            raise Unusable(_NO_MASS.format(mass))
        alive = table.beyond_edges + tail
        is_known = (errors + tail_error < _LOOSEST * alive) | (alive > 1e-4)
        reach = min(table.edges[np.logical_and.accumulate(is_known)][-1], last)
    own = _Integrated(table, head, tail, mass)
    return continued(
        replace(distribution, sf=own.sf, cdf=own.cdf), table.edges[0], reach, 10 * _LOOSEST
    )


_NO_MASS = (
    "has a density that integrates to {:.10g} within float64, not to 1. If it has a very narrow "
    "peak, give its support or its cdf"
)


@dataclass(frozen=True)
class _Integrated:
    table: Primitive
    head: float
    tail: float
    mass: float

    def cdf(self, age: Array) -> Array:
        return (self.head + self.table(age)) / self.mass

    def sf(self, age: Array) -> Array:
        return (self.tail + self.table.beyond(age)) / self.mass


def _finite(pdf: AgeFunction, age: Array) -> Array:
    value = pdf(age)
    return np.where((value > 1e-300) & (value < np.inf), value, 0.0)


def _weight(distribution: Offered, age: Any) -> Array:
    """The mass for each unit of the offset's logarithm."""
    return _finite(distribution.pdf, np.atleast_1d(age)).reshape(
        np.shape(age)
    ) * distribution.stretch(age)


def _edges(distribution: Offered, hints: Any) -> Array:
    """Quarter octaves wherever a coarse look finds mass, and far to each side of the hints."""

    def inside(ages: Array) -> Any:
        return (ages - distribution.lower > _NEAREST * distribution.lower) & (
            ages < (1 - _NEAREST) * distribution.upper
        )

    hints, ages = np.asarray(hints, float), distribution.age(OCTAVES)
    hints, weights = hints[inside(hints)], _weight(distribution, ages[inside(ages)])
    seen = OCTAVES[inside(ages)][(weights > 0) & (np.cumsum(weights) > 1e-60)]
    centre = np.log2(distribution.offset(np.median(hints))) if hints.size else 0
    powers = np.r_[np.log2(seen), centre - 44, centre + 44]
    powers = np.arange(max(powers.min() - 4, -996), min(powers.max() + 4, 996), 0.25)
    ages = np.union1d(distribution.age(2.0**powers), hints)
    return ages[inside(ages)]


def _rest(distribution: Offered, age: float, inward: float) -> tuple[float, float]:
    """The mass outside the table, if it follows a power there, and the error of that."""
    ages = np.r_[age, distribution.age(distribution.offset(age) * inward ** np.arange(1, 3))]
    weights = _weight(distribution, ages)
    powers = np.diff(np.log(weights)) / np.abs(np.diff(np.log(distribution.offset(ages))))
    mass, other = weights[0] / powers
    return (mass, abs(mass - other)) if mass > 0 and other > 0 else (0.0, float(weights[0]))


def from_probabilities(whole: Curves) -> Offered:
    """Differentiate the cumulative hazard, as far as the rounding of sf and cdf allows."""
    ages = np.unique(whole.breakpoints())
    spent = whole.cumulative_hazard(ages)
    ages, spent = (v[(spent > 0) & (spent < np.inf)] for v in (ages, spent))
    if ages.size < 2:
        raise Unusable("has a cdf that jumps from 0 to 1, and a lifetime must be continuous")
    most = spent[-1]  # one rounding later, it may be inf
    with np.errstate(all="ignore"):
        # A probability may be off by 1e-16 of 1, and no more can be asked of the table.
        floor = 1e-2 * np.diff(ages) * np.exp(spent[1:])
        table = primitive(lambda t: np.minimum(whole.cumulative_hazard(t), most), ages, floor=floor)
        is_inside = whole.own.stretch(table.edges[1:]) > _NEAREST * table.edges[1:]
    spent, misfits = whole.cumulative_hazard(table.edges), table.errors / np.diff(table.edges)
    is_jump = is_inside & (misfits * np.exp(-spent[1:]) > 10 * _LOOSEST)
    if is_jump.any():
        jumps = is_jump * np.abs(np.diff(np.exp(-spent)))
        age = table.edges[jumps.argmax()]
        raise Unusable(f"has an atom, or rounding, of {jumps.max():.2g} at the age {age:.6g}")
    is_vague = 30 * misfits >= _LOOSEST * np.diff(spent)
    first = table.edges[1:][is_vague & (spent[1:] < 1e-6)].max(initial=ages[0])
    last = table.edges[:-1][is_vague & (spent[:-1] > 9)].min(initial=ages[-1])
    rate = partial(_slope, table)
    distribution = replace(
        whole.own, pdf=partial(_density, rate, whole.sf), hazard=rate, ppf=None, isf=None
    )
    return continued(distribution, first, last, 10 * _LOOSEST)


def _slope(table: Primitive, age: Array) -> Array:
    return np.maximum(table.integrand_slope(age), 0)


def _density(rate: AgeFunction, sf: AgeFunction, age: Array) -> Array:
    return rate(age) * sf(age)
