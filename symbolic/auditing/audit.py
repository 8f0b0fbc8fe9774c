"""Testing one conclusion at sample points that meet its hypotheses and its premises."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Protocol

import numpy as np
from sympy import Basic, Eq, Expr, Indexed, Number, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..expressions.errors import AuditError
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.names import is_name, letter, symbols_in
from ..expressions.relations import equal
from ..expressions.root import Implicit
from ..expressions.shapes import Shape
from ..expressions.solutions import Expectation, Minimiser, OnlyZero, Solution
from ..expressions.walking import BINDERS, free_in, has_any, parts_in
from . import operations
from .estimates import Array, Estimate, Mask, difference, exact
from .evaluation import (
    Definition,
    Key,
    NoValue,
    Scope,
    TooLarge,
    Truth,
    compared,
    key_of,
    names_behind,
)
from .samples import candidates

_POINTS = 3
_CHEAP_POINTS = 24
_SPOTS = 24
_BISECTIONS = 80
_AROUND = np.array([1 / 3, 0.6, 0.9, 1.1, 1.6, 3])


class Premise(Protocol):
    @property
    def conclusion(self) -> Basic: ...
    @property
    def given(self) -> tuple[Basic, ...]: ...
    @property
    def for_all(self) -> tuple[Symbol, ...]: ...


@dataclass(frozen=True)
class Evidence:
    """What a conclusion rests on, and so what a sample must meet."""

    conditions: tuple[Basic, ...] = ()
    premises: tuple[Premise, ...] = ()
    distributions: tuple[GeneralDistribution, ...] = ()


def audit(rule: str, statement: Basic, evidence: Evidence) -> bool:
    """Whether some sample bears the statement out. One that refutes it raises ``AuditError``."""
    return _tested(rule, statement, partial(_truth, statement), evidence)


def audit_substitution(
    old: Basic, values: Mapping[Symbol, Expr], new: Basic, evidence: Evidence
) -> bool:
    """The same for the claim that ``new`` is the relation ``old`` with these values put in."""

    def test(scope: Scope) -> Truth:
        there = scope.binding({symbol: scope.value(value) for symbol, value in values.items()})
        return compared("==", there.full(old.rhs), scope.full(new.rhs))

    is_testable = isinstance(old, Relational) and all(symbol.is_Symbol for symbol in values)
    return is_testable and _tested("substitution", new, test, evidence)


def _tested(
    rule: str, statement: Basic, test: Callable[[Scope], Truth], evidence: Evidence
) -> bool:
    with np.errstate(all="ignore"):
        try:
            scope, tests = _prepared(statement, evidence)
            is_cheap = not (_is_costly(statement, scope) or any(costly for costly, _ in tests))
            for count in (_CHEAP_POINTS,) if is_cheap else (_POINTS, 1):
                try:
                    return _at_some_points(rule, statement, test, scope, tests, count)
                except TooLarge:
                    continue
        except NoValue:
            pass
    return False


_Test = tuple[bool, Callable[[Scope], Mask]]
"""Whether it is costly, and the points that pass it."""


def _at_some_points(
    rule: str,
    statement: Basic,
    test: Callable[[Scope], Truth],
    scope: Scope,
    tests: Sequence[_Test],
    count: int,
) -> bool:
    """Further points are tried while none has given the statement a value."""
    indices = scope.points.indices
    for passes in (passes for is_costly, passes in tests if not is_costly):
        indices = indices[passes(scope.at(indices))] if indices.size else indices
    for start in range(0, min(indices.size, 3 * count), count):
        own = indices[start : start + count]
        for passes in (passes for is_costly, passes in tests if is_costly):
            own = own[passes(scope.at(own))] if own.size else own
        if own.size:
            holds, fails = test(scope.at(own))
            if fails.any():
                raise AuditError(rule, statement, _described(statement, scope.at(own[fails][:1])))
            if holds.any():
                return True
    return False


def _prepared(statement: Basic, evidence: Evidence) -> tuple[Scope, list[_Test]]:
    """Equations that give a name its value become definitions. All else a sample must pass."""
    definitions: dict[Key, Definition] = {}
    others: list[Premise] = []
    for premise in sorted(evidence.premises, key=lambda premise: bool(premise.given)):
        if not _defines(premise.conclusion, premise.given, premise.for_all, definitions):
            others.append(premise)
    by_premises = set(definitions)
    conditions = [c for c in evidence.conditions if not _defines(c, (), (), definitions)]
    for key in (key for key in definitions.keys() - by_premises if definitions[key].name.is_Symbol):
        definitions[key] = replace(definitions[key], is_fixed=True)
    whole = Tuple(statement, *conditions, *(d.meaning for d in definitions.values()))
    whole = Tuple(whole, *(mean.inputs for mean in parts_in(whole, Expectation)))
    used = {call.name for call in parts_in(whole, AppliedUndef)}
    roles = {
        function: (own.name, role, bool(used & {own.renewal_function, own.renewal_density}))
        for own in evidence.distributions
        for function, role in own.roles.items()
    }
    said = Tuple(*(premise.conclusion for premise in others), *conditions)
    for call in parts_in(said, AppliedUndef):
        if call.name not in roles and key_of(call) not in definitions:
            raise NoValue(call)  # no sample is known to meet what is said of it
    points = candidates(_unit(whole))
    scope = Scope(points, definitions, roles, points.indices.shape)
    tests: list[_Test] = [(_is_costly(c, scope), partial(_meets, c)) for c in conditions]
    tests += [
        (bool(p.for_all) or _is_costly(p.conclusion, scope), partial(_bears_out, p)) for p in others
    ]
    return scope, tests + [
        (_is_costly(d.name, scope), partial(_has_its_sign, d.name))
        for d in definitions.values()
        if d.name.is_Symbol and d.name.is_real and not isinstance(d.name, Expectation)
    ]


def _defines(
    statement: Basic,
    given: tuple[Basic, ...],
    for_all: tuple[Symbol, ...],
    definitions: dict[Key, Definition],
) -> bool:
    """Add it to the definitions, if it is one."""
    if (
        isinstance(statement, Eq)
        and statement.rhs.is_Symbol
        and not (for_all or statement.lhs.is_Symbol)
    ):
        statement = equal(statement.rhs, statement.lhs)
    if not (isinstance(statement, Eq) and is_name(name := statement.lhs)):
        return False
    variables = name.indices if isinstance(name, Indexed) else name.args
    is_general = len(set(variables) & set(for_all)) == len(variables)
    if not is_general or key_of(name) in definitions or has_any(statement.rhs, Solution):
        return False
    if key_of(name) in names_behind(statement.rhs, definitions):
        return False
    definitions[key_of(name)] = Definition(name, statement.rhs, given)
    return True


def _is_costly(expr: Basic, scope: Scope) -> bool:
    parts = [expr, *(scope.definitions[key].meaning for key in _defined_behind(expr, scope))]
    return any(has_any(part, Shape, Implicit, Expectation, *BINDERS) for part in parts)


@lru_cache(maxsize=4096)
def _unit(whole: Basic) -> float:
    sizes = [abs(float(n)) for n in parts_in(whole, Number) if n.is_finite and n != 0]
    large = [max(size, 1 / size) for size in sizes if 1e-12 < size < 1e12 and not 0.05 < size < 20]
    return float(np.exp(np.mean(np.log(large)))) if large else 1.0


def _meets(condition: Basic, scope: Scope) -> Mask:
    return scope.truth(condition).holds


def _has_its_sign(name: Symbol, scope: Scope) -> Mask:
    found = scope.full(name)
    sign = 1 if name.is_nonnegative else -1 if name.is_nonpositive else 0
    return (sign * found.value >= 0) & (
        (found.value == np.rint(found.value)) | (not name.is_integer)
    )


def _bears_out(premise: Premise, scope: Scope) -> Mask:
    """Whether the premise holds at each point. Cached, since the steps of a derivation share
    premises.
    """
    said = Tuple(premise.conclusion, *premise.given)
    used = frozenset(scope.definitions[key] for key in _defined_behind(said, scope))
    if has_any(said, Expectation):
        used = frozenset(scope.definitions.values())
    setting = used, frozenset(scope.roles.items()), scope.points.unit
    known = _outcomes_so_far(said, premise.for_all, *setting)
    if missing := [index for index in scope.points.indices if index not in known]:
        known.update(zip(missing, _passes(premise, scope.at(np.array(missing))), strict=True))
    return np.array([known[index] for index in scope.points.indices])


@lru_cache(maxsize=1024)
def _outcomes_so_far(*key: Hashable) -> dict[int, bool]:
    return {}


def _defined_behind(expr: Basic, scope: Scope) -> set[Key]:
    return names_behind(expr, scope.definitions) & scope.definitions.keys()


def _passes(premise: Premise, scope: Scope) -> Mask:
    """A general premise is tried at the point itself, and at many other values of its variables."""
    scopes = [scope]
    if variables := [x for x in premise.for_all if x in free_in(premise.conclusion)]:
        like = np.zeros(scope.shape)
        spots = {
            x: operations.column(scope.points.spots(x.name, x, _SPOTS), like) for x in variables
        }
        scopes.append(
            scope.binding({x: exact(s) for x, s in spots.items()}, (_SPOTS, *scope.shape))
        )
    passes = np.ones(scope.shape, bool)
    for own in scopes:
        holds, fails = own.truth(premise.conclusion)
        applies = np.logical_and.reduce([own.truth(c).holds for c in premise.given], initial=True)
        passes &= (holds | np.logical_not(applies)) if own is scope else ~(fails & applies).any(0)
    return passes


def _truth(statement: Basic, scope: Scope) -> Truth:
    if not (isinstance(statement, Eq) and isinstance(question := statement.lhs, Solution)):
        return scope.truth(statement)
    lower, upper, place = map(scope.full, (question.lower, question.upper, statement.rhs))
    is_integer = bool(question.unknown.is_integer)
    is_outside = difference(place, lower).is_negative | difference(place, upper).is_positive
    if is_integer:
        is_outside |= abs(place.value - np.rint(place.value)) > 0.01 + place.error
    steps = operations.column(np.array([-3, -2, -1, 1, 2, 3]), place.value)
    around = (
        place.value + steps if is_integer else place.value * operations.column(_AROUND, place.value)
    )
    places = np.concatenate([operations.grid(lower.value, upper.value, is_integer), around])
    is_inside = (places >= lower.value) & (places <= upper.value) & np.isfinite(places)
    curve = scope.curve(question.residual, question.unknown)
    found = curve(places).only_where(is_inside)
    there = _at_the_place(curve, place)
    if isinstance(question, Minimiser):
        holds, fails = _is_least(found, places, there, place, (lower.value, upper.value))
    else:
        before, after = (
            places * s < place.value * s - 10 * place.error - 1e-9 * abs(places) for s in (1, -1)
        )
        positive, negative = found.is_positive, found.is_negative
        holds, fails = (
            found.is_known.any(0) & ~np.isnan(place.value),
            (before & positive) | (after & negative),
        )
        if isinstance(question, OnlyZero):
            twice = (_has_a_zero(curve, places, found.only_where(s)) for s in (before, after))
            fails = np.array([there.is_positive | there.is_negative, *twice])
        fails = operations.anywhere(fails)
    return Truth(holds, fails | is_outside)


def _has_a_zero(curve: operations.Curve, places: Array, found: Estimate) -> Mask:
    """Whether it changes sign among these places, and not at a pole or a jump."""
    picks = [np.where(sign, places, np.nan) for sign in (found.is_negative, found.is_positive)]
    below, above = map(np.fmax.reduce, picks)
    if np.isnan(below + above).all():
        return np.zeros(below.shape, bool)
    size = np.fmin(*abs(curve(np.array([below, above])).value))
    for _ in range(_BISECTIONS):
        middle = (below + above) / 2
        value = curve(middle[None]).value[0]
        below, above = np.where(value < 0, middle, below), np.where(value < 0, above, middle)
    return abs(value) < 1e-6 * size


def _at_the_place(curve: operations.Curve, place: Estimate) -> Estimate:
    """With the error that comes from that of the place."""
    shifts = operations.column(np.array([0, -1, 1]), place.value) * place.error
    value, error = curve(place.value + shifts)
    return Estimate(
        value[0], error[0] + np.fmax(abs(value[1] - value[0]), abs(value[2] - value[0]))
    )


def _is_least(
    found: Estimate, places: Array, there: Estimate, place: Estimate, ends: tuple[Array, Array]
) -> Truth:
    """A plain search. At an end where the criterion has no value, it must tend to its infimum."""
    for end, side in zip(ends, (1, -1), strict=True):
        nearest = np.where(found.is_known, side * places, np.inf).argmin(0)[None]
        value, error, last = (np.take_along_axis(part, nearest, 0)[0] for part in (*found, places))
        is_near = np.where(np.isinf(end), abs(last) > 1e12, abs(last - end) < 1e-12)
        is_settled = (abs(found.value - value) <= 1e-9 * abs(value)).sum(0) > 2
        limit = Estimate(value, error).only_where(is_near | is_settled)
        is_open = (place.value == end) & (np.isinf(end) | ~there.is_known)
        there = Estimate(*np.where(is_open, limit, there))
    return Truth(there.is_known, operations.anywhere(difference(found, there).is_negative))


def _described(statement: Basic, scope: Scope) -> str:
    behind = _defined_behind(statement, scope)
    whole = Tuple(statement, *(scope.definitions[key].meaning for key in behind))
    return ", ".join(_values_in(whole, scope))


def _values_in(whole: Basic, scope: Scope) -> Iterator[str]:
    for symbol in symbols_in(whole):
        try:
            yield f"{letter(symbol)} = {scope.full(symbol).value[0]:.6g}"
        except NoValue:
            continue
