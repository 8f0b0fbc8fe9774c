"""Values by their logarithms, where they would overflow, with bounds on the errors."""

from typing import Any

import numpy as np
import scipy
import sympy as sp
from sympy import Expr

from ...inputs.reading import Kernel
from .forms import is_a
from .laws import ROUNDING, UNDERFLOW, Pair
from .scope import Scope

_INCOMPLETE = (sp.lowergamma, sp.uppergamma)
GAMMAS = (sp.gamma, sp.factorial, sp.binomial, *_INCOMPLETE)
DENORMAL = 1e-320


def carried(function: Kernel, arguments: Any, scope: Scope, own: float = 4) -> Pair:
    """A function's value, and how far the errors of its arguments move it."""
    values, errors = zip(*map(scope.of, arguments), strict=True)
    value = function(*values)
    error = own * ROUNDING * abs(value)
    for k, spread in enumerate(errors):
        if np.count_nonzero(spread):
            step = np.copysign(spread, values[k])
            moved = function(*values[:k], values[k] + step, *values[k + 1 :])
            if (is_out := ~np.isfinite(moved)).any():  # of the function's domain
                back = function(*values[:k], values[k] - step, *values[k + 1 :])
                moved = np.where(is_out, back, moved)
            error = error + np.where(moved == value, 0.0, abs(moved - value))
    return value, error


def by_logarithm(node: Expr, scope: Scope) -> Pair:
    sign, size, spread = logarithm(node, scope)
    return sign * np.exp(size), grown(size, spread + 4 * ROUNDING * (1 + abs(size)))


def grown(size: Any, spread: Any) -> Any:
    """The error of exp(size). Where that underflows, it is taken to be negligible."""
    return np.where(size < -745, 0.0, np.exp(size) * spread) + DENORMAL * (size > -np.inf)


def logarithm(node: Expr, scope: Scope) -> tuple[Any, Any, Any]:
    """The sign, the logarithm of the size, and the error of that."""
    if node.is_Pow:
        (sign, size, spread), (power, own) = logarithm(node.base, scope), scope.of(node.exp)
        size, spread = (np.where(power == 0, 0.0, part) for part in (size, spread))
        sign = np.where((sign == 0) & (power < 0), np.nan, sign)
        return sign**power, power * size, abs(power) * spread + own * abs(size)
    if isinstance(node, sp.exp):
        return 1.0, *scope.of(node.args[0])
    if is_a(node, "survival"):
        spent, error = scope.of(node.sibling("cumulative_hazard"))
        return 1.0, -spent, error
    if is_a(node, "density"):
        value, error = scope.of(node)
        far = (
            logarithm(node.sibling("hazard"), scope)[1:],
            logarithm(node.sibling("survival"), scope)[1:],
        )
        size, spread = (a + b for a, b in zip(*far, strict=True))
        is_far = (value < 1e-290) & ~np.isnan(size)
        return 1.0, np.where(is_far, size, np.log(value)), np.where(is_far, spread, error / value)
    if isinstance(node, GAMMAS):
        ln, (n, *rest) = scipy.special.gammaln, (scope.of(part)[0] for part in node.args)
        if isinstance(node, sp.binomial):
            return _log_binomial(n, rest[0])
        if isinstance(node, _INCOMPLETE):
            share, error = carried(_share(node.func), node.args, scope, own=200)
            sign, size, spread = _log_of(share, error + UNDERFLOW * is_inside(rest[0]))
            return sign, ln(n) + size, spread
        n = n + isinstance(node, sp.factorial)
        return scipy.special.gammasgn(n), ln(n), scope.of(node.args[0])[1] * np.log(2 + abs(n))
    found = _log_of(*scope.of(node))
    if isinstance(node, sp.beta | sp.RisingFactorial):
        (a, _), (b, _), ln = *map(scope.of, node.args), scipy.special.gammaln
        size = scipy.special.betaln(a, b) if isinstance(node, sp.beta) else ln(a + b) - ln(a)
        own = 1.0, size, 4 * ROUNDING * (1 + abs(ln(a + b)))
        return tuple(np.where((a > 0) & (b > 0), *pair) for pair in zip(own, found, strict=True))  # type: ignore[return-value]
    return found


def _log_of(value: Any, error: Any) -> tuple[Any, Any, Any]:
    size = np.where(value == 0, error, abs(value))  # a 0 that is not exact passes on its error
    return np.sign(value), np.log(size), error / size


def _log_binomial(n: Any, k: Any) -> tuple[Any, Any, Any]:
    is_reflected = (n < 0) & (k >= 0) & (k % 1 == 0)
    n, signs = np.where(is_reflected, k - n - 1, n), scipy.special.gammasgn
    sign = np.nan_to_num(signs(n + 1) * signs(k + 1) * signs(n - k + 1))
    size = -np.log(abs(1 + n)) - scipy.special.betaln(n - k + 1, k + 1)
    size = np.where(((k < 0) & (k % 1 == 0)) | ((k > n) & ((n - k) % 1 == 0)), -np.inf, size)
    spread = ROUNDING * scipy.special.gammaln(np.maximum(abs(n), abs(k)) + 2)
    return sign * np.where(is_reflected, 1 - 2 * (k % 2), 1), size, spread


def is_inside(x: Any) -> Any:
    """Of (0, ∞), where a special function that gives 0 has underflowed."""
    return (x > 0) & (x < np.inf)


def _share(function: Any) -> Kernel:
    return scipy.special.gammainc if function is sp.lowergamma else scipy.special.gammaincc
