"""Functions of the time left, held as one polynomial on each panel of a mesh.

A panel holds a function's values at its left end and at 16 Radau points, the last of which is its
right end. Collocation at these points is L-stable, so a panel may be far longer than a lifetime.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ...calculus.estimates import Index, Mask
from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array

DEGREE = 16
EPS = float(np.finfo(float).eps)
_STIFF = 12.0
_MOST_PANELS = 20_000


def _radau_points() -> Array:
    polynomial = legendre.Legendre.basis(DEGREE) - legendre.Legendre.basis(DEGREE - 1)
    roots = np.sort(polynomial.roots().real)[:-1]
    roots -= polynomial(roots) / polynomial.deriv()(roots)
    return np.r_[(roots + 1) / 2, 1.0]


NODES = np.r_[0.0, _radau_points()]


def _barycentric_weights(nodes: Array) -> Array:
    return 1 / (4 * (nodes[:, None] - nodes) + np.eye(nodes.size)).prod(axis=1)


_WEIGHTS = _barycentric_weights(NODES)


def basis(x: Array | float, nodes: Array = NODES, weights: Array = _WEIGHTS) -> Array:
    """The Lagrange polynomials at ``x`` in [0, 1], along a new last axis."""
    distance = np.asarray(x)[..., None] - nodes
    terms = weights / np.where(np.abs(distance) < 1e-200, 1e-200, distance)
    return terms / terms.sum(axis=-1, keepdims=True)


def _integration_matrix() -> Array:
    """From a slope at the Radau points to its integral from 0 to each of them."""
    points = NODES[1:]
    gauss, weights = legendre.leggauss(DEGREE)
    lagrange = basis(np.outer(points, (gauss + 1) / 2), points, _barycentric_weights(points))
    matrix = np.einsum("g,igj->ij", weights, lagrange)
    return matrix * (points / matrix.sum(axis=1))[:, None]


def _differentiation_matrix() -> Array:
    """From a function that is 0 at the left end to its slope, both at the Radau points."""
    identity = np.eye(NODES.size)
    matrix = _WEIGHTS / _WEIGHTS[:, None] / (NODES[:, None] - NODES + identity) - identity
    return (matrix - np.diag(matrix.sum(axis=1)))[1:, 1:]


_INTEGRAL, _SLOPE, _IDENTITY = _integration_matrix(), _differentiation_matrix(), np.eye(DEGREE)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, DEGREE))


def series(values: Array) -> chebyshev.Chebyshev:
    """One panel's polynomial, on [0, 1]."""
    return chebyshev.Chebyshev(_TO_CHEBYSHEV @ values, domain=[0, 1])


def truncation(values: Array) -> Array:
    """The size of each panel's two highest Chebyshev terms, an estimate of its error."""
    return np.abs((values - values[..., :1]) @ _TO_CHEBYSHEV[-2:].T).sum(axis=-1)


def times(edges: Array) -> Array:
    """The nodes of each panel. None is rounded into a neighbour, where a curve may jump."""
    low, high = edges[:-1, None], edges[1:, None]
    return np.clip(low + (high - low) * NODES, np.nextafter(low, high), high)


def integrate(starts: Array, stiffness: Array, forcing: Array, carried: Array) -> Array:
    """Solve y′ = forcing − stiffness·y on one panel after another, each taken to have width 1.

    The last axes are panel and node. Each panel starts at ``carried`` times the end of the last.
    The first axis of ``starts`` and ``forcing`` holds functions that share the other arguments.
    """
    # The integral form of the collocation is accurate on short panels, and the differential form
    # on stiff ones.
    is_stiff = stiffness > _STIFF
    system = stiffness[..., None, None] * _INTEGRAL + _IDENTITY
    system[is_stiff] = stiffness[is_stiff, None, None] * _IDENTITY + _SLOPE
    sides = np.empty((len(forcing) + 1, *stiffness.shape, DEGREE))
    sides[0], sides[1:] = 1, forcing[..., 1:] @ _INTEGRAL.T
    sides[0, is_stiff], sides[1:, is_stiff] = _SLOPE.sum(axis=1), forcing[:, is_stiff, 1:]
    solved = np.moveaxis(np.linalg.solve(system, np.moveaxis(sides, 0, -1)), -1, 0)
    free, forced = solved[0], solved[1:]
    values = np.empty(forcing.shape)
    for panel in range(stiffness.shape[-1]):
        values[..., panel, 0] = starts = starts * carried[..., panel]
        starts = forced[..., panel, -1] + free[..., panel, -1] * starts
    values[..., 1:] = forced + free * values[..., :1]
    return values


def refined(mesh: Array, rough: Index, fastest: float) -> Array:
    """Halve each rough panel. Grade the first toward its start, where transients are steep."""
    if mesh.size > _MOST_PANELS:
        raise ConvergenceError(f"the costs are not resolved by {_MOST_PANELS:,} panels")
    low, width = mesh[rough], np.diff(mesh)[rough]
    halvings = min(max(math.ceil(math.log2(fastest * width[0])) - 1, 1), 50)
    graded = low[0] + width[0] * 0.5 ** np.arange(1, halvings + 1)
    return np.unique(np.r_[mesh, low + width / 2, graded])


def to_split(edges: Array, is_rough: Mask) -> Index:
    """The indexes of the rough panels that are wide enough to be split."""
    return np.flatnonzero(is_rough & (np.diff(edges) > 64 * EPS * edges[1:]))


@dataclass(frozen=True, eq=False)
class PanelFunction:
    """One function or an array of them. The last two axes of ``values`` are panel and node."""

    edges: Array
    values: Array

    def __call__(self, t: Array) -> Array:
        panel = np.searchsorted(self.edges[1:-1], t)
        low, high = self.edges[panel], self.edges[panel + 1]
        return np.einsum("...j,...j", basis((t - low) / (high - low)), self.values[..., panel, :])

    def until(self, end: float) -> "PanelFunction":
        """The same up to ``end``, which lies past the first edge."""
        last = int(np.searchsorted(self.edges, end)) - 1
        low, high = self.edges[last : last + 2]
        values = self.values[..., : last + 1, :].copy()
        values[..., last, :] = values[..., last, :] @ basis(NODES * (end - low) / (high - low)).T
        return PanelFunction(np.r_[self.edges[: last + 1], end], values)


def joined(curves: Sequence[PanelFunction]) -> PanelFunction:
    """Curves that follow one another in time, as one."""
    edges = np.concatenate([curves[0].edges[:1], *(curve.edges[1:] for curve in curves)])
    return PanelFunction(edges, np.concatenate([curve.values for curve in curves], axis=-2))
