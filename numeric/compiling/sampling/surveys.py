"""The places at which to look at a function over a whole range."""

import numpy as np
from sympy import Basic, Integral, Sum

from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.walking import has_any

from ...calculus.estimates import distinct, side_by_side
from ...inputs.reading import Array
from .curves import Curve

_OUTWARD = 2.0 ** np.r_[1:13, 14:30:2, 32:140:8]
_FEW_OUTWARD = 2.0 ** np.array([1, 2, 4, 8, 16, 32])
_INWARD = 2.0 ** -np.array([1.0, 2, 4, 8, 16, 32, 48])
_BESIDE = np.array([1 - 1e-9, 1, 1 + 1e-9])


def depth(expr: Basic) -> int:
    """How deep its integrals, sums and roots are nested, which tells what a value costs."""
    own = len(expr.limits) if isinstance(expr, Integral | Sum) else isinstance(expr, Implicit)
    inner = (part for part in expr.args if has_any(part, Integral, Sum, Implicit))
    return own + max(map(depth, inner), default=0)


def survey(curve: Curve, lower: Array, upper: Array, parts: int = 1) -> Array:
    """Ascending places inside each range, and NaN after them: the breakpoints, with so many parts
    between each two, and then on to the ends."""
    # A sum of integrals has the more terms, the shorter its period is.
    is_light = depth(curve.expr) < 2
    cuts, corners, _ = curve.breakpoints(starts=is_light)
    lower, upper = lower[:, None], upper[:, None]

    def inside(*blocks: Array) -> Array:
        places = side_by_side(*blocks)
        return distinct(np.where((places > lower) & (places < upper), places, np.nan))

    found = inside(cuts, (corners[..., None] * _BESIDE).reshape(len(corners), -1))
    farthest = np.fmax.reduce(np.hstack([found, np.fmax(lower, 0)]), axis=1, keepdims=True)
    is_blank = farthest == 0  # nothing sets a scale, so every scale is tried
    outward = np.where(is_blank, 1.0, farthest)
    outward = outward * (_OUTWARD if is_light or is_blank.any() else _FEW_OUTWARD)
    ends = lower + (upper - lower) * _INWARD, upper - (upper - lower) * _INWARD
    blank = np.where(is_blank, np.r_[1 / _OUTWARD[3::3], _OUTWARD], np.nan)
    found = inside(found, outward[:, :2], blank, *ends)
    left, right, shares = found[:, :-1, None], found[:, 1:, None], np.arange(1, parts) / parts
    between = np.where(left > 0, left * (right / left) ** shares, left + (right - left) * shares)
    between[(right - left < 1e-8 * abs(right))[..., 0]] = np.nan
    return inside(found, between.reshape(len(found), -1), outward)
