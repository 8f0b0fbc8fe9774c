"""What makes a function a survival function: it starts at 1, never increases, and has no jumps."""

from dataclasses import dataclass
from itertools import pairwise

from sympy import Basic, Expr, Lambda, Piecewise, S, Symbol, oo

from ..expressions.binding import substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import at_most, equal, gap, less
from ..expressions.shapes import NoRoot, falls
from ..proving.algebra import plainly
from ..proving.cases import first_breakpoint, tests_on
from ..proving.continuity import definedness, may_jump
from ..proving.domain import Domain
from ..proving.limits import limit_of
from ..proving.prover import proves
from .distribution import AGE, Law

Piece = tuple[Expr, Expr, Expr]
"""A function of the age, and the ages between which it holds."""


@dataclass(frozen=True)
class Requirement:
    condition: Basic
    words: str
    """What is wrong if it cannot hold."""


def as_survival(
    curve: Expr, upper: Expr, domain: Domain, must_fail: bool
) -> tuple[Law, list[Requirement]]:
    """The distribution with this survival function, and what has to hold for it to be one."""
    shown = _shown(curve)
    pieces, order = _pieces(curve, S.Zero, upper, domain)
    domain = domain.where(*order)
    while len(pieces) > 1 and pieces[-1][0] == 0:
        pieces.pop()
    if any(tests_on(f, AGE) or may_jump(f, AGE) for f, *_ in pieces):
        raise DerivationError(
            f"cannot tell where {brief(shown)} jumps or changes its form: write it as a "
            "Piecewise with "
            "ascending conditions t < c"
        )
    found = [Requirement(c, f"the pieces of {shown} must come in ascending order") for c in order]
    start = equal(_value(pieces[0], 1, domain), 1)
    found.append(Requirement(start, f"a survival function is 1 at age 0, and {shown} is not"))
    for before, after in pairwise([*pieces, (S.Zero, pieces[-1][2], oo)]):
        if after[1] is not oo:
            level = equal(_value(before, -1, domain), _value(after, 1, domain))
            words = f"a survival function has no jump, and {shown} has one at the age {after[1]}"
            found.append(Requirement(level, f"{words}: a lifetime with an atom is not supported"))
    words = f"a survival function falls and stays at or above 0, and {shown} does not"
    for f, low, high in pieces:
        for need in definedness(f, AGE):
            if not proves(need, domain.between(AGE, low, high)):
                found.append(Requirement(NoRoot(gap(need), AGE, low, high), words))
        found.append(Requirement(falls(f, AGE, (low, high)), words))
    last, low, upper = pieces[-1]
    distribution = Law(
        Lambda(AGE, Piecewise(*((f, AGE < b) for f, _, b in pieces[:-1]), (last, True))), upper
    )
    if upper is oo:
        end = limit_of(last, AGE, oo, -1, domain)
        above = NoRoot(last, AGE, low, oo) if end is None or end.is_Piecewise else at_most(0, end)
        found.append(
            Requirement(above, f"{words}; if the life is bounded, make it 0 from there on")
        )
    return distribution, found + [sure_failure(distribution, domain)] * must_fail


def sure_failure(distribution: Law, domain: Domain) -> Requirement:
    """That no share of the units lasts for ever."""
    curve = distribution.survival(AGE)
    end = (
        S.Zero
        if distribution.upper is not oo or distribution.rate
        else limit_of(curve, AGE, oo, -1, domain)
    )
    words = f"every unit must fail in the end, so that {_shown(curve)} tends to 0"
    if end is None:
        raise DerivationError(f"{words}; that could not be shown: give its parameters' signs")
    return Requirement(equal(end, 0), words)


def _pieces(curve: Expr, low: Expr, high: Expr, domain: Domain) -> tuple[list[Piece], list[Basic]]:
    """From the youngest ages on, with the conditions that put them in that order."""
    corner = first_breakpoint(curve, AGE, domain)
    if corner is None:
        return [(curve, low, high)], []
    if plainly(at_most(corner.place, low), domain):
        return _pieces(corner.above, low, high, domain)
    if plainly(at_most(high, corner.place), domain):
        return _pieces(corner.below, low, high, domain)
    order = [
        c for c in (less(low, corner.place), less(corner.place, high)) if not plainly(c, domain)
    ]
    domain = domain.where(*order)
    (young, first), (old, second) = (
        _pieces(corner.below, low, corner.place, domain),
        _pieces(corner.above, corner.place, high, domain),
    )
    if young[-1][0] == old[0][0]:
        young, old = young[:-1], [(old[0][0], young[-1][1], old[0][2]), *old[1:]]
    return young + old, order + first + second


def _value(piece: Piece, side: int, domain: Domain) -> Expr:
    """At its start, or with ``side`` −1 at its end."""
    f, low, high = piece
    age = low if side > 0 else high
    value = limit_of(f, AGE, age, side, domain)
    return substituted(f, {AGE: age}) if value is None else value


def _shown(curve: Expr) -> Expr:
    return curve.xreplace({AGE: Symbol("t")})
