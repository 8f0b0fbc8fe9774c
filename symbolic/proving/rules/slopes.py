"""Signs from calculus: by a slope and a value at one end, or over a range of one variable."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from flint import arb, ctx, fmpq
from sympy import (
    Basic,
    Derivative,
    Expr,
    Function,
    Indexed,
    Limit,
    Poly,
    Pow,
    Rational,
    Symbol,
    Tuple,
    oo,
)

from ...expressions.binding import substituted
from ...expressions.relations import at_most, gap, is_inequality, less
from ...expressions.root import Root
from ...expressions.shapes import own_range
from ...expressions.walking import BINDERS, differentiated, free_in, has_any, parts_in
from ..algebra import plain_sign, plainly
from ..cases import is_in_pieces
from ..continuity import definedness, may_jump
from ..domain import Domain
from ..factoring import factor, high_powers
from ..facts import rewritten, slope_in
from ..identities import vanishes
from ..limits import plain_limit
from ..numerics.balls import along, has_value
from ..numerics.breakpoints import is_linear
from ..numerics.functions import RIGOROUS
from ..varying import expanded
from .goal import Goal, Positive, holds

_MOST_CELLS = 4000


def by_its_slope(goal: Goal, positive: Positive) -> bool:
    """A continuous function that starts at or above zero, and increases from there, is positive."""
    f = goal.expr
    if is_in_pieces(f) or has_any(f, Derivative):
        return False
    for x in _variables(f):
        slope = None
        for side, end, condition, stretch in _stretches(x, goal.domain):
            start = plain_limit(f, x, end, side, stretch)
            others = stretch.without(x)
            if start is None or not positive(start := rewritten(start, others), others, False):
                continue
            if not is_continuous(f, x, stretch, positive):
                continue
            slope = slope_in(f, x, stretch) if slope is None else slope
            ahead = goal.strictly and not positive(start, others)
            if ahead and not (condition is None or holds(condition, goal.domain, positive)):
                continue
            if positive(side * slope, stretch, ahead) and _reaches_the_end(
                f, x, end, goal, positive
            ):
                return True
    return False


def stays_at_zero(f: Expr, domain: Domain, positive: Positive) -> bool:
    """A continuous function that starts at zero, and whose derivative is zero, is zero."""
    if is_in_pieces(f) or has_any(f, Derivative):
        return False
    for x in _variables(f):
        for side, end, _, stretch in _stretches(x, domain):
            start, others = plain_limit(f, x, end, side, stretch), stretch.without(x)
            if start is not None and vanishes(rewritten(start, others), others):
                smooth = all(is_continuous(f, x, part, positive) for part in (stretch, domain))
                if smooth and vanishes(slope_in(f, x, stretch), stretch):
                    return True
    return False


def on_an_interval(goal: Goal, positive: Positive) -> bool:
    """In one variable: a polynomial by its exact roots, and all else by balls that cover it."""
    if len(free_in(goal.expr)) > 1 or not _is_rigorous(goal.expr):
        return False
    if not free_in(goal.expr):
        with ctx.workprec(3200):
            return _is_positive_on(along(goal.expr, Symbol("x"), {}), arb(0))
    (x,) = free_in(goal.expr)
    ends = [(side, end) for side, end, *_ in _stretches(x, goal.domain) if end.is_Rational]
    lower = max((end for side, end in ends if side > 0), default=-oo)
    upper = min((end for side, end in ends if side < 0), default=oo)
    if goal.expr.is_polynomial(x) and not high_powers(goal.expr):
        terms = Poly(goal.expr, x)
        if terms.domain.is_QQ or terms.domain.is_ZZ:
            return _polynomial(terms, lower, upper, goal)
    return lower.is_finite and upper.is_finite and _covered(goal.expr, x, lower, upper)


def is_continuous(f: Expr, x: Symbol, domain: Domain, positive: Positive) -> bool:
    f = expanded(f, x, domain)
    return not may_jump(f, x) and all(holds(n, domain, positive) for n in definedness(f, x))


def _variables(f: Expr) -> list[Symbol]:
    """The variables to differentiate by, the most promising first."""
    counters = {s for entry in parts_in(f, Indexed) for s in parts_in(entry, Symbol)}
    found = [s for s in free_in(f) - counters if isinstance(s, Symbol) and not s.is_integer]
    powers = free_in(Tuple(*(power.exp for power in parts_in(f, Pow))))
    return sorted(found, key=lambda s: (s in powers, is_linear(f, s), -f.count(s), s.name))


def _stretches(x: Symbol, domain: Domain) -> Iterator[tuple[int, Expr, Basic | None, Domain]]:
    """Each end of the range of x: the side that x is on, the end, what says that x is not at it,
    and the domain of all places between x and that end."""
    bounds = []
    for condition in filter(is_inequality, domain.conditions):
        excess = gap(condition)
        if is_linear(excess, x) and (
            side := plain_sign(differentiated(excess, x), domain.without(x))
        ):
            bounds.append(
                (side, factor(-substituted(excess, {x: 0}) / differentiated(excess, x)), condition)
            )
    own = [(1, own_range(x)[0], None), (-1, own_range(x)[1], None)]
    for side, end, _ in [*bounds, *own]:
        if end.is_infinite and any(other == side for other, *_ in bounds):
            continue
        if end.is_finite and not plainly(_toward(x, end, side), domain.without(x)):
            continue
        apart = None if end.is_infinite else less(end, x) if side > 0 else less(x, end)
        opposite = [condition for other, _, condition in bounds if other != side]
        yield side, end, apart, domain.without(x).where(*opposite, *[apart] * (apart is not None))


def _toward(x: Symbol, end: Expr, side: int) -> Basic:
    """Whether the path to this end stays within the range that the symbol's assumptions allow."""
    lower, upper = own_range(x)
    return (
        at_most(lower, end)
        if side > 0 and lower.is_finite
        else at_most(end, upper if side < 0 else oo)
    )


