"""Names: expressions that say nothing by themselves, and take their meaning from a step."""

import keyword
import re
import unicodedata
from collections.abc import Iterable

from sympy import Basic, Indexed, IndexedBase, MatrixSymbol, Symbol, Tuple
from sympy.core.function import AppliedUndef

from .walking import free_in, parts_in

_RESERVED = {"errors", "dps", "numpy", "scipy", "math", "mpmath", "abs", "min", "max", "self"}


def is_name(expr: Basic) -> bool:
    """Whether it is a letter, or a letter with arguments."""
    return isinstance(expr, Symbol | AppliedUndef | Indexed | MatrixSymbol)


def letter(name: Basic) -> str:
    return name.base.name if isinstance(name, Indexed) else name.name


def letters_in(expr: Basic) -> set[str]:
    return {letter(part) for part in (*free_in(expr), *parts_in(expr, AppliedUndef))}


def arguments(expr: Basic) -> set[Symbol]:
    """The symbols at which it takes an unknown function or a list."""
    places = [part for call in parts_in(expr, AppliedUndef) for part in call.args]
    places += [index for entry in parts_in(expr, Indexed) for index in entry.indices]
    return {symbol for symbol in free_in(Tuple(*places)) if isinstance(symbol, Symbol)}


def symbols_in(expr: Basic) -> tuple[Symbol, ...]:
    """Its free symbols, in the order of their names."""
    return in_order(free_in(expr))


def in_order(symbols: Iterable[Basic]) -> tuple[Symbol, ...]:
    return tuple(sorted((s for s in symbols if isinstance(s, Symbol)), key=lambda s: s.name))


def parameter_name(symbol: Symbol | IndexedBase) -> str:
    """The symbol's name, made fit to be a keyword argument."""
    name = unicodedata.normalize("NFKC", symbol.name)
    name = re.sub(r"\W+", "_", name).strip("_")
    if name == "lambda":
        return "lam"
    if not name.isidentifier():
        return "p" + re.sub(r"\W", "_", name, flags=re.ASCII)
    return name + "_" if keyword.iskeyword(name) or name in _RESERVED else name
