"""Bounds on SymPy's open-ended routines, which can otherwise run for hours."""

import ctypes
import inspect
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import flint
import mpmath
from sympy import Integer, Pow, Rational, factorial, gamma, multinomial_coefficients
from sympy.core.parameters import global_parameters
from sympy.integrals import manualintegrate, meijerint
from sympy.polys.densebasic import dmp_from_dict, dup_from_dict

from ..expressions.binding import is_too_large
from ..expressions.errors import DerivationError

T = TypeVar("T")

CALLS = 2_000_000
SECONDS = 25.0
"""The limit for one method, in processor time of its own thread, so that load does not matter."""
_SECONDS_FOR_AN_ATTEMPT = 5.0
_HIGHEST_DEGREE = 5_000

# SymPy's evalf and FLINT keep their precision in globals, so two threads must not derive at once.
LOCK = threading.RLock()
_watched = threading.local()


class _Spent(BaseException):
    """Not an Exception, so that SymPy's own handlers let it through."""


class _Late(BaseException):
    pass


def _power(local: dict[str, Any]) -> bool:
    return is_too_large(Pow, (local["self"], local["expt"]))


_TOO_LARGE: dict[Any, Callable[[dict[str, Any]], bool]] = {
    Integer._eval_power.__code__: _power,
    Rational._eval_power.__code__: _power,
    factorial.eval.__code__: lambda local: is_too_large(factorial, [local["n"]]),
    gamma.eval.__code__: lambda local: is_too_large(gamma, [local["arg"]]),
    multinomial_coefficients.__code__: lambda local: local["n"] > _HIGHEST_DEGREE,
    dup_from_dict.__code__: lambda local: _degree(local["f"]) > _HIGHEST_DEGREE,
    dmp_from_dict.__code__: lambda local: _degree(local["f"]) > _HIGHEST_DEGREE,
}
"""Single calls that can take hours, each with the test that tells so from its arguments."""
_TESTS = {id(code): test for code, test in _TOO_LARGE.items()}  # to hash a code object is slow


def attempt(work: Callable[[], T], calls: int = CALLS) -> T | None:
    """The result of ``work``, or None if SymPy gives up or makes more than ``calls`` calls.

    Counting calls does not depend on the machine's load. The clock is for the few that are slow.
    """
    left, deadline = calls, time.thread_time() + _SECONDS_FOR_AN_ATTEMPT

    def count(frame: Any, event: str, argument: Any) -> None:
        nonlocal left
        left -= 1
        if id(frame.f_code) in _TESTS and _TESTS[id(frame.f_code)](frame.f_locals):
            raise _Spent
        if (left < 0 or (left % 512 == 0 and time.thread_time() > deadline)) and _passes_on(frame):
            raise _Spent

    previous = sys.gettrace()
    try:
        with _interruptible():
            sys.settrace(count)
            try:
                return work()
            finally:
                sys.settrace(previous)
    except (_Spent, Exception):  # SymPy gives up with errors of many kinds
        return None


@contextmanager
def guarded(what: str, advice: str) -> Iterator[None]:
    """Within ``SECONDS``, the block ends or raises a ``DerivationError`` and no other error."""
    with LOCK:
        try:
            with _interruptible(), _deadline():
                yield
        except _Late:
            if getattr(_watched, "active", False):
                raise
            raise DerivationError(f"{what} found no answer in {SECONDS:g} s: {advice}") from None
        except DerivationError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
            raise DerivationError(f"{what} could not be done ({cause}): {advice}") from error


@contextmanager
def _interruptible() -> Iterator[None]:
    """Undo what an interruption leaves half done in the globals of SymPy, mpmath and FLINT."""
    settings = [(mpmath.mp, "prec"), (flint.ctx, "prec"), (global_parameters, "evaluate")]
    settings += [(global_parameters, "distribute"), (meijerint, "_lookup_table")]
    before = [getattr(owner, name) for owner, name in settings]
    tables = [manualintegrate._special_function_patterns, manualintegrate._wilds]
    unbuilt = [table for table in tables if not table]
    try:
        yield
    except (_Spent, _Late):
        for (owner, name), value in zip(settings, before, strict=True):
            setattr(owner, name, value)
        for table in (*unbuilt, manualintegrate._integral_cache, manualintegrate._parts_u_cache):
            table.clear()
        raise


def _thread_clock() -> Callable[[], float]:
    """The calling thread's processor time, as a function that another thread may call."""
    if sys.platform != "linux":  # elsewhere Python gives no clock of another thread
        return time.process_time
    return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))


@contextmanager
def _deadline() -> Iterator[None]:
    """A signal would do in the main thread alone, and a trace function would halve the speed."""
    if getattr(_watched, "active", False):
        yield
        return
    target, done, sending = (
        ctypes.c_ulong(threading.get_ident()),
        threading.Event(),
        threading.Lock(),
    )

    clock = _thread_clock()
    deadline = clock() + SECONDS

    def watch() -> None:
        wait = SECONDS
        while not done.wait(wait):
            with sending:
                if not done.is_set() and clock() > deadline:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(_Late))
            wait = 0.2  # and again, in case a finaliser swallowed it

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        _watched.active = True
        yield
    finally:
        _watched.active = False
        with sending:
            done.set()
        watcher.join()


def _degree(terms: dict[Any, Any]) -> int:
    return max((max(key, default=0) if isinstance(key, tuple) else key for key in terms), default=0)


def _passes_on(frame: Any) -> bool:
    """Python swallows an error in a generator that is closing, or in a finaliser."""
    is_theirs = frame.f_globals.get("__name__", "").startswith(("sympy", "mpmath"))
    return is_theirs and not frame.f_code.co_flags & inspect.CO_GENERATOR
