"""Arrays of floats with error bounds, and arithmetic on them. NaN stands for an unknown value."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy
import sympy
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

ROUNDING = 2.0**-50
_LIBRARY_ERROR = 1e-12
"""The relative error that SciPy's special functions are allowed."""
_UNDERFLOW = 1e-300
_MARGIN = 10
"""Errors are only estimates, so a sign counts only if the value exceeds its error by this factor.
"""


class Estimate(NamedTuple):
    value: Array
    error: Array

    @property
    def is_positive(self) -> Mask:
        return self.value > _MARGIN * self.error

    @property
    def is_negative(self) -> Mask:
        return -self.value > _MARGIN * self.error

    @property
    def is_zero(self) -> Mask:
        """Exactly."""
        return (self.value == 0) & (self.error == 0)

    @property
    def is_known(self) -> Mask:
        return np.isfinite(self.value) & np.isfinite(self.error)

    def at(self, index: int | slice) -> "Estimate":
        return Estimate(self.value[index], self.error[index])

    def only_where(self, mask: Mask) -> "Estimate":
        return Estimate(np.where(mask, self.value, np.nan), np.where(mask, self.error, np.nan))


def exact(value: ArrayLike) -> Estimate:
    array = np.asarray(value, float)
    return Estimate(array, np.zeros_like(array))


def rounded(value: ArrayLike) -> Estimate:
    array = np.asarray(value, float)
    return Estimate(array, _rounding(array))


def total(terms: Sequence[Estimate]) -> Estimate:
    value = reduce(np.add, (term.value for term in terms))
    error = reduce(np.add, (term.error + _rounding(term.value) for term in terms))
    return Estimate(value, error + _rounding(value))


def difference(a: Estimate, b: Estimate) -> Estimate:
    return total([a, Estimate(-b.value, b.error)])


def product(factors: Sequence[Estimate], guards: Sequence[bool]) -> Estimate:
    """An exact zero overrides an unknown factor, so that hR is 0 beyond the support."""
    value, error = factors[0]
    for other, spread in factors[1:]:
        value, error = value * other, abs(value) * spread + (abs(other) + spread) * error
    zeros = (f.is_zero & (guard | (value == 0)) for f, guard in zip(factors, guards, strict=True))
    is_zero = reduce(np.logical_or, zeros)
    error = error + _rounding(value) + _UNDERFLOW * (abs(value) < _UNDERFLOW)
    return Estimate(np.where(is_zero, 0.0, value), np.where(is_zero, 0.0, error))


def power(base: Estimate, exponent: Estimate) -> Estimate:
    value = base.value**exponent.value
    share = abs(exponent.value) * base.error / abs(base.value)
    if exponent.error.any():
        share = share + abs(np.log(abs(base.value))) * exponent.error
    near_zero = (abs(base.value) + base.error) ** exponent.value
    error = np.where(
        share < 0.1, 2 * abs(value) * share, np.where(exponent.value > 0, 2 * near_zero, np.inf)
    )
    error = error + _rounding(value) + _UNDERFLOW * ((abs(value) < _UNDERFLOW) & ~base.is_zero)
    return Estimate(value, np.where(exponent.is_zero, 0.0, error))


def exponential(exponent: Estimate) -> Estimate:
    value = np.exp(exponent.value)
    error = np.nan_to_num(
        np.exp(exponent.value + exponent.error) - value, nan=np.inf, posinf=np.inf
    )
    return Estimate(value, error + ROUNDING * value + _UNDERFLOW)


def applied(function: Callable[..., Array], arguments: Sequence[Estimate]) -> Estimate:
    """Its error is how far the value moves when each argument moves by its own error."""
    values = [argument.value for argument in arguments]
    value = function(*values)
    error = _LIBRARY_ERROR * abs(value) + _UNDERFLOW * (function not in _EXACT)
    error = np.where(np.isinf(value) | (function in _EXACT), 0.0, error)
    for k, (place, spread) in enumerate(arguments):
        if spread.any():
            moved = (function(*values[:k], place + s * spread, *values[k + 1 :]) for s in (1, -1))
            error = error + np.fmax(*(abs(other - value) for other in moved))
    return Estimate(value, error)


def _rounding(value: Array) -> Array:
    """Small integers are exact, so that a tie between counts can be told."""
    is_exact = ((value == np.rint(value)) & (abs(value) < 2.0**50)) | np.isinf(value)
    return np.where(is_exact, 0.0, ROUNDING * abs(value))


def _minimum(*values: Array) -> Array:
    return reduce(np.minimum, values)


def _maximum(*values: Array) -> Array:
    return reduce(np.maximum, values)


def _lambert(z: Array, branch: Array | int = 0) -> Array:
    w = scipy.special.lambertw(z, int(branch), tol=1e-14)
    return np.where(w.imag == 0, w.real, np.nan)


def _polygamma(order: Array, z: Array) -> Array:
    return np.where(order == np.rint(order), scipy.special.polygamma(order, z), np.nan)


def _special(name: str) -> Callable[..., Array]:
    """SciPy loads its special functions when the first is called."""
    return lambda *arguments: getattr(scipy.special, name)(*arguments)


_gamma, _digamma = _special("gamma"), _special("digamma")
_EXACT = (_minimum, _maximum, np.floor, np.ceil, np.sign, np.abs, np.heaviside)
_IN_NUMPY = "log sin cos tan sinh cosh tanh asin acos atan asinh atanh floor sign"
_IN_SCIPY = "erf erfc erfi erfinv erfcinv gamma loggamma"
FUNCTIONS: dict[type, Callable[..., Array]] = {
    **{getattr(sympy, name): getattr(np, name) for name in _IN_NUMPY.split()},
    **{getattr(sympy, name): _special(name) for name in _IN_SCIPY.split()},
    sympy.Abs: np.abs,
    sympy.Min: _minimum,
    sympy.Max: _maximum,
    sympy.ceiling: np.ceil,
    sympy.Heaviside: np.heaviside,
    sympy.LambertW: _lambert,
    sympy.polygamma: _polygamma,
    sympy.expint: _special("expn"),
    sympy.Ei: _special("expi"),
    sympy.besseli: _special("iv"),
    sympy.besselj: _special("jv"),
    sympy.besselk: _special("kv"),
    sympy.binomial: _special("binom"),
    sympy.RisingFactorial: _special("poch"),
    sympy.factorial: lambda n: _gamma(n + 1),
    sympy.harmonic: lambda n, order=1: np.where(
        order == 1, _digamma(n + 1) + np.euler_gamma, np.nan
    ),
    sympy.lowergamma: lambda s, z: scipy.special.gammainc(s, z) * _gamma(s),
    sympy.uppergamma: lambda s, z: scipy.special.gammaincc(s, z) * _gamma(s),
}
