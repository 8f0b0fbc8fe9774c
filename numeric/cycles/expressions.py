"""The value of an expression in a model's statement, by plain NumPy."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Basic, Dummy, Symbol, lambdify

from ..inputs.errors import DomainError
from ..inputs.reading import Kernel


def evaluated(expr: Basic, value_of: Callable[[Symbol], Any]) -> Any:
    """NaN where it has no real value."""
    if expr.is_Symbol:
        return value_of(expr)
    symbols = tuple(sorted(expr.free_symbols, key=str))
    values = [np.asarray(value_of(symbol), float)[()] for symbol in symbols]
    try:
        with np.errstate(all="ignore"):
            found = _function(expr, symbols)(*values)
    except (NameError, NotImplementedError, TypeError, ValueError):
        raise DomainError(f"{expr} holds a function that NumPy and SciPy cannot compute") from None
    return np.where(np.imag(found) == 0, np.real(found), np.nan)[()]


@lru_cache(maxsize=1024)
def _function(expr: Basic, symbols: tuple[Symbol, ...]) -> Kernel:
    plain = {symbol: Dummy(real=True) for symbol in symbols}
    return lambdify([*plain.values()], expr.xreplace(plain), ["scipy", "numpy"], docstring_limit=0)
