"""A criterion's formula as a function of the decisions: its values, their ranges, its marks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from sympy import Basic, Expr, Symbol, Tuple

from symrenew.symbolic import DerivationError, Formula
from symrenew.symbolic.cycles import Cycle, parts
from symrenew.symbolic.expressions.names import parameter_name
from symrenew.symbolic.expressions.relations import gap, is_inequality, is_strict
from symrenew.symbolic.expressions.walking import free_in
from symrenew.symbolic.typeset.notation import Plain

from ..compiling.general.arithmetic import plainly, value_of
from ..compiling.general.forms import depth, of_law, readied
from ..compiling.general.laws import Law, Pair, law_of
from ..compiling.general.marks import marks
from ..compiling.general.scope import Scope
from ..compiling.general.signs import line, moving_marks
from ..inputs.errors import DomainError
from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime
from .formulas import compiled
from .search import Axis

Points = Mapping[str, Array]
"""For some of the decisions, columns of one length."""

_AT_ONCE = 20_000
_MOST_TICKS = 64
_ROUGH = 1e-13
"""The relative error of a compiled formula."""


@dataclass(frozen=True, eq=False)
class Form:
    """All that does not depend on the values."""

    formula: Formula
    expr: Expr
    symbols: Mapping[str, Symbol]
    decisions: tuple[str, ...]
    """In the order of the search: each is searched for every value of those before it."""
    bounds: Mapping[str, list[tuple[Expr, Expr, bool]]]
    """The slope and the start of each line that must be positive, and whether strictly."""
    tests: tuple[Basic, ...]
    """The other conditions on the decisions."""
    periods: tuple[Expr, ...]
    nesting: int
    """Of its integrals and sums, which tells what a value costs."""
    sign: int
    """−1 for a criterion that is to be greatest."""
    wholes: frozenset[str]

    @cached_property
    def placing(self) -> tuple[str, ...]:
        """The names of the values that move the range or the marks of the first decision."""
        name = self.decisions[0]
        ends = (part for slope, start, _ in self.bounds[name] for part in (slope, start))
        moving = moving_marks(Tuple(self.expr, *self.tests), self.symbols[name])
        moving.update(*map(free_in, (*ends, *self.periods)))
        return tuple(n for n, s in self.symbols.items() if s in moving and n not in self.decisions)


@lru_cache(maxsize=256)
def form_of(model: Cycle, criterion: str, decisions: tuple[str, ...]) -> Form:
    formula = getattr(model, criterion)()
    expr = readied(formula.expr, formula.laws)
    symbols = model.symbols | dict(formula.symbols)
    for name in decisions:
        if symbols[name] not in free_in(expr):
            raise DerivationError(f"the {criterion.replace('_', ' ')} does not depend on {name}")
    order = tuple(sorted(decisions, key=lambda name: name not in model.whole_numbers))
    own = {symbol: symbols[name] for name, symbol in model.symbols.items()}
    conditions = [*(c.xreplace(own) for c in model.given), *formula.given]
    bounds: dict[str, list[tuple[Expr, Expr, bool]]] = {name: [] for name in order}
    tests = []
    for condition in dict.fromkeys(readied(c, formula.laws) for c in conditions):
        last = [name for name in order if symbols[name] in free_in(condition)][-1:]
        found = last and is_inequality(condition) and line(gap(condition), symbols[last[0]])
        if found:
            bounds[last[0]].append((*found, is_strict(condition)))
        else:
            tests.append(condition)
    periods = tuple(s.period.xreplace(own) for s in model.sources if isinstance(s, parts.Every))
    sign = -1 if criterion == "availability" else 1
    nesting, wholes = depth(expr), model.whole_numbers
    return Form(formula, expr, symbols, order, bounds, (*tests,), periods, nesting, sign, wholes)


@dataclass(frozen=True)
class Objective:
    """It is to be least, so an availability is negative here."""

    form: Form
    values: Mapping[str, float]
    lifetimes: Mapping[str, Lifetime]
    is_careful: bool = False
    """Whether values that cancel are done again, by the compiled formula in more digits."""

    def at(self, points: Points) -> Pair:
        """With bounds on the errors: inf where a condition fails, and NaN for no known value."""
        size = len(next(iter(points.values())))
        if size <= _AT_ONCE and not (self.form.tests or self.is_careful):
            own, spread = self._scope(points).of(self.form.expr)
            if own.ndim:
                return np.where(spread < np.inf, self.form.sign * own, np.nan), spread
        value, error = np.full(size, np.inf), np.zeros(size)
        for start in range(0, size, _AT_ONCE):
            rows = np.arange(start, min(start + _AT_ONCE, size))
            for test in self.form.tests:
                truth = self._scope({n: x[rows] for n, x in points.items()}).of(test)[0]
                rows = rows[np.broadcast_to(truth == 1, rows.size)]
            if rows.size:
                own, spread = self._scope({n: x[rows] for n, x in points.items()}).of(
                    self.form.expr
                )
                value[rows], error[rows] = self.form.sign * own, spread
        if self.is_careful and (rows := np.flatnonzero(error > _ROUGH * abs(value))).size:
            given = {**self.values, **{name: x[rows] for name, x in points.items()}}
            own = {name: given[name] for name in self.form.formula.symbols}
            value[rows] = self.form.sign * compiled(self.form.formula)(**own, errors="nan")
            error[rows] = _ROUGH * abs(value[rows])
        value[~(error < np.inf)] = np.nan
        return value, error

    def heights(self, name: str, x: Array) -> Array:
        """The values alone, where there is one decision and no test."""
        return self.form.sign * plainly(self.form.expr, self._scope({name: x}))

    def axis(self, name: str, points: Points) -> Axis:
        """Of one decision, at each of these values of the others that come before it."""
        if points:
            return self._axis(name, points)
        placing = tuple((own, self.values[own]) for own in self.form.placing)
        return _first_axis(self.form, placing, tuple(self.lifetimes.items()))

    def _axis(self, name: str, points: Points) -> Axis:
        form, x = self.form, self.form.symbols[name]
        # A later decision is taken at its least, so that a sum or a product with it shows a scale.
        later = {n: np.array(float(self._is_whole(n))) for n in form.decisions if n not in points}
        scope = self._scope({**later, **points})
        lower, upper = self._range(name, scope)
        found = marks(Tuple(form.expr, *form.tests, *self._ticks(x)), x, scope, starts=False)
        cuts, corners = (np.broadcast_to(t, (scope.size, t.shape[1])) for t in found)
        is_cheap = not form.nesting and len(form.decisions) == 1
        return Axis(lower, upper, cuts, corners, self._is_whole(name), is_cheap)

    def allows(self, points: Points) -> Any:
        """Whether all decisions lie in their ranges, to which a search keeps by itself."""
        scope = self._scope(points)
        ranges = ((x, *self._range(name, scope)) for name, x in points.items())
        return np.all([(low[:, 0] <= x) & (x <= high[:, 0]) for x, low, high in ranges], axis=0)

    def require_conditions(self) -> None:
        """Those that the values alone decide."""
        free = {self.form.symbols[name] for name in self.form.decisions}
        for test in (test for test in self.form.tests if not free & free_in(test)):
            if self._scope({}).of(test)[0] != 1:
                names = sorted(map(parameter_name, free_in(test)))
                listed = ", ".join(f"{name} = {self.values[name]:g}" for name in names)
                raise DomainError(f"the condition {Plain().doprint(test)} does not hold: {listed}")

    def _is_whole(self, name: str) -> bool:
        return name in self.form.wholes

    def _range(self, name: str, scope: Scope) -> tuple[Array, Array]:
        x, is_whole = self.form.symbols[name], self._is_whole(name)
        least = float(is_whole and bool(x.is_positive)) if x.is_nonnegative else -np.inf
        lower = np.full(scope.size, least)
        upper = np.full(scope.size, 0.0 if x.is_nonpositive else np.inf)
        for slope, start, strictly in self.form.bounds[name]:
            way, height = scope.of(slope)[0], scope.of(start)[0]
            place = -height / way + 0.0
            if is_whole:
                place = np.sign(way) * place
                place = np.where(abs(place - np.rint(place)) < 1e-9, np.rint(place), place)
                place = np.sign(way) * (np.floor(place) + 1 if strictly else np.ceil(place))
            lower = np.where(way > 0, np.maximum(lower, place), lower)
            upper = np.where(way < 0, np.minimum(upper, place), upper)
            upper = np.where((way == 0) & (height < 0), -np.inf, upper)
        if np.any(lower == -np.inf):
            raise DomainError(
                f"the decision {name} has no lower bound: make its symbol positive, or state one, "
                f"as by Cycle(..., given=[{name} >= -10])"
            )
        return lower[:, None], upper[:, None]

    def _ticks(self, x: Symbol) -> Iterator[Expr]:
        """A narrow law makes a dip wherever one of the first few ticks falls just after it."""
        for period in (period for period in self.form.periods if x in free_in(period)):
            for name, law in self._laws.items():
                sharpness = np.nanmax(law.cuts * law.life.pdf(law.cuts))
                ticks = range(1, int(min(3 * sharpness, _MOST_TICKS)) + 1)
                yield from (of_law(j * period, name, "survival") for j in ticks)

    @cached_property
    def _laws(self) -> dict[str, Law]:
        return {name: law_of(life) for name, life in self.lifetimes.items()}

    @cached_property
    def _known(self) -> dict[Basic, Pair]:
        symbols, values = self.form.symbols, self.values
        pairs = ((symbols[name], values[name]) for name in symbols if name in values)
        return {symbol: (np.array(value), np.array(0.0)) for symbol, value in pairs}

    def _scope(self, points: Points) -> Scope:
        size = max((x.size for x in points.values()), default=1)
        own = {self.form.symbols[name]: (x, np.zeros(x.shape)) for name, x in points.items()}
        return Scope(value_of, self._laws, size, self._known | own)


@lru_cache(maxsize=64)
def _first_axis(form: Form, placing: tuple[Any, ...], lifetimes: tuple[Any, ...]) -> Axis:
    """A sweep over the other values, such as costs, shares it."""
    return Objective(form, dict(placing), dict(lifetimes))._axis(form.decisions[0], {})
