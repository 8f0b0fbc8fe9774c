"""The compiled function that users call."""

import inspect
import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import mpmath
import numpy as np
from sympy import Sum, Tuple

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.binding import is_endless
from symrenew.symbolic.expressions.errors import unknown_name
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.walking import parts_in

from ..inputs.errors import DomainError
from ..inputs.labels import with_labels
from ..inputs.reading import as_array, one_of, scalar_or_array, whole, within_limit
from .balls.exact import exactly
from .balls.precise import MOST_DIGITS, Precise
from .broadcasting import broadcast_shape, point_at, with_lists
from .floats.arrays import MOST_REDONE, Arrays
from .floats.scalars import NEVER, scalar_kernel
from .model import Model, frame_of, model_of

_USAGE = """
Arguments broadcast, and the result is float64. Input outside the conditions raises DomainError,
or gives NaN with errors="nan". The method .mp(..., dps=n) gives n correct digits.
"""


class CompiledFormula:
    def __init__(self, formula: Formula | Callable[[], Formula], name: str = "") -> None:
        self._origin = formula
        own = formula.id.rpartition(".")[2] if isinstance(formula, Formula) else formula.__name__
        self.__name__ = name or own or "formula"

    @cached_property
    def formula(self) -> Formula:
        """What this function computes. It is derived on first use."""
        return self._origin if isinstance(self._origin, Formula) else self._origin()

    def __call__(self, *args: Any, errors: str = "raise", **kwargs: Any) -> Any:
        if errors == "raise":
            scalar = self._scalar
            try:
                value = scalar(*args, **kwargs)
                if value is None:
                    value = scalar(*map(_plain, args), **{k: _plain(v) for k, v in kwargs.items()})
                if type(value) is float and value - value == 0:
                    return value
                if value is NEVER:
                    return math.inf
            except (ArithmeticError, TypeError, ValueError):
                pass  # the general route finds the value, or the right complaint
        nan_outside = one_of("errors", errors, ("raise", "nan")) == "nan"
        if self._general:
            return self._general.evaluate(self._bound(args, kwargs), nan_outside)
        evaluate = partial(self._on_arrays, nan_outside)
        return with_labels(evaluate, self._model.parameters, self._bound(args, kwargs))

    def mp(self, *args: Any, dps: int = 50, errors: str = "raise", **kwargs: Any) -> Any:
        """The value as an ``mpf`` with ``dps`` correct digits; for arrays, an array of them.

        Text such as ``"3/16"`` or ``"0.1"``, fractions and SymPy numbers are read exactly, and a
        float as the binary number that it is. Show all digits with ``mpmath.nstr(value, dps)``.
        """
        if laws := [law.name for law in self.formula.laws]:
            raise DomainError(
                f"{self._frame.name}: a lifetime such as {laws[0]} is known in float64 alone. For "
                "more digits, derive the formula for a named law"
            )
        digits = whole("dps", dps, least=1, most=MOST_DIGITS)
        nan_outside = one_of("errors", errors, ("raise", "nan")) == "nan"
        evaluate = partial(self._in_mpmath, digits, nan_outside)
        return with_labels(evaluate, self._model.parameters, self._bound(args, kwargs))

    def diff(self, parameter: str) -> "CompiledFormula":
        """The compiled sensitivity to one parameter."""
        return CompiledFormula(self.formula.diff(parameter))

    @cached_property
    def __signature__(self) -> inspect.Signature:
        make, defaults = inspect.Parameter, self.formula.defaults
        parameters = [
            make(name, make.POSITIONAL_OR_KEYWORD, default=defaults.get(symbol, make.empty))
            for name, symbol in self.formula.symbols.items()
        ]
        kind = make.KEYWORD_ONLY if defaults else make.POSITIONAL_OR_KEYWORD
        parameters += [make(law.name, kind) for law in self.formula.laws]
        return inspect.Signature([*parameters, make("errors", make.KEYWORD_ONLY, default="raise")])

    @property
    def __doc__(self) -> str:  # type: ignore[override]
        return f"{self.formula.text()}\n{_USAGE}"

    def __repr__(self) -> str:
        return f"<compiled {self.__name__}{self.__signature__}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._origin, self.__name__)

    @cached_property
    def _frame(self) -> Model:
        return frame_of(self.formula, self.__name__)

    @cached_property
    def _general(self) -> Any:
        """For a formula whose terms are known by their values alone, and otherwise None."""
        whole = Tuple(self.formula.expr, *self.formula.conditions)
        shapes = Tuple(*parts_in(whole, Shape))  # in balls, one of a sum takes too long
        has_series = any(map(is_endless, parts_in(whole, Sum))) or shapes.has(Sum)
        has_series = has_series and not self._frame.counters
        if not (self.formula.laws or has_series):
            return None
        from .general.calls import General  # few formulas need it

        return General(self.formula, self._frame)

    @cached_property
    def _model(self) -> Model:
        return model_of(self.formula, self.__name__)

    @cached_property
    def _precise(self) -> Precise:
        return Precise(self._model)

    @cached_property
    def _arrays(self) -> Arrays:
        model = self._model.for_floats()
        return Arrays(model, self._precise if model is self._model else Precise(model))

    @cached_property
    def _arrays_at_defaults(self) -> Arrays:
        return Arrays(self._arrays.model.at(self.formula.defaults), self._arrays.precise)

    @cached_property
    def _scalar(self) -> Callable[..., Any]:
        defaults = [self.formula.defaults.get(p) for p in self.formula.parameters]
        given = [value for value in defaults if value is not None]
        kernel = None if self._general else scalar_kernel(self._arrays.model, given)
        return kernel or (lambda *args, **kwargs: None)

    def _bound(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> list[Any]:
        names = [*self.formula.symbols, *(law.name for law in self.formula.laws)]
        kwargs = {n: v for n, v in kwargs.items() if n in names or n not in self.formula.unused}
        for name in kwargs:
            if name not in names:
                raise TypeError(f"{self._frame.name}: {unknown_name('parameter', name, names)}")
        try:
            bound = self.__signature__.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{self._frame.name}({', '.join(names)}): {error}") from None
        bound.apply_defaults()
        return [bound.arguments[name] for name in names]

    def _on_arrays(self, nan_outside: bool, *values: Any) -> Any:
        arrays = [as_array(p.name, v) for p, v in zip(self._model.parameters, values, strict=True)]
        defaults = self.formula.defaults
        passed = dict(zip(self.formula.parameters, arrays, strict=True))
        usual = defaults and all(
            passed[p].ndim == 0 and passed[p] == v for p, v in defaults.items()
        )
        evaluator = self._arrays_at_defaults if usual else self._arrays
        return scalar_or_array(evaluator.evaluate(with_lists(self._model, arrays), nan_outside))

    def _in_mpmath(self, digits: int, nan_outside: bool, *values: Any) -> Any:
        parameters = self._model.parameters
        arrays = [
            np.vectorize(partial(exactly, p.name), otypes=[object])(np.array(value, dtype=object))
            for p, value in zip(parameters, values, strict=True)
        ]
        arrays = with_lists(self._model, arrays)
        shape, _ = broadcast_shape(self._model, arrays)
        within_limit("the number of points for mpmath", math.prod(shape), MOST_REDONE)
        result = np.empty(shape, dtype=object)
        for index in np.ndindex(shape):
            try:
                point = point_at(self._model, arrays, shape, index)
                result[index] = self._precise.value(point, digits, index)
            except DomainError:
                if not nan_outside:
                    raise
                result[index] = mpmath.nan
        return scalar_or_array(result)


def compile_formula(formula: Formula | Callable[[], Formula], name: str = "") -> CompiledFormula:
    """A function for NumPy and mpmath, with the formula's parameters and conditions.

    Given a derivation in place of its formula, it runs that on first use.
    """
    if not (isinstance(formula, Formula) or inspect.isfunction(formula)):
        raise TypeError(f"compile_formula takes a Formula, not {type(formula).__name__}")
    return CompiledFormula(formula, name)


def _plain(value: Any) -> Any:
    is_plain = isinstance(value, np.number) and not isinstance(value, np.timedelta64)
    return value.item() if is_plain else value


_RESTORED: dict[tuple[Any, str], CompiledFormula] = {}


def _restored(origin: Any, name: str) -> CompiledFormula:
    """A worker that is sent a catalogue function with every task compiles it once."""
    if isinstance(origin, Formula):
        return CompiledFormula(origin, name)
    return _RESTORED.setdefault((origin, name), CompiledFormula(origin, name))
