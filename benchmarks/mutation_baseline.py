"""A run of the unchanged code, which records the lines that each derivation and check depends on.

Up to the first time that its changed statement runs, a mutant does just what this run did. So a
derivation that never comes to that statement, nor uses a result that did, stays as it was.
"""

import ast
import sys
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial, wraps
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from symrenew.numeric import Verdict
from symrenew.numeric import catalogue as numeric
from symrenew.symbolic import catalogue, deriving
from symrenew.symbolic.deriving.registry import derivation

Line = tuple[Path, int]
_SOURCE = SourceFileLoader.get_code


@dataclass(eq=False)
class Run:
    """What some code came to: lines by itself, and calls of derivations at any depth."""

    lines: set[Line] = field(default_factory=set)
    calls: set["Call"] = field(default_factory=set)
    seconds: float = 0.0


@dataclass(eq=False, kw_only=True)
class Call(Run):
    name: str
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    result: Any = None
    is_outermost: bool = False
    """Whether it is made for its own sake, and not only within other derivations."""

    def reaches(self, line: Line) -> bool:
        return any(line in call.lines for call in (self, *self.calls))


@dataclass(frozen=True)
class Baseline:
    paper: str
    calls: dict[Hashable, Call]
    on_import: Run
    groups: dict[str, Run]
    """By the name of the function that yields the checks."""


def baseline(paper: str) -> Baseline:
    """Each default derivation, and each call that the checks make. It also warms SymPy's cache."""
    running: list[Run] = []
    calls: dict[Hashable, Call] = {}

    @contextmanager
    def recording(run: Run) -> Iterator[Run]:
        running.append(run)
        start = time.process_time()
        try:
            yield run
        finally:
            running.pop()
            run.seconds += time.process_time() - start
            if isinstance(run, Call):
                running[-1].calls |= {run, *run.calls}

    def recorded(derive: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        new = Call(name=derive.__name__, args=args, kwargs=kwargs)
        with recording(calls.setdefault(key_of(derive, args, kwargs), new)) as call:
            call.result = derive(*args, **kwargs)
        call.is_outermost |= not isinstance(running[-1], Call)
        return call.result

    folder = Path(catalogue.paper(paper).__file__).parent
    files = {path: Marked(path).compiled() for path in folder.glob("*.py")}
    sys.modules[__name__].came_to = lambda path, line: running[-1].lines.add((Path(path), line))
    with recording(Run()) as on_import:
        reload(paper, files, recorded)
        for path in files.keys() - {folder / "__init__.py"}:
            import_module(f"symrenew.symbolic.{paper}.{path.stem}")
        groups = {group: Run() for group in numeric.check_groups(paper)}
    with recording(Run()):
        for derive in catalogue.derivations(paper).values():
            derive()
    for group, run in groups.items():
        with recording(run):
            if not passes(group):
                raise SystemExit(f"{paper}: the check {group.__name__} fails without a mutation")
    running.append(Run())  # the results may still run some of the paper's code
    return Baseline(paper, calls, on_import, {group.__name__: run for group, run in groups.items()})


def reload(paper: str, files: dict[Path, CodeType], around: Callable[..., Any]) -> None:
    """Import the paper anew with this code for these files, and call its derivations ``around``."""

    def intercepted(derive: Any = None, **options: Any) -> Any:
        if derive is None:
            return partial(intercepted, **options)
        once = derivation(derive, **options)
        return wraps(once)(lambda *args, **kwargs: around(once, *args, **kwargs))

    for name in [name for name in sys.modules if name.split(".")[:3:2] == ["symrenew", paper]]:
        del sys.modules[name]
    for side in ("symrenew.symbolic", "symrenew.numeric"):
        vars(sys.modules[side]).pop(paper, None)
    load_from(files)
    deriving.derivation = intercepted
    catalogue.paper(paper)


def load_from(files: dict[Path, CodeType]) -> None:
    """From now on, importing one of these files runs the code that is given for it."""
    SourceFileLoader.get_code = lambda loader, name: (
        files.get(Path(loader.path)) or _SOURCE(loader, name)
    )


def key_of(derive: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Hashable:
    """A call that has no hash, and so is never cached, is like no other."""
    key = derive.__name__, *((name, type(v), v) for name, v in (*enumerate(args), *kwargs.items()))
    try:
        hash(key)
    except TypeError:
        return object()
    return key


def passes(group: Callable[[], Any]) -> bool:
    try:
        return all(check.verdict is not Verdict.FAILED for check in group())
    except Exception:
        return False


class Marked(ast.NodeTransformer):
    """Each statement first reports its line. A cache that outlives one run would hide some."""

    def __init__(self, path: Path, keeps_caches: bool = False) -> None:
        self.path, self.keeps_caches = path, keeps_caches

    def compiled(self) -> CodeType:
        tree = self.visit(ast.parse(self.path.read_text(encoding="utf-8")))
        return compile(ast.fix_missing_locations(tree), self.path, "exec")

    def visit(self, node: ast.AST) -> Any:
        self.generic_visit(node)
        if isinstance(node, ast.FunctionDef) and not self.keeps_caches:
            names = [ast.unparse(decorator) for decorator in node.decorator_list]
            names = [name.replace("cached_property", "property") for name in names]
            kept = (name for name in names if "cache" not in name.partition("(")[0])
            node.decorator_list = [ast.parse(name, mode="eval").body for name in kept]
        is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if is_text or isinstance(node, ast.ImportFrom) or not isinstance(node, ast.stmt):
            return node
        report = f"__import__({__name__!r}).came_to({str(self.path)!r}, {node.lineno})"
        return [*ast.parse(report).body, node]
