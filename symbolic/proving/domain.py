"""The set of parameter values on which a derivation's steps are claimed."""

import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, permutations

from sympy import And, Basic, Dummy, Expr, Float, Ge, Gt, Integer, Le, Lt, Rational, S, Symbol

from ..results.errors import DerivationError
from ..results.relations import gap
from .coarse import coarsely, needs_quadrature
from .factoring import factor

Substitution = dict[Symbol, Expr]

_CHARTS = 6
_DRAWS = 3000
_FLOAT_DIGITS = 150


@dataclass(frozen=True)
class Domain:
    """Conditions, on top of the signs that the symbols themselves carry."""

    conditions: tuple[Basic, ...] = ()

    def where(self, *conditions: Basic) -> "Domain":
        parts = [part for c in conditions for part in And.make_args(c) if part is not S.true]
        return Domain(tuple(dict.fromkeys([*self.conditions, *parts]))) if parts else self

    def charts(self) -> Iterator[Substitution]:
        """Changes of variable that turn the inequalities into signs, which SymPy can reason with.

        For C₁ < C₂ one chart is C₂ = C₁ + s with s > 0. Each chart covers the whole domain, so
        what is proved in any one of them is proved.
        """
        yield self._first_chart
        yield from self._other_charts

    @cached_property
    def _first_chart(self) -> Substitution:
        return next(_charts(self._inequalities, {}))

    @cached_property
    def _other_charts(self) -> list[Substitution]:
        orders = list(islice(permutations(self._inequalities), _CHARTS))
        found = [c for order in orders for c in islice(_charts(order, {}), _CHARTS // len(orders))]
        return found[1:]

    @property
    def _inequalities(self) -> tuple[Basic, ...]:
        return tuple(c for c in self.conditions if isinstance(c, Lt | Le | Gt | Ge))

    def points(
        self, symbols: Iterable[Symbol], count: int, decades: int = 1
    ) -> Iterator[Substitution]:
        """Seeded random points of the domain, within ``decades`` of 1."""
        names = set(symbols).union(*(c.free_symbols for c in self.conditions))
        ordered = sorted(names, key=lambda s: s.name)
        generator = random.Random(0)
        found = 0
        for _ in range(_DRAWS):
            point = {symbol: _draw(symbol, generator, decades) for symbol in ordered}
            if all(_true_at(condition, point) for condition in self.conditions):
                yield point
                found += 1
                if found == count:
                    return
        if not found:
            listed = ", ".join(map(str, self.conditions))
            raise DerivationError(f"found no parameter values that meet the conditions {listed}")


def _draw(symbol: Symbol, generator: random.Random, decades: int) -> Expr:
    if symbol.is_integer:
        size = Integer(generator.randint(1, 7 * decades))
    elif decades > 1:  # a large rational exponent would be raised to exactly
        size = Float(10 ** generator.uniform(-decades, decades), _FLOAT_DIGITS)
    else:
        size = Rational(round(1009 * 10 ** generator.uniform(-1, 1)), 1009)
    if symbol.is_nonnegative:
        return size
    return -size if symbol.is_nonpositive or generator.random() < 0.5 else size


@lru_cache(maxsize=32)
def _coarse_gap(condition: Basic, symbols: tuple[Symbol, ...]) -> Callable[..., float]:
    return coarsely(gap(condition), *symbols)


def _true_at(condition: Basic, point: Substitution) -> bool:
    if isinstance(condition, Lt | Le | Gt | Ge) and needs_quadrature(condition):
        return _coarse_gap(condition, tuple(point))(*point.values()) > 0
    try:
        return bool(condition.xreplace(point))
    except TypeError:  # a side is complex there
        return False


def _charts(inequalities: tuple[Basic, ...], chart: Substitution) -> Iterator[Substitution]:
    if not inequalities:
        yield chart
        return
    first, rest = inequalities[0], inequalities[1:]
    for symbol, value in _eliminations(gap(first).xreplace(chart), isinstance(first, Lt | Gt)):
        earlier = {s: e.xreplace({symbol: value}) for s, e in chart.items()}
        yield from _charts(rest, {**earlier, symbol: value})
    yield from _charts(rest, chart)


def _eliminations(excess: Expr, strict: bool) -> list[tuple[Symbol, Expr]]:
    """Ways to trade a symbol for the slack in ``excess > 0``; first those that keep its sign."""
    numerator, denominator = excess.as_numer_denom()
    if not denominator.is_positive:
        numerator = excess
    if numerator.is_positive or (numerator.is_nonnegative and not strict):
        return []
    slack = Dummy("s", positive=True) if strict else Dummy("s", nonnegative=True)
    if strict and numerator.is_integer:
        slack = 1 + Dummy("s", nonnegative=True)
    exact, bounded, loose = [], [], []
    for symbol in sorted(numerator.atoms(Symbol) & numerator.free_symbols, key=lambda s: s.name):
        if not numerator.is_polynomial(symbol):
            continue
        slope = numerator.diff(symbol)
        if slope.has(symbol) or not (slope.is_positive or slope.is_negative):
            continue
        border = factor(-numerator.xreplace({symbol: S.Zero}) / slope)
        if slope.is_positive and border.is_nonnegative:
            exact.append((symbol, border + slack / slope))
        elif symbol.is_positive and border.is_positive and not numerator.is_integer:
            bounded.append((symbol, border / (1 + slack)))
        else:
            loose.append((symbol, border + slack / slope))
    return exact + bounded + loose
