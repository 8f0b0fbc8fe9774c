"""Integrals from 0 and to ∞, accumulated once over panels and then looked up at any limit.

A look-up is as accurate as the polynomial on its panel, and says so. Beside a pole and far in a
tail that may be no digit at all, and the caller then integrates anew.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre, polynomial

from ..inputs.reading import Array
from .adaptive import (
    NODES,
    TOLERANCE,
    Integrands,
    Panels,
    Sums,
    by_gauss,
    first_panels,
    gauss,
    refined,
)
from .estimates import ROUNDING, Estimate, Index, Mask

_HEAD_SHARE, _TAIL_SHARE = 1e-3, 1e-6
"""A look-up has full accuracy down to these shares of a typical head and of the whole integral."""


@dataclass(frozen=True, eq=False)
class Table:
    """The panels of all integrands, by their owners and then in ascending order."""

    first: Index
    """Each owner's first panel, and at the end the number of panels."""
    left: Array
    panels: Panels
    area: Estimate
    is_fitted: Array
    """1 where the polynomial fits all over the panel, and 0 where only the area is known."""
    means: Array
    """For each power, its coefficient in the integrand's mean from the rule's start."""
    before: Estimate
    after: Estimate

    def between(self, rows: Index, lower: Array, upper: Array) -> Estimate:
        """As a difference of integrals from 0 or of integrals to ∞, whichever cancels less."""
        (head, tail), (later_head, later_tail) = (self._around(rows, x) for x in (lower, upper))
        errors = head.error + later_head.error, tail.error + later_tail.error
        by_heads = ~(errors[1] < errors[0])
        value = np.where(by_heads, later_head.value - head.value, tail.value - later_tail.value)
        return Estimate(value, np.where(by_heads, *errors))

    def up_to(self, rows: Index, upper: Array) -> Estimate:
        panel, part, _ = self._split(rows, upper)
        return _added(self.before, panel, part)

    def beyond(self, rows: Index, lower: Array) -> Estimate:
        panel, _, rest = self._split(rows, lower)
        return _added(self.after, panel, rest)

    def _around(self, rows: Index, x: Array) -> tuple[Estimate, Estimate]:
        panel, part, rest = self._split(rows, x)
        return _added(self.before, panel, part), _added(self.after, panel, rest)

    def _split(self, rows: Index, x: Array) -> tuple[Index, Estimate, Estimate]:
        """The panel of each place, and its areas to the left and to the right of the place."""
        panel = self._panel(rows, x)
        corner, side, near, far = (column.take(panel) for column in self.panels[1:])
        distance = abs(x - corner)
        share = np.log1p((distance - near) / near) / np.log1p((far - near) / near)
        if (is_open := (near == 0) | (far == np.inf)).any():
            share = np.where(is_open, np.where(near == 0, distance / far, near / distance), share)
            side = np.where(far == np.inf, -side, side)
        share = np.where(x >= 0, share.clip(0, 1), np.nan)
        z, mean = 2 * share - 1, self.means[-1].take(panel) + 0 * share
        for coefficients in self.means[-2::-1]:
            mean *= z
            mean += coefficients.take(panel)
        area, error = (column.take(panel) for column in self.area)
        start = Estimate(share * mean, error * np.maximum(share, 1 - self.is_fitted.take(panel)))
        end = Estimate(area - start.value, error)
        if np.all(side > 0):
            return panel, start, end
        return panel, _chosen(side > 0, start, end), _chosen(side > 0, end, start)

    def _panel(self, rows: Index, x: Array) -> Index:
        if self.first.size == 2:
            return np.searchsorted(self.left[1:], x, "right")
        panel, last = self.first[rows], self.first[rows + 1] - 1
        for power in range(int(np.diff(self.first).max()).bit_length() - 1, -1, -1):
            further = np.minimum(panel + 2**power, last)
            panel = np.where(self.left.take(further) <= x, further, panel)
        return panel


