"""Functions of the time left, held as one polynomial on each panel of a mesh.

A panel holds a function's values at its left end and at 16 Radau points, the last of which is its
right end. Collocation at these points is L-stable, so a panel may be far longer than a lifetime.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ...inputs.reading import Array

DEGREE = 16
_STIFF = 12.0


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
    """The size of each panel's two highest Chebyshev terms, which measures what it misses."""
    return np.abs((values - values[..., :1]) @ _TO_CHEBYSHEV[-2:].T).sum(axis=-1)


def times(edges: Array) -> Array:
    """The nodes of each panel."""
    return edges[:-1, None] + np.diff(edges)[:, None] * NODES


def integrate(edges: Array, starts: Array, decays: Array, forcing: Array) -> Array:
    """Solve y′ = forcing − decay·y for several y. The axes are function, panel and node."""
    widths = np.diff(edges)
    stiffness = (decays[:, None] * widths)[..., None, None]
    pushed = forcing[..., 1:] * widths[:, None]
    # The same collocation in two forms: each keeps its digits where the other loses them.
    is_stiff = stiffness > _STIFF
    system = np.where(is_stiff, _SLOPE + stiffness * _IDENTITY, _IDENTITY + stiffness * _INTEGRAL)
    sides = np.where(
        is_stiff,
        np.stack([pushed, np.broadcast_to(_SLOPE.sum(axis=1), pushed.shape)], axis=-1),
        np.stack([pushed @ _INTEGRAL.T, np.ones_like(pushed)], axis=-1),
    )
    both = np.linalg.solve(system, sides)
    forced, free = both[..., 0], both[..., 1]
    values = np.empty(forcing.shape)
    for panel in range(widths.size):
        values[:, panel, 0] = starts
        starts = forced[:, panel, -1] + free[:, panel, -1] * starts
    values[..., 1:] = forced + free * values[..., :1]
    return values


@dataclass(frozen=True, eq=False)
class Curve:
    edges: Array
    values: Array

    def __call__(self, t: Array) -> Array:
        panel = np.searchsorted(self.edges[1:-1], t)
        low, high = self.edges[panel], self.edges[panel + 1]
        return np.einsum("...j,...j", basis((t - low) / (high - low)), self.values[panel])
