"""The type stubs, by which editors and mypy see the arguments of the compiled formulas."""

import inspect
import textwrap
from importlib import import_module
from pathlib import Path

from sympy import IndexedBase

from symrenew.numeric import CompiledFormula, catalogue
from symrenew.numeric.compiling.describing import parameter_sections
from symrenew.symbolic import catalogue as derivations

NUMERIC = Path(__file__).parents[1] / "numeric"
_HEAD = """\
# Written by docs/generate.py from the code. Do not edit.
# mypy: disable-error-code="override, overload-overlap"

from typing import overload

from numpy.typing import ArrayLike

from ..compiling.function import CompiledFormula, Errors
from ..inputs.reading import Array
from ..inputs.types import {types}
"""
_OVERLOADS = [("float", "float"), ("Unlabelled", "Array"), ("ArrayLike", "Numbers")]


def stubs() -> dict[Path, str]:
    return {NUMERIC / paper / "formulas.pyi": _stub(paper) for paper in derivations.paper_names()}


def _stub(paper: str) -> str:
    public = {id.partition(".")[2]: own for id, own in catalogue.compiled(paper).items()}
    members = vars(import_module(f"symrenew.numeric.{paper}.formulas")).items()
    internal = [n for n, own in members if isinstance(own, CompiledFormula) and n not in public]
    takes_lives = any(own.formula.laws for own in public.values())
    blocks = [_HEAD.format(types="LifetimeLike, " * takes_lives + "Numbers, Unlabelled")]
    blocks += [_declaration(name, own) for name, own in public.items()]
    blocks += ["".join(f"{name}: CompiledFormula\n" for name in internal)] * bool(internal)
    return "\n".join(blocks)


def _declaration(name: str, function: CompiledFormula) -> str:
    formula = function.formula
    sections = parameter_sections(formula, function._meanings)
    docstring = f'"""{textwrap.fill(formula.title, 88)}\n\n{sections}\n"""'
    # A distribution may be a fleet, and a list may be a matrix, which no type tells.
    is_open = formula.laws or any(isinstance(own, IndexedBase) for own in formula.parameters)
    overloads, lines = _OVERLOADS[-1:] if is_open else _OVERLOADS, []
    for taken, returned in overloads:
        body = " ..." if lines else f"\n{textwrap.indent(docstring, ' ' * 8)}\n"
        lines += ["    @overload"] * (not is_open) + ["    def __call__("]
        lines += [f"        {argument}," for argument in _arguments(function, taken)]
        lines.append(f"    ) -> {returned}:{body}")
    members = "\n".join(lines).rstrip()
    return f"class _{name}(CompiledFormula):\n{members}\n\n{name}: _{name}\n"


def _arguments(function: CompiledFormula, numbers: str) -> list[str]:
    kinds = {own.name: "LifetimeLike" for own in function.formula.laws} | {"errors": "Errors"}
    arguments = ["self"]
    for own in inspect.signature(function).parameters.values():
        if own.kind is own.KEYWORD_ONLY and "*" not in arguments:
            arguments.append("*")
        default = "" if own.default is own.empty else f" = {own.default!r}".replace("'", '"')
        arguments.append(f"{own.name}: {kinds.get(own.name, numbers)}{default}")
    return arguments
