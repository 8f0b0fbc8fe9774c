"""Small changes to the mathematics of a source file, one at a time."""

import ast
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from types import CodeType

OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
OPERATORS |= {ast.Pow: ast.Mult}
COMPARISONS = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}
OPPOSITES = {"Min": "Max", "Max": "Min"}
CONDITIONS = ("given", "assume", "finite_if")


@dataclass(frozen=True)
class Mutant:
    path: Path
    tree: ast.Module
    line: int
    """Where the innermost statement around the change starts."""
    before: ast.stmt | ast.expr
    after: ast.AST

    def __str__(self) -> str:
        before, after = (ast.unparse(node) for node in (self.before, self.after))
        return f"{self.path.parent.name}/{self.path.name}:{self.before.lineno}: {before} → {after}"

    def compiled(self) -> CodeType:
        return compile(ast.fix_missing_locations(self._changed(self.tree)), self.path, "exec")

    def _changed(self, node):
        if node is self.before:
            return self.after
        if isinstance(node, list):
            return list(map(self._changed, node))
        if isinstance(node, ast.AST):
            return _with(
                node, **{name: self._changed(part) for name, part in ast.iter_fields(node)}
            )
        return node


def mutants(path: Path) -> list[Mutant]:
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [
        Mutant(path, tree, line, node, after)
        for line, node in _nodes(tree, 0)
        for after in _variants(node)
    ]


def _nodes(node: ast.AST, line: int) -> Iterator[tuple[int, ast.AST]]:
    """All but messages, which are no mathematics."""
    if not isinstance(node, ast.Raise | ast.JoinedStr):
        line = node.lineno if isinstance(node, ast.stmt) else line
        yield line, node
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child, line)


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.UnaryOp(ast.USub() | ast.Invert(), operand):
            yield operand
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            yield _with(node, op=OPERATORS[type(operator)]())
            yield from (left, right) if isinstance(operator, ast.Add) else [left]
        case ast.Constant(value) if type(value) in (int, float):
            yield ast.Constant(value + 1)
        case ast.Compare(_, [comparison]) if type(comparison) in COMPARISONS:
            yield _with(node, ops=[COMPARISONS[type(comparison)]()])
        case ast.Call(ast.Name("less" | "at_most"), [left, right]):
            yield _with(node, args=[right, left])
        case ast.Call(ast.Name(name)) if name in OPPOSITES:
            # By attribute, since the file need not import the opposite.
            opposite = ast.parse(f"__import__('sympy').{OPPOSITES[name]}", mode="eval").body
            yield _with(node, func=opposite)
        case ast.Expr(ast.Call(ast.Attribute(_, name))) if name in CONDITIONS:
            yield ast.Pass()
        case ast.keyword(name, ast.List(conditions)) if name in CONDITIONS:
            for k in range(len(conditions)):
                rest = conditions[:k] + conditions[k + 1 :]
                yield _with(node, value=ast.List(rest, ast.Load()))


def _with(node, **fields):
    changed = copy(node)
    vars(changed).update(fields)
    return changed
