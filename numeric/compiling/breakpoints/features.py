"""The parts of an expression that tell of its breakpoints as one variable runs."""

from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from sympy import (
    Abs,
    Add,
    Basic,
    Eq,
    Expr,
    Function,
    Heaviside,
    Integral,
    Max,
    Min,
    Mul,
    Ne,
    Piecewise,
    S,
    Sum,
    Symbol,
    ceiling,
    cos,
    exp,
    floor,
    gamma,
    log,
    lowergamma,
    pi,
    sign,
    sin,
    sqrt,
    tan,
    uppergamma,
)
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.binding import outermost, substituted
from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.special import expm1, log1p
from symrenew.symbolic.expressions.walking import free_in, parts_in

from ..rewriting.leaves import (
    CENTRES,
    RENEWALS,
    LowerShare,
    OfDistribution,
    UpperShare,
    of_distribution,
)

MANY = 8
"""From this count on, a function such as xⁿ e⁻ˣ has a narrow peak."""
_INCOMPLETE = (lowergamma, uppergamma, LowerShare, UpperShare)


class Kind(Enum):
    """What happens where the argument reaches certain levels."""

    LIFE = auto()
    RENEWALS = auto()
    DECAY = auto()
    """The decay of exp(−argument)."""
    BELL = auto()
    """A peak or a steep step around 0."""
    SCALE = auto()
    """One term of a sum overtakes the other."""
    CORNER = auto()
    """A kink, a jump or a pole at 0."""
    WAVE = auto()
    """The argument counts whole periods, as it does for steps."""
    STEPS = auto()


PERIODIC = (Kind.WAVE, Kind.STEPS)


class Feature(NamedTuple):
    kind: Kind
    argument: Expr
    distribution: Symbol | None = None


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
def features_of(expr: Basic, x: Symbol) -> tuple[tuple[Feature, ...], tuple[Expr, ...]]:
    """The features, and the counts such as n in xⁿ e⁻ˣ."""
    if x not in free_in(expr) or expr == x:
        return (), ()
    found = [features_of(part, x) for part in expr.args]
    features = [*(feature for own, _ in found for feature in own), *_own_features(expr, x)]
    counts = [count for _, own in found for count in own]
    if isinstance(expr, _INCOMPLETE) or expr.is_Pow:
        counts.append(expr.exp if expr.is_Pow else expr.args[0])
    if isinstance(expr, Integral | Sum):
        body, y, *_ = outermost(expr)
        places, (inner, inner_counts) = _telling_places(expr, x), features_of(body, y)
        features = [
            feature._replace(argument=substituted(feature.argument, {y: place}))
            for feature in (*features, *inner)
            for place in places
        ]
        counts = [substituted(n, {y: places[:2][-1]}) for n in (*counts, *inner_counts) if places]
    scope = free_in(expr)
    features = [f for f in features if not f.argument.has(S.ComplexInfinity, S.NaN)]
    counts = [n for n in counts if free_in(n) <= scope - {x} and not (n.is_Number and n <= MANY)]
    return (
        tuple(dict.fromkeys(f for f in features if x in free_in(f.argument) <= scope)),
        tuple(dict.fromkeys(counts)),
    )


def _telling_places(binder: Integral | Sum, x: Symbol) -> list[Expr]:
    """The values of its variable at which a feature of the body shows in the whole."""
    body, y, lower, upper = outermost(binder)
    places = [lower, upper]
    if isinstance(binder, Sum):
        places += [lower + 1, lower + 2]
    else:
        lives = {call.distribution for call in parts_in(body, OfDistribution) if call.age == y}
        places += [
            of_distribution(S.Zero, own, c) for own in sorted(lives, key=str) for c in CENTRES
        ]
        fixed = (f.argument for f in features_of(body, y)[0] if x not in free_in(f.argument))
        places += [centre for argument in fixed for centre in _centres(argument, y)]
    return [place for place in places if not place.is_infinite]


def _centres(argument: Expr, y: Symbol) -> Iterator[Expr]:
    """Where a square vanishes or a high power is 1: a distribution may be narrow about there."""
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
    if (gamma(k + 1, evaluate=False), -1) not in powers:
        return None
    lines = ((base, line(power, k)) for base, power in powers if k not in free_in(base))
    return Abs(Mul(*(base ** found[0] for base, found in lines if found)))


def _own_features(node: Basic, x: Symbol) -> Iterator[Feature]:
    if isinstance(node, OfDistribution):
        yield Feature(Kind.LIFE, node.age, node.distribution)
        yield from [Feature(Kind.RENEWALS, node.age, node.distribution)] * (node.role in RENEWALS)
    elif isinstance(node, exp | expm1):
        exponent = -node.args[0]
        terms = [exponent] if line(exponent, x) else Add.make_args(exponent)
        yield from (Feature(Kind.DECAY, term) for term in terms)
    elif isinstance(node, _INCOMPLETE):
        order, argument = node.args
        yield Feature(Kind.DECAY, argument)
        if (
            x in free_in(order) and not x.is_integer
        ):  # as the wear of a gamma process passes a level
            yield Feature(Kind.DECAY, order)
            yield Feature(Kind.BELL, (order - argument) / sqrt(2 * argument + 1))
    elif node.is_Mul and (mean := _poisson_mean(node, x)):
        yield Feature(Kind.BELL, (x - mean) / sqrt(2 * mean))
    elif isinstance(node, sin | cos | tan):
        found = line(node.args[0], x)
        yield Feature(Kind.WAVE, (Abs(found[0]) * x if found else node.args[0]) / (2 * pi))
    elif isinstance(node, floor | ceiling):
        yield Feature(Kind.STEPS, node.args[0])
    elif isinstance(node, Abs | Heaviside | sign):
        yield Feature(Kind.CORNER, node.args[0])
    elif isinstance(node, Eq | Ne) and not x.is_integer:  # one point adds nothing to an integral
        return
    elif isinstance(node, Relational | Min | Max):
        yield from (Feature(Kind.CORNER, a - b) for a, b in combinations(node.args, 2))
    elif node.is_Pow:
        yield from _features_of_a_power(node, x)
    elif isinstance(node, Function) and not isinstance(node, Piecewise | log | log1p | gamma):
        yield Feature(Kind.BELL, node.args[-1])


def _features_of_a_power(power: Expr, x: Symbol) -> Iterator[Feature]:
    base, exponent = power.args
    if not exponent.is_nonnegative:  # what grows in a divisor makes the quotient decay
        yield from (Feature(Kind.DECAY, own.args[0]) for own in parts_in(base, exp, expm1))
    if x in free_in(exponent):
        if x not in free_in(base):
            size = log(-base if base.is_negative else base, evaluate=False)
            yield Feature(Kind.DECAY, -exponent * size)
    elif base.is_Add and not parts_in(base, OfDistribution, Implicit):
        fixed, moving = base.as_independent(x, as_Add=True)
        if fixed:
            yield from (Feature(Kind.SCALE, moving / fixed), Feature(Kind.CORNER, base))
