"""A bound on SymPy's open-ended routines, which can otherwise run for hours."""

import inspect
import sys
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

CALLS = 2_000_000


class _Spent(BaseException):
    """Not an Exception, so that SymPy's own handlers let it through."""


def attempt(work: Callable[[], T], calls: int = CALLS) -> T | None:
    """The result of ``work``, or None if SymPy gives up or makes more than ``calls`` calls.

    Counting calls, unlike a timer, works in any thread and does not depend on the machine's load.
    """
    left = calls

    def count(frame: Any, event: str, argument: Any) -> None:
        nonlocal left
        left -= 1
        if left < 0 and _passes_errors_on(frame):
            raise _Spent

    previous = sys.gettrace()
    sys.settrace(count)
    try:
        return work()
    except (_Spent, Exception):  # SymPy gives up with errors of many kinds
        return None
    finally:
        sys.settrace(previous)


def _passes_errors_on(frame: Any) -> bool:
    """Python swallows an error in a generator that is closing, or in a finaliser."""
    is_ours = frame.f_globals.get("__name__", "").startswith(("sympy", "mpmath"))
    return is_ours and not frame.f_code.co_flags & inspect.CO_GENERATOR
