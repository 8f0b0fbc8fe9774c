"""The compiled function that users call."""

import inspect
import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sympy import Basic, Integral, Sum, Tuple

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.errors import unknown_name
from symrenew.symbolic.expressions.walking import has_any

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.labels import with_labels
from ..inputs.places import axes_of, naming_labels
from ..inputs.reading import Array, as_array, one_of, scalar_or_array, whole
from ..inputs.types import LifetimeLike, Numbers
from ..lifetimes.assets import Assets, assets_of, labelled
from .balls.points import in_mpmath
from .balls.precise import MOST_DIGITS, Precise
from .broadcasting import with_lists
from .describing import parameter_sections
from .floats.arrays import Arrays, arrays_for
from .floats.scalars import NEVER, scalar_kernel
from .model import Model, frame_of, model_of

if TYPE_CHECKING:
    import mpmath

    from .sampling.sweeps import Sweep

Argument: TypeAlias = ArrayLike | LifetimeLike
Exact: TypeAlias = ArrayLike | Fraction | Decimal | Basic
Errors: TypeAlias = Literal["raise", "nan"]
Origin: TypeAlias = Formula | Callable[[], Formula]

_CLASS_HELP = """A formula as a function for NumPy and mpmath. ``compile_formula`` makes one.

Its arguments are the formula's parameters, and then its general distributions. They broadcast,
and pandas and xarray labels are kept. Input outside the formula's conditions raises
``DomainError``, or gives NaN with ``errors="nan"``. ``help(f)`` lists the parameters.
"""


class _Help:
    """The docstring of the class, or that of an instance, which needs its formula derived."""

    def __get__(self, instance: "CompiledFormula | None", owner: type) -> str:
        if instance is None:
            return _CLASS_HELP
        sections = parameter_sections(instance.formula, instance._meanings)
        return f"{instance.formula.text()}\n\n{sections}\n"