def _reaches_the_end(f: Expr, x: Symbol, end: Expr, goal: Goal, positive: Positive) -> bool:
    """If x may be at the end itself, the limit there must be the value."""
    return end.is_infinite or is_continuous(f, x, goal.domain, positive)


def _is_rigorous(expr: Expr) -> bool:
    calls = parts_in(expr, Function)
    return (
        has_value(expr)
        and not has_any(expr, Root, Derivative, Limit, Indexed, *BINDERS)
        and all(call.func in RIGOROUS for call in calls)
    )


def _polynomial(terms: Poly, lower: Expr, upper: Expr, goal: Goal) -> bool:
    (x,) = terms.gens
    for end in (lower, upper):
        if (
            end.is_finite
            and terms.eval(end) == 0
            and goal.strictly
            and not plainly(less(end, x) if end == lower else less(x, end), goal.domain)
        ):
            return False
    ends = [end if end.is_finite else None for end in (lower, upper)]
    for part, power in terms.sqf_list()[1]:
        at_ends = sum(end is not None and part.eval(end) == 0 for end in set(ends))
        if (goal.strictly or power % 2) and part.count_roots(*ends) > at_ends:
            return False
    near = lower if lower.is_finite else upper if upper.is_finite else 0
    width = upper - lower if (upper - lower).is_finite else 1 if lower.is_finite else -1
    places = (near + Rational(width, k) for k in range(2, terms.degree() + 4))
    return bool(next((value for place in places if (value := terms.eval(place))), 0) > 0)


def _covered(f: Expr, x: Symbol, lower: Rational, upper: Rational) -> bool:
    curve = along(f, x, {})
    cells = [tuple(fmpq(int(end.p), int(end.q)) for end in (lower, upper))]
    with ctx.workprec(128):
        for _ in range(_MOST_CELLS):
            low, high = cells.pop()
            if not _is_positive_on(curve, arb(low).union(arb(high))):
                cells += [(low, (low + high) / 2), ((low + high) / 2, high)]
            if not cells or len(cells) > 100:
                break
    return not cells


def _is_positive_on(curve: Callable[[arb], arb], ball: arb) -> bool:
    with suppress(ArithmeticError):
        return bool(curve(ball) > 0)
    return False
