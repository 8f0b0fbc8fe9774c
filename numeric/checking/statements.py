"""Putting independent numbers into a theorem's statement, and into all that it rests on."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np
from sympy import Basic, Eq

from symrenew.symbolic import Standing, Step, Theorem
from symrenew.symbolic.expressions.relations import gap, is_inequality

from .checks import Check, holds
from .evaluating import Meanings, NoMeaning, is_true, is_zero, value

_ASSUMED = (Standing.PREMISE, Standing.CITED)


def satisfied(theorem: Theorem, cases: Iterable[Meanings], method: str = "DP") -> Check:
    """Check a theorem's conclusion, premises and citations, and each step whose letters have
    values.

    A step is tried in the cases that meet its conditions, and fails if there are none. A case may
    also say what it ``"measured"``: the two sides of the conclusion, or by how much they differ.
    """
    cases, outcomes = list(cases), []
    throughout = [c for c in theorem.conditions if c not in theorem.conclusion.given]
    for step in dict.fromkeys((*theorem.steps, theorem.conclusion)):
        concludes = step == theorem.conclusion
        optional = not concludes and step.standing not in _ASSUMED
        with suppress(*[NoMeaning] * optional):
            outcomes += list(_tried(step, [*throughout, *step.given], cases, concludes)) or [False]
    name = f"{theorem.id.rpartition('.')[2]} as stated"
    return replace(holds(name, theorem.source.place, outcomes, method), formula=theorem.id)


def _tried(
    step: Step, conditions: Sequence[Basic], cases: Sequence[Meanings], concludes: bool
) -> Iterator[bool]:
    for at in cases:
        applies = reduce(np.logical_and, (is_true(c, at) for c in conditions), np.True_)
        if applies.any():
            true = is_true(step.equation, at) & (not _is_empty(step.equation))
            if concludes and "measured" in at:
                claimed = step.equation.lhs if isinstance(step.equation, Eq) else gap(step.equation)
                true = true & is_zero(value(claimed, at) - at["measured"], claimed, at)
            yield bool(np.all(true | ~applies))


def _is_empty(statement: Basic) -> bool:
    """An inequality between a thing and itself would pass with any numbers."""
    return is_inequality(statement) and statement.lhs == statement.rhs
