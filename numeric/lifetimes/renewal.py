"""The renewal function M and its density m, by inverting their Laplace transforms.

M − F has the transform f̂²/(s(1 − f̂)). Along a line Re s = σ its inverse is a Fourier series. A
smooth filter makes that series converge faster than any power wherever M is smooth, whatever the
density does at age 0 or elsewhere. Halving the filter's width gives the error estimate.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array, within_limit
from .lifetime import Lifetime

TOLERANCE = 1e-7
MOST_TERMS = 2**17
_FEWEST_TERMS = 512
_PERIOD = 6.0
"""Of the series, in horizons. Longer takes more terms, and shorter magnifies rounding."""
_DAMPING = 32.0
"""σ times the period: e⁻³² of the next period leaks into this one."""
_POWERS = 16
"""Of the Taylor series that carries an exponential from the middle of a cell to a point in it."""
_GAUSS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class Renewals:
    """One law's renewal process. It keeps the series that it has summed."""

    law: Lifetime
    _series: dict[tuple[float, int], "_Series"] = field(default_factory=dict)

    def count(self, t: Array) -> Array:
        values, error = self.at(t, TOLERANCE / 20)
        if np.any(error > TOLERANCE):
            raise ConvergenceError(
                f"the renewal function at t = {t.flat[error.argmax()]:g} has settled only to "
                f"{error.max():.1g}: the lifetime is too narrow or too rough for so long a time"
            )
        return values[0]

    def at(
        self, t: Array, tolerance: float, orders: int = 1, most: int = MOST_TERMS
    ) -> tuple[Array, Array]:
        """M, and with ``orders=2`` also t·m, along a first axis; then the error as a share of M."""
        times = np.ravel(t)
        failed = self.law.cdf(times)
        values = np.array([failed, *([times * self._density(times)] if orders == 2 else [])])
        with np.errstate(divide="ignore"):
            # The second and later failures add no more than this.
            bound = np.where(times > 2 * self.law.lower, failed**2 / (1 - failed), 0.0)
        errors = np.zeros(times.size)
        open_ = np.flatnonzero(bound > 0.01 * tolerance * failed)
        horizon, terms = np.inf, 0
        while open_.size:
            longest = times[open_].max()
            if longest <= horizon / 2:
                horizon = 2.0 ** (math.ceil(2 * math.log2(longest)) / 2)
                terms = self._terms_for(horizon)
            later, doubt = self._series_for(horizon, terms).at(times[open_], orders)
            later[0] = later[0].clip(0, bound[open_])
            error = np.where(orders == 1, np.minimum(doubt, bound[open_]), doubt)
            errors[open_] = error / (failed[open_] + later[0])
            is_last = (terms >= most) & (times[open_] > horizon / 2)
            # Beside a kink the error falls only as a power, so there settle for less.
            done = (errors[open_] <= tolerance * max(1, terms / 16_384)) | is_last
            values[:, open_[done]] += later[:, done]
            open_, terms = open_[~done], 2 * terms
        return values.reshape(orders, *np.shape(t)), errors.reshape(np.shape(t))

    def __getstate__(self) -> dict[str, Any]:
        return {"law": self.law, "_series": {}}

    def _density(self, t: Array) -> Array:
        return np.where(t > self.law.lower, np.minimum(self.law.pdf(t), 1e300), 0.0)

    @cached_property
    def _quartiles(self) -> Array:
        return self.law.ppf([0.25, 0.5, 0.75])

    @cached_property
    def edges(self) -> Array:
        """Panels on which the law is smooth."""
        if self.law.family:
            return self.law.landmarks()
        return self.law.integral(self.law.sf, floor=1e-3 * self._quartiles[1]).edges

    def _terms_for(self, horizon: float) -> int:
        """Enough to see the waves of a narrow law, which spread as the root of their number."""
        first, median, third = self._quartiles
        width = (third - first) * math.sqrt(max(1, horizon / median))
        has_waves = width < 4 * median and horizon > median
        wanted = 24 * horizon / width if has_waves else 0
        within_limit("the number of terms that so narrow a lifetime needs", wanted, MOST_TERMS)
        return max(_FEWEST_TERMS, 2 ** math.ceil(math.log2(wanted + 1)))

    def _series_for(self, horizon: float, terms: int) -> "_Series":
        if (horizon, terms) not in self._series:
            period = _PERIOD * horizon
            self._series[horizon, terms] = _Series(period, self._transform(period, terms))
        return self._series[horizon, terms]

    def _transform(self, period: float, terms: int) -> Any:
        """That of M − F, with time in periods. Lives past a quarter period make no difference."""
        cells, s = 4 * terms, _line(terms)
        even = np.r_[np.arange(terms + 1), 0.5 ** np.arange(1, 40)] / cells
        edges = np.union1d(even, self.edges[self.edges < period / 4] / period)
        half = np.diff(edges)[:, None] / 2
        ages = edges[:-1, None] + half * (1 + _GAUSS[0])
        # Of F and 1 − F, the smaller keeps its digits.
        is_short = period / 4 < self._quartiles[1]
        curve = self.law.cdf if is_short else self.law.sf
        cell = (edges[:-1] * cells).astype(int)
        offsets, term = ages * cells - cell[:, None], half * _GAUSS[1] * curve(ages * period)
        offsets, term = offsets - 0.5, term * np.exp(-_DAMPING * ages)
        moments = np.empty((_POWERS, terms))
        for power in range(_POWERS):
            moments[power] = np.bincount(cell, term @ np.ones(term.shape[1]), terms)
            term *= offsets
        spectra, turn = scipy.fft.rfft(moments, cells)[:, :terms], -1j * s.imag / cells
        integral = _taylor(spectra, turn) * np.exp(turn / 2)
        part = s * integral + curve(period / 4) * np.exp(-s / 4)
        life, rest = (part, 1 - part) if is_short else (1 - part, part)
        return life**2 / (s * rest)


@dataclass(frozen=True, eq=False)
class _Series:
    period: float
    transform: Any
    _tables: dict[int, Array] = field(default_factory=dict)

    def at(self, t: Array, orders: int) -> tuple[Array, Array]:
        """M − F and t times its slope; then by how much narrower filters differ."""
        share = t / self.period
        place = share * 4 * self.transform.size
        cell = np.rint(place).astype(int)
        sums = [_taylor(self._table(order), place - cell, cell) for order in range(orders)]
        sums = np.exp(_DAMPING * share) * np.array([s * share**k for k, s in enumerate(sums)])
        return sums[:, 0], np.abs(sums[:, 1:] - sums[:, :1]).max(axis=(0, 1))

    def _table(self, order: int) -> Array:
        """The filtered series and its derivatives, in each cell up to the horizon."""
        if order not in self._tables:
            terms = self.transform.size
            cells, s = 4 * terms, _line(terms)
            filters = np.exp(-36 * np.outer([1, 1.4, 2], np.arange(terms) / terms) ** 10)
            term, rows = cells * filters * self.transform * s**order, []
            for _ in range(_POWERS):
                rows.append(scipy.fft.irfft(term, cells)[:, : int(cells / _PERIOD) + 2].copy())
                term = term * (1j * s.imag / cells)
            self._tables[order] = np.array(rows)
        return self._tables[order]


def _line(terms: int) -> Any:
    return _DAMPING + 2j * np.pi * np.arange(terms)


def _taylor(derivatives: Any, step: Any, cell: Any = slice(None)) -> Any:
    total = derivatives[-1][..., cell]
    for power in range(len(derivatives) - 1, 0, -1):
        total = derivatives[power - 1][..., cell] + total * (step / power)
    return total
