"""Finds each paper's compiled functions, checks, tables and figures."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from symrenew.symbolic import Table, catalogue

from .checking.checks import Check
from .compiling.function import CompiledFormula

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["check_groups", "checks", "compiled", "figures", "tables"]


def compiled(*papers: str) -> dict[str, CompiledFormula]:
    """The compiled functions of these papers, or of all, by ID. None is derived.

    Parameters
    ----------
    *papers : str
        Names of papers, such as "derman".
    """
    return {
        f"{paper}.{name}": member
        for paper in papers or catalogue.paper_names()
        for name in _module(paper).__all__
        if isinstance(member := getattr(_module(paper), name), CompiledFormula)
    }


def check_groups(paper: str) -> list[Callable[[], Iterable[Check]]]:
    """The functions that yield the paper's checks.

    Parameters
    ----------
    paper : str
        The name of a paper, such as "derman".
    """
    return list(_module(paper, ".checks").CHECKS)


def checks(paper: str) -> Iterator[Check]:
    """Run the paper's checks, one after another.

    Parameters
    ----------
    paper : str
        The name of a paper, such as "derman".
    """
    for group in check_groups(paper):
        yield from group()


def tables(paper: str) -> list[Table]:
    """The paper's own tables, computed.

    Parameters
    ----------
    paper : str
        The name of a paper, such as "derman".
    """
    return [make() for make in getattr(_module(paper, ".checks"), "TABLES", ())]


def figures(paper: str) -> dict[str, Callable[..., "Axes"]]:
    """Functions that draw on the axes they are given, by name. Each docstring has a caption.

    Parameters
    ----------
    paper : str
        The name of a paper, such as "derman".
    """
    return {draw.__name__: draw for draw in _module(paper, ".plots").FIGURES}


def _module(paper: str, part: str = "") -> ModuleType:
    catalogue.paper(paper)
    return import_module(f"{__package__}.{paper}{part}")
