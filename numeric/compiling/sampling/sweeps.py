"""A call of a formula that has sampled parts: their conditions tested, and its error judged."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from sympy import Basic, S

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.walking import has_any

from ...calculus.estimates import Index, Mask
from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.reading import Array, within_limit
from ...lifetimes.assets import Assets
from ..floats.arrays import Arrays, arrays_for
from ..model import model_of
from . import shapes
from .columns import Values, at, numbers_in
from .curves import magnitude
from .formulas import blocks, for_sampling, is_sampled
from .program import computed, estimated, value_of

MOST_POINTS = 1_000_000
_LOOSEST = 1e-6
"""The largest bound on the relative error that is accepted. The error is usually far less."""
_CANCELLED = 1e-10
NEGLIGIBLE = 1e-250
"""An error below this comes of underflow."""


@dataclass(frozen=True)
class Sweep:
    formula: Formula
    name: str

    def evaluate(self, assets: Assets, nan_outside: bool) -> Array:
        """NaN where a condition fails, if ``nan_outside``."""
        is_admitted = self.admitted(assets, nan_outside).ravel()
        result = np.full(is_admitted.size, np.nan)
        numbers = dict(zip(self.formula.parameters, assets.values.values(), strict=True))
        with np.errstate(all="ignore"):
            for places, values in blocks(numbers, assets.lives, assets.shape):
                block = _Block(self, assets.shape, places, values).where(is_admitted[places])
                self._fill(result, block, nan_outside)
        return result.reshape(assets.shape)

    def admitted(self, assets: Assets, nan_outside: bool) -> Mask:
        """Where the parameters meet the conditions that need no sampling."""
        within_limit("the number of points", math.prod(assets.shape), MOST_POINTS)
        spread = [np.broadcast_to(own, assets.shape) for own in assets.values.values()]
        return np.broadcast_to(self._explicit.evaluate(spread, nan_outside) == 1, assets.shape)

    @cached_property
    def _explicit(self) -> Arrays:
        given = tuple(c for c in self.formula.given if not is_sampled(c))
        bare = replace(
            self.formula, expr=S.One, stable=None, given=given, finite_if=(), provided=()
        )
        return arrays_for(model_of(bare, self.name))

    def _fill(self, result: Array, block: "_Block", nan_outside: bool) -> None:
        """Each stage works on the points that the last has left."""
        f = self.formula
        for condition in sorted(filter(is_sampled, f.given), key=lambda c: has_any(c, Shape)):
            block = block.meeting(condition, nan_outside)
        for condition in f.finite_if:
            is_finite = block.truth(condition)
            result[block.places[~is_finite]], block = np.inf, block.where(is_finite)
        for condition in f.provided:
            block = block.meeting(condition, nan_outside)
        if block.places.size:
            result[block.places] = block.value()


@dataclass(frozen=True)
class _Block:
    sweep: Sweep
    shape: tuple[int, ...]
    places: Index
    """In the flattened result."""
    values: Values

    def where(self, is_kept: Mask) -> "_Block":
        if is_kept.all():
            return self
        return replace(self, places=self.places[is_kept], values=at(self.values, is_kept))

    def truth(self, condition: Basic) -> Mask:
        if not self.places.size:
            return np.zeros(0, bool)
        truth = np.broadcast_to(value_of(self._form(condition), self.values), self.places.size)
        if np.isnan(truth).any():
            raise self._failure("a condition could not be decided", int(np.isnan(truth).argmax()))
        return truth == 1

    def meeting(self, condition: Basic, nan_outside: bool) -> "_Block":
        if not ((is_met := self.truth(condition)).all() or nan_outside):
            raise self._breach(condition, int(is_met.argmin()))
        return self.where(is_met)

    def value(self) -> Array:
        form = self._form(self.sweep.formula.expr)
        value, error = (
            np.broadcast_to(own, self.places.size) for own in estimated(form, self.values)
        )
        is_good = error <= _LOOSEST * abs(value) + NEGLIGIBLE
        if not is_good.all():
            is_good |= error <= _CANCELLED * computed((magnitude(form),), self.values)[0]
        if not (is_good := is_good & ~np.isnan(value)).all():
            row = int(is_good.argmin())
            cause = (
                "an integral, sum or root has not settled, or the formula has no real value"
                if np.isnan(value[row] + error[row])
                else f"the value {value[row]:.6g} is known only to within {error[row]:.1g}"
            )
            raise self._failure(cause, row)
        return np.where(abs(value) > error, value, 0.0)

    def _form(self, expr: Basic) -> Basic:
        return for_sampling(expr, self.sweep.formula.laws)

    def _point(self, row: int) -> Mapping[str, float]:
        own, symbols = at(self.values, np.array(row)), self.sweep.formula.symbols
        return {name: float(numbers_in(own, symbol)) for name, symbol in symbols.items()}

    def _index(self, row: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(self.places[row], self.shape)))

    def _breach(self, condition: Basic, row: int) -> DomainError:
        fault = ""
        if isinstance(form := self._form(condition), Shape):
            found = shapes.faults(form, at(self.values, slice(row, row + 1)), 1)
            fault = next(words.format(*place) for words, place in found if place == place)
        model, point = self.sweep._explicit.model, [*self._point(row).values()]
        return model.breach(condition, point, self._index(row), fault=fault)

    def _failure(self, cause: str, row: int) -> ConvergenceError:
        refusal = self.sweep._explicit.model.refusal(cause, {**self._point(row)}, self._index(row))
        return ConvergenceError(str(refusal))
