"""Putting a dynamic program's numbers into the equation that a theorem states."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
from sympy import Basic, Eq, Indexed, Sum, Symbol, oo
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrenew.symbolic import Standing, Theorem

from .checks import THRESHOLD_TOLERANCE, Check, holds

Meanings = Mapping[str, Any]
"""By name: a number, a table or a function. Under "oo", the last index of an endless sum."""


def satisfied(theorem: Theorem, cases: Iterable[Meanings]) -> Check:
    """Its conclusion, and the equations among its premises."""
    premises = (step.equation for step in theorem.steps if step.standing is Standing.PREMISE)
    statements = dict.fromkeys([*(p for p in premises if isinstance(p, Eq)), theorem.equation])
    agree = (all(_is_true(s, meanings) for s in statements) for meanings in cases)
    return holds(f"{theorem.id.rpartition('.')[2]} as stated", theorem.source.place, agree)


def _is_true(statement: Relational, meanings: Meanings) -> bool:
    left, right = (_value(side, meanings) for side in statement.args)
    return bool(np.isclose(left, right, THRESHOLD_TOLERANCE, 0) or statement.func(left, right))


def _value(node: Basic, meanings: Meanings) -> Any:
    if node is oo or isinstance(node, Symbol):
        return meanings[str(node)]
    if node.is_Number:
        return int(node) if node.is_Integer else float(node)
    if isinstance(node, Sum):
        ranges = {
            index.name: range(_value(first, meanings), _value(last, meanings) + 1)
            for index, first, last in node.limits
        }
        places = (dict(zip(ranges, place, strict=True)) for place in product(*ranges.values()))
        return sum(_value(node.function, {**meanings, **place}) for place in places)
    if isinstance(node, Indexed):
        return meanings[node.base.name][tuple(_value(index, meanings) for index in node.indices)]
    arguments = [_value(argument, meanings) for argument in node.args]
    if isinstance(node, AppliedUndef):
        meaning = meanings[node.name]
        return meaning(*arguments) if callable(meaning) else meaning[tuple(arguments)]
    value = node.func(*arguments)
    return int(value) if value.is_Integer else float(value)
