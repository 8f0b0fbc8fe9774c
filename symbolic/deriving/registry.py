"""The decorator that names a derivation and runs it once."""

import gc
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import lru_cache, partial, wraps
from inspect import getdoc, signature
from itertools import count
from typing import Any, ParamSpec, TypeVar, overload

from ..proving.budget import LOCK, guarded
from ..results.formula import Derived
from .stabilising import Stabiliser, stabilised

P = ParamSpec("P")
D = TypeVar("D", bound=Derived)

_RANKS = count()
"""The catalogue lists derivations in the order of their definition."""
_ADVICE = "give the parameters' signs, or use the numeric solver"


@overload
def derivation(derive: Callable[P, D]) -> Callable[P, D]: ...
@overload
def derivation(*, stable: Stabiliser) -> Callable[[Callable[P, D]], Callable[P, D]]: ...
def derivation(
    derive: Callable[..., Derived] | None = None, *, stable: Stabiliser | None = None
) -> object:
    """Decorate a function that returns a ``Formula`` or a ``Theorem``, so that it runs only once.

    The name of the function becomes the ID of the result, and the first paragraph of its docstring
    becomes the title.

    Parameters
    ----------
    derive : callable
        The function.
    stable : callable, optional
        Gives the finished formula its form for floating point.

    Returns
    -------
    callable
        The cached function, with the same signature.
    """
    if derive is None:
        return partial(derivation, stable=stable)
    package = str(derive.__module__).split(".")
    prefix = f"{package[2]}." if package[:2] == ["symrenew", "symbolic"] else ""
    id, title = prefix + derive.__name__, " ".join((getdoc(derive) or "").split("\n\n")[0].split())

    def named(*args: Any, **kwargs: Any) -> Any:
        signature(derive).bind(*args, **kwargs)  # a wrong call is a TypeError
        # Only a caller's input can make a paper's derivation endless. All else may take its time.
        with _uncollected(), guarded(id, _ADVICE) if prefix and (args or kwargs) else nullcontext():
            found: Any = derive(*args, **kwargs)
            found = found if stable is None else stabilised(found, stable)
        return replace(found, id=id, title=title)

    cached = lru_cache(maxsize=128, typed=True)(named)

    @wraps(derive)
    def once(*args: Any, **kwargs: Any) -> Any:
        hashable = all(isinstance(value, Hashable) for value in (*args, *kwargs.values()))
        with LOCK:
            return (cached if hashable else named)(*args, **kwargs)

    vars(once).update(title=title, rank=next(_RANKS))
    return once


@contextmanager
def _uncollected() -> Iterator[None]:
    """SymPy's caches keep what a derivation makes, and a search for garbage would cost a tenth."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], 500_000))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
