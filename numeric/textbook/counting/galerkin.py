"""Convolutions of functions that are a polynomial on each cell of an even lattice.

A function is an array of Legendre coefficients, with the axes polynomial, function and cell. Its
convolution with a distribution is projected on the same polynomials (Galerkin's method). That
needs only the distribution's moments in each cell, allows a jump between any two cells, and never
increases the mean square, so it is stable however often it is repeated.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.polynomial import legendre
from numpy.typing import NDArray

from ...inputs.reading import Array

Spectrum = NDArray[np.complex128]

TERMS = 6
"""The number of polynomials on a cell."""
MOMENTS = 2 * TERMS
"""The number of a distribution's moments on which the projection depends."""
_ALIASING = 1e-13
"""The share of a later value that the damped Fourier transform folds back onto an earlier one."""


def polynomials(share: Array, count: int = TERMS) -> Array:
    """Their values at these shares of a cell, along a new last axis."""
    return legendre.legvander(2 * share - 1, count - 1).astype(float, copy=False)


def _delays() -> Array:
    """The projection of a function that is delayed by a share of a cell, as a series in the share.

    The axes are the series' term, the source (the same cell or the one before), the polynomial
    of the result and that of the source.
    """
    nodes, weights = legendre.leggauss(MOMENTS)
    nodes, weights = (nodes + 1) / 2, weights / 2
    delay, sides = nodes[:, None], []
    for start, length, origin in ((delay, 1 - delay, delay), (0, delay, delay - 1)):
        points = start + length * nodes
        factors = length * weights, polynomials(points), polynomials(points - origin)
        sides.append(np.einsum("dx,dxa,dxb->dab", *factors) * (2 * np.arange(TERMS)[:, None] + 1))
    return np.tensordot(np.linalg.inv(polynomials(nodes, MOMENTS)), np.stack(sides, axis=1), 1)


_DELAYS = _delays()
_BLOCKS = _DELAYS.transpose(2, 3, 1, 0).reshape(TERMS**2, 2 * MOMENTS)
_REFLECTIONS = (_DELAYS[:, ::-1] * (-1) ** np.arange(TERMS)).swapaxes(2, 3).reshape(MOMENTS, -1)


def reflections(share: Array) -> Array:
    """For a time t at this share of its cell, the matrix that gives the series of x ↦ C(t − x).

    It multiplies C's coefficients in that cell, followed by those in the cell before.
    """
    matrices = polynomials(share.ravel(), MOMENTS) @ _REFLECTIONS
    return matrices.reshape(*share.shape, 2 * TERMS, TERMS)


def constant(functions: int, cells: int) -> Array:
    """The function 1."""
    series = np.zeros((TERMS, functions, cells))
    series[0] = 1
    return series


@dataclass(frozen=True, eq=False)
class Kernel:
    """The convolution with one distribution for each function."""

    moments: Array
    """The axes are the polynomial, the distribution and the cell."""
    _spectra: dict[int, Spectrum] = field(default_factory=dict, init=False)

    @property
    def lags(self) -> int:
        """The number of cells over which one cell of a function is spread."""
        return self.moments.shape[-1] + 1

    def convolved(self, series: Array) -> Array:
        cells = series.shape[-1]
        size = _transform_size(cells + self.lags - 1)
        if size not in self._spectra:
            self._spectra.clear()
            self._spectra[size] = _spectrum(self.moments, size)
        spectrum, source = self._spectra[size], scipy.fft.rfft(series, size)
        product = spectrum[:, 0] * source[0]
        for term in range(1, TERMS):
            product += spectrum[:, term] * source[term]
        return scipy.fft.irfft(product, size)[..., :cells]

    def renewals(self, series: Array) -> Array:
        """The solution of the renewal equation C = series + kernel ∗ C."""
        cells = series.shape[-1]
        size = 3 * cells
        damping = _ALIASING ** (np.arange(cells) / size)
        matrix = _spectrum(self.moments * -damping[: self.lags - 1], size, damping[1])
        matrix[np.diag_indices(TERMS)] += 1
        source = scipy.fft.rfft(series * damping, size)
        return scipy.fft.irfft(_solved(matrix, source), size)[..., :cells] / damping


def _spectrum(moments: Array, size: int, damping: float = 1.0) -> Spectrum:
    """At each frequency, the matrix that takes the source's polynomials to the result's.

    ``damping`` is the factor by which the moments have been damped from one cell to the next.
    """
    same = scipy.fft.rfft(moments, size)
    before = same * (damping * np.exp(-2j * np.pi * np.arange(same.shape[-1]) / size))
    parts = np.concatenate([same, before]).view(float).reshape(2 * MOMENTS, -1)
    return (_BLOCKS @ parts).view(complex).reshape(TERMS, TERMS, *same.shape[1:])


def _transform_size(least: int) -> int:
    """Few sizes are used, so that a kernel's spectrum serves many convolutions."""
    quarter = max(2 ** (least.bit_length() - 2), 1)
    return -(-least // quarter) * quarter


def _solved(matrix: Spectrum, source: Spectrum) -> Spectrum:
    """Gaussian elimination in place, at all frequencies at once.

    The matrix is the identity less a contraction, so it needs no pivoting.
    """
    for k in range(TERMS):
        inverse = 1 / matrix[k, k]
        matrix[k, k + 1 :] *= inverse
        source[k] *= inverse
        for row in range(k + 1, TERMS):
            matrix[row, k + 1 :] -= matrix[row, k] * matrix[k, k + 1 :]
        source[k + 1 :] -= matrix[k + 1 :, k] * source[k]
    for k in range(TERMS - 1, 0, -1):
        source[:k] -= matrix[:k, k] * source[k]
    return source
