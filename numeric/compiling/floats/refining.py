"""Ways to compute many points again, when plain float64 has lost their digits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from sympy import Expr, Function, Indexed, Integral, Pow, Product, Sum

from symrenew.symbolic.expressions.root import LeastInteger, Root

from ...calculus.double_double import BITS, DoubleDouble
from ...inputs.reading import Array, Kernel
from ..doubled.backend import DOUBLED
from ..lowering import lower
from ..model import Model
from ..rewriting.forms import spelled_out
from ..rewriting.logarithms import in_logarithms
from ..rewriting.taylor import SMALL, expanded, small_part
from .backend import ARRAYS
from .rounding import is_accurate, rounding_error

_ORDERS = (2, 3, 5)
_MOST_FORMS = 9
_DOUBLED_AT_ONCE = 8000


@dataclass(frozen=True)
class Refiner:
    """Each way comes with its own error bound, and is prepared when it is first needed."""

    model: Model

    def refine(self, out: Array, places: Any, block: list[Any]) -> Any:
        """Fill ``out`` at these places of a block. Returns those that are left."""

        def columns() -> list[Any]:
            return block if places.size == out.size else self.model.rows(block, places)

        for way in self._ways(columns):
            value, good = (np.broadcast_to(np.ravel(x), places.shape) for x in way(*columns()))
            if good.all():
                out[places if places.size < out.size else ...] = value
                return places[:0]
            out[places[good]], places = value[good], places[~good]
        return places

    def _ways(self, columns: Callable[[], list[Any]]) -> Iterator[Kernel]:
        model, expr = self.model, self.model.expr
        if model.is_stable:
            yield self._bounded(expr)
        if expr.has(Integral, LeastInteger):
            return
        tried: dict[tuple[frozenset[Expr], int], Expr] = {}
        while len(tried) < _MOST_FORMS and (calls := self._small_calls(columns())):
            order = next((n for n in _ORDERS if (calls, n) not in tried), None)
            if order is None or (form := self._expanded(calls, order)) is None:
                break
            tried[calls, order] = form
            yield self._bounded(form)
        if self._in_logarithms != expr:
            yield self._doubled(self._in_logarithms)
        yield from map(self._doubled, [expr, *reversed(tried.values())])

    @cached_property
    def _in_logarithms(self) -> Expr:
        return in_logarithms(self.model.expr)

    def _small_calls(self, columns: list[Any]) -> frozenset[Expr]:
        """Those that can be expanded at the first of the points."""
        if self.model.is_stable or self.model.expr.has(Sum, Product, Indexed):
            return frozenset()
        calls, kernel = self._calls
        sizes = kernel(*self.model.rows(columns, 0))
        return frozenset(call for call, u in zip(calls, sizes, strict=True) if abs(u) <= SMALL)

    @cached_property
    def _calls(self) -> tuple[list[Expr], Kernel]:
        scope = set(self.model.arguments)
        roots = {key: root for root in self.model.expr.atoms(Root) for key in (root, root.unknown)}
        found = ((call, small_part(call)) for call in self.model.expr.atoms(Function, Pow))
        parts = {call: part.xreplace(roots) for call, part in found if part is not None}
        parts = {call: part for call, part in parts.items() if part.free_symbols <= scope}
        return [*parts], lower(self.model.arguments, (*parts.values(),), ARRAYS)

    @cached_property
    def _expanded(self) -> Callable[[frozenset[Expr], int], Expr | None]:
        return cache(lambda calls, order: expanded(self.model.expr, calls, order))

    @cached_property
    def _bounded(self) -> Callable[[Expr], Kernel]:
        @cache
        def bounded(form: Expr) -> Kernel:
            kernel = lower(self.model.arguments, (form, rounding_error(form)), ARRAYS)
            return lambda *columns: ((found := kernel(*columns))[0], is_accurate(*found))

        return bounded

    @cached_property
    def _doubled(self) -> Callable[[Expr], Kernel]:
        @cache
        def doubled(form: Expr) -> Kernel:
            form = spelled_out(form)
            kernel = lower(self.model.arguments, (form, rounding_error(form, BITS)), DOUBLED)
            return partial(self._in_doubled, kernel)

        return doubled

    def _in_doubled(self, kernel: Kernel, *columns: Any) -> tuple[Array, Any]:
        count = max(len(np.atleast_1d(column)) for column in columns or [0])
        found = np.empty((2, count))
        for k in range(0, count, _DOUBLED_AT_ONCE):
            part = slice(k, k + _DOUBLED_AT_ONCE)
            results = kernel(*map(DoubleDouble.of, self.model.rows([*columns], part)))
            found[0, part], found[1, part] = (np.ravel(DoubleDouble.of(x).high) for x in results)
        return found[0], is_accurate(found[0], found[1], BITS)
