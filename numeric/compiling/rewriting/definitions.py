"""SymPy's functions that are compiled by way of others."""

from collections.abc import Callable
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, ClassVar

import sympy as sp
from sympy import Eq, Expr, Function, I, Piecewise, S, cos, exp, gamma, log, pi, sqrt, zeta

from symrenew.symbolic.expressions.special import expm1

from ...inputs.errors import DomainError
from ...inputs.reading import Kernel
from ..balls.functions import KERNELS, by_mpmath, differentiated, hypergeometric


class Numeric(Function):
    """A function that is known by its values alone. So are its derivatives."""

    on_balls: ClassVar[Kernel]

    def fdiff(self, argindex: int = 1) -> Expr:
        return _partial(self.func, argindex - 1)(*self.args)


class erfc(Numeric):
    """SymPy's own turns erfc(−x) into 2 − erfc(x), which cancels."""

    on_balls = staticmethod(KERNELS["erfc"])

    def fdiff(self, argindex: int = 1) -> Expr:
        return -2 * exp(-(self.args[0] ** 2)) / sqrt(pi)


def on_balls(function: Any) -> Kernel:
    """The version for balls, which every function that compiles has."""
    name = function.__name__
    if issubclass(function, Numeric):
        return function.on_balls
    if name not in KERNELS or not function.__module__.startswith("sympy."):
        raise DomainError(f"the formula holds {name}, which has no numeric value")
    return KERNELS[name]


@cache
def by_values(function: Any) -> Any:
    return _numeric(f"{function.__name__}_itself", on_balls(function))


def _numeric(name: str, values: Kernel) -> Any:
    return type(name, (Numeric,), {"on_balls": staticmethod(values)})


@cache
def _partial(function: Any, k: int) -> Any:
    return _numeric(f"{function.__name__}_by_{k}", differentiated(function.on_balls, k))


@cache
def _hypergeometric(p: int, q: int) -> Any:
    return _numeric(f"hyper_{p}_{q}", hypergeometric(p, q))


def _hyper(upper: Any, lower: Any, z: Expr) -> Expr:
    return _hypergeometric(len(upper), len(lower))(*upper, *lower, z)


@cache
def _meijer(*lengths: int) -> Any:
    def values(mp: Any, *row: Any) -> Any:
        groups = [row[i:j] for i, j in pairwise(accumulate(lengths, initial=0))]
        return mp.meijerg(groups[:2], groups[2:], row[-1])

    return _numeric("meijerg_" + "_".join(map(str, lengths)), by_mpmath(values))


def _meijerg(upper: Any, lower: Any, z: Expr) -> Expr:
    groups, ones = [*upper, *lower], len(upper[1])
    others = [b for b in lower[0] if b != 0]
    is_slope = not (upper[0] or lower[1]) and set(upper[1]) == {1} and len(lower[0]) == ones + 1
    if not (is_slope and len(others) == 1):
        return _meijer(*map(len, groups))(*(entry for group in groups for entry in group), z)
    # How SymPy writes an incomplete gamma function's derivatives by its order. mpmath's general
    # method takes a thousand times as long.
    function = by_values(sp.expint)
    for _ in range(ones - 1):
        function = _partial(function, 0)
    return z ** others[0] * function(1 - others[0], z) / sp.factorial(ones - 1) * (-1) ** (ones - 1)


def _except_at(x: Expr, place: Any, there: Any, elsewhere: Expr) -> Expr:
    return Piecewise((there, Eq(x, place)), (elsewhere, True))


def _eta(s: Expr, a: Expr = S.One) -> Expr:
    at_one = (sp.polygamma(0, (a + 1) / 2) - sp.polygamma(0, a / 2)) / 2
    return _except_at(s, 1, at_one, zeta(s, a) - 2 ** (1 - s) * zeta(s, (a + 1) / 2))


def _harmonic(n: Expr, m: Expr = S.One) -> Expr:
    return _except_at(m, 1, sp.polygamma(0, n + 1) + S.EulerGamma, zeta(m) - zeta(m, n + 1))


def _marcumq(m: Expr, a: Expr, b: Expr) -> Expr:
    t = sp.Dummy("t", positive=True)
    density = t**m * exp(-(t**2 + a**2) / 2) * sp.besseli(m - 1, a * t) / a ** (m - 1)
    return sp.Integral(density, (t, b, S.Infinity))


def _spherical_harmonic(n: Expr, m: Expr, theta: Expr, phi: Expr) -> Expr:
    norm = sqrt((2 * n + 1) / (4 * pi) * gamma(n - m + 1) / gamma(n + m + 1))
    return norm * exp(I * m * phi) * sp.assoc_legendre(n, m, cos(theta))


def _betainc(a: Expr, b: Expr, start: Expr, end: Expr) -> Expr:
    return beta_lower(a, b, end) - (0 if start == 0 else beta_lower(a, b, start))


beta_lower = _numeric("beta_lower", KERNELS["beta_lower"])
_legendre = by_values(sp.assoc_legendre)
_GOLDEN = S.GoldenRatio

