"""The parameters of a compiled formula in words, for its help and for the type stubs."""

import re
import textwrap
from collections.abc import Mapping

from sympy import IndexedBase

from symrenew.symbolic import Formula

_REST = """errors : {"raise", "nan"}, optional
    Whether input outside the conditions raises DomainError or gives NaN.

Returns
-------
float or array
    The arguments broadcast, and their labels are kept."""


def parameter_sections(formula: Formula, meanings: Mapping[str, str]) -> str:
    """In NumPy's style. ``meanings`` take precedence over the letters of the formula's model."""
    kinds = {name: _kind(formula, name) for name in formula.symbols}
    kinds |= {own.name: "distribution" for own in formula.laws}
    lines = ["Parameters", "----------"]
    for name, kind in kinds.items():
        known = (text for pattern, text in formula.setting.letters if re.fullmatch(pattern, name))
        lines.append(f"{name} : {kind}")
        if meaning := meanings.get(name) or next(known, ""):
            lines.append(
                textwrap.indent(textwrap.fill(f"{meaning[0].upper()}{meaning[1:]}.", 86), " " * 4)
            )
    return "\n".join([*lines, _REST])


def _kind(formula: Formula, name: str) -> str:
    symbol = formula.symbols[name]
    if isinstance(symbol, IndexedBase):
        return "array_like, with an entry for each part along the last axis"
    return (
        "array_like"
        + " of integers" * bool(symbol.is_integer)
        + ", optional" * (symbol in formula.defaults)
    )
