"""Evaluation in float64, in blocks small enough that the checks run from the processor's cache."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Abs, Add, Basic, Integral, Product, Sum, Tuple

from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.shapes import Shape

from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.reading import Array, within_limit
from ..balls.exact import exactly
from ..balls.precise import Precise
from ..broadcasting import broadcast_shape, point_at
from ..lowering import Kernel, lower, needs_solver
from ..model import Model, Parameter
from .backend import ARRAYS
from .ordinary import Filler, filler
from .rounding import is_accurate, rounding_error

MOST_POINTS = 500_000_000
MOST_REDONE = 100_000
_WORTH_PREPARING = 200
"""Fewer inaccurate points than this are recomputed in balls, which need no preparation."""
_BLOCK, _SOLVER_BLOCK = 64_000, 16_000
"""Points at a time. A solver holds more temporary arrays, and they must fit the cache too."""


@dataclass(frozen=True)
class Arrays:
    model: Model
    precise: Precise

    def evaluate(self, values: Sequence[Array], nan_outside: bool) -> Array:
        shape, length = broadcast_shape(self.model, values)
        within_limit("the number of points", math.prod(shape), MOST_POINTS)
        result = np.empty(shape)
        flat, doubtful, redone = result.reshape(-1), [], 0
        fill_ordinary = self._ordinary if flat.size >= _BLOCK else None
        with np.errstate(all="ignore"):
            for start, size, block in self._blocks(values, shape, length):
                out = flat[start : start + size]
                if fill_ordinary and fill_ordinary(out, block):
                    continue
                fill_ordinary = None  # a sweep that leaves the ordinary seldom does so just once
                refused, redo = self._fill(out, block, length, redone)
                if refused is not None and not nan_outside:
                    raise self._refusal(values, shape, start + int(np.argmax(refused)))
                if redo is not None:
                    doubtful.append(start + redo)
                    redone += redo.size
        if doubtful:
            self._redo(flat, np.concatenate(doubtful), values, shape, nan_outside)
        return result

    @cached_property
    def _kernels(self) -> tuple[Kernel, Kernel | None]:
        """One gives the conditions, the value and any error bound, sharing their common parts.

        A solver must not run outside the conditions, so it gets a kernel of its own.
        """
        model = self.model
        conditions = (*model.given, *model.finite_if)
        # A comparison with NaN is false, so a failed quadrature in a condition must show apart.
        conditions += (
            Add(*(Abs(part, evaluate=False) for part in _solved_parts(Tuple(*conditions)))),
        )
        values = (model.expr,) if model.is_stable else (model.expr, rounding_error(model.expr))
        if needs_solver(model.expr):
            solver = lower(model.arguments, values, ARRAYS)
            return lower(model.arguments, conditions, ARRAYS), solver
        return lower(model.arguments, (*conditions, *values), ARRAYS), None

    @cached_property
    def _ordinary(self) -> Filler | None:
        return filler(self.model)

    @cached_property
    def _refiner(self) -> Any:
        from .refining import Refiner  # few calls need it

        return Refiner(self.model)

    def _blocks(
        self, values: Sequence[Array], shape: tuple[int, ...], length: int
    ) -> Iterator[tuple[int, int, list[Any]]]:
        """Columns of equal length, or single numbers. With lists, everything gets a second axis."""
        columns: list[Any] = []
        for parameter, value in zip(self.model.parameters, values, strict=True):
            if length:
                tail = (length,) if parameter.is_list else ()
                columns.append(np.broadcast_to(value, shape + tail).reshape(-1, *(tail or (1,))))
            elif value.size == 1:
                columns.append(value.reshape(())[()])
            else:
                whole = value if value.shape == shape else np.broadcast_to(value, shape)
                columns.append(whole.reshape(-1))
        points = _SOLVER_BLOCK if self._kernels[1] else _BLOCK
        total, stride = math.prod(shape), max(points // max(length, 1), 1)
        for start in range(0, total, stride):
            block = [c[start : start + stride] if c.ndim else c for c in columns]
            yield start, min(stride, total - start), block

    def _fill(self, out: Array, block: list[Any], length: int, redone: int) -> tuple[Any, Any]:
        """Compute one block. Returns the mask of refused points, and the places to redo."""
        parameters = self.model.parameters
        admitted = [_admitted(p, column) for p, column in zip(parameters, block, strict=True)]
        if length:
            block = [*self._sorted(block), length, np.arange(1.0, length + 1)[None]]
        kernel, solver = self._kernels
        outputs = kernel(*block)
        given, conditions = len(self.model.given), len(self.model.given + self.model.finite_if)
        valid = _all([*admitted, *outputs[:given]])
        wanted = _all([valid, *outputs[given:conditions]])
        settled = _all([~np.isnan(outputs[conditions])])
        if solver is None or wanted is True:
            out[:], trusted = self._judged(
                *(solver(*block) if solver else outputs[conditions + 1 :])
            )
            trusted = trusted if wanted is True else trusted | ~wanted
        else:
            chosen = np.flatnonzero(np.broadcast_to(wanted, out.shape))
            trusted = np.ones(out.shape, bool)
            if chosen.size:
                found = solver(*self.model.rows(block, chosen))
                out[chosen], trusted[chosen] = self._judged(*found)
        if not trusted.all():
            places = np.flatnonzero(np.broadcast_to(~trusted, out.shape))
            if places.size + redone > _WORTH_PREPARING:
                trusted = np.ones(out.shape, bool)
                trusted[self._refiner.refine(out, places, block)] = False
        if settled is not True:
            unsure = ~settled & _all(admitted)
            valid, trusted = _all([valid | unsure]), trusted & ~unsure
        if wanted is not True:
            np.putmask(out, np.broadcast_to(~wanted, out.shape), np.inf)
        refused = None if valid is True else np.broadcast_to(~valid, out.shape)
        if refused is not None:
            np.putmask(out, refused, np.nan)
        redo = None if trusted.all() else np.flatnonzero(np.broadcast_to(~trusted, out.shape))
        return refused, redo

    def _judged(self, value: Any, error: Any = None) -> tuple[Any, Any]:
        """The values, and whether each can be trusted."""
        # Even in a stable form, a zero may have come of cancellation.
        trusted = np.isfinite(value) & (value != 0) if error is None else is_accurate(value, error)
        return (np.ravel(value), np.ravel(trusted)) if self.model.counters else (value, trusted)

    def _sorted(self, block: list[Any]) -> list[Any]:
        if self.model.sorted_by is None:
            return block
        order = np.argsort(block[self.model.sorted_by], axis=1)
        pairs = zip(self.model.parameters, block, strict=True)
        return [np.take_along_axis(c, order, axis=1) if p.is_list else c for p, c in pairs]

    def _refusal(self, values: Sequence[Array], shape: tuple[int, ...], place: int) -> DomainError:
        index = _index(place, shape)
        point = point_at(self.model, values, shape, index)
        for parameter, value in zip(self.model.parameters, point, strict=True):
            for k, entry in enumerate(value if parameter.is_list else [value]):
                if _admitted(parameter, np.float64(entry)) is not True:
                    name = parameter.name + (f"[{k}]" if parameter.is_list else "")
                    return self.model.refusal(parameter.complaint(entry), {name: entry}, index)
        length = broadcast_shape(self.model, values)[1]
        block: list[Any] = [np.atleast_2d(v) if length else np.float64(v) for v in point]
        if length:
            block = [*self._sorted(block), length, np.arange(1.0, length + 1)[None]]
        pairs = zip(self.model.given, self._kernels[0](*block), strict=False)
        return self.model.breach(next(c for c, holds in pairs if not np.all(holds)), point, index)

    def _redo(
        self,
        flat: Array,
        places: Any,
        values: Sequence[Array],
        shape: tuple[int, ...],
        nan_outside: bool,
    ) -> None:
        """Compute in balls where float64 overflowed or lost its digits."""
        if places.size > MOST_REDONE:
            raise ConvergenceError(
                f"{self.model.name}: float64 loses accuracy at {places.size:,} of these points, "
                f"and one call redoes at most {MOST_REDONE:,} one by one: split the sweep"
            )
        for place in places:
            index = _index(place, shape)
            point = point_at(self.model, values, shape, index)
            exact = [
                [exactly("", e) for e in v] if isinstance(v, list) else exactly("", v)
                for v in point
            ]
            try:
                flat[place] = float(self.precise.value(exact, None, index))
            except DomainError:
                if not nan_outside:
                    raise
                flat[place] = np.nan


def arrays_for(model: Model) -> Arrays:
    model = model.for_floats()
    return Arrays(model, Precise(model))


def _solved_parts(expr: Basic) -> set[Basic]:
    if isinstance(expr, Integral | Implicit | Sum | Product):
        return {expr}
    if isinstance(expr, Shape):
        return set()
    return set().union(*map(_solved_parts, expr.args))


def _index(place: int, shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(place, shape)))


def _admitted(parameter: Parameter, column: Any) -> Any:
    """True, or a mask. Two reductions settle the usual case without making one."""
    if not parameter.is_whole:
        low, high = (column.min(), column.max()) if column.ndim else (column, column)
        if parameter.admits(float(low)) and parameter.admits(float(high)):
            return True
    admitted = parameter.admits(column)
    return _all([admitted & (column == np.floor(column)) if parameter.is_whole else admitted])


def _all(masks: list[Any]) -> Any:
    """The conjunction: True itself if it holds throughout, else a mask with one axis at most."""
    result: Any = True
    for mask in masks:
        if mask is not True and not (mask := np.asarray(mask)).all():
            mask = mask.all(axis=1) if mask.ndim == 2 else mask
            result = mask if result is True else result & mask
    return result