def tabulated(
    integrands: Integrands, count: int, cuts: Array, corners: Array, with_tails: bool
) -> Table:
    """Tabulate ``count`` integrands. Without tails, the far end of the range is not resolved."""
    panels = first_panels(np.zeros(count), np.full(count, np.inf), cuts, corners)
    sums = by_gauss(integrands, panels)
    mass = np.nan_to_num(sums.mass, posinf=0.0)
    first = np.searchsorted(panels.owner, np.arange(count + 1))
    heads = _running(mass, first)
    typical = heads[(first[1:] + first[:-1]) // 2][panels.owner]
    floor = np.maximum(heads * (_TAIL_SHARE if with_tails else 1), _HEAD_SHARE * typical)
    floor += np.where(panels.near == 0, np.roll(mass, -1), 0.0)  # a pole has no digits to keep
    floor[(panels.far == np.inf) & (not with_tails)] = np.inf
    groups = np.arange(floor.size)
    rounds = list(refined(integrands, panels, sums, groups, floor, _doubt))
    panels = Panels(*map(np.concatenate, zip(*(own for own, _, _ in rounds), strict=True)))
    sums = Sums(*map(np.concatenate, zip(*(own for _, own, _ in rounds), strict=True)))
    offset = np.where(panels.side > 0, panels.near, -panels.far)
    order = np.lexsort((offset, panels.corner, panels.owner))
    return _table(panels.where(order), sums.where(order), count, with_tails)


def _table(panels: Panels, sums: Sums, count: int, with_tails: bool) -> Table:
    first = np.searchsorted(panels.owner, np.arange(count + 1))
    doubt = _doubt(panels, sums)
    is_fitted = _is_fitted(doubt, sums)
    error = doubt + sums.noise + 2 * ROUNDING * sums.mass
    if not with_tails:  # what was not resolved may diverge
        is_negligible = sums.mass <= TOLERANCE * _running(sums.mass, first)
        error[(panels.far == np.inf) & ~(is_fitted | is_negligible)] = np.inf
    error[_may_diverge(panels, sums)] = np.inf
    area, mirrored = Estimate(sums.area, error), first[-1] - first[::-1]
    return Table(
        first=first,
        left=panels.corner + np.where(panels.side > 0, panels.near, -panels.far),
        panels=panels,
        area=area,
        is_fitted=(is_fitted & (panels.far < np.inf)).astype(float),
        means=_to_means() @ sums.series.T,
        before=Estimate(*(_running(column, first) for column in area)),
        after=Estimate(*(_running(column[::-1], mirrored)[::-1] for column in area)),
    )


def _may_diverge(panels: Panels, sums: Sums) -> Mask:
    """Whether the integrand grows as 1/x, or faster, towards the corner of a panel."""
    nodes, is_steep = gauss()[0][:2], panels.near == 0
    nearest, second = abs(legendre.legval(2 * nodes - 1, sums.series[is_steep].T) * nodes).T
    is_steep[is_steep] = (nearest >= 0.999 * second) & (nearest > 0)
    return is_steep & ~_is_fitted(_doubt(panels, sums), sums)


def _running(values: Array, first: Index) -> Array:
    """For each entry, the sum of its owner's earlier ones."""
    counts = np.diff(first)
    is_entry = np.arange(counts.max()) < counts[:, None]
    table = np.zeros((counts.size, counts.max() + 1))
    table[:, 1:][is_entry] = values
    return table.cumsum(axis=1)[:, :-1][is_entry]


def _doubt(panels: Panels, sums: Sums) -> Array:
    """A bound on the error of the polynomial's integral over any part of the panel.

    At an open end, whatever the polynomial does not fit may be a pole or a heavy tail.
    """
    misfit = (abs(sums.series[:, -2]) + abs(sums.series[:, -1])) / 4
    is_open = (panels.near == 0) | (panels.far == np.inf)
    return misfit + np.where(is_open & ~_is_fitted(misfit, sums), sums.mass, 0.0)


def _is_fitted(doubt: Array, sums: Sums) -> Mask:
    return doubt <= np.maximum(TOLERANCE * sums.mass, 4 * sums.noise)


def _added(totals: Estimate, panel: Index, part: Estimate) -> Estimate:
    return Estimate(totals.value.take(panel) + part.value, totals.error.take(panel) + part.error)


def _chosen(mask: Mask, first: Estimate, second: Estimate) -> Estimate:
    return Estimate(*(np.where(mask, *pair) for pair in zip(first, second, strict=True)))


@cache
def _to_means() -> Array:
    """From a Legendre series on [−1, 1] to the powers in its mean from −1 on.

    The mean keeps its digits at the start of the panel, where the integral would not.
    """
    matrix = np.zeros((NODES, NODES))
    for k in range(NODES):
        integral = polynomial.polyint(legendre.leg2poly([0] * k + [1]), lbnd=-1)
        matrix[: k + 1, k] = polynomial.polydiv(integral, [1, 1])[0]
    return matrix
