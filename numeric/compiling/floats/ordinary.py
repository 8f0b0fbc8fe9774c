"""A stable formula on a block of ordinary points, in as few passes over memory as will do.

Points are ordinary if they meet all conditions and their values are finite and of one sign.
"""

import math
from collections.abc import Callable
from functools import cache, partial, reduce
from typing import Any

import numpy as np
from sympy import Basic, Function, Piecewise, S, Symbol, factor

from symrenew.symbolic.expressions.relations import gap
from symrenew.symbolic.expressions.special import log1p
from symrenew.symbolic.expressions.walking import parts_in

from ...inputs.reading import Array
from ..lowering import needs_solver
from ..model import Model
from .functions import on_arrays

Filler = Callable[[Array, list[Any]], bool]
"""Fills an array from the parameters' columns, and says whether all points were ordinary."""
_Step = tuple[Any, tuple[int, ...]]
"""A function and the slots of its inputs. The columns take the first slots, then each step one."""

_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_POWERS = {S(2): np.square, S.Half: np.sqrt}
_lowest, _highest = np.minimum.reduce, np.maximum.reduce


def filler(model: Model) -> Filler | None:
    """None unless the formula is stable, and made of arithmetic and functions alone."""
    parts = (*model.given, *model.finite_if, model.expr)
    if not model.is_stable or any(p.is_list or p.is_whole for p in model.parameters):
        return None
    try:
        steps, (*conditions, result) = _steps(model.arguments, parts)
    except NotImplementedError:
        return None
    registers = _registers(steps, len(model.parameters), result)
    program, used = [*zip(steps, registers, strict=True)], set(registers) - {None}
    shows_infinity = _spoilers(model.expr)[1]
    checks = [(p, p.sign > 0 and p.symbol in shows_infinity) for p in model.parameters]

    def fill(out: Array, columns: list[Any]) -> bool:
        slots, arrays = [*columns], {r: out if r == result else np.empty_like(out) for r in used}
        for (function, inputs), register in program:
            values = [slots[slot] for slot in inputs]
            if register is not None and (values[0].ndim or values[-1].ndim):
                values.append(arrays[register])
            slots.append(function(*values))
        if slots[result] is not out:
            out[:] = slots[result]
        low, high = _lowest(out), _highest(out)
        return (
            (0 < low <= high < math.inf or -math.inf < low <= high < 0)
            and all(slots[slot].all() for slot in conditions)
            and all(
                p.admits(float(_lowest(c))) and (is_shown or p.admits(float(_highest(c))))
                for (p, is_shown), c in zip(checks, columns, strict=True)
            )
        )

    return fill


def _steps(arguments: list[Symbol], parts: tuple[Basic, ...]) -> tuple[list[_Step], list[int]]:
    """The steps, and the slot of each part. The last part is the value, and the others are
    conditions.
    """
    steps: list[_Step] = []

    @cache
    def step(function: Any, *inputs: int) -> int:
        steps.append((function, inputs))
        return len(arguments) + len(steps) - 1

    def folded(function: Any, terms: list[Basic]) -> int:
        return reduce(partial(step, function), map(slot, terms or [S.One]))

    @cache
    def slot(node: Basic) -> int:
        if node.is_Symbol:
            return arguments.index(node)
        if node.is_Number:
            return step(partial(np.float64, float(node)))
        if node.is_Add:
            taken = [-term for term in node.args if _is_negated(term)]
            total = folded(np.add, [t for t in node.args if not _is_negated(t)] or [S.Zero])
            return reduce(partial(step, np.subtract), map(slot, taken), total)
        if _is_negated(node):
            return step(np.negative, slot(-node))
        if node.is_Mul or _is_divisor(node):
            factors = node.args if node.is_Mul else [node]
            product = folded(np.multiply, [f for f in factors if not _is_divisor(f)])
            below = [f.func(f.base, -f.exp) for f in factors if _is_divisor(f)]
            return step(np.divide, product, folded(np.multiply, below)) if below else product
        if node.is_Pow and node.exp in _POWERS:
            return step(_POWERS[node.exp], slot(node.base))
        if node.is_Pow:
            return step(np.power, *map(slot, node.args))
        if node.is_Relational and node.rel_op in _COMPARISONS:
            for call in parts_in(parts[-1], log1p):  # whose argument is at hand, and may tell
                if factor((1 + call.args[0]) / gap(node)).is_positive:
                    return step(_is_well_above_minus_one, slot(call.args[0]))
            return step(_COMPARISONS[node.rel_op], *map(slot, node.args))
        if isinstance(node, Function) and not (isinstance(node, Piecewise) or needs_solver(node)):
            return step(on_arrays(node.func), *map(slot, node.args))
        raise NotImplementedError(type(node).__name__)

    return steps, [*map(slot, parts)]


def _is_well_above_minus_one(x: Any) -> Any:
    return _lowest(x, None) > -1 + 1e-9


def _is_negated(node: Basic) -> bool:
    return node.is_Mul and node.args[0] is S.NegativeOne


def _is_divisor(node: Basic) -> bool:
    return node.is_Pow and node.exp.is_Rational and node.exp.p < 0


def _registers(steps: list[_Step], first: int, result: int) -> list[int | None]:
    """For each step, the slot whose array it writes to, or None if it makes its own.

    A step takes over an input that nothing else needs. So the result's array serves from early on.
    """
    last_use = {slot: k for k, (_, inputs) in enumerate(steps, first) for slot in inputs}
    owners: dict[int, int] = {}
    for k, (function, inputs) in reversed([*enumerate(steps, first)]):
        if isinstance(function, np.ufunc) and function not in _COMPARISONS.values():
            owner = owners.setdefault(k, k)
            spare = (s for s in inputs if s >= first and s != result and last_use[s] == k)
            owners[next(spare, k)] = owner
        else:
            owners.pop(k, None)
    return [owners.get(k) for k in range(first, first + len(steps))]


def _spoilers(node: Basic) -> tuple[set[Symbol], set[Symbol]]:
    """The symbols whose value ∞ makes the expression ±∞ or NaN; and those that make it ±∞, NaN or
    0.
    """
    if node.is_Symbol:
        return {node}, {node}
    if node.is_Add or node.is_Mul:
        huge, void = (set().union(*sets) for sets in zip(*map(_spoilers, node.args), strict=True))
        return huge, void if node.is_Mul else huge
    if isinstance(node, log1p) or (node.is_Pow and node.exp.is_Rational):
        huge, void = _spoilers(node.args[0])
        return set() if _is_divisor(node) else huge, void
    return set(), set()
