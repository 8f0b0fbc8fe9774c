"""Ways to compute many points again, when plain float64 has lost their digits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from sympy import Expr, Integral

from symrenew.symbolic.expressions.root import LeastInteger

from ...calculus.double_double import BITS, DoubleDouble
from ...inputs.reading import Array, Kernel
from ..double_double.backend import DOUBLE_DOUBLE
from ..lowering import lower
from ..model import Model
from ..rewriting.forms import spelled_out
from ..rewriting.logarithms import in_logarithms
from .backend import ARRAYS
from .rounding import is_accurate, rounding_error

_DOUBLE_DOUBLES_AT_ONCE = 8000


@dataclass(frozen=True)
class Refiner:
    """Each way comes with its own error bound, and is prepared when it is first needed."""

    model: Model

    def refine(self, out: Array, places: Any, block: list[Any]) -> Any:
        """Fill ``out`` at these places of a block. Returns those that are left."""
        for way in self._ways():
            columns = block if places.size == out.size else self.model.rows(block, places)
            value, good = (np.broadcast_to(np.ravel(x), places.shape) for x in way(*columns))
            if good.all():
                out[places if places.size < out.size else ...] = value
                return places[:0]
            out[places[good]], places = value[good], places[~good]
        return places

    def _ways(self) -> Iterator[Kernel]:
        model, expr = self.model, self.model.expr
        if model.is_stable:
            yield self._bounded
        if expr.has(Integral, LeastInteger):
            return
        if self._in_logarithms != expr:
            yield self._double_double(self._in_logarithms)
        yield self._double_double(expr)

    @cached_property
    def _in_logarithms(self) -> Expr:
        return in_logarithms(self.model.expr)

    @cached_property
    def _bounded(self) -> Kernel:
        expr = self.model.expr
        kernel = lower(self.model.arguments, (expr, rounding_error(expr)), ARRAYS)
        return lambda *columns: ((found := kernel(*columns))[0], is_accurate(*found))

    @cached_property
    def _double_double(self) -> Callable[[Expr], Kernel]:
        @cache
        def double_double(form: Expr) -> Kernel:
            form = spelled_out(form)
            kernel = lower(self.model.arguments, (form, rounding_error(form, BITS)), DOUBLE_DOUBLE)
            return partial(self._in_double_double, kernel)

        return double_double

    def _in_double_double(self, kernel: Kernel, *columns: Any) -> tuple[Array, Any]:
        count = max(len(np.atleast_1d(column)) for column in columns or [0])
        found = np.empty((2, count))
        for k in range(0, count, _DOUBLE_DOUBLES_AT_ONCE):
            part = slice(k, k + _DOUBLE_DOUBLES_AT_ONCE)
            results = kernel(*map(DoubleDouble.of, self.model.rows([*columns], part)))
            found[0, part], found[1, part] = (np.ravel(DoubleDouble.of(x).high) for x in results)
        return found[0], is_accurate(found[0], found[1], BITS)
