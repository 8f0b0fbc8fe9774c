"""Making a computation independent of the caller's ``np.seterr`` and warning filters."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")


def with_default_errstate(function: Callable[P, R]) -> Callable[P, R]:
    """For a public entry point: treat floating-point errors as NumPy does by default."""
    return np.errstate(all="warn", under="ignore")(function)


class _ThisThread:
    """Stands in for the pattern of a warning filter, and matches every message of one thread."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, message: str) -> bool:
        return self.thread == threading.get_ident()


@contextmanager
def filtered(action: Literal["ignore", "error"], *categories: type[Warning]) -> Iterator[None]:
    """Filter warnings in this thread alone.

    ``warnings.catch_warnings`` swaps the list that all threads share, and threads that overlap
    restore each other's lists. This adds its own entries to the list, and takes only those out.
    """
    pattern, filters = _ThisThread(), warnings.filters
    entries = [(action, pattern, category, None, 0) for category in categories]
    filters[:0] = entries  # type: ignore[index]
    try:
        yield
    finally:
        pattern.thread = None  # another thread may have copied the list meanwhile
        for entry in entries:
            with suppress(ValueError):
                filters.remove(entry)  # type: ignore[attr-defined]