class CompiledFormula:
    __doc__ = _Help()

    def __init__(
        self, formula: Origin, name: str = "", meanings: Mapping[str, str] | None = None
    ) -> None:
        self._origin, self._meanings = formula, meanings or {}
        own = formula.id.rpartition(".")[2] if isinstance(formula, Formula) else formula.__name__
        self.__name__ = name or own or "formula"

    def __init_subclass__(cls) -> None:
        cls.__doc__ = _Help()  # type: ignore[assignment]

    @cached_property
    def formula(self) -> Formula:
        """The formula that this function computes. It is derived on first use."""
        return self._origin if isinstance(self._origin, Formula) else self._origin()

    def __call__(self, *args: Argument, errors: Errors = "raise", **kwargs: Argument) -> Numbers:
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
        return self._broadcast(args, kwargs, one_of("errors", errors, ("raise", "nan")) == "nan")

    @with_default_errstate
    def mp(
        self, *args: Exact, dps: int = 50, errors: Errors = "raise", **kwargs: Exact
    ) -> "mpmath.mpf | NDArray[np.object_]":
        """Compute the value to any number of digits.

        Parameters
        ----------
        *args, **kwargs
            The formula's parameters. Text such as ``"3/16"`` or ``"0.1"``, fractions and SymPy
            numbers are read exactly. A float is read as the binary number that it is.
        dps : int, optional
            The number of correct digits.
        errors : {"raise", "nan"}, optional
            What input outside the formula's conditions leads to.

        Returns
        -------
        mpmath.mpf or array of them
            ``mpmath.nstr(value, dps)`` shows all the digits.

        Examples
        --------
        >>> import mpmath
        >>> from symrenew.numeric import namekata
        >>> mpmath.nstr(namekata.x1_star.mp(K="3/16", L="5/16", C=1, lam=1, dps=25), 25)
        '0.6931471805599453094172321'
        """
        if distributions := [distribution.name for distribution in self.formula.laws]:
            raise DomainError(
                f"{self._frame.name}: a lifetime such as {distributions[0]} is known in float64 "
                "alone. For more digits, derive the formula for a named distribution"
            )
        digits = whole("dps", dps, least=1, most=MOST_DIGITS)
        nan_outside = one_of("errors", errors, ("raise", "nan")) == "nan"
        evaluate = partial(in_mpmath, self._precise, digits, nan_outside)
        return with_labels(evaluate, self._model.parameters, self._bound(args, kwargs))

    def diff(self, parameter: str) -> "CompiledFormula":
        """Return the compiled partial derivative with respect to the parameter of this name."""
        return CompiledFormula(self.formula.diff(parameter), meanings=self._meanings)

    def source(self) -> str:
        """Write the function as a Python module that needs only NumPy and SciPy.

        The module's function has this one's name and parameters, without ``errors``. It broadcasts,
        computes in float64 alone, and raises ``ValueError`` if a condition does not hold.

        Returns
        -------
        str
            The text of the module, to be saved in UTF-8.

        Raises
        ------
        DomainError
            If the formula has a part that cannot be exported, such as a general distribution.

        Examples
        --------
        >>> from symrenew.numeric import namekata
        >>> module = {}
        >>> exec(namekata.x1_star.source(), module)
        >>> module["x1_star"](K=3, L=[5, 20, 80], C=10, lam=1 / 8).round(3)
        array([0.843, 2.712,   inf])
        """
        from ..exporting.forms import exportable  # few programs need these
        from ..exporting.module import module_of

        model = exportable(self.formula, self.__name__)
        return module_of(self.formula, model, self.__name__, self.__signature__, self._meanings)

    def spreadsheet(self, **cells: str | float) -> str:
        """Write a closed form as the formula of a cell in Excel, LibreOffice or Google Sheets.

        Parameters
        ----------
        **cells : str or float
            For each parameter, a finite number or a reference such as ``"A2"``, ``"$B$3"`` or
            ``"Data!A2"``. One that has a default may be left out.

        Returns
        -------
        str
            The cell shows #N/A if a condition does not hold or an argument is not a number, and
            the text ``inf`` if the result is infinite.

        Raises
        ------
        DomainError
            If an argument is anything else, or the formula is no closed form that fits in a cell.

        Examples
        --------
        >>> from symrenew.numeric import derman
        >>> derman.v1.spreadsheet(t="A2", C1=40, lam1=0.125)
        '=IF(ISNUMBER(A2),IF(AND(A2>0,40>0,0.125>0),40*(1+0.125*A2),NA()),NA())'
        """
        from ..exporting.forms import exportable
        from ..exporting.spreadsheet import cell_formula

        model = exportable(self.formula, self.__name__)
        return cell_formula(model, self._bound((), cells))

    @cached_property
    def __signature__(self) -> inspect.Signature:
        make, defaults = inspect.Parameter, self.formula.defaults
        parameters = [
            make(name, make.POSITIONAL_OR_KEYWORD, default=defaults.get(symbol, make.empty))
            for name, symbol in self.formula.symbols.items()
        ]
        kind = make.KEYWORD_ONLY if defaults else make.POSITIONAL_OR_KEYWORD
        parameters += [make(distribution.name, kind) for distribution in self.formula.laws]
        return inspect.Signature([*parameters, make("errors", make.KEYWORD_ONLY, default="raise")])

    def __repr__(self) -> str:
        return f"<compiled {self.__name__}{self.__signature__}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (type(self), self._origin, self.__name__)

    @cached_property
    def _frame(self) -> Model:
        return frame_of(self.formula, self.__name__)

    @cached_property
    def _sweep(self) -> "Sweep | None":
        """For a formula with parts that are known by their values alone."""
        whole = Tuple(self.formula.expr, *self.formula.conditions)
        if not (self.formula.laws or has_any(whole, Sum, Integral)):
            return None
        from .sampling.formulas import is_sampled  # few formulas need these
        from .sampling.sweeps import Sweep

        if self.formula.laws and self._frame.counters:
            raise DomainError(
                f"{self._frame.name}: a formula in a general distribution takes no lists"
            )
        is_needed = self.formula.laws or (is_sampled(whole) and not self._frame.counters)
        return Sweep(self.formula, self.__name__) if is_needed else None

    @cached_property
    def _model(self) -> Model:
        return model_of(self.formula, self.__name__)

    @cached_property
    def _precise(self) -> Precise:
        return Precise(self._model)

    @cached_property
    def _arrays(self) -> Arrays:
        return arrays_for(self._model)

    @cached_property
    def _arrays_at_defaults(self) -> Arrays:
        return Arrays(self._arrays.model.at(self.formula.defaults), self._arrays.precise)

    @cached_property
    def _scalar(self) -> Callable[..., object]:
        defaults = [self.formula.defaults.get(p) for p in self.formula.parameters]
        given = [value for value in defaults if value is not None]
        kernel = None if self._sweep else scalar_kernel(self._arrays.model, given)
        return kernel or (lambda *args, **kwargs: None)

    @cached_property
    def _names(self) -> list[str]:
        return [*self.formula.symbols, *(distribution.name for distribution in self.formula.laws)]

    @cached_property
    def _defaults(self) -> dict[str, float]:
        defaults = self.formula.defaults
        return {name: defaults[s] for name, s in self.formula.symbols.items() if s in defaults}

    def _bound(self, args: tuple[object, ...], kwargs: Mapping[str, object]) -> list[object]:
        names, given = self._names, {**self._defaults, **kwargs}
        if not args and given.keys() == {*names}:  # binding a signature is slow
            return [given[name] for name in names]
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

    @with_default_errstate
    def _broadcast(
        self, args: tuple[Argument, ...], kwargs: dict[str, Argument], nan_outside: bool
    ) -> Numbers:
        if self._sweep:
            assets = self._assets(args, kwargs)
            with naming_labels(axes_of(assets.labels)):
                return labelled(self._on_assets(assets, nan_outside), assets.labels)
        evaluate = partial(self._on_arrays, nan_outside)
        return with_labels(evaluate, self._model.parameters, self._bound(args, kwargs))

    def _assets(self, args: tuple[object, ...], kwargs: Mapping[str, object]) -> Assets:
        inputs = iter(self._bound(args, kwargs))
        values = {name: next(inputs) for name in self.formula.symbols}
        return assets_of(
            values, {distribution.name: next(inputs) for distribution in self.formula.laws}
        )

    def _on_assets(self, assets: Assets, nan_outside: bool) -> Array:
        assert self._sweep
        return self._sweep.evaluate(assets, nan_outside)

    def _on_arrays(self, nan_outside: bool, *values: object) -> float | Array:
        arrays = [as_array(p.name, v) for p, v in zip(self._model.parameters, values, strict=True)]
        defaults = self.formula.defaults
        passed = dict(zip(self.formula.parameters, arrays, strict=True))
        usual = defaults and all(
            passed[p].ndim == 0 and passed[p] == v for p, v in defaults.items()
        )
        evaluator = self._arrays_at_defaults if usual else self._arrays
        return scalar_or_array(evaluator.evaluate(with_lists(self._model, arrays), nan_outside))


