"""The renewal function M and its density m, by inverting their Laplace transforms.

M − F has the transform f̂²/(s(1 − f̂)). Along a line Re s = σ its inverse is a Fourier series. A
smooth filter makes that series converge faster than any power wherever M is smooth, whatever the
density does at age 0 or elsewhere. A narrower filter gives the error estimate.

One series serves a band of times below its horizon. Horizons are fixed multiples of the median, so
the members of a fleet go through the same steps together.
"""

from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import numpy as np
import scipy
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

from ..calculus.estimates import Index, distinct
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from .chart import Chart

Complex = NDArray[np.complex128]

TOLERANCE = 1e-7
MOST_TERMS = 2**17
_FEWEST_TERMS = 512
_PERIOD = 5.0
"""The series' period, in horizons. A longer one takes more terms; a shorter magnifies rounding."""
_DAMPING = 32.0
"""σ times the period: e⁻³² of the next period leaks into this one."""
_FIRST_HORIZON, _RATIO, _WIDE = 0.75, 6 ** (1 / 3), 3
"""The first horizon in medians, the ratio of successive horizons, and the number of bands that one
series serves if M is smooth.
"""
_NODES, _STENCIL = 16, 16
_BEFORE = _STENCIL // 2 + 2
"""The number of grid points before the time 0."""
_GRADED = 6.0 ** -np.arange(15)
"""Distances in cells from an end of the support, where the density may have a pole."""
_TERMS_AT_ONCE, _TIMES_AT_ONCE = 2**14, 2**13


