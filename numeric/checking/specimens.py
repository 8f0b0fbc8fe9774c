"""The distributions on which formulas for other lifetimes are checked, each for SymPy and for
SciPy.

They are in engineers' units, and no parameter is 1, so that a misplaced letter shows.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy
import sympy.stats
from sympy import Piecewise, Rational, exp, symbols

from ..lifetimes.lifetime import Lifetime, as_lifetime

SCALE, SHAPE = 1.3e6, 2.5
LIVES = (SCALE, 1.3)
"""Lives in a second unit, since an age of 1 in place of 0 does not show beside a million."""
DISTRIBUTION_VALUES = {"tau": SCALE, "beta": SHAPE}
t, tau, beta = symbols("t tau beta", positive=True)


class Specimen(NamedTuple):
    symbolic: Any
    numeric: Lifetime


@cache
def specimen(name: str) -> Specimen:
    """The SymPy distribution has the parameters in ``DISTRIBUTION_VALUES``."""
    u, stats = t / tau, scipy.stats
    symbolic, family, *arguments = {
        "exponential": (exp(-u), stats.expon),
        "Weibull": (sympy.stats.Weibull("X", tau, beta), stats.weibull_min, SHAPE),
        "Rayleigh": (exp(-(u**2)), stats.weibull_min, 2),
        "Erlang": ((1 + u) * exp(-u), stats.gamma, 2),
        "gamma": (sympy.stats.Gamma("X", Rational(5, 2), tau), stats.gamma, 2.5),
        "Gompertz": (exp(2 - 2 * exp(u)), stats.gompertz, 2),
        "hyperexponential": (exp(-u) / 4 + 3 * exp(-3 * u) / 4, _Hyperexponential(a=0)),
        "bathtub": (exp(-2 * u + u**2 - u**3 / 3), _Bathtub(a=0)),
        "uniform": (sympy.stats.Uniform("X", 0, 2 * tau), stats.uniform),
        "late uniform": (sympy.stats.Uniform("X", tau / 2, 2 * tau), stats.uniform),
        "late exponential": (
            Piecewise((1, t < tau / 2), (exp(Rational(1, 2) - u), True)),
            stats.expon,
        ),
    }[name]
    start = 0.5 if name.startswith("late") else 0
    width = 2 - start if name.endswith("uniform") else 1
    return Specimen(symbolic, as_lifetime(family(*arguments, start * SCALE, width * SCALE)))


class _Hyperexponential(scipy.stats.rv_continuous):
    def _sf(self, u: Any) -> Any:
        return np.exp(-u) / 4 + 3 * np.exp(-3 * u) / 4

    def _cdf(self, u: Any) -> Any:
        return -np.expm1(-u) / 4 - 3 * np.expm1(-3 * u) / 4

    def _pdf(self, u: Any) -> Any:
        return np.exp(-u) / 4 + 9 * np.exp(-3 * u) / 4


class _Bathtub(scipy.stats.rv_continuous):
    """The hazard is 1 + (u − 1)²."""

    def _logsf(self, u: Any) -> Any:
        return -u * (2 + u * (u / 3 - 1))

    def _sf(self, u: Any) -> Any:
        return np.exp(self._logsf(u))

    def _cdf(self, u: Any) -> Any:
        return -np.expm1(self._logsf(u))

    def _pdf(self, u: Any) -> Any:
        return np.exp(self._logsf(u) + 2 * np.log(np.hypot(1, u - 1)))
