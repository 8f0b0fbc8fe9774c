"""Finds the papers and their derivations, so that no list of them has to be kept."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType

from .expressions.errors import unknown_name
from .results.formula import Derived
from .results.sources import Erratum, ErratumKind

__all__ = ["derivations", "errata", "find", "paper", "paper_names"]

_FIRST = ("derman", "namekata", "radner_jorgenson", "chang_tcha", "zuckerman")


def paper_names() -> list[str]:
    """The subpackages that hold a ``paper.py``: the five papers, and then the others by name."""
    found = {path.parent.name for path in Path(__file__).parent.glob("*/paper.py")}
    return [*_FIRST, *sorted(found.difference(_FIRST))]


def paper(name: str) -> ModuleType:
    """A paper's subpackage, with its ``PAPER``, ``ERRATA``, ``COVERAGE`` and derivations.

    Parameters
    ----------
    name : str
        The name of a paper, such as "derman".
    """
    if name not in paper_names():
        raise ValueError(unknown_name("paper", name, paper_names()))
    return import_module(f"{__package__}.{name}")


def derivations(*papers: str) -> dict[str, Callable[[], Derived]]:
    """The public derivations of these papers, or of all, by ID. None is run.

    Parameters
    ----------
    *papers : str
        Names of papers, such as "derman".
    """
    found: dict[str, Callable[[], Derived]] = {}
    for name in papers or paper_names():
        module = paper(name)
        members = {key: getattr(module, key) for key in module.__all__}
        ranked = sorted((m.rank, key) for key, m in members.items() if hasattr(m, "rank"))
        found |= {f"{name}.{key}": members[key] for _, key in ranked}
    return found


def find(id: str) -> Callable[[], Derived]:
    """The derivation with an ID such as ``namekata.x1_star``.

    Parameters
    ----------
    id : str
        The name of the paper, a dot, and the name of the derivation.
    """
    name = id.partition(".")[0]
    if name in paper_names() and id in (own := derivations(name)):
        return own[id]
    raise ValueError(unknown_name("ID", id, derivations()))


def errata(*papers: str) -> list[Erratum]:
    """The errata of these papers, or of all: the gravest first, and notes on the scan last.

    Parameters
    ----------
    *papers : str
        Names of papers, such as "derman".
    """
    found = [erratum for name in papers or paper_names() for erratum in paper(name).ERRATA]
    return sorted(found, key=lambda erratum: list(ErratumKind).index(erratum.kind))
