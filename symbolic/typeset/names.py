"""Names in place of long expressions: those of ``where``, of earlier steps, and of roots."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, count, permutations

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Function,
    Indexed,
    Integral,
    Subs,
    Symbol,
    preorder_traversal,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..expressions.root import Implicit
from ..expressions.walking import free_in, parts_in

Where = Iterable[tuple[Expr, Expr]]


def named(expr: Basic, where: Where) -> Basic:
    """With names in place of the subexpressions that have one."""
    names = {meaning: name for name, meaning in where}
    names = dict(_by_core(name, meaning) for meaning, name in names.items()) | names
    if isinstance(expr, Relational):
        return expr.func(*(side.xreplace(names) for side in expr.args), evaluate=False)
    return expr.xreplace(names)


@lru_cache(maxsize=1024)
def _by_core(name: Expr, meaning: Expr) -> tuple[Expr, Expr]:
    """A named product is absorbed into a larger product, so match it by its first non-rational
    factor.
    """
    factors = meaning.args if meaning.is_Mul else ()
    cores = [f for f in factors if not f.is_number and not f.is_rational_function()]
    return (cores[0], name * cores[0] / meaning) if cores else (meaning, name)


def is_same(name: Basic, other: Basic | None) -> bool:
    """A result may be named by text, which knows nothing of a symbol's assumptions."""
    return name == other or (type(name) is type(other) is Symbol and str(name) == str(other))


def recalled(expr: Basic, values: Where) -> Basic:
    """With the names that earlier steps gave, wherever their values can be told."""
    known = {value: name for name, value in _at_arguments_in(expr, values)}
    sums = {a - b: known[a] - known[b] for a, b in permutations(known, 2) if a.is_Add or b.is_Add}

    def visit(node: Basic) -> Basic:
        if node in known or node in sums:
            return known[node] if node in known else sums[node]
        if not node.args or isinstance(node, Implicit):
            return node
        for value, name in known.items() if node.is_Add or node.is_Mul else ():
            for sign in (1, -1) if node.is_Add else (1,):
                own = set((sign * value).args) if value.func is node.func else {node}
                if own < set(node.args):
                    return node.func(sign * name, visit(node.func(*set(node.args) - own)))
        parts = tuple(map(visit, node.args))
        if isinstance(node, Derivative):  # its variables stay as they are
            parts = parts[0], *node.args[1:]
        if isinstance(node, Subs) and isinstance(parts[0], AppliedUndef):
            return parts[0].xreplace(dict(zip(node.variables, parts[2], strict=True)))
        return node if parts == node.args else _rebuilt(node, parts)

    return visit(expr) if known else expr


def _rebuilt(node: Basic, parts: tuple[Basic, ...]) -> Basic:
    is_kept = isinstance(node, Relational | Derivative)
    return node.func(*parts, evaluate=False) if is_kept else node.func(*parts)


def _at_arguments_in(expr: Basic, values: Where) -> Iterator[tuple[Expr, Expr]]:
    """V(t) also stands for V(t − x)."""
    shifts = {s for s in parts_in(expr, Add) if len(s.args) == 2 and s.count_ops() == 1}
    variables = {x for integral in parts_in(expr, Integral) for x in integral.variables}
    for name, value in values:
        if (
            isinstance(name, AppliedUndef)
            and len(name.args) == 1
            and name.args[0] in free_in(value)
        ):
            (x,) = name.args
            places = {s for s in shifts if x in s.args} | (variables - free_in(value))
            yield from ((name.func(s), value.xreplace({x: s})) for s in places)
        yield name, value


def new_roots(expr: Basic) -> list[Implicit]:
    """The outermost ones, unless they vary with the index of a sum or the like around them."""
    found, walk = [], preorder_traversal(expr)
    for node in walk:
        if isinstance(node, Implicit):
            walk.skip()
            found += [node] * (free_in(node) <= free_in(expr))
    return list(dict.fromkeys(found))


def name_for(root: Implicit, taken: Iterable[str]) -> Symbol:
    base = root.unknown.name.removesuffix("_star")
    options = chain((f"{base}_star", f"{base}_hat"), (f"{base}{k}_star" for k in count(1)))
    return Symbol(next(name for name in options if name not in set(taken)))


def names_in(*statements: Basic) -> dict[str, Basic]:
    """The symbols and unknown functions, by name."""
    found = (part for s in statements for part in s.atoms(Symbol, Function))
    return {part.name: part for part in found if isinstance(part, Symbol | AppliedUndef)}


def is_short(expr: Basic) -> bool:
    names = parts_in(expr, AppliedUndef, Indexed)
    return expr.xreplace({name: Dummy() for name in names}).count_ops() < 2
