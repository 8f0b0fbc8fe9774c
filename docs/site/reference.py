"""The API reference: a page for each public module, with every name in its ``__all__``."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from symrenew.numeric import CompiledFormula
from symrenew.symbolic import catalogue

_INTRODUCTION = """# API reference

These are the public names. A derivation returns a `Formula` or a `Theorem`, which the
[formula reference](../docs/formulas.md) shows. [Compiled functions](../docs/compiled-functions.md)
says what the functions of the same names accept and return."""


def public_modules() -> list[str]:
    parts = [
        "",
        ".cycles",
        ".markov",
        *(f".{paper}" for paper in catalogue.paper_names()),
        ".catalogue",
    ]
    names = (f"symrenew.{side}{part}" for side in ("symbolic", "numeric") for part in parts)
    return [name for name in names if find_spec(name)]


def pages() -> dict[str, str]:
    """The Markdown of each page, by the name of its file."""
    modules = public_modules()
    links = (f"{name.removeprefix('symrenew.')} <{name}>" for name in modules)
    contents = "\n".join(["```{toctree}", ":maxdepth: 1", *links, "```"])
    found = {"index.md": [_INTRODUCTION, contents, *_entries(import_module("symrenew"))]}
    found |= {f"{name}.md": [f"# `{name}`", *_entries(import_module(name))] for name in modules}
    return {file: "\n\n".join(blocks) + "\n" for file, blocks in found.items()}


def _entries(module: ModuleType) -> Iterator[str]:
    yield _from_docstring(f"automodule:: {module.__name__}")
    members = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    # Functions come first, then classes, then data.
    for name in sorted(
        members, key=lambda n: (not callable(members[n]), inspect.isclass(members[n]))
    ):
        member = members[name]
        if isinstance(member, CompiledFormula):
            yield _written(
                f"{{py:function}} {name}{inspect.signature(member)}", member.formula.markdown()
            )
        elif not (inspect.isclass(member) or inspect.isroutine(member)):
            yield _written(f"{{py:data}} {name}", f"Of the type {_type_of(member)}.")
        elif not member.__module__.startswith("symrenew"):
            yield _written(f"{{py:data}} {name}", f"The same as `{_home(member)}.{name}`.")
        elif inspect.isclass(member):
            inherited = ":inherited-members: BaseException, str, tuple, Basic, Expr, Function"
            yield _from_docstring(f"autoclass:: {name}", ":members:", ":undoc-members:", inherited)
        else:
            yield _from_docstring(f"autofunction:: {name}")


def _from_docstring(directive: str, *options: str) -> str:
    return "\n".join(["```{eval-rst}", f".. {directive}", *(f"   {o}" for o in options), "```"])


def _written(directive: str, markdown: str) -> str:
    return f"````{directive}\n\n{markdown}\n````"


def _type_of(value: Any) -> str:
    of = f"[{type(value[0]).__name__}, ...]" if isinstance(value, tuple) and value else ""
    return f"`{type(value).__name__}{of}`"


def _home(member: Any) -> str:
    return str(member.__module__).partition(".")[0]
