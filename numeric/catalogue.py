"""Finds each paper's compiled functions, checks, tables and figures."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

from symrenew.symbolic import Table, catalogue

from .checking.checks import Check
from .compiling.function import CompiledFormula

__all__ = ["check_groups", "checks", "compiled", "figures", "tables"]


def compiled(*papers: str) -> dict[str, CompiledFormula]:
    """The compiled functions of these papers, or of all, by ID. None is derived."""
    return {
        f"{paper}.{name}": member
        for paper in papers or catalogue.paper_names()
        for name in _module(paper).__all__
        if isinstance(member := getattr(_module(paper), name), CompiledFormula)
    }


def check_groups(paper: str) -> list[Callable[[], Iterable[Check]]]:
    """The functions that yield the paper's checks."""
    return list(_module(paper, ".checks").CHECKS)


def checks(paper: str) -> Iterator[Check]:
    """Run the paper's checks, one after another."""
    for group in check_groups(paper):
        yield from group()


def tables(paper: str) -> list[Table]:
    """The paper's own tables, computed."""
    return [make() for make in getattr(_module(paper, ".checks"), "TABLES", ())]


def figures(paper: str) -> dict[str, Callable[..., Any]]:
    """Functions that draw on the axes they are given, by name. A docstring is the caption."""
    return {draw.__name__: draw for draw in _module(paper, ".plots").FIGURES}


def _module(paper: str, part: str = "") -> ModuleType:
    catalogue.paper(paper)
    return import_module(f"{__package__}.{paper}{part}")