@dataclass(frozen=True, eq=False)
class Renewals:
    """The renewal processes of a chart's members. It keeps the series that it has summed."""

    chart: Chart
    _bands: dict[tuple[int, int], "_Band"] = field(default_factory=dict)

    def count(self, members: Index, t: Array) -> Array:
        values, error = self.at(members, t, TOLERANCE / 20)
        if np.any(error > TOLERANCE):
            worst = np.broadcast_to(t, error.shape).flat[error.argmax()]
            raise ConvergenceError(
                f"the renewal function at t = {worst:g} has settled only to {error.max():.1g}: "
                "the lifetime is too narrow or too rough for so long a time"
            )
        return values[0]

    def at(
        self, members: Index, t: Array, tolerance: float, orders: int = 1, most: int = MOST_TERMS
    ) -> tuple[Array, Array]:
        """M, and with ``orders=2`` also t·m, along a first axis; then the error as a share of M.

        With an infinite tolerance, the series for typical times serves all earlier ones too.
        """
        shape = np.broadcast_shapes(np.shape(members), np.shape(t))
        life = self.chart.life.take(members)
        density = np.where(t > life.lower, np.minimum(life.pdf(t), 1e300), 0.0) if orders > 1 else 0
        columns: tuple[Array, ...] = t, life.cdf(t), t * density, life.lower
        times, failed, slope, start = (np.broadcast_to(own, shape).ravel() for own in columns)
        members, is_late = np.broadcast_to(members, shape).ravel(), times > 2 * start
        values, errors = np.array([failed, slope][:orders]), np.zeros(times.size)
        # The second and later failures add no more than this.
        bound = np.where(is_late, failed**2 / (1 - failed), 0.0)
        going = np.flatnonzero(bound > 0.01 * min(tolerance, 1e-10) * failed)
        narrow = np.ceil(np.log(times[going] / self._units[members[going]]) / np.log(_RATIO))
        narrow = np.maximum(narrow, 0) if tolerance == np.inf else narrow
        band = _WIDE * np.ceil(narrow / _WIDE)
        band = np.where(self._terms(members[going], band) > _FEWEST_TERMS, narrow, band)
        terms = self._terms(members[going], band)
        if (far := going[terms > MOST_TERMS]).size:
            # The waves are too many to resolve, but M stays within 1 of t/μ (Lorden's bound).
            values[:, far] = times[far] / np.ravel(self.chart.life.mean())[members[far]]
            errors[far] = 1 / values[0, far] if orders == 1 else np.inf
            kept = terms <= MOST_TERMS
            going, narrow, band, terms = going[kept], narrow[kept], band[kept], terms[kept]
        while going.size:
            later, doubt = self._later(members[going], times[going], band, terms, orders)
            later[0] = later[0].clip(0, bound[going])
            doubt = doubt if orders > 1 else np.minimum(doubt, bound[going])
            errors[going] = doubt / (failed[going] + later[0])
            # Beside a kink the error falls only as a power, so there settle for less.
            done = ~(errors[going] > tolerance * np.maximum(1, terms / 2**14)) | (terms >= most)
            values[:, going[done]] += later[:, done]
            going, narrow, terms = going[~done], narrow[~done], 2 * terms[~done]
            band = narrow
        return values.reshape(orders, *shape), errors.reshape(shape)

    def __getstate__(self) -> dict[str, object]:
        return {"chart": self.chart, "_bands": {}}

    @cached_property
    def _units(self) -> Array:
        return _FIRST_HORIZON * self.chart.quartiles[:, 1]

    def _terms(self, members: Index, band: Array) -> Array:
        """The number of terms that resolves the waves of a narrow life. The n-th is √n times as
        wide.
        """
        first, median, third = self.chart.quartiles.T
        lives = _FIRST_HORIZON * np.exp(np.log(_RATIO) * band)
        width = ((third - first) / median)[members] * np.sqrt(np.maximum(lives, 1))
        wanted = np.where((width < 4) & (lives > 1), 24 * lives / width, 0)
        return np.exp2(np.ceil(np.log2(np.maximum(wanted, _FEWEST_TERMS))))

    def _later(
        self, members: Index, times: Array, band: Array, terms: Array, orders: int
    ) -> tuple[Array, Array]:
        """M − F and t times its slope, and then their estimated error."""
        later, doubt = np.empty((orders, times.size)), np.empty(times.size)
        for key in np.unique(keys := 64 * band + np.log2(terms)):
            own = np.flatnonzero(keys == key)
            series = self._band(int(band[own[0]]), int(terms[own[0]]), members[own])
            for part in np.split(own, range(_TIMES_AT_ONCE, own.size, _TIMES_AT_ONCE)):
                later[:, part], doubt[part] = series.at(members[part], times[part], orders)
        return later, doubt

    def _band(self, band: int, terms: int, members: Index) -> "_Band":
        """The band, extended to hold the series of these members."""
        periods = _PERIOD * self._units * _RATIO**band
        known = self._bands.get((band, terms))
        rows = known.rows.copy() if known else np.full(self.chart.size, -1)
        new = np.unique(members[rows[members] < 0])
        if known and not new.size:
            return known
        grids, stride = [known.grids] if known else [], max(_TERMS_AT_ONCE // terms, 1)
        rows[new] = rows.max() + 1 + np.arange(new.size)
        is_short = _PERIOD / 4 * _FIRST_HORIZON * _RATIO**band < 1
        for own in np.split(new, range(stride, new.size, stride)):
            grids.append(_inverted(_transform(self.chart, own, periods[own], terms, is_short)))
        self._bands[band, terms] = found = _Band(periods / (4 * terms), rows, np.concatenate(grids))
        return found


@dataclass(frozen=True, eq=False)
class _Band:
    """The series of one horizon and length, summed on a grid that starts just before 0."""

    steps: Array
    rows: Index
    """Each member's row in the grids, or −1."""
    grids: Array
    """In each row: M − F, its slope per grid step, and the estimated errors of both."""

    def at(self, members: Index, t: Array, orders: int) -> tuple[Array, Array]:
        place, length = t / self.steps[members], self.grids.shape[2]
        start = self.rows[members] * 4 * length + (cell := place.astype(int)) + 1
        offsets = np.arange(_STENCIL)
        weights = _barycentric() / ((place - cell)[:, None] - (offsets - _STENCIL // 2 + 1) + 1e-99)
        weights /= weights.sum(axis=1, keepdims=True)
        values, doubts = [], []
        for order in range(orders):
            near = self.grids.take((start + order * length)[:, None] + offsets)
            values.append(np.einsum("ij,ij->i", near, weights) * place**order)
            doubts.append(
                self.grids.take(start + (2 + order) * length + _STENCIL // 2) * place**order
            )
        return np.array(values), np.max(doubts, axis=0)


def _transform(chart: Chart, members: Index, periods: Array, terms: int, is_short: bool) -> Complex:
    """The transform of M − F, with time in periods. Lives past a quarter period do not affect it.

    It is computed from F if ``is_short``, and otherwise from 1 − F: the smaller keeps its digits.
    """
    cells, s, (nodes, _, _) = terms // 8, _line(terms), _rule()
    widths = periods / (4 * cells)

    def curve(rows: Index, places: Array) -> Array:
        life = chart.life.take(members[rows])
        return (life.cdf if is_short else life.sf)(places * widths[rows])

    rows = np.arange(members.size)
    heights = curve(rows[:, None], np.arange(cells)[:, None, None] + nodes)
    owner, left, right = _parts_of_cells(chart, members, widths, cells)
    places = left[:, None] + (right - left)[:, None] * nodes
    _project(heights, owner, places, (right - left)[:, None] * curve(owner[:, None], places))
    heights *= np.exp(-_DAMPING * np.arange(cells) / (4 * cells))[:, None, None]
    sums = scipy.fft.rfft(heights, 4 * cells, axis=0) @ _phases(terms)
    # The heights are real, so the second half of each sum mirrors the first.
    halves = np.concatenate([sums[..., :2], sums[-2:0:-1, :, 2:].conj()])
    integral = halves.transpose(1, 2, 0).reshape(members.size, terms)
    part = s * integral + curve(rows, np.full(rows.size, float(cells)))[:, None] * np.exp(-s / 4)
    life, rest = (part, 1 - part) if is_short else (1 - part, part)
    return life**2 / (s * rest)


def _parts_of_cells(
    chart: Chart, members: Index, widths: Array, cells: int
) -> tuple[Index, Array, Array]:
    """The cells that hold a breakpoint, cut at each: the rows and the two ends, in cells."""
    lower, upper = (chart.corners[members] / widths[:, None]).T[..., None]
    breakpoints = [
        chart.features[members] / widths[:, None],
        lower,
        lower + _GRADED,
        upper,
        upper - _GRADED,
    ]
    inside = np.hstack(breakpoints)
    inside[~((inside > 0) & (inside < cells))] = np.nan
    edges = distinct(np.hstack([inside, np.floor(inside), np.ceil(inside)]))
    left, right = edges[:, :-1], edges[:, 1:]
    owner, column = np.nonzero(left % 1 + right % 1 > 0)
    return owner, left[owner, column], right[owner, column]


def _project(heights: Array, owner: Index, places: Array, areas: Array) -> None:
    """Give each cut cell the heights of the polynomial that has its moments, in place."""
    _, weights, to_heights = _rule()
    cell = places[:, _NODES // 2].astype(int).clip(0, len(heights) - 1)
    # Chebyshev's polynomials, each times the areas.
    doubled, terms = 4 * (places - cell[:, None]) - 2, [areas]
    terms.append(areas * doubled / 2)
    while len(terms) < _NODES:
        terms.append(doubled * terms[-1] - terms[-2])
    moments = np.array([term @ weights for term in terms]).T
    first = np.flatnonzero(np.diff(owner * len(heights) + cell, prepend=-1))
    if first.size:
        heights[cell[first], owner[first]] = np.add.reduceat(moments, first) @ to_heights


def _inverted(transform: Complex) -> Array:
    """The rows of ``_Band.grids``."""
    terms = transform.shape[1]
    count = int(4 * terms / _PERIOD) + _STENCIL + 6
    spectra = np.zeros((len(transform), 4, 2 * terms + 1), complex)
    np.multiply(transform[:, None], _filters(terms), out=spectra[..., :terms])
    growth = np.exp(_DAMPING * (np.arange(count) - _BEFORE) / (4 * terms))
    sums = scipy.fft.irfft(spectra)[..., :count] * growth
    gaps = abs(sums[:, 2:])
    # Two filters may agree by accident at one point, but not a quarter wave to each side of it.
    sums[:, 2:, 2:-2] = 4 * np.maximum(gaps[..., 2:-2], np.maximum(gaps[..., :-4], gaps[..., 4:]))
    return sums[..., 2:-2]


def _line(terms: int) -> Complex:
    return _DAMPING + 2j * np.pi * np.arange(terms)


@lru_cache(maxsize=4)
def _phases(terms: int) -> Complex:
    """From each node's Fourier sum over the cells to the integral.

    Each sum serves four terms of the series: two as it is, and two as its conjugate.
    """
    nodes, weights, _ = _rule()
    width, length = 2 / terms, terms // 2
    phases = width * weights * np.exp(-width * np.outer(_line(terms), nodes))
    own = np.arange(length // 2 + 1)
    mirrored = (phases[(start - own) % terms].conj() for start in (length, terms))
    return np.stack([phases[own], phases[own + length], *mirrored], axis=-1)


@lru_cache(maxsize=4)
def _filters(terms: int) -> Complex:
    """For the value and the slope, and then for what a narrower filter changes in each."""
    shares = np.outer([1, 1.25], np.arange(terms) / terms)
    wide, narrow = 2 * terms * scipy.special.erfc(11.6 * (shares - 0.5))
    slope = _line(terms) / (4 * terms)
    delay = np.exp(-2j * np.pi * np.arange(terms) * _BEFORE / (4 * terms))
    return delay * np.array([wide, wide * slope, wide - narrow, (wide - narrow) * slope])


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Gauss's nodes and weights on [0, 1], and the matrix from Chebyshev's moments to heights."""
    x, weights = legendre.leggauss(_NODES)
    to_heights = np.linalg.inv(chebyshev.chebvander(x, _NODES - 1) * weights[:, None] / 2)
    return (x + 1) / 2, weights / 2, to_heights.astype(float)


@cache
def _barycentric() -> Array:
    offsets = np.arange(_STENCIL)
    return (-1.0) ** offsets * scipy.special.binom(_STENCIL - 1, offsets)
