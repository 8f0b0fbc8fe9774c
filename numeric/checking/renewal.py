"""The reference solver of renewal equations, by a plain recursion on a lattice.

It shares no code with the renewal functions, forecasts and compiled formulas that it checks.
"""

from collections.abc import Callable

import numpy as np
import scipy

from ..inputs.reading import Array

Function = Callable[[Array], Array]

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_CELLS = 2000


def on_lattice(probabilities: Array, forcing: Array) -> Array:
    """The solution of Zₙ = forcingₙ + Σₖ probabilitiesₖ Zₙ₋ₖ, where k runs from 0 to n."""
    impulse = np.eye(1, probabilities.size)[0]
    return scipy.signal.lfilter([1.0], impulse - probabilities, forcing)


def on_grid(cdf: Function, horizon: float, cells: int) -> Function:
    """The renewal function M = F + M ∗ dF up to the horizon, with an error of second order.

    M is taken as linear on each cell, and integrated against the means of F over the cells. So
    neither a kink of F nor an unbounded density needs to lie at a node.
    """
    times, step = np.linspace(0, horizon, cells + 1, retstep=True)
    means = _WEIGHTS @ cdf(times + step * (1 + _POINTS[:, None]) / 2) / 2
    failed = cdf(times)
    counts = on_lattice(np.diff(means, prepend=0.0), failed)
    # M has the kinks of F, and their difference is smooth enough to interpolate.
    later = scipy.interpolate.CubicSpline(times, counts - failed)
    return lambda t: cdf(t) + later(t)


def renewal_function(cdf: Function, times: Array) -> Array:
    """M at these times, from two grids extrapolated to a step of zero."""
    coarse, fine = (on_grid(cdf, np.max(times), n)(times) for n in (_CELLS, 2 * _CELLS))
    return (4 * fine - coarse) / 3
