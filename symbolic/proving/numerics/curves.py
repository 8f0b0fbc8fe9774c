"""An expression as a function of one symbol, for the many values of a quadrature or a search.

What is free of the symbol is computed once for the curve, and every other part once for a value.
"""

import operator
from collections.abc import Callable
from functools import cache, lru_cache, partial, reduce
from typing import Any

from flint import arb, ctx
from sympy import Basic, Expr, Symbol

from ...expressions.walking import free_in
from .functions import RIGOROUS, power, whole_power
from .operations import BallFunction

Balls = dict[int, Any]
"""By the hash of each symbol, since SymPy hashes and compares too slowly for an inner loop."""
Evaluator = Callable[[Balls], Any]
Builder = Callable[[Basic], Evaluator]
_Step = tuple[Callable[..., arb], int, int | None]
"""An operation, and the places of its arguments among the values so far."""


def curve_in(expr: Expr, x: Symbol, balls: Balls, evaluator: Builder) -> BallFunction:
    """``evaluator`` gives the fixed parts, and those that are more than arithmetic."""
    fixed, steps, result = _program(expr, x, evaluator)
    constants: dict[int, list[arb]] = {}

    def curve(place: arb) -> arb:
        if ctx.prec not in constants:
            constants[ctx.prec] = [part(balls) for part in fixed]
        values: list[Any] = [balls, place, *constants[ctx.prec]]
        for operation, i, j in steps:
            values.append(operation(values[i]) if j is None else operation(values[i], values[j]))
        return values[result]

    return curve


def folded(operation: Callable[[arb, arb], arb], parts: list[Evaluator]) -> Evaluator:
    if len(parts) == 1:
        return parts[0]
    middle = len(parts) // 2
    f, g = folded(operation, parts[:middle]), folded(operation, parts[middle:])
    return lambda balls: operation(f(balls), g(balls))


@lru_cache(maxsize=8192)
def _program(expr: Expr, x: Symbol, evaluator: Builder) -> tuple[list[Evaluator], list[_Step], int]:
    fixed: list[Evaluator] = []
    steps: list[_Step] = []
    key = hash(x)

    def constant(value: Evaluator) -> int:
        fixed.append(value)
        return len(fixed) + 1

    def step(operation: Callable[..., arb], i: int, j: int | None = None) -> int:
        steps.append((operation, i, j))
        return -len(steps)  # until it is known how many constants come first

    @cache
    def place(node: Expr) -> int:
        if x not in free_in(node):
            return constant(evaluator(node))
        if node == x:
            return 1
        if node.is_Add or node.is_Mul:
            operation = operator.add if node.is_Add else operator.mul
            others = [evaluator(part) for part in node.args if x not in free_in(part)]
            places = [constant(folded(operation, others))] if others else []
            places += [place(part) for part in node.args if x in free_in(part)]
            return reduce(partial(step, operation), places)
        if node.is_Pow and node.exp.is_Integer:
            whole = int(node.exp)
            return step(lambda base: whole_power(base, whole), place(node.base))
        if node.is_Pow or (node.func in RIGOROUS and len(node.args) <= 2):
            return step(RIGOROUS.get(node.func, power), *map(place, node.args))
        value = evaluator(node)
        return step(lambda balls, at: value(balls | {key: at}), 0, 1)

    def settled(i: int) -> int:
        return i if i >= 0 else len(fixed) + 1 - i

    result = settled(place(expr))
    return fixed, [(op, settled(i), j and settled(j)) for op, i, j in steps], result
