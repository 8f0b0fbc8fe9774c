"""Interval arithmetic that also tells how much of a function may be rough on a panel.

A narrow feature needs an operation that does much within the panel: an exponential whose argument
spans many units, a power whose base nears 0, a choice of branch. The whole range of such an
operation counts as rough. Every other is smooth, and passes on the roughness of its arguments.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from sympy import And, Basic, Expr, Not, Or, Piecewise, S, Symbol
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.special import expm1, log1p

from ...calculus.quadrature import GENTLE_RATIO, Arithmetic, Bounds
from ...inputs.reading import Kernel
from ..breakpoints.features import Kind, features_of
from ..lowering import needs_solver
from ..rewriting.definitions import erfc
from ..rewriting.forms import rewritten

_GENTLE_SPAN = 16
"""On a smooth panel, an exponent or the logarithm of a function's value changes by at most this."""
_LOG_RATIO = np.log(GENTLE_RATIO)
_HIGHEST_GENTLE_POWER = 8
_STEPS = (sp.floor, sp.ceiling, sp.sign, sp.Heaviside)
_EXPONENTIAL = (expm1, sp.sinh, sp.cosh, sp.besseli)
_REGULAR_AT_ZERO = (
    *_EXPONENTIAL[:3],
    log1p,
    sp.tanh,
    sp.atan,
    sp.asinh,
    sp.erf,
    sp.erfc,
    erfc,
    sp.sinc,
)
_TURNS: dict[Kind, Callable[[Expr], Expr]] = {
    Kind.DECAY: lambda u: sp.exp(-u, evaluate=False),
    Kind.BELL: lambda u: sp.exp(-(u**2), evaluate=False),
    Kind.SCALE: lambda u: 1 / (1 + u**2),
    Kind.CORNER: lambda u: Piecewise((1, sp.Gt(u, 0, evaluate=False)), (0, True), evaluate=False),
}
_VAST = 400
"""The logarithm of a bound that stands for "unknown"."""


def gathered(expr: Expr, x: Symbol) -> Expr:
    """With x in fewer places, as exp((a − b) x) for exp(a x) exp(−b x): the bounds are tighter."""

    def gather(node: Basic) -> Basic:
        if node.is_Mul:
            calls = [f for f in node.args if isinstance(f, sp.exp) and x in f.free_symbols]
            rest = [factor for factor in node.args if factor not in calls]
            return sp.Mul(sp.exp(sp.Add(*(c.exp for c in calls))), *rest) if calls[1:] else node
        weights: dict[Expr, list[Expr]] = defaultdict(list)
        for term in node.args if node.is_Add else ():
            weight, part = term.as_independent(x, as_Add=False)
            weights[part].append(weight)
        if any(part != 1 and len(each) > 1 for part, each in weights.items()):
            return sp.Add(*(sp.Add(*each) * part for part, each in weights.items()))
        return node

    return rewritten(expr, gather)


