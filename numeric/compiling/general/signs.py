"""The parts of an expression that tell of its peaks, poles and kinks as one variable runs."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Heaviside,
    Integral,
    Max,
    Min,
    Mul,
    S,
    Sum,
    Symbol,
    ceiling,
    cos,
    erf,
    erfc,
    exp,
    factorial,
    floor,
    log,
    lowergamma,
    sign,
    sin,
    sqrt,
    uppergamma,
)
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.binding import outermost, substituted
from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.special import expm1
from symrenew.symbolic.expressions.walking import free_in, parts_in

from .forms import FewerThan, OfLaw, of_law

Sign = tuple[str, Expr]
"""What to look for, and in which argument. A law's name stands for its cuts."""

MANY = 8
CENTRES = ("start", "centre", "end")


def moving_marks(expr: Basic, x: Symbol) -> set[Basic]:
    """The symbols on which the marks depend."""
    signs, counts = telling(expr, x)
    return set().union(*(free_in(argument) for _, argument in signs), *map(free_in, counts)) - {x}


@lru_cache(maxsize=4096)
def line(expr: Expr, x: Symbol) -> tuple[Expr, Expr] | None:
    """The slope and the value at 0, if it is linear in x."""
    if x not in free_in(expr) or expr == x:
        return (S.One, S.Zero) if expr == x else (S.Zero, expr)
    if not (expr.is_Add or (expr.is_Mul and sum(x in free_in(a) for a in expr.args) == 1)):
        return None
    lines = [found for part in expr.args if (found := line(part, x))]
    if len(lines) < len(expr.args):
        return None
    slopes, starts = zip(*lines, strict=True)
    slope = Add(*slopes) if expr.is_Add else expr.func(*(a or b for a, b in lines))
    return slope, expr.func(*starts)


@lru_cache(maxsize=4096)
def telling(expr: Basic, x: Symbol) -> tuple[tuple[Sign, ...], tuple[Expr, ...]]:
    """The signs, and the counts such as n in xⁿ e⁻ˣ."""
    if x not in free_in(expr) or expr == x:
        return (), ()
    found = [telling(part, x) for part in expr.args]
    signs = [*(sign for own, _ in found for sign in own), *_signs(expr, x)]
    counts = [count for _, own in found for count in own]
    if isinstance(expr, lowergamma | uppergamma | FewerThan) or expr.is_Pow:
        counts.append(expr.exp if expr.is_Pow else expr.args[0])
    if isinstance(expr, Integral | Sum):
        body, y, lower, upper = outermost(expr)
        places, (inner, inner_counts) = [lower, upper], telling(body, y)
        if isinstance(expr, Sum):
            places += [lower + 1, lower + 2]
        else:
            laws = sorted({call.law for call in parts_in(body, OfLaw) if call.age == y})
            places += [of_law(S.Zero, law, kind) for law in laws for kind in CENTRES]
            places += [c for _, part in inner if x not in free_in(part) for c in _centres(part, y)]
        places = [place for place in places if not place.is_infinite]
        signs = [
            (kind, substituted(argument, {y: place}))
            for kind, argument in (*signs, *inner)
            for place in places
        ]
        counts = [substituted(n, {y: places[:2][-1]}) for n in (*counts, *inner_counts) if places]
    scope = free_in(expr)
    signs = [sign for sign in signs if not sign[1].has(S.ComplexInfinity, S.NaN)]
    return (
        tuple(dict.fromkeys(s for s in signs if x in free_in(s[1]) <= scope)),
        tuple(
            dict.fromkeys(
                n for n in counts if free_in(n) <= scope - {x} and not (n.is_Number and n <= MANY)
            )
        ),
    )


def _centres(argument: Expr, y: Symbol) -> Iterator[Expr]:
    """Where a square vanishes or a high power is 1: a law may be narrow about that place."""
    for power in (factor for factor in Mul.make_args(argument) if factor.is_Pow):
        if y in free_in(power.base) and (found := line(power.base, y)):
            slope, start = found
            if not (power.exp.is_Number and abs(power.exp) <= MANY):
                yield (1 - start) / slope
            elif start != 0:
                yield -start / slope


def _poisson_mean(product: Expr, k: Symbol) -> Expr | None:
    """The m in mᵏ/k!."""
    powers = [factor.as_base_exp() for factor in product.args]
    if (factorial(k, evaluate=False), -1) not in powers:
        return None
    lines = ((base, line(power, k)) for base, power in powers if k not in free_in(base))
    return Abs(Mul(*(base ** found[0] for base, found in lines if found)))


def _signs(node: Basic, x: Symbol) -> Iterator[Sign]:
    if isinstance(node, OfLaw):
        yield node.law, node.age
    elif isinstance(node, exp | expm1):
        exponent = -node.args[0]
        terms = [exponent] if line(exponent, x) else Add.make_args(exponent)
        yield from (("<decay>", term) for term in terms)
    elif isinstance(node, lowergamma | uppergamma | FewerThan):
        yield "<decay>", node.args[1]
    elif node.is_Mul and (mean := _poisson_mean(node, x)):
        yield "<bell>", (x - mean) / sqrt(2 * mean)
    elif isinstance(node, erf | erfc):
        yield "<bell>", node.args[0]
    elif isinstance(node, sin | cos):
        found = line(node.args[0], x)
        yield "<wave>", Abs(found[0]) * x if found else node.args[0]
    elif isinstance(node, floor | ceiling):
        yield "<steps>", node.args[0]
    elif isinstance(node, Abs | Heaviside | sign):
        yield "<corner>", node.args[0]
    elif isinstance(node, Relational | Min | Max):
        yield from (("<corner>", a - b) for a, b in combinations(node.args, 2))
    elif node.is_Pow and x in free_in(node.exp):
        if x not in free_in(node.base):
            yield (
                "<decay>",
                -node.exp * log(-node.base if node.base.is_negative else node.base, evaluate=False),
            )
    elif node.is_Pow and node.base.is_Add and not parts_in(node.base, OfLaw, Implicit):
        fixed, moving = node.base.as_independent(x, as_Add=True)
        if fixed:
            yield from [("<scale>", moving / fixed), ("<corner>", node.base)]
