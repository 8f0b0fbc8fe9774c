"""Where a model is valid: its probabilities, durations and discount factor, as inequalities."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from flint import fmpq
from sympy import Basic, E, Expr, Ge, Gt, Le, Lt, Pow, Rational, Symbol

from ..expressions.decimals import Decimal
from ..expressions.errors import DerivationError
from ..expressions.names import in_order
from .equations import System
from .polynomials import Point, Polynomial, Ratio, Ring, sign_of
from .region import Inequality, Region
from .values import DIGITS, TINY, Values

T = TypeVar("T")

_SIZES = [Rational(10) ** k for k in (-2, -3, -4, -6, -9, 0, 1, 2, 3, 4, 6, 9, 12)]
_TRIALS = [*_SIZES, *(Rational(k, 20) for k in range(1, 20)), *(-size for size in _SIZES)]


class Need(NamedTuple):
    """The ratio must be positive, or if not ``is_strict``, nonnegative."""

    ratio: Ratio
    is_strict: bool

    def sign(self, point: Point) -> int:
        return sign_of(self.ratio.top(*point)) * sign_of(self.ratio.bottom(*point))


def needs_of(system: System, pairs: Iterable[int]) -> list[Need]:
    """What makes these actions valid."""
    stated, discount = [system.stated[k] for k in pairs], system.discount
    found = {p: False for own in stated for p in own.probabilities.values()} | {discount: False}
    found |= {own.duration: True for own in stated} | {1 - discount: True}
    ratios = [
        (system.ring.ratio(e), strict)
        for e, strict in found.items()
        if e.free_symbols or e.is_negative
    ]
    poles = (system.ring.ratio(cost).bottom for cost in dict.fromkeys(own.cost for own in stated))
    ratios += [(Ratio(pole, pole), True) for pole in poles if not pole.is_constant()]
    return [Need(*own) for own in ratios]


def domain(
    system: System, pairs: Iterable[int], values: Values | None
) -> tuple[Region, list[Inequality]]:
    """The region around the values, and those of its inequalities that a result must state.

    Each factor of an entry keeps the sign that it has at a point inside the region.
    """
    ring, needs = system.ring, needs_of(system, pairs)
    inside = _inside(ring, needs, values)
    facts, factors = _facts(system, inside), []
    for (top, bottom), is_strict in needs:
        own = [(f, is_strict) for f, power in top.factor()[1] if power % 2 or is_strict]
        own += [(f, True) for f, _ in bottom.factor()[1]]
        factors += [Inequality(sign_of(f(*inside)) * f, strict) for f, strict in own]
    factors.sort(key=lambda own: (len(own.polynomial), not own.is_strict))
    kept = irredundant(factors, lambda own, known: Region((*facts, *known), inside).implies(own))
    return Region(
        (*facts, *kept, *_of_the_discount(system)), inside if values is None else ring.point(values)
    ), kept


def irredundant(items: Sequence[T], follows: Callable[[T, list[T]], bool]) -> list[T]:
    """Without each item that follows from those that are kept."""
    kept: list[T] = []
    for item in items:
        kept += [] if follows(item, kept) else [item]
    for item in kept[-2::-1]:
        others = [own for own in kept if own is not item]
        kept = others if follows(item, others) else kept
    return kept


def relation(ring: Ring, inequality: Inequality) -> Basic:
    """With the terms of each sign on their own side, and a lone variable solved for."""
    polynomial, is_strict = inequality
    terms = polynomial.to_dict()
    varying = [size for powers, size in terms.items() if any(powers)]
    polynomial = polynomial / abs(varying[0]) if len(varying) == 1 else primitive(polynomial)
    less, more = (
        ring.expression(
            ring.context.from_dict({e: way * c for e, c in polynomial.terms() if way * c > 0})
        )
        for way in (-1, 1)
    )
    if less.is_number:
        return (Gt if is_strict else Ge)(more, less, evaluate=False)
    return (Lt if is_strict else Le)(less, more, evaluate=False)


def primitive(polynomial: Polynomial) -> Polynomial:
    """The positive multiple with coprime integer coefficients."""
    size = fmpq(0)
    for coefficient in polynomial.coeffs():
        size = size.gcd(coefficient)
    return polynomial / size


def _facts(system: System, point: Point) -> list[Inequality]:
    """What is known of the variables without a condition."""
    ring, facts = system.ring, []
    for k, x in enumerate(ring.variables):
        variable, (base, exponent) = ring.context.gen(k), x.as_base_exp()
        if x.is_number:
            rounding = abs(point[k]) / 10 ** (DIGITS - 5) + fmpq(TINY.p, TINY.q)
            facts += [Inequality(way * (variable - point[k]) + rounding) for way in (1, -1)]
        for way in (way for way in (1, -1) if (way * x).is_nonnegative):
            facts.append(Inequality(way * variable, bool(x.is_nonzero)))
        if base is E and exponent.is_negative:
            facts.append(Inequality(1 - variable, True))
    return facts


def _of_the_discount(system: System) -> Iterator[Inequality]:
    """0 ≤ βᵗ < 1 for a variable of that form. This follows from the conditions on β and τ."""
    durations = {1, *(own.duration for own in system.stated)}
    bases = system.discount, *[Decimal(system.discount)] * system.discount.is_Rational
    for x, variable in zip(system.ring.variables, system.ring.context.gens(), strict=False):
        if x.is_Pow and x.free_symbols and x.base in bases:
            size, rest = x.exp.as_coeff_Mul()
            if size > 0 and rest in durations and system.discount != 1:
                yield from (Inequality(variable), Inequality(1 - variable, True))


def _inside(ring: Ring, needs: Sequence[Need], values: Values | None) -> Point:
    """A point at which all needs are met strictly. Equal values are tried, and then each alone."""

    def breaches(trial: Values) -> float:
        with suppress(DerivationError):
            point = ring.point(trial)
            return sum(need.sign(point) <= 0 for need in needs)
        return len(needs) + 1

    symbols = in_order({x for own in ring.variables for x in own.free_symbols})
    powers = (own.exp for x in ring.variables for own in x.atoms(Pow))
    in_exponents = {x for power in powers for x in power.free_symbols}
    trials = {
        x: [own for own in _trials(x) if x not in in_exponents or abs(own) <= 100] for x in symbols
    }
    alike = ({x: own if own in trials[x] else trials[x][0] for x in symbols} for own in _TRIALS)
    best = values or next(alike)
    if breaches(best):
        best = min([best, *alike], key=breaches)
    for x in symbols * 3:
        if breaches(best):
            best = min(({**best, x: own} for own in (best[x], *trials[x])), key=breaches)
    if breaches(best):
        raise DerivationError(
            "found no values of the symbols at which all probabilities and durations are positive: "
            "check their signs, or make the probabilities themselves the symbols"
        )
    return ring.point(best)


def _trials(symbol: Symbol) -> Iterator[Expr]:
    wrong = 1 if symbol.is_nonpositive else -1 if symbol.is_nonnegative else 0
    return (own for own in _TRIALS if own * wrong <= 0)
