"""The public names are documented and typed, their examples run, and the stubs are current."""

import doctest
import inspect
import re
import runpy
from importlib import import_module
from pathlib import Path

import pytest

from symrenew.numeric import CompiledFormula, catalogue

DOCS = Path(__file__).parents[2] / "docs"
MODULES = runpy.run_path(str(DOCS / "site" / "reference.py"))["public_modules"]()


def public(module):
    members = (getattr(import_module(module), name) for name in import_module(module).__all__)
    ours = (own for own in members if inspect.isclass(own) or inspect.isfunction(own))
    return [own for own in ours if own.__module__.startswith("symrenew")]


def functions(module):
    for own in public(module):
        methods = (m for name, m in vars(own).items() if name[0] != "_" and inspect.isfunction(m))
        yield from methods if inspect.isclass(own) else [own]


@pytest.mark.slow
@pytest.mark.parametrize("module", MODULES)
def test_the_examples_in_the_docstrings_run(module):
    runner, finder = doctest.DocTestRunner(), doctest.DocTestFinder()
    for own in public(module):
        names = dict(vars(import_module(own.__module__)))
        for example in finder.find(own, own.__name__, globs=names):
            runner.run(example)
    assert runner.failures == 0


@pytest.mark.parametrize("module", MODULES)
def test_no_public_argument_is_any(module):
    vague = [
        f"{function.__qualname__}({name})"
        for function in functions(module)
        for name, kind in inspect.unwrap(function).__annotations__.items()
        if re.search(r"\bAny\b", kind if isinstance(kind, str) else getattr(kind, "__name__", ""))
    ]
    assert vague == []


@pytest.mark.parametrize("module", MODULES)
def test_each_parameter_of_a_public_function_is_described(module):
    missing = [
        f"{function.__name__}({name})"
        for function in filter(inspect.isfunction, public(module))
        for name in inspect.signature(function).parameters
        if not re.search(rf"(?m)^(\S+, )*\**{name}\b", inspect.getdoc(function) or "")
    ]
    assert missing == []


@pytest.mark.slow
def test_each_parameter_of_a_compiled_formula_has_a_meaning():
    assert "broadcast" in CompiledFormula.__doc__
    missing = [
        f"{id}({name})"
        for id, function in catalogue.compiled().items()
        for name in inspect.signature(function).parameters
        if not re.search(rf"(?m)^{name} : .*\n    \S", function.__doc__)
    ]
    assert missing == []


@pytest.mark.slow
def test_the_stubs_are_current():
    for path, text in runpy.run_path(str(DOCS / "stubs.py"))["stubs"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/generate.py"
