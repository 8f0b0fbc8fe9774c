"""A call of such a formula: its numbers and laws broadcast, and its conditions tested."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from sympy import Basic, Piecewise

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.walking import parts_in

from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.labels import with_labels
from ...inputs.reading import Array, as_array, scalar_or_array, within_limit
from ...lifetimes.lifetime import Lifetime, as_lifetime, parameters_of
from ..model import Model
from .arithmetic import value_of
from .forms import readied
from .laws import law_of
from .scope import Scope

MOST_POINTS = 1_000_000
MOST_LAWS = 10_000
_LOOSEST = 1e-6
"""The largest bound on the relative error that is accepted. The error is usually far less."""
_CANCELLED = 1e-10
_BLOCK = 2000


@dataclass(frozen=True)
class General:
    formula: Formula
    frame: Model

    def evaluate(self, values: Sequence[Any], nan_outside: bool) -> Any:
        """``values`` are the parameters and then the laws, whose own may carry labels too."""
        if self.frame.counters:
            raise DomainError(f"{self.frame.name}: a formula in a general law takes no lists")
        count = len(self.frame.parameters)
        makers = [parameters_of(law) for law in values[count:]]
        names = [*self.formula.symbols]
        names += [
            law.name for law, (own, _) in zip(self.formula.laws, makers, strict=True) for _ in own
        ]
        roles: Any = [SimpleNamespace(name=name, is_list=False) for name in names]
        inputs = [*values[:count], *(value for own, _ in makers for value in own)]
        return with_labels(partial(self._on_arrays, names, makers, nan_outside), roles, inputs)

    @cached_property
    def _forms(self) -> dict[Basic, Basic]:
        f = self.formula
        return {e: readied(e, f.laws) for e in (f.expr, *f.given, *f.finite_if, *f.provided)}

    def _on_arrays(
        self, names: list[str], makers: list[Any], nan_outside: bool, *inputs: Any
    ) -> Any:
        arrays = list(map(as_array, names, inputs))
        count = len(self.frame.parameters)
        rest = iter(arrays[count:])
        fleets = [
            _Fleet(law.name, [next(rest) for _ in own], make)
            for law, (own, make) in zip(self.formula.laws, makers, strict=True)
        ]
        shapes = dict(zip(names[:count], (array.shape for array in arrays), strict=False))
        shapes |= {fleet.name: fleet.whole.shape for fleet in fleets}
        try:
            shape = np.broadcast_shapes(*shapes.values())
        except ValueError:
            found = ", ".join(f"{name} {own}" for name, own in shapes.items() if own)
            raise DomainError(f"{self.frame.name}: the shapes do not broadcast: {found}") from None
        within_limit("the number of points", math.prod(shape), MOST_POINTS)
        columns = [np.broadcast_to(a, shape).ravel() if a.ndim else a for a in arrays[:count]]
        result = np.full(math.prod(shape), np.nan)
        with np.errstate(all="ignore"):
            for laws, places in _by_laws(fleets, shape):
                for block in np.array_split(places, 1 + places.size // _BLOCK):
                    self._fill(result, block, _Call(self, laws, columns, shape, nan_outside))
        return scalar_or_array(result.reshape(shape))

    def _fill(self, result: Array, places: Any, call: "_Call") -> None:
        """Each stage works on the points that the last has left."""
        f, forms = self.formula, self._forms
        places = call.admitted(places)
        for condition in sorted(f.given, key=lambda c: bool(parts_in(c, Shape))):
            places = places[call.holds(condition, forms[condition], places)]
        for condition in f.finite_if:
            is_finite = call.holds(condition, forms[condition], places, is_required=False)
            result[places[~is_finite]], places = np.inf, places[is_finite]
        for condition in f.provided:
            places = places[call.holds(condition, forms[condition], places)]
        if places.size:
            result[places] = call.value(forms[f.expr], places)


@dataclass(frozen=True)
class _Call:
    """With one lifetime for each law. Places count along the flattened result."""

    general: General
    laws: dict[str, Any]
    columns: list[Array]
    shape: tuple[int, ...]
    nan_outside: bool

    def admitted(self, places: Any) -> Any:
        frame = self.general.frame
        for parameter, column in zip(frame.parameters, self.columns, strict=True):
            own = column[places] if column.ndim else np.full(places.size, column)
            fits = parameter.admits(own) & ((own == np.floor(own)) | (not parameter.is_whole))
            if not (fits.all() or self.nan_outside):
                entry, index = float(own[~fits][0]), self._index(places[~fits][0])
                raise frame.refusal(parameter.complaint(entry), {parameter.name: entry}, index)
            places = places[fits]
        return places

    def holds(self, condition: Basic, form: Basic, places: Any, is_required: bool = True) -> Any:
        if not places.size:
            return np.zeros(0, bool)
        scope = self._scope(places)
        truth = np.broadcast_to(scope.of(form)[0], places.size)
        if np.isnan(truth).any():
            raise self._failure("a condition could not be decided", places[np.isnan(truth)][0])
        if is_required and not (truth.all() or self.nan_outside):
            row = int(truth.argmin())
            fault = scope.faults[form][row] if isinstance(form, Shape) else ""
            point, index = self._point(places[row]), self._index(places[row])
            raise self.general.frame.breach(condition, point, index, fault=fault)
        return truth == 1

    def value(self, form: Basic, places: Any) -> Array:
        scope = self._scope(places)
        value, error = (np.broadcast_to(part, places.size) for part in scope.of(form))
        is_good = error <= _LOOSEST * abs(value) + 1e-299
        if not is_good.all():
            is_good = is_good | (error <= _CANCELLED * _size(form, scope))
        if not is_good.all():
            row = int(is_good.argmin())
            cause = (
                "an integral, sum or root has not settled, or the formula has no real value"
                if np.isnan(value[row] + error[row])
                else f"the value {value[row]:.6g} is known only to within {error[row]:.1g}"
            )
            raise self._failure(cause, places[row])
        return np.where(abs(value) > error, value, 0.0)

    def _scope(self, places: Any) -> Scope:
        values = [column[places] if column.ndim else column for column in self.columns]
        pairs = zip(self.general.formula.symbols.values(), values, strict=True)
        known = {symbol: (value, np.zeros(value.shape)) for symbol, value in pairs}
        return Scope(value_of, self.laws, places.size, known)

    def _point(self, place: int) -> list[float]:
        return [float(column[place] if column.ndim else column) for column in self.columns]

    def _index(self, place: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(place, self.shape)))

    def _failure(self, cause: str, place: int) -> ConvergenceError:
        values = dict(zip(self.general.formula.symbols, self._point(place), strict=True))
        return ConvergenceError(str(self.general.frame.refusal(cause, values, self._index(place))))


def _size(node: Basic, scope: Scope) -> Any:
    """What the value would be if no terms cancelled."""
    if node.is_Add or node.is_Mul:
        sizes = (_size(part, scope) for part in node.args)
        return sum(sizes) if node.is_Add else math.prod(sizes)
    value = scope.of(node)[0]
    if isinstance(node, Piecewise):
        tests = [scope.of(condition)[0] == 1 for _, condition in node.args]
        return np.select(tests, [_size(branch, scope) for branch, _ in node.args])
    return abs(value)


@dataclass(frozen=True)
class _Fleet:
    """One law, or an array of them that is taken a member at a time."""

    name: str
    parameters: list[Array]
    make: Any

    @cached_property
    def whole(self) -> Lifetime:
        return as_lifetime(self.make(*(p[()] for p in self.parameters)), self.name, fleet=True)

    def member(self, place: int) -> Lifetime:
        shape = self.whole.shape
        index = tuple(map(int, np.unravel_index(place, shape)))
        if not (shape and self.parameters):
            return self.whole.member(index)
        own = (np.broadcast_to(parameter, shape)[index] for parameter in self.parameters)
        return as_lifetime(self.make(*own), self.name)


def _by_laws(fleets: list[_Fleet], shape: tuple[int, ...]) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each choice of members, with the places that have it."""
    common = np.broadcast_shapes(*(fleet.whole.shape for fleet in fleets))
    count = math.prod(common)
    within_limit("the number of laws", count, MOST_LAWS)
    if not math.prod(shape):
        return

    def numbered(own: tuple[int, ...], whole: tuple[int, ...]) -> Any:
        return np.broadcast_to(np.arange(math.prod(own)).reshape(own), whole).ravel()

    members = [numbered(fleet.whole.shape, common) for fleet in fleets]
    for k, places in enumerate(
        np.argsort(numbered(common, shape), kind="stable").reshape(count, -1)
    ):
        pairs = zip(fleets, members, strict=True)
        yield {fleet.name: law_of(fleet.member(own[k])) for fleet, own in pairs}, places