DEFINITIONS: dict[str, Callable[..., Any]] = {
    "GoldenRatio": lambda: (1 + sqrt(5)) / 2,
    "exp_polar": exp,
    "polar_lift": lambda x: x,
    "exp2": lambda x: 2**x,
    "log2": lambda x: log(x) / log(2),
    "log10": lambda x: log(x) / log(10),
    "cosm1": lambda x: cos(x) - 1,
    "powm1": lambda x, y: expm1(y * log(x)),
    "hypot": lambda x, y: sqrt(x**2 + y**2),
    "logaddexp": lambda x, y: log(exp(x) + exp(y)),
    "sec": lambda x: 1 / cos(x),
    "csc": lambda x: 1 / sp.sin(x),
    "cot": lambda x: cos(x) / sp.sin(x),
    "sech": lambda x: 1 / sp.cosh(x),
    "csch": lambda x: 1 / sp.sinh(x),
    "coth": lambda x: 1 / sp.tanh(x),
    "asec": lambda x: sp.acos(1 / x),
    "acsc": lambda x: sp.asin(1 / x),
    "acot": lambda x: _except_at(x, 0, pi / 2, sp.atan(1 / x)),
    "asech": lambda x: sp.acosh(1 / x),
    "acsch": lambda x: sp.asinh(1 / x),
    "acoth": lambda x: sp.atanh(1 / x),
    "frac": lambda x: x - sp.floor(x),
    "Mod": lambda x, y: x - y * sp.floor(x / y),
    "Rem": lambda x, y: x - y * sp.sign(x / y) * sp.floor(abs(x / y)),
    "KroneckerDelta": lambda i, j, *_: _except_at(i, j, 1, S.Zero),
    "SingularityFunction": lambda x, a, n: (
        sp.DiracDelta(x - a) if n.is_negative else Piecewise(((x - a) ** n, x >= a), (0, True))
    ),
    "factorial": lambda n: gamma(n + 1),
    "factorial2": lambda n: 2 ** (n / 2) * gamma(n / 2 + 1) * (2 / pi) ** ((1 - cos(pi * n)) / 4),
    "subfactorial": lambda n: sp.uppergamma(n + 1, -1) / S.Exp1,
    "FallingFactorial": lambda x, k: sp.rf(x - k + 1, k),
    "digamma": lambda x: sp.polygamma(0, x),
    "trigamma": lambda x: sp.polygamma(1, x),
    "catalan": lambda n: 4**n * gamma(n + S.Half) / (sqrt(pi) * gamma(n + 2)),
    "fibonacci": lambda n: (_GOLDEN**n - cos(pi * n) / _GOLDEN**n) / sqrt(5),
    "lucas": lambda n: _GOLDEN**n + cos(pi * n) / _GOLDEN**n,
    "harmonic": _harmonic,
    "bernoulli": lambda n, x=S.One: _except_at(n, 0, 1, -n * zeta(1 - n, x)),
    "euler": lambda n, x=None: 2 * _eta(-n, x) if x is not None else 2 * 2**n * _eta(-n, S.Half),
    "genocchi": lambda n, x=S.One: -2 * n * _eta(1 - n, x),
    "dirichlet_eta": _eta,
    "riemann_xi": lambda s: _except_at(
        s, 1, S.Half, (s - 1) * gamma(s / 2 + 1) * zeta(s) / pi ** (s / 2)
    ),
    "erf2": lambda x, y: sp.erf(y) - sp.erf(x),
    "erf2inv": lambda x, y: sp.erfinv(y + sp.erf(x)),
    "li": lambda x: sp.Ei(log(x)),
    "Li": lambda x: sp.Ei(log(x)) - sp.Ei(log(2)),
    "betainc": _betainc,
    "betainc_regularized": lambda a, b, *ends: _betainc(a, b, *ends) / sp.beta(a, b),
    "jn": lambda n, x: sqrt(pi / (2 * x)) * sp.besselj(n + S.Half, x),
    "yn": lambda n, x: sqrt(pi / (2 * x)) * sp.bessely(n + S.Half, x),
    "hankel1": lambda n, x: sp.besselj(n, x) + I * sp.bessely(n, x),
    "hankel2": lambda n, x: sp.besselj(n, x) - I * sp.bessely(n, x),
    "hn1": lambda n, x: sp.jn(n, x) + I * sp.yn(n, x),
    "hn2": lambda n, x: sp.jn(n, x) - I * sp.yn(n, x),
    "marcumq": _marcumq,
    "hyper": _hyper,
    "meijerg": _meijerg,
    "legendre": lambda n, x: _legendre(n, 0, x),
    "laguerre": lambda n, x: by_values(sp.assoc_laguerre)(n, 0, x),
    "hermite_prob": lambda n, x: sp.hermite(n, x / sqrt(2)) / 2 ** (n / 2),
    "chebyshevt": lambda n, x: _hyper([-n, n], [S.Half], (1 - x) / 2),
    "chebyshevu": lambda n, x: (n + 1) * _hyper([-n, n + 2], [3 * S.Half], (1 - x) / 2),
    "Ynm": _spherical_harmonic,
}
