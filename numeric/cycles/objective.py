"""A criterion's formula as a function of the decisions: its values, ranges and breakpoints."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from sympy import And, Basic, Expr, Integral, Piecewise, Sum, Symbol, Tuple, oo

from symrenew.symbolic import DerivationError, Formula
from symrenew.symbolic.cycles import Cycle, parts
from symrenew.symbolic.expressions.binding import outside_binders
from symrenew.symbolic.expressions.general_distribution import GeneralDistribution
from symrenew.symbolic.expressions.names import parameter_name
from symrenew.symbolic.expressions.relations import gap, is_inequality, is_strict
from symrenew.symbolic.expressions.walking import free_in
from symrenew.symbolic.typeset.notation import Plain

from ..calculus.estimates import ROUNDING, Estimate, Functions, Index, side_by_side
from ..compiling.breakpoints.features import PERIODIC, Kind, features_of, line
from ..compiling.breakpoints.inversion import LEVEL, inverses
from ..compiling.rewriting.leaves import of_distribution
from ..compiling.sampling.breakpoints import breakpoints
from ..compiling.sampling.columns import Values, at, numbers_in
from ..compiling.sampling.curves import Curve
from ..compiling.sampling.distributions import Distributions
from ..compiling.sampling.formulas import for_sampling
from ..compiling.sampling.program import value_of
from ..compiling.sampling.surveys import depth
from ..inputs.errors import ConvergenceError, DomainError
from ..inputs.reading import Array
from .constraints import Constraint
from .formulas import compiled
from .search import WALL, Axis, Teeth
from .weibull import with_periods_apart

_MOST_TICKS = 64
_COARSEST = 0.5
_COMPILED_ERROR = 1e-13


@dataclass(frozen=True, eq=False)
class Criterion:
    """All that does not depend on the values."""

    formula: Formula
    expr: Expr
    """It is minimised, so an availability is negative here. It is ∞ where a condition fails."""
    symbols: Mapping[str, Symbol]
    decisions: tuple[str, ...]
    """In the order of the search: each is searched for every value of those before it."""
    bounds: Mapping[str, list[tuple[Expr, Expr, bool]]]
    """The slope and the start of each line that must be positive, and whether strictly."""
    requirements: Mapping[Basic, Basic]
    """The conditions that hold no decision, each with its form for sampling."""
    periods: tuple[Expr, ...]
    nesting: int
    sign: int
    """−1 for a criterion that is to be greatest."""
    integers: frozenset[str]
    distributions: tuple[GeneralDistribution, ...]
    shortfalls: tuple[Expr, ...]
    """For each constraint, something that is positive where it is missed."""


@lru_cache(maxsize=256)
def form_of(
    model: Cycle,
    criterion: str,
    decisions: tuple[str, ...],
    constraints: tuple[Constraint, ...] = (),
    weibulls: frozenset[str] = frozenset(),
) -> Criterion:
    """``weibulls`` names the general distributions that have been given Weibull lives."""
    formula, *bounded = formulas = [
        getattr(model, criterion)(),
        *(c.formula(model) for c in constraints),
    ]
    symbols = model.symbols | {name: s for own in formulas for name, s in own.symbols.items()}
    distributions = tuple(dict.fromkeys(names for own in formulas for names in own.laws))
    varying = frozenset(symbols[name] for name in decisions)
    ready = partial(for_sampling, distributions=distributions, varying=varying)
    for name in decisions:
        if symbols[name] not in free_in(formula.expr):
            raise DerivationError(f"the {criterion.replace('_', ' ')} does not depend on {name}")
    order = tuple(sorted(decisions, key=lambda name: name not in model.whole_numbers))
    own = {symbol: symbols[name] for name, symbol in model.symbols.items()}
    bounds: dict[str, list[tuple[Expr, Expr, bool]]] = {name: [] for name in order}
    tests, requirements = [], {}
    for stated in dict.fromkeys(
        [*(c.xreplace(own) for c in model.given), *(c for f in formulas for c in f.given)]
    ):
        last = [name for name in order if symbols[name] in free_in(stated)][-1:]
        if not last:
            requirements[stated] = ready(stated)
        elif is_inequality(stated) and (found := line(ready(gap(stated)), symbols[last[0]])):
            bounds[last[0]].append((*found, is_strict(stated)))
        else:
            tests.append(ready(stated))
    sign = -1 if criterion == "availability" else 1
    periods = tuple(s.period.xreplace(own) for s in model.sources if isinstance(s, parts.Every))
    lives = [life for life in distributions if life.name in weibulls]
    expr = sign * ready(with_periods_apart(formula.expr, lives, periods))
    if tests:
        expr = Piecewise((expr, And(*tests, evaluate=False)), (oo, True), evaluate=False)
    shortfalls = tuple(
        c.shortfall(ready(f.expr)) for c, f in zip(constraints, bounded, strict=True)
    )
    rest = (
        periods,
        depth(Tuple(expr, *shortfalls)),
        sign,
        model.whole_numbers,
        distributions,
        shortfalls,
    )
    return Criterion(formula, expr, symbols, order, bounds, requirements, *rest)


@dataclass(frozen=True, eq=False)
class Objective:
    """The criterion at some points, which have values for the first few decisions or for none."""

    form: Criterion
    values: Values
    size: int
    is_careful: bool = False
    """Whether values that cancel are done again, by the compiled formula in more digits."""

    @property
    def open_decisions(self) -> list[str]:
        return [name for name in self.form.decisions if self.form.symbols[name] not in self.values]

    def at(self, rows: Index, **decisions: Array) -> "Objective":
        """Some of its points, with values for further decisions."""
        own = {self.form.symbols[name]: value for name, value in decisions.items()}
        return replace(self, values=at(self.values, rows) | own, size=rows.size)

    def along(self, name: str) -> Functions:
        """The criterion as a function of one decision. All the others must have values.

        Where a constraint is missed it is above ``WALL``, and grows with the shortfall. That leads
        the search to a feasible range, however narrow.
        """
        curve, *shortfalls = (
            Curve(expr, self.form.symbols[name], self.values)
            for expr in (self.form.expr, *self.form.shortfalls)
        )

        def values(rows: Index, x: Array) -> Estimate:
            value, error = curve(rows, x)
            if self.is_careful:
                value, error = self._redone(name, rows, x, Estimate(value, error))
            value = np.where(error < np.inf, value, np.nan)
            if shortfalls:
                misses, doubts = np.array([own(rows, x) for own in shortfalls]).swapaxes(0, 1)
                missed = np.clip(misses, 0, 1e50).sum(axis=0)
                is_kept = (missed == 0) | (value == np.inf)
                value = np.where(is_kept, value, WALL * (1 + missed))
                error = np.where(
                    is_kept, error, WALL * (doubts.sum(axis=0) + ROUNDING * (1 + missed))
                )
            return Estimate(value, error)

        return values

    def axis(self, name: str) -> Axis:
        """The range and the breakpoints of the first decision that has no value yet."""
        form, x, is_integer = self.form, self.form.symbols[name], name in self.form.integers
        # A later decision is taken at its least, so that a sum or a product with it shows a scale.
        later = {form.symbols[n]: np.array(float(n in form.integers)) for n in self.open_decisions}
        values = {**later, **self.values}
        found = breakpoints(
            Tuple(form.expr, *form.shortfalls, *self._ticks(x)), x, values, starts=False
        )
        cuts, corners = (side_by_side(own, np.empty((self.size, 0))) for own in found[:2])
        # Integrals that stand alone come from tables.
        is_plain = (
            len(form.decisions) == 1 and form.nesting < 2 and not outside_binders(form.expr, Sum)
        )
        parts = 2 if not is_plain else 4 if outside_binders(form.expr, Integral) else 48
        teeth = tuple(self._teeth(name, values))
        grain = 0.0 if is_plain or is_integer or teeth else min(found.finest(), _COARSEST)
        return Axis(*self.range(name), cuts, corners, is_integer, parts, teeth, grain)

    def range(self, name: str) -> tuple[Array, Array]:
        """The ends of a decision's range, as columns. The earlier decisions must have values."""
        x, is_integer = self.form.symbols[name], name in self.form.integers
        least = float(is_integer and bool(x.is_positive)) if x.is_nonnegative else -np.inf
        lower = np.full(self.size, least)
        upper = np.full(self.size, 0.0 if x.is_nonpositive else np.inf)
        for slope, start, strictly in self.form.bounds[name]:
            way, height = (value_of(part, self.values) for part in (slope, start))
            place = -height / way + 0.0
            if is_integer:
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

    def require_conditions(self) -> None:
        """Test the conditions that contain no decision."""
        for condition, form in self.form.requirements.items():
            is_met = np.broadcast_to(value_of(form, self.values) == 1, self.size)
            if not is_met.all():
                own = at(self.values, np.array(is_met.argmin()))
                shown = sorted(
                    f"{parameter_name(s)} = {numbers_in(own, s):g}" for s in free_in(condition)
                )
                text = f"the condition {Plain().doprint(condition)} does not hold"
                raise DomainError(f"{text}: {', '.join(shown)}".removesuffix(": "))

    def _redone(self, name: str, rows: Index, x: Array, found: Estimate) -> Estimate:
        value, error = (np.array(own) for own in found)
        if (is_poor := error > _COMPILED_ERROR * abs(value)).any():
            rows = np.broadcast_to(rows, value.shape)[is_poor]
            x = np.broadcast_to(x, value.shape)[is_poor]
            given, formula = self.at(rows, **{name: x}).values, self.form.formula
            own = {name: numbers_in(given, symbol) for name, symbol in formula.symbols.items()}
            value[is_poor] = self.form.sign * compiled(formula)(**own, errors="nan")
            error[is_poor] = _COMPILED_ERROR * abs(value[is_poor])
        return Estimate(value, error)

    def _ticks(self, x: Symbol) -> Iterator[Expr]:
        """A narrow life makes a dip wherever one of the first few ticks falls just after it."""
        for period in (period for period in self.form.periods if x in free_in(period)):
            for symbol, own in self.values.items():
                if isinstance(own, Distributions):
                    ages = own.chart.cuts.T
                    sharpness = np.nanmax(ages * own.chart.life.pdf(ages))
                    ticks = range(1, int(min(3 * sharpness, _MOST_TICKS)) + 1)
                    yield from (of_distribution(j * period, symbol, "survival") for j in ticks)

    def _teeth(self, name: str, values: Values) -> Iterator[Teeth]:
        x = self.form.symbols[name]
        for kind, count, _ in features_of(Tuple(self.form.expr, *self.form.shortfalls), x)[0]:
            if kind not in PERIODIC:
                continue
            if (places := inverses(count, x, True)) is None:
                raise ConvergenceError(
                    f"the criterion has a step or a wave for each unit of {Plain().doprint(count)}"
                    f", and their places in {name} cannot be located: state it in another decision"
                )
            for way in (1,) if count.is_nonnegative else (1, -1):
                counts = partial(_evaluated, way * count, x, values)
                for place in (place.xreplace({LEVEL: way * LEVEL}) for place in places):
                    yield Teeth(
                        counts, partial(_evaluated, place, LEVEL, values), kind is Kind.WAVE
                    )


def _evaluated(expr: Expr, x: Symbol, values: Values, rows: Index, places: Array) -> Array:
    return value_of(expr, {**at(values, rows), x: places})