def compile_formula(formula: Origin, name: str = "") -> CompiledFormula:
    """Turn a formula into a function for NumPy and mpmath, which tests the formula's conditions.

    Parameters
    ----------
    formula : Formula or function
        A formula, or a derivation without arguments, which is then run on first use.
    name : str, optional
        The name that messages use.

    Returns
    -------
    CompiledFormula

    Examples
    --------
    >>> from symrenew.symbolic import namekata
    >>> threshold = compile_formula(namekata.x1_star())
    >>> threshold(K=3, L=[5, 20, 80], C=10, lam=1 / 8).round(3)
    array([0.843, 2.712,   inf])
    """
    if not (isinstance(formula, Formula) or inspect.isfunction(formula)):
        raise TypeError(f"compile_formula takes a Formula, not {type(formula).__name__}")
    return CompiledFormula(formula, name)


def _plain(value: object) -> object:
    if isinstance(value, np.number) and not isinstance(value, np.timedelta64):
        return value.item()
    return value


_RESTORED: dict[tuple[type, Origin, str], CompiledFormula] = {}


def _restored(kind: type[CompiledFormula], origin: Origin, name: str) -> CompiledFormula:
    """A worker that is sent a catalogue function with every task compiles it once."""
    if isinstance(origin, Formula):
        return kind(origin, name)
    return _RESTORED.setdefault((kind, origin, name), kind(origin, name))
