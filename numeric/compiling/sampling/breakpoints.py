"""The breakpoints of an expression at given values of its symbols."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from sympy import Basic, Expr, Pow, Symbol

from symrenew.symbolic.expressions.walking import free_in, has_any, parts_in, swapped
from symrenew.symbolic.typeset.notation import Plain

from ...calculus.crossings import root_between
from ...calculus.estimates import Estimate, Index, distinct, side_by_side
from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ...lifetimes.chart import TAIL
from ..breakpoints.features import MANY, PERIODIC, Feature, Kind, features_of, line
from ..breakpoints.inversion import LEVEL, inverses
from ..calls import Inexact
from ..rewriting.leaves import LowerShare, OfDistribution, UpperShare, of_distribution
from .columns import Values, as_columns, at, numbers_in
from .distributions import lives_in
from .program import SOLVED, computed, estimated, program, symbols_of, value_of

_LEVELS = {
    Kind.DECAY: np.array([0.3, 7.0, 40.0]),
    Kind.BELL: np.array([-40.0, -6.0, -2.0, 0.0, 2.0, 6.0, 40.0]),
    Kind.SCALE: np.ones(1),
    Kind.CORNER: np.zeros(1),
    Kind.WAVE: np.arange(1.0, 1025) / 2,
    Kind.STEPS: np.arange(1.0, 257),
}
_STEEP_ONSETS = np.array([1e-16, 1e-4])
_STEEP_SCALES = np.array([1e-16, 1e-3, 1, 30, 1e3, 1e6, 1e10, 1e16])
_SPREADS = np.array([-9.0, -3.0, 0.0, 3.0, 9.0])
_BETWEEN = 16


class Breakpoints(NamedTuple):
    """Matrices with a row for each point, or with one for all. NaN fills them up."""

    cuts: Array
    """They surround every peak."""
    corners: Array
    """Where there may be a pole, a kink or a jump."""
    groups: list[Array]
    """The cuts of each feature."""

    def finest(self) -> float:
        """The least gap between two cuts of one feature, in octaves."""
        gaps = (np.diff(np.log2(np.sort(abs(own), axis=1))) for own in self.groups)
        return min((np.min(own, initial=np.inf, where=own > 0) for own in gaps), default=0.0)


def breakpoints(
    expr: Basic,
    x: Symbol,
    values: Values,
    within: tuple[Array, Array] | None = None,
    starts: bool = True,
) -> Breakpoints:
    """As x runs, for values along one axis.

    ``within`` is the range of an integral. It gets cuts far into each tail, and is refused if a
    corner cannot be located. ``starts`` asks for the cuts at which hardly any unit has failed yet,
    and for those at the first steps and waves.
    """
    features, counts = features_of(expr, x)
    features = tuple(own for own in features if starts or own.kind not in PERIODIC)
    finder = _Finder(x, values, within, starts)
    # The n-th event of a Poisson process comes where its mean is near n.
    sizes = (np.reshape(value_of(count, values), (-1, 1)) for count in counts)
    peaks = side_by_side(*(np.where(n > MANY, n + _SPREADS * np.sqrt(n), np.nan) for n in sizes))
    lives = [finder.of_a_life(own, peaks) for own in features if own.distribution]
    cuts, corners = ([own[k] for own in lives] for k in (0, 1))
    ages = side_by_side(*cuts, *corners)
    for feature in (own for own in features if not own.distribution):
        found = finder.of_a_feature(feature, peaks, ages)
        (corners if feature.kind is Kind.CORNER else cuts).append(found)
    return Breakpoints(side_by_side(*cuts), side_by_side(*corners), cuts)


@dataclass(frozen=True)
class _Finder:
    x: Symbol
    values: Values
    within: tuple[Array, Array] | None
    starts: bool

    def of_a_life(self, feature: Feature, peaks: Array) -> tuple[Array, Array]:
        lives = lives_in(self.values, feature.distribution)
        chart, rows = lives.chart, np.atleast_1d(lives.index)
        if feature.kind is Kind.RENEWALS:
            cuts, corners = chart.waves[rows], 2 * chart.corners[rows]
        else:
            if self.within:
                ages = [chart.needed_cuts[rows], chart.tail[rows]]
                spent = of_distribution(feature.argument, feature.distribution, "cumulative_hazard")
                peaks = side_by_side(peaks, self._past_the_start(spent))
            else:
                ages = [(chart.cuts if self.starts else chart.features)[rows]]
            ages += [chart.age_at(rows[:, None], peaks)] if peaks.size else []
            cuts, corners = side_by_side(*ages), chart.corners[rows]
        none = np.empty((1, 0))
        return self._solved(feature, cuts, none), self._solved(feature, corners, none)

    def of_a_feature(self, feature: Feature, peaks: Array, ages: Array) -> Array:
        """``ages`` are the breakpoints that come from distributions."""
        levels = _LEVELS[feature.kind][None]
        if feature.kind is Kind.DECAY:
            levels = side_by_side(levels, peaks)
            if self.within:
                levels = side_by_side(levels, TAIL[None], self._past_the_start(feature.argument))
            if _may_be_steep(feature.argument, self.x):
                levels = side_by_side(levels, _STEEP_ONSETS[None])
        elif feature.kind is Kind.SCALE and not line(feature.argument, self.x):
            levels = _STEEP_SCALES[None]
        return self._solved(feature, levels, ages)

    def _past_the_start(self, exponent: Expr) -> Array:
        """Levels for a range that starts far out in the tail of exp(−exponent)."""
        assert self.within
        if not self.within[0].any() or has_any(exponent, *SOLVED):
            return np.empty((1, 0))
        start = np.reshape(value_of(exponent, {**self.values, self.x: self.within[0]}), (-1, 1))
        return side_by_side(np.where(start > TAIL[0], start + _LEVELS[Kind.DECAY], np.nan))

    def _solved(self, feature: Feature, levels: Array, ages: Array) -> Array:
        argument, is_corner = feature.argument, feature.kind is Kind.CORNER
        if argument == self.x:
            return levels
        if found := inverses(argument, self.x, is_corner):
            own = {s: self.values[s] for s in symbols_of(argument) if s != self.x}
            values = {**as_columns(own), LEVEL: levels}
            places = computed(tuple(map(program, found)), values)
            return side_by_side(*(np.atleast_2d(place) for place in places))
        located: Array | None = np.empty((1, 0))
        if has_any(argument, OfDistribution, LowerShare, UpperShare, *SOLVED):
            located = self._between(argument, ages) if is_corner and self.within else located
        elif feature.kind not in (Kind.SCALE, *PERIODIC) and levels.size:
            located = self._isolated(argument, levels, ages)
        if located is None and is_corner and self.within:
            raise ConvergenceError(
                f"the places at which {Plain().doprint(_plain(argument))} changes its sign cannot "
                "be located: write the integrand in pieces, with the ends of each"
            )
        return np.empty((1, 0)) if located is None else located

    def _isolated(self, argument: Expr, levels: Array, ages: Array) -> Array | None:
        from ..breakpoints.isolation import zeros  # few expressions need it

        lower, upper = (np.reshape(end, (-1, 1)) for end in self.within or (0.0, np.inf))
        upper = np.fmin(upper, np.fmax.reduce(ages, axis=1, initial=np.nan, keepdims=True))
        excess = _plain(argument) - LEVEL
        others = free_in(excess) - {self.x, LEVEL}
        own = {s: np.reshape(numbers_in(self.values, s), (-1, 1)) for s in others}
        lower, upper, *columns = np.broadcast_arrays(lower, upper, levels, *own.values())
        values = dict(zip([LEVEL, *own], (column.ravel() for column in columns), strict=True))
        found = zeros(excess, self.x, values, lower.ravel(), upper.ravel())
        return None if found is None else distinct(found.reshape(len(lower), -1))

    def _between(self, argument: Expr, ages: Array) -> Array | None:
        """Changes of sign of a distribution's functions, which its own breakpoints resolve."""
        if not ages.size:
            return None
        ages = distinct(ages)
        steps = np.diff(ages)[..., None] * np.arange(_BETWEEN) / _BETWEEN
        places = (ages[:, :-1, None] + steps).reshape(len(ages), -1)
        own = {s: self.values[s] for s in symbols_of(argument) if s != self.x}
        found = value_of(argument, {**as_columns(own), self.x: places})
        places = np.broadcast_to(places, found.shape)
        rows, cells = np.nonzero(np.sign(found[:, :-1]) * np.sign(found[:, 1:]) < 0)
        ways = np.sign(found[rows, cells + 1])

        def rising(chosen: Index, x: Array) -> Estimate:
            value, error = estimated(argument, {**at(own, rows[chosen]), self.x: x})
            return Estimate(ways[chosen] * value, error)

        ends = [places[rows, cells + k] for k in (0, 1)]
        heights = [ways * found[rows, cells + k] for k in (0, 1)]
        corners = np.where(found == 0, places, np.nan)
        corners[rows, cells] = root_between(rising, np.arange(rows.size), *ends, *heights).value
        return distinct(corners)


@lru_cache(maxsize=4096)
def _may_be_steep(argument: Expr, x: Symbol) -> bool:
    """Whether it may pass many orders of magnitude while x hardly moves."""
    powers = (power.exp for power in parts_in(argument, Pow))
    return not argument.is_polynomial(x) or any(abs(n) > MANY for n in powers if n.is_Number)


def _plain(expr: Expr) -> Expr:
    return swapped(expr, {part: part.value for part in parts_in(expr, Inexact)})
