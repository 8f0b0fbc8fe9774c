"""SymPy's functions on float64 arrays. Where SciPy has none that is accurate, balls step in."""

from functools import partial, reduce
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic.expressions.special import Defined

from ...inputs.reading import Kernel
from ..balls.functions import on_floats
from ..rewriting.definitions import on_balls
from . import special

_ARCS = {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2")}
_SAME_NAME = "exp expm1 log sin cos tan sinh cosh tanh floor sign"
_IN_NUMPY: dict[str, Kernel] = {
    **{name: getattr(np, _ARCS.get(name, name)) for name in (*_SAME_NAME.split(), *_ARCS)},
    "log1p": special.log1p,
    "sinc": lambda x: np.where(x == 0, 1.0, np.divide(np.sin(x), x)),
    "ceiling": np.ceil,
    "Abs": np.abs,
    "im": lambda x: 0.0 * x,
    "Heaviside": np.heaviside,
    "Min": lambda *values: reduce(np.minimum, values),
    "Max": lambda *values: reduce(np.maximum, values),
}
_MODERATE = 40
"""Past this, SciPy's quotients of gamma functions lose digits."""


def on_arrays(function: Any) -> Kernel:
    name = function.__name__
    if hasattr(function, "on_arrays"):
        return function.on_arrays
    if issubclass(function, Defined) and hasattr(special, name):
        return getattr(special, name)
    slow = partial(on_floats, on_balls(function))
    if name in _IN_NUMPY:
        return _IN_NUMPY[name]
    return partial(_with_gaps_filled, IN_SCIPY[name], slow) if name in IN_SCIPY else slow


def _with_gaps_filled(quick: Kernel, slow: Kernel, *arguments: Any) -> Any:
    values = np.asarray(quick(scipy.special, *arguments))
    gaps = np.isnan(values)
    if gaps.any():
        columns = np.broadcast_arrays(*(np.asarray(x, float) for x in arguments))
        gaps = gaps & ~np.isnan(sum(columns))
        values[gaps] = slow(*(column[gaps] for column in columns))
    return values[()]


def _only(trusted: Any, values: Any) -> Any:
    return np.where(trusted, values, np.nan)


def _incomplete(sf: Any, order: Any, share: Any) -> Any:
    whole = sf.gamma(order)
    return _only((order > 0) & (order < 170) & ((share > 1e-300) | (whole < 1e3)), whole * share)


def _expint(slopes: int, sf: Any, order: Any, x: Any) -> Any:
    """Eₙ(x) or its m-th derivative by n: ∫ (−ln t)ᵐ t⁻ⁿ exp(−xt) dt from 1, by trapezoids."""
    if not slopes and np.all(order == 1):
        return sf.exp1(x + 0 * order)
    x = _only((order > -5) & (order < _MODERATE) & (x > 1e-12) & (x < 690), x)
    first = np.log(np.fmin.reduce(x, axis=None, initial=1)) - 42 / (slopes + 1)
    total = 0 * x
    for u in np.exp(np.arange(np.floor(6 * first), 27) / 6):
        logarithm = np.log1p(u / x)
        total += u * np.exp(-u - order * logarithm) * (-logarithm) ** slopes
    return total * np.exp(-x) / (6 * x)


def _polygamma(sf: Any, order: Any, x: Any) -> Any:
    trusted = (order % 1 == 0) & (order >= 0) & (order < _MODERATE) & (x > 0)
    return _only(trusted, sf.polygamma(order, x) if np.any(order) else sf.psi(x + 0 * order))


def _bessel(name: str) -> Kernel:
    def values(sf: Any, order: Any, x: Any) -> Any:
        trusted = (abs(order) < _MODERATE) & (x > 1e-5) & (x < 1e8)
        return _only(trusted & ((order >= 0) | (name == "kv")), getattr(sf, name)(order, x))

    return values


def _beta(sf: Any, a: Any, b: Any) -> Any:
    return _only((a > 0) & (b > 0) & (a + b < _MODERATE), sf.beta(a, b))


def _airy(k: int) -> Kernel:
    return lambda sf, x: _only(abs(x) < 2, sf.airy(x)[k])


IN_SCIPY: dict[str, Kernel] = {
    "erf": lambda sf, x: sf.erf(x),
    "erfc": lambda sf, x: sf.erfc(x),
    "erfi": lambda sf, x: sf.erfi(x),
    "erfinv": lambda sf, x: sf.erfinv(x),
    "erfcinv": lambda sf, x: sf.erfcinv(x),
    "gamma": lambda sf, x: sf.gamma(x),
    "loggamma": lambda sf, x: sf.loggamma(x),
    "polygamma": _polygamma,
    "lowergamma": lambda sf, s, x: _incomplete(sf, s, sf.gammainc(s, x)),
    "uppergamma": lambda sf, s, x: _incomplete(sf, s, sf.gammaincc(s, x)),
    "expint": partial(_expint, 0),
    **{"expint_itself" + "_by_0" * slopes: partial(_expint, slopes) for slopes in range(3)},
    "Ei": lambda sf, x: sf.expi(x),
    "Si": lambda sf, x: sf.sici(x)[0],
    "Ci": lambda sf, x: _only(x > 0, sf.sici(x)[1]),
    "Shi": lambda sf, x: sf.shichi(x)[0],
    "Chi": lambda sf, x: _only(x > 0, sf.shichi(x)[1]),
    "fresnels": lambda sf, x: sf.fresnel(x)[0],
    "fresnelc": lambda sf, x: sf.fresnel(x)[1],
    "LambertW": lambda sf, x, branch=0: _only(x > -0.3678, special.lambert_w(x, branch)),
    "zeta": lambda sf, s, a=1.0: _only((s > 1) & (a > 0) & (a < 1e6), sf.zeta(s, a)),
    "beta": _beta,
    "beta_lower": lambda sf, a, b, x: _beta(sf, a, b) * sf.betainc(a, b, x),
    "RisingFactorial": lambda sf, x, k: _only(
        (x > 0) & (k >= 0) & (x + k < _MODERATE), sf.poch(x, k)
    ),
    "binomial": lambda sf, n, k: _only((k >= 0) & (k <= n) & (n < _MODERATE), sf.binom(n, k)),
    **{f"bessel{kind}": _bessel(f"{kind}v") for kind in "jyik"},
    **{f"airy{kind}": _airy(k) for k, kind in enumerate(("ai", "aiprime", "bi", "biprime"))},
    "elliptic_k": lambda sf, m: sf.ellipk(m),
}
"""Functions of ``scipy.special`` and the arguments. They give NaN where they are not trusted."""
