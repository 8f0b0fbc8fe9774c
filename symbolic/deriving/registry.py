"""The decorator that names a derivation and runs it once."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import lru_cache, wraps
from inspect import getdoc
from itertools import count
from threading import RLock
from typing import Any, ParamSpec, TypeVar

from ..results.formula import Derived

P = ParamSpec("P")
D = TypeVar("D", bound=Derived)

# SymPy's evalf sets mpmath's global precision, so two threads must not derive at once.
_DERIVING = RLock()
_RANKS = count()
"""The catalogue lists derivations in the order of their definition."""


def derivation(derive: Callable[P, D]) -> Callable[P, D]:
    """Cache a derivation. The function's name becomes its ID, the docstring its title."""
    package = str(derive.__module__).split(".")
    prefix = f"{package[2]}." if package[:2] == ["symrenew", "symbolic"] else ""
    title = " ".join((getdoc(derive) or "").split("\n\n")[0].split())

    def named(*args: Any, **kwargs: Any) -> D:
        return replace(derive(*args, **kwargs), id=prefix + derive.__name__, title=title)

    cached: Callable[..., D] = lru_cache(maxsize=128, typed=True)(named)

    @wraps(derive)
    def once(*args: P.args, **kwargs: P.kwargs) -> D:
        hashable = all(isinstance(value, Hashable) for value in (*args, *kwargs.values()))
        with _DERIVING:
            return (cached if hashable else named)(*args, **kwargs)

    vars(once).update(title=title, rank=next(_RANKS))
    return once
