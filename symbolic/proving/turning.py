"""Where a function turns from negative to positive, which is where its integral is least."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from sympy import (
    Add,
    And,
    Basic,
    Dummy,
    Eq,
    Expr,
    Mul,
    Ne,
    Or,
    Piecewise,
    S,
    StrictGreaterThan,
    StrictLessThan,
    Symbol,
    expand_func,
    expand_mul,
    oo,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import substituted
from ..expressions.relations import at_most, gap, less, negated
from ..expressions.root import Root
from ..expressions.shapes import Increasing, Nondecreasing, NoRoot, TurnsPositive
from ..expressions.walking import BINDERS, free_in
from .algebra import plain_sign, plainly
from .budget import attempt
from .cases import where_it_is
from .charts import solved
from .continuity import definedness
from .domain import Domain
from .feasibility import conflict, is_proved_empty
from .polynomials import factored
from .prover import BRIEFLY, ending, proves
from .roots import Bracketed, NoSingleRoot, in_closed_form


@dataclass(frozen=True)
class Turn:
    place: Expr
    needs: tuple[Basic, ...] = ()
    finite_if: tuple[Basic, ...] = ()
    provided: tuple[Basic, ...] = ()
    """What the closed form of the place needs, where it is finite."""
    may_be_lower: bool = True
    may_be_upper: bool = True
    """Whether its root may stop at that end of the range, in a case that is not told apart."""
    is_unique: bool = False
    """Whether the function is shown to be zero there, and nowhere else."""


def turning_point(f: Expr, unknown: Symbol, ends: tuple[Expr, Expr], domain: Domain) -> Turn:
    """The upper end if ``f`` never gets positive, and the lower if it starts so."""
    x, domain = Dummy(unknown.name, positive=True), domain.without(unknown)
    f = _without_squares(substituted(f, {unknown: x}), x)
    if unknown.is_integer:
        raise NoSingleRoot(f"needs a real variable, and {unknown} is an integer")
    if not proves(at_most(0, ends[0]), domain):
        raise NoSingleRoot("needs a range that starts at 0 or above")
    ordered = [] if ends[1] is oo or proves(at_most(*ends), domain, BRIEFLY) else [at_most(*ends)]
    within = domain.where(*ordered).between(x, *ends)
    divisors = [n for n in definedness(f, x) if isinstance(n, Ne) and not plainly(n, within)]
    if why := conflict([*ordered, *(NoRoot(gap(n), x, *ends) for n in divisors)], domain):
        raise NoSingleRoot(f"needs a range that is not empty and holds no pole: {why}")
    turn = _turn(f, x, ends, domain.where(*ordered))
    return replace(turn, needs=(*ordered, *turn.needs))


def _without_squares(f: Expr, x: Symbol) -> Expr:
    """Without squared factors, at whose zeros a solver would stop although the sign does not
    change.
    """
    parts = Mul.make_args(f if f.has(*BINDERS) else factored(f))
    squares = [
        part
        for part in parts
        if part.is_Pow and part.exp.is_even and part.exp > 0 and not part.base.is_nonzero
        if x in free_in(part) and part.base.is_real
    ]
    return Mul(*(part for part in parts if part not in squares)) if squares else f


def _turn(f: Expr, x: Symbol, ends: tuple[Expr, Expr], domain: Domain) -> Turn:
    lower, upper = ends
    shape = TurnsPositive(f, x, *ends)
    for way, end in ((-1, upper), (1, lower)):
        if f.has(AppliedUndef) and proves(at_most(0, way * f), domain.between(x, *ends), BRIEFLY):
            return Turn(end)
    turns = _has_sign(f, x, ends, -1, domain)
    if turns is S.false and (
        proves(shape, domain) or proves(at_most(f, 0), domain.between(x, *ends))
    ):
        return Turn(upper)
    if not proves(shape, domain):
        if why := conflict([shape], domain):
            raise NoSingleRoot(f"changes its sign more than once, or the wrong way: {why}")
        return Turn(Root(f, x, *ends), (shape,))
    if turns is None or turns is S.false or turns.has(Or, Eq):
        return Turn(Root(f, x, *ends))
    waits = _has_sign(-f, x, ends, 1, domain)
    if waits is S.false:
        return Turn(lower)
    finite_if = () if turns is S.true or upper is not oo else tuple(And.make_args(turns))
    cases = [(lower, negated(waits))] * (waits not in (None, S.true))
    cases += [(upper, negated(turns))] * (turns is not S.true and upper is not oo)
    place = Root(f, x, *ends)
    provided: list[Basic] = []
    if waits is not None:
        with suppress(NoSingleRoot):
            closed = in_closed_form(Bracketed(f, x, *ends, domain.where(turns, waits)), unique=True)
            place, provided = closed if closed and not (cases and closed[1]) else (place, [])
    is_unique = waits is not None and (
        not place.has(Root) or proves(Increasing(f, x, *ends), domain.where(turns, waits), BRIEFLY)
    )
    place = Piecewise(*cases, (place, True))
    return Turn(place, (), finite_if, tuple(provided), waits is None, False, is_unique)


def _has_sign(
    f: Expr, x: Symbol, ends: tuple[Expr, Expr], side: int, domain: Domain
) -> Basic | None:
    """The condition under which ``f`` is positive next to one end."""
    value = attempt(lambda: ending(f, x, ends, side, domain))  # a Root does without it
    if value is None:
        return None
    condition = where_it_is(value, lambda piece: _positive(piece, domain), domain)
    if proves(condition, domain, BRIEFLY):
        return S.true
    if not _fails_on_its_border(condition, f, x, ends, side, domain):
        return None
    return S.false if proves(negated(condition), domain, BRIEFLY) else condition


def _fails_on_its_border(
    condition: Basic, f: Expr, x: Symbol, ends: tuple[Expr, Expr], side: int, domain: Domain
) -> bool:
    """Whether ``f`` is nonpositive near the end in the boundary case where its limit there is 0."""
    borders = [Eq(*test.args) for test in condition.atoms(StrictLessThan, StrictGreaterThan)]
    borders = [border for border in borders if not plainly(negated(border), domain)]
    if not borders or proves(Nondecreasing(-side * f, x, *ends), domain, BRIEFLY):
        return True
    for border in (border for border in borders if not is_proved_empty(border, domain)):
        there = domain.where(border)
        value = attempt(partial(ending, substituted(f, solved([border])), x, ends, side, there))
        if value is None or not proves(at_most(value, 0), there, BRIEFLY):
            return False
    return True


def _positive(value: Expr, domain: Domain) -> Basic:
    """Without its signed factors, and with each term on the side where it is added."""
    if value.is_infinite or value.is_number:
        return less(0, value)
    sign, deciding = 1, S.One
    for part in Mul.make_args(factored(expand_func(value))):
        own = plain_sign(part, domain)
        sign, deciding = sign * (own or 1), deciding * (1 if own else part)
    terms = Add.make_args(expand_mul(sign * deciding))
    against = Add(*(term for term in terms if term.could_extract_minus_sign()))
    return less(-against, Add(*terms) - against)
