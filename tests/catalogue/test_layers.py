"""Who may import whom. Imports inside functions count too, but not those for types alone."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from symrenew.symbolic import catalogue

ROOT = Path(__file__).parents[2]
FILES = {
    ".".join(["symrenew", *path.relative_to(ROOT).with_suffix("").parts]): path
    for folder in ("symbolic", "numeric")
    for path in (ROOT / folder).rglob("*.py")
}
INDEPENDENT = [
    m for m in FILES if any(p.startswith(("dp", "simulation")) for p in m.split(".")[3:])
]
TEXT_ONLY = "symrenew.symbolic.typeset.tables"
"""Results print through this module, which holds no mathematics."""
DATA = {"symrenew.symbolic.supports"}
STATEMENT = {
    f"symrenew.symbolic.{name}"
    for name in ("cycles.parts", "cycles.gamma_paths", "expressions.errors")
}
MARKOV_STATEMENT = {
    f"symrenew.symbolic.{name}" for name in ("markov.statement", "markov.reading", "markov.values")
} | {f"symrenew.symbolic.expressions.{name}" for name in ("errors", "names", "walking")}
"""What a model is made of is data, and the simulators may read it and draw its paths."""

LAYERS = "supports expressions auditing kernel proving distributions inference minimising results"
LAYERS = [*LAYERS.split(), "deriving", "stable", "cycles", "markov"]
BELOW = {name: set(LAYERS[:k]) for k, name in enumerate(LAYERS)}
"""What each part of ``symbolic`` may import."""
BELOW |= {"typeset": {"expressions", "kernel", "results"}, "catalogue": {"expressions", "results"}}
BELOW["cycles"] |= {"typeset"}
BELOW["markov"] |= {"typeset"}
BELOW |= {paper: set(LAYERS) for paper in catalogue.paper_names()}
HOOKS = {(f"results.{record}", "typeset.pages") for record in ("formula", "steps", "claims")}
"""The only ways back up: a record displays itself."""


def running(node):
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from running(child)


def imports(module):
    for node in running(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for alias in node.names:
                options = (
                    f"{base}.{alias.name}",
                    f"{base}.{alias.name}.__init__",
                    f"{base}.__init__",
                )
                yield next((option for option in options if option in FILES), base)


def reachable(module):
    found, waiting = set(), [module]
    while waiting:
        for name in set(imports(waiting.pop())) - found - {TEXT_ONLY}:
            found.add(name)
            waiting += [name] if name in FILES else []
    return found


def derived_code(module):
    return {m for m in reachable(module) if ".symbolic" in m or ".compiling" in m}


@pytest.mark.parametrize("module", INDEPENDENT)
def test_dynamic_programs_and_simulations_reach_no_derived_code(module):
    statements = {"cycles": STATEMENT, "markov": MARKOV_STATEMENT, "chang_tcha": MARKOV_STATEMENT}
    assert derived_code(module) <= DATA | statements.get(module.split(".")[2], set())


def test_the_rule_covers_every_paper_and_can_fail():
    assert {module.split(".")[2] for module in INDEPENDENT} == {
        *catalogue.paper_names(),
        "cycles",
        "markov",
    }
    assert derived_code("symrenew.numeric.derman.formulas")


def test_the_symbolic_side_imports_nothing_numeric():
    names = {name for module in FILES if ".symbolic." in module for name in imports(module)}
    assert not [name for name in names if name.startswith("symrenew.numeric")]


def test_floats_serve_the_audit_alone():
    users = {m for m in FILES if ".symbolic." in m if any("numpy" in n for n in imports(m))}
    others = {m.removeprefix("symrenew.symbolic.") for m in users if ".auditing." not in m}
    statement = {f"markov.{name}" for name in ("statement", "reading", "values", "model", "ranges")}
    audit = {"cycles.gamma_paths", "cycles.sampling", "markov.sampling", "expressions.solutions"}
    assert others == audit | statement  # a Markov model keeps its entries and policies in arrays


@pytest.mark.parametrize("module", ["auditing.__init__", "cycles.sampling", "markov.sampling"])
def test_the_audit_reaches_no_rule(module):
    reached = {m.split(".")[2:4][0] for m in derived_code(f"symrenew.symbolic.{module}")}
    assert reached <= {"auditing", "expressions", "cycles", "markov"}
    own = derived_code(f"symrenew.symbolic.{module}")
    assert {m for m in own if ".cycles." in m or ".markov." in m} <= STATEMENT | MARKOV_STATEMENT


def symbolic_imports():
    prefix = "symrenew.symbolic."
    return {
        (module.removeprefix(prefix), name.removeprefix(prefix))
        for module in FILES
        if module.startswith(prefix) and module != prefix + "__init__"
        for name in imports(module)
        if name.startswith(prefix)
    }


def test_each_symbolic_package_imports_only_those_below_it():
    upward = {
        (module, name)
        for module, name in symbolic_imports()
        for package in [module.partition(".")[0]]
        if name.partition(".")[0] not in BELOW[package] | {package}
    }
    assert upward == HOOKS


def test_the_shared_symbolic_modules_form_no_circle():
    order = TopologicalSorter()
    for module, name in symbolic_imports() - HOOKS:
        if module.partition(".")[0] not in catalogue.paper_names():
            order.add(module, name)
    order.prepare()


def test_shared_code_knows_no_paper():
    papers = set(catalogue.paper_names())
    shared = [module for module in FILES if module.split(".")[2] not in papers]
    assert not [n for module in shared for n in imports(module) if papers & set(n.split("."))]


def test_importing_derives_nothing_and_loads_nothing_heavy():
    script = """
import sys
from symrenew.symbolic import Derivation
Derivation.__init__ = None
from symrenew.numeric import catalogue
catalogue.compiled()
heavy = "matplotlib pandas sympy.stats scipy.stats scipy.optimize scipy.signal scipy.sparse"
print([name for name in heavy.split() if name in sys.modules])
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("[]\n", "")
