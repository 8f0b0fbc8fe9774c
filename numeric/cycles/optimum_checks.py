"""The four views of a stated model's optimum, each beside the search."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
from sympy import Basic, Eq, Expr, Limit, Piecewise, S, Tuple
from sympy.core.function import AppliedUndef

from symrenew.symbolic import AuditError, DerivationError, FalseStepError, Formula, Theorem
from symrenew.symbolic.cycles import Cycle, Optimum
from symrenew.symbolic.expressions.binding import substituted
from symrenew.symbolic.expressions.names import in_order
from symrenew.symbolic.minimising.cases import Case, Kind

from ..checking.checks import THRESHOLD_TOLERANCE, Check, Verdict, compare, holds
from ..inputs.errors import ConvergenceError, DomainError
from .formulas import value_at
from .model import Setting, read_setting
from .solution import MEASURES, Solution
from .solver import solved

VALUE_TOLERANCE = 1e-9
_GROWTH = 1.125
"""The factor by which a cost is raised, to see which way the optimum moves."""
_REFUSALS = (DerivationError, DomainError, ConvergenceError)


def theorem_against_search(
    model: Cycle,
    setting: Setting,
    best: Solution,
    name: str,
    values: Mapping[str, object],
    notes: list[str],
) -> list[Check]:
    others = {own: place for own, place in best._point.items() if own != name}
    what = f"The theorem for {name}"
    if ends := {own: place for own, place in others.items() if place != best._nearest[own]}:
        notes.append(f"{what} is not checked: it does not hold at {listed(ends)}.")
        return []
    try:
        optimum = model.optimum(name, best.criterion)
        place, value = (value_at(f, setting, others) for f in (optimum.decision, optimum.value))
    except _REFUSALS as refusal:
        notes.append(skipped(what, refusal))
        return []
    found = best._point[name]
    rtol = 0.0 if isinstance(found, int) else THRESHOLD_TOLERANCE
    at = compare(f"best {name}", "", place, found, "search", rtol=rtol)
    if at.verdict is Verdict.FAILED and _ties(best, name, place):
        notes.append(f"The search's {name} = {found:.8g} ties with the theorem's {place:.8g}.")
        at = holds(f"best {name} ties", "", [True], "search")
    words = f"best {MEASURES[best.criterion]}" + f", by {name}" * bool(others)
    checks = [at, _value(words, value, best, VALUE_TOLERANCE)]
    try:
        stated = value_at(
            _as_stated(optimum.theorem, optimum.cases, optimum.value), setting, others
        )
    except _REFUSALS as refusal:
        notes.append(skipped(f"What the theorem for {name} says under its hypotheses", refusal))
        return checks
    # The marginal cost, unlike the ratio, is as sensitive to the place as the place is.
    checks.append(_value(f"{words}, as stated", stated, best, THRESHOLD_TOLERANCE))
    return checks + _moves(optimum, setting, best, name, {**values, **others}, notes)


def skipped(what: str, refusal: Exception) -> str:
    if isinstance(refusal, FalseStepError | AuditError):
        raise refusal
    cause = textwrap.shorten(str(refusal).removeprefix("formula: "), 240, placeholder=" …")
    return f"{what} is not checked: {cause}."


def listed(point: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {place:.6g}" for name, place in point.items())


def _value(words: str, value: float, best: Solution, rtol: float) -> Check:
    tolerance = rtol * abs(value) + float(best.error) if math.isfinite(value) else 0.0
    return Check(words, "", value, float(best.value), "search", tolerance)


@lru_cache(maxsize=64)
def _as_stated(theorem: Theorem, cases: tuple[Case, ...], value: Formula) -> Formula:
    """The least value as the page prints it in each case, under the page's hypotheses."""
    steps = [theorem.conclusion, *theorem.cases[1::2]]
    places = [None, *(step.equation.rhs for step in theorem.cases[::2])]
    printed = {
        p: s.equation.rhs for p, s in zip(places, steps, strict=True) if isinstance(s.equation, Eq)
    }
    (best,), pieces = value.lhs.args, []
    for case in (case for case in cases if case.value is not None):
        is_main = case.kind is Kind.ROOT or (
            not any(own.kind is Kind.ROOT for own in cases) and case is cases[-1]
        )
        own: Expr = printed.get(None if is_main else case.place, case.value)
        pieces.append(
            (case.value if own.has(Limit) else substituted(own, {best: case.place}), case.condition)
        )
    expr = (
        Piecewise(*pieces[:-1], (pieces[-1][0], S.true), evaluate=False)
        if pieces[1:]
        else pieces[0][0]
    )
    known = {name for distribution in value.laws for name in distribution.functions}

    def is_computable(condition: Basic) -> bool:
        is_on_the_range = any(f"{s.name}_star" == best.name for s in condition.free_symbols)
        return not is_on_the_range and all(f.name in known for f in condition.atoms(AppliedUndef))

    supposed = [
        c for c in theorem.conditions if c not in theorem.conclusion.given and is_computable(c)
    ]
    given = tuple(dict.fromkeys([*value.given, *supposed]))
    parameters = tuple(
        dict.fromkeys([*value.parameters, *in_order(Tuple(expr, *given).free_symbols)])
    )
    unused = tuple(name for name in value.unused if name not in map(str, parameters))
    return replace(value, expr=expr, given=given, parameters=parameters, unused=unused)


def _moves(
    optimum: Optimum,
    setting: Setting,
    best: Solution,
    name: str,
    values: Mapping[str, object],
    notes: list[str],
) -> list[Check]:
    """Each cost is raised in turn, and the search is run again."""
    checks, stated = [], _as_stated(optimum.theorem, optimum.cases, optimum.value)
    for cost, way in ((cost, way) for cost, way in optimum.moves.items() if way != "undecided"):
        old = float((setting.values | best._point)[cost])
        try:
            raised = read_setting(
                setting.model,
                {**values, cost: old + (_GROWTH - 1) * abs(old)},
                best.criterion,
                [name],
            )
            value_at(stated, raised)
            after = solved(raised, best.criterion, (name,))
        except _REFUSALS as refusal:
            notes.append(skipped(f"How {name} moves with {cost}", refusal))
            continue
        before, now = best._point[name], after._point[name]
        stays = math.isclose(before, now, rel_tol=THRESHOLD_TOLERANCE)
        is_right = {"rises": now > before, "falls": now < before, "stays": False}[way]
        is_right = is_right or stays or _ties(after, name, before) or _ties(best, name, now)
        words = f"best {name} {way} with {cost}"
        checks.append(Check(words, "", None, int(not is_right), "search", tolerance=0.0))
    return checks


def _ties(best: Solution, name: str, place: float) -> bool:
    """Whether the criterion is as good, within the errors, with one decision moved there."""
    if best._point | {name: place} in best.ties:
        return True
    with np.errstate(all="ignore"):
        (value,), (error,) = best._problem.along(name, np.array([float(place)]), best._nearest)
    is_accurate = error <= VALUE_TOLERANCE * abs(value)
    return bool(is_accurate and abs(value - best.value) <= error + best.error)
