"""Changes of variable that turn conditions into signs, which SymPy can reason with.

For C₁ < C₂ one chart is C₂ = C₁ + s with s > 0. Each chart covers the whole domain, so what is
proved in any one of them is proved.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, permutations

from sympy import Basic, Dummy, Eq, Expr, S, Symbol

from ..expressions.binding import substituted
from ..expressions.relations import gap, is_inequality, is_strict
from ..expressions.walking import differentiated, free_in, swapped
from .numerics.breakpoints import is_linear
from .polynomials import factored
from .settled import is_settled

_ORDERS = 6
_CHARTS = 8


@dataclass(frozen=True)
class Chart:
    forward: dict[Symbol, Expr] = field(default_factory=dict)
    slacks: tuple[tuple[Symbol, Expr], ...] = ()
    """What each new symbol stands for, in the symbols before it."""

    def back(self, expr: Expr) -> Expr:
        for slack, meaning in reversed(self.slacks):
            expr = substituted(expr, {slack: meaning})
        return expr


def charts(conditions: Sequence[Basic]) -> Iterator[Chart]:
    inequalities = tuple(filter(is_inequality, conditions))
    orders = list(islice(permutations(inequalities), _ORDERS - 1))
    orders = list(dict.fromkeys([*orders[:1], inequalities[::-1], *orders[1:]]))
    for order in orders:
        yield from islice(_charts(order, Chart()), max(2, _CHARTS // len(orders)))


def solved(conditions: Sequence[Basic]) -> dict[Symbol, Expr]:
    """A value for one symbol from each equation that is linear in it. So are a ≤ b and b ≤ a."""
    found: dict[Symbol, Expr] = {}
    weak = {gap(c): c for c in conditions if is_inequality(c) and not is_strict(c)}
    pinched = [c for excess, c in weak.items() if -excess in weak]
    for equation in [*(c for c in conditions if isinstance(c, Eq)), *pinched]:
        residual = substituted(gap(equation), found)
        symbols = sorted(_symbols(residual), key=lambda s: (s != equation.lhs, s.name))
        for symbol in symbols:
            if (
                is_linear(residual, symbol)
                and (slope := differentiated(residual, symbol)).is_nonzero
            ):
                value = {symbol: -substituted(residual, {symbol: S.Zero}) / slope}
                found = {s: substituted(e, value) for s, e in found.items()} | value
                break
    return found


def _charts(inequalities: tuple[Basic, ...], chart: Chart) -> Iterator[Chart]:
    if not inequalities:
        yield chart
        return
    first, rest = inequalities[0], inequalities[1:]
    excess = swapped(gap(first), chart.forward)
    for symbol, value, slack in _eliminations(excess, is_strict(first)):
        earlier = {s: swapped(e, {symbol: value}) for s, e in chart.forward.items()}
        yield from _charts(rest, Chart({**earlier, symbol: value}, (*chart.slacks, slack)))
    yield from _charts(rest, chart)


@lru_cache(maxsize=4096)
def _eliminations(excess: Expr, strict: bool) -> list[tuple[Symbol, Expr, tuple[Symbol, Expr]]]:
    """Ways to trade a symbol for the slack in ``excess > 0``; first those that keep its sign."""
    numerator, denominator = excess.as_numer_denom()
    if not is_settled(denominator):
        numerator = excess
    if is_settled(numerator, strict):
        return []
    is_whole = all(symbol.is_integer for symbol in free_in(numerator)) and numerator.is_integer
    least = int(bool(strict and is_whole))
    slack = Dummy("s", positive=True) if strict and not least else Dummy("s", nonnegative=True)
    exact, bounded, loose = [], [], []
    for symbol in sorted(_symbols(numerator), key=lambda s: s.name):
        if not is_linear(numerator, symbol):
            continue
        slope = differentiated(numerator, symbol)
        if not (is_settled(slope) or is_settled(-slope)):
            continue
        border = factored(-numerator.xreplace({symbol: S.Zero}) / slope)
        shifted = (symbol, border + (least + slack) / slope, (slack, numerator - least))
        if is_settled(slope) and is_settled(border, False):
            exact.append(shifted)
        elif symbol.is_positive and is_settled(border) and not is_whole:
            bounded.append((symbol, border / (1 + slack), (slack, border / symbol - 1)))
        elif symbol.is_nonnegative and is_settled(border) and strict and not least:
            share = Dummy("s", nonnegative=True)
            value = border * share / (1 + share)
            bounded.append((symbol, value, (share, symbol / (border - symbol))))
        else:
            loose.append(shifted)
    return exact + bounded + loose


def _symbols(expr: Expr) -> set[Symbol]:
    return {symbol for symbol in free_in(expr) if isinstance(symbol, Symbol)}