class Enclosure:
    """Bounds on the parts of an expression, over some panels of its variable."""

    def __init__(
        self,
        numbers: Arithmetic,
        values_of: Callable[[Any], Kernel],
        symbols: Sequence[Symbol],
        inputs: Sequence[Any],
    ) -> None:
        """``inputs`` are the panels' two ends and the parameters. ``values_of`` takes a SymPy
        function, a number, or a part to be known by its values, which takes all of ``symbols``."""
        self.numbers, self.values_of, self.x = numbers, values_of, symbols[0]
        self.left, self.right, *self.parameters = inputs
        self.given = dict(zip(symbols[1:], self.parameters, strict=True))
        self.known: dict[Basic, Bounds] = {self.x: self._between(self.left, self.right)}

    def __call__(self, node: Expr) -> Bounds:
        if node not in self.known:
            self.known[node] = self._of(node)
        return self.known[node]

    def _of(self, node: Expr) -> Bounds:
        if node.is_Atom:
            value = self.given[node] if node.is_Symbol else self.values_of(node)()
            value = np.atleast_1d(self.numbers.exact(value))
            return Bounds(value, value, size := self.numbers.size(value), size, np.array(-np.inf))
        if node.is_Add or node.is_Mul:
            return reduce(self._sum if node.is_Add else self._product, map(self, node.args))
        if node.is_Pow and self.x in node.exp.free_symbols:
            return self._exp(self._product(self(node.exp), self._log(self(node.base))))
        if node.is_Pow:
            return self._power(self(node.base), node.exp)
        if isinstance(node, Piecewise):
            return self._piecewise(node.args)
        if isinstance(node, sp.Min | sp.Max):
            pick = np.minimum if isinstance(node, sp.Min) else np.maximum
            return reduce(partial(self._extreme, pick), map(self, node.args))
        if isinstance(node, sp.Abs):
            u = self(node.args[0])
            return self._extreme(np.maximum, u, Bounds(-u.high, -u.low, *u[2:]))
        if isinstance(node, sp.exp | sp.log):
            return (self._exp if isinstance(node, sp.exp) else self._log)(self(node.args[0]))
        if needs_solver(node) and not isinstance(node, sp.Function):
            return self._solved(node)
        found = self._function(node.func, arguments := [*map(self, node.args)])
        if isinstance(node, log1p):
            whole = self._log(self._sum(self(S.One), arguments[0]))
            return _chosen(arguments[0].most < -0.5, found, whole)
        return found

    def _between(self, low: Any, high: Any) -> Bounds:
        low, high = self.numbers.exact(low, -np.inf), self.numbers.exact(high, np.inf)
        near, far = map(self.numbers.size, _magnitudes(low, high))
        return Bounds(low, high, near, far, np.array(-np.inf))

    def _sized(self, near: Any, far: Any, least: Any, most: Any, signs: Any) -> Bounds:
        """From magnitudes, which may have overflowed, and whether it may be below and above 0."""
        numbers, exp = self.numbers, self.values_of(sp.exp)
        least, most = np.fmax(least, -np.inf), np.fmin(most, np.inf)
        if not np.all(held := (near > 0) & (near < np.inf)):
            near = np.where(held, near, exp(numbers.exact(np.minimum(least, numbers.depth))))
        if not np.all(held := (far > 0) & (far < np.inf)):
            floor = np.where(most > -np.inf, np.maximum(most, -numbers.depth), most)
            far = np.where(held, far, exp(numbers.exact(floor)))
        low, high = np.where(signs[0], -far, near), np.where(signs[1], far, -near)
        return Bounds(numbers.exact(low), numbers.exact(high), least, most, np.array(-np.inf))

    def _range(self, found: Bounds) -> Any:
        is_held = np.abs(found.most) < self.numbers.depth
        return np.where(is_held, self.numbers.size(found.high - found.low), found.most)

    def _rough(self, found: Bounds, is_gentle: Any, *arguments: Bounds) -> Bounds:
        share = np.where(is_gentle, -np.inf, 0.0)
        for u in arguments:
            if np.any(inherits := u.rough > -np.inf):
                own = np.fmin(u.rough - self._range(u) + 3, 0)
                share = np.maximum(share, np.where(inherits, own, -np.inf))
        return found._replace(rough=np.where(share > -np.inf, self._range(found) + share, share))

    def _sum(self, a: Bounds, b: Bounds) -> Bounds:
        low, high, least, most, _ = self._between(a.low + b.low, a.high + b.high)
        whole = np.maximum(a.most, b.most) + np.log(2)
        lost = np.maximum(whole - self.numbers.precision * np.log(2), -self.numbers.depth)
        one_sign = ((a.low >= 0) & (b.low >= 0)) | ((a.high <= 0) & (b.high <= 0))
        larger = np.maximum(a.least, b.least)
        dominates = larger > np.minimum(a.most, b.most) + np.log(2)
        least = np.where(
            one_sign | dominates, np.fmax(least, larger - ~one_sign * np.log(2)), least
        )
        most = np.minimum(whole, np.maximum(most, lost))
        return Bounds(low, high, least, most, np.maximum(a.rough, b.rough) + np.log(2))

    def _product(self, a: Bounds, b: Bounds) -> Bounds:
        (a_near, a_far), (b_near, b_far) = _magnitudes(*a[:2]), _magnitudes(*b[:2])
        (a_below, a_above), (b_below, b_above) = _signs(a), _signs(b)
        signs = (a_below & b_above) | (a_above & b_below), (a_above & b_above) | (a_below & b_below)
        found = self._sized(
            a_near * b_near, a_far * b_far, a.least + b.least, a.most + b.most, signs
        )
        return found._replace(rough=np.fmax(a.rough + b.most, a.most + b.rough) + np.log(2))

    def _power(self, base: Bounds, exponent: Expr) -> Bounds:
        exact_power = self(exponent).low
        power = np.asarray(exact_power).astype(float)
        ends = [self.numbers.exact(end) ** exact_power for end in _magnitudes(*base[:2])]
        near, far = np.where(power < 0, ends[::-1], ends)
        sizes = [np.where(power == 0, 0.0, power * size) for size in (base.least, base.most)]
        (below, above), is_odd = _signs(base), power % 2 == 1
        signs = below & is_odd, above | ~is_odd
        found = self._sized(near, far, np.minimum(*sizes), np.maximum(*sizes), signs)
        if exponent.is_Integer and 0 < exponent <= _HIGHEST_GENTLE_POWER:
            return found._replace(rough=base.rough + (power - 1) * base.most + np.log(power))
        spread = np.where(base.most == base.least, 0, base.most - base.least)
        is_gentle = (spread <= _LOG_RATIO) & (spread * np.abs(power) <= _GENTLE_SPAN)
        return self._rough(found, is_gentle, base)

    def _exp(self, u: Bounds) -> Bounds:
        exp = self.values_of(sp.exp)
        least, most = (np.asarray(end).astype(float) for end in u[:2])
        found = self._sized(exp(u.low), exp(u.high), least, most, (False, True))
        return self._rough(found, self._range(u) <= np.log(_GENTLE_SPAN), u)

    def _log(self, u: Bounds) -> Bounds:
        log, numbers = self.values_of(sp.log), self.numbers
        low, high = (
            np.where(np.abs(size) < numbers.depth, log(end), numbers.exact(size))
            for end, size in zip(_magnitudes(*u[:2]), u[2:4], strict=True)
        )
        return self._rough(self._between(low, high), u.most - u.least <= _LOG_RATIO, u)

    def _function(self, function: Any, arguments: list[Bounds]) -> Bounds:
        """The range is read off a few places, which is exact if it is monotone."""
        numbers, u = self.numbers, arguments[-1 if function is not sp.Heaviside else 0]
        places = [[a.low for a in arguments], [a.high for a in arguments]]
        if function in _EXPONENTIAL:
            held = numbers.depth * 1.01
            places = [[*p[:-1], np.minimum(np.maximum(p[-1], -held), held)] for p in places]
        places.append([numbers.exact((a + b) / 2, 0.0) for a, b in zip(*places, strict=True)])
        places.append([numbers.exact(np.minimum(np.maximum(0, a.low), a.high)) for a in arguments])
        if len(arguments) > 1:
            places += [[*places[k][:-1], places[1 - k][-1]] for k in (0, 1)]
        values = [self.values_of(function)(*place) for place in places]
        low = reduce(np.minimum, (numbers.exact(value, -np.inf) for value in values))
        high = reduce(np.maximum, (numbers.exact(value, np.inf) for value in values))
        span = np.exp(self._range(u))
        if function in (sp.sin, sp.cos):
            sag = numbers.exact(np.minimum(span**2 / 8 * np.minimum(span + 1, 9), 2))
            sag = sag * np.minimum(np.maximum(-low, high) + span, 1)
            found = self._between(np.maximum(low - sag, -1), np.minimum(high + sag, 1))
            return self._rough(found, span <= _GENTLE_SPAN, u)
        found = self._beyond_floats(function, self._between(low, high), u)
        if function in _STEPS:
            return self._rough(found, False)
        is_gentle = ~(found.most - found.least > _GENTLE_SPAN) | (found.least == -np.inf)
        is_regular = function in _REGULAR_AT_ZERO or hasattr(function, "most_growth")
        for a in arguments:
            is_near_zero = is_regular & (a.most < -0.5)
            is_gentle = is_gentle & (~(a.most - a.least > _LOG_RATIO) | is_near_zero)
        # Zero at one end and of one sign is a tail that underflowed, and not a crossing.
        is_gentle = is_gentle & ((found.least > -np.inf) | ((low < 0) & (high > 0)))
        return self._rough(found, is_gentle | (span == 0), *arguments)

    def _beyond_floats(self, function: Any, found: Bounds, u: Bounds) -> Bounds:
        """A special function that leaves the floats at a large argument does so exponentially."""
        depth, near, far = self.numbers.depth, np.exp(u.least), np.exp(u.most)
        vanished = np.where(u.most < -depth, u.most, -np.maximum(depth, near / 2))
        most = np.where((found.most < -depth) & (function not in _STEPS), vanished, found.most)
        least = np.where(found.least > depth, np.maximum(depth, near / 2), found.least)
        if function in _EXPONENTIAL:  # whose argument was held to where it does not overflow
            most = np.where((far > depth) & (most > 1), far, most)
            low = np.where((u.low < -depth) & (found.low < -2), -np.inf, found.low)
            high = np.where((far > depth) & (found.high > 2), np.inf, found.high)
            found = found._replace(low=self.numbers.exact(low), high=self.numbers.exact(high))
        return found._replace(least=np.minimum(least, most), most=most)

    def _solved(self, node: Expr) -> Bounds:
        """An inner root, sum or integral is known by a few of its values.

        They say little on a wide panel and nothing at a sharp turn, so the bounds are vast there.
        """
        numbers, x = self.numbers, self(self.x)
        places = (self.left, numbers.exact((self.left + self.right) / 2), self.right)
        values = [self.values_of(node)(place, *self.parameters) for place in places]
        found = self._between(
            reduce(np.minimum, (numbers.exact(value, -np.inf) for value in values)),
            reduce(np.maximum, (numbers.exact(value, np.inf) for value in values)),
        )
        digits, is_sharp, spread = numbers.bits * np.log(2), np.False_, x.most - x.least
        for turn in map(self, _turns(node, self.x)):
            is_sharp = is_sharp | ((turn.rough > -digits) & (turn.least < digits))
        is_sharp = is_sharp & (self._range(x) > x.most - 0.8 * digits)
        most = np.maximum(found.most, -numbers.depth) + _HIGHEST_GENTLE_POWER * spread
        most = np.where(is_sharp, np.maximum(most, _VAST), most)
        far = self.values_of(sp.exp)(numbers.exact(most))
        vast = self._rough(self._between(-far, far)._replace(most=most), False)
        return _chosen(is_sharp | (spread > _LOG_RATIO), vast, self._rough(found, True))

    def _extreme(self, pick: Kernel, a: Bounds, b: Bounds) -> Bounds:
        is_a, is_b = a.low >= b.high, b.low >= a.high
        is_a, is_b = (is_b, is_a) if pick is np.minimum else (is_a, is_b)
        both = self._rough(self._between(pick(a.low, b.low), pick(a.high, b.high)), False)
        return _chosen(is_a, a, _chosen(is_b, b, both))

    def _piecewise(self, branches: Sequence[Any]) -> Bounds:
        if not branches:
            return self._between(*self.numbers.exact([[-np.inf], [np.inf]]))
        (value, condition), *rest = branches
        if condition is S.true:
            return self(value)
        a, b, (holds, fails) = self(value), self._piecewise(rest), self._truth(condition)
        ends = np.minimum(a.low, b.low), np.maximum(a.high, b.high)
        both = self._between(*ends)._replace(most=np.maximum(a.most, b.most))
        return _chosen(holds, a, _chosen(fails, b, self._rough(both, False)))

    def _truth(self, condition: Basic) -> tuple[Any, Any]:
        """Where it holds on the whole panel, and where it fails on the whole panel."""
        if isinstance(condition, Not):
            return self._truth(condition.args[0])[::-1]
        if isinstance(condition, And | Or):
            holds, fails = zip(*map(self._truth, condition.args), strict=True)
            ways = (np.logical_and, np.logical_or)[:: 1 if isinstance(condition, And) else -1]
            return reduce(ways[0], holds), reduce(ways[1], fails)
        if not isinstance(condition, Relational):
            return bool(condition), not condition
        a, b = map(self, condition.args)
        is_tie = (a.low == b.high) & (a.high == b.low)
        if condition.rel_op in ("==", "!="):  # a single point has no weight
            return (is_tie, ~is_tie)[:: 1 if condition.rel_op == "==" else -1]
        below, above = (a.high <= b.low) & ~is_tie, (a.low >= b.high) & ~is_tie
        holds, fails = (below, above) if "<" in condition.rel_op else (above, below)
        return (holds | is_tie, fails) if "=" in condition.rel_op else (holds, fails | is_tie)


@lru_cache(maxsize=256)
def _turns(node: Expr, x: Symbol) -> list[Expr]:
    """Functions of x alone and of the size 1, which are rough where a part of the body is."""
    own = (f for f in features_of(node, x)[0] if f.kind in _TURNS and not needs_solver(f.argument))
    return [_TURNS[feature.kind](feature.argument) for feature in own]


def _magnitudes(low: Any, high: Any) -> tuple[Any, Any]:
    return np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)


def _signs(u: Bounds) -> tuple[Any, Any]:
    """Whether it may be below 0, and above."""
    below = u.low < 0
    return below, (u.high > 0) | ~below


def _chosen(mask: Any, a: Bounds, b: Bounds) -> Bounds:
    return Bounds(*(np.where(mask, x, y) for x, y in zip(a, b, strict=True)))
