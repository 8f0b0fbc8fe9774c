"""Where the first-order condition turns positive, and when that is the optimum."""

from dataclasses import dataclass, replace

from sympy import (
    And,
    Basic,
    Dummy,
    Expr,
    Integral,
    LambertW,
    Mul,
    Piecewise,
    S,
    Sum,
    Symbol,
    count_ops,
    exp,
    expand,
    factor,
    gammasimp,
    log,
    oo,
    powsimp,
)
from sympy.core.function import AppliedUndef

from ..distributions.ageing import sign_at_every_age
from ..distributions.distribution import AGE
from ..expressions.binding import replaced, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import at_most, less
from ..expressions.root import LeastInteger, Root
from ..expressions.shapes import (
    Increasing,
    Nondecreasing,
    Nonincreasing,
    OneWay,
    Shape,
    TurnsPositive,
    falls,
    rises,
)
from ..expressions.walking import free_in, parts_in
from ..proving.algebra import plain_sign, plainly
from ..proving.domain import Domain, Fact, inside
from ..proving.feasibility import conflict
from ..proving.polynomials import factored
from ..proving.prover import BRIEFLY, proves
from ..proving.roots import NoSingleRoot
from ..proving.turning import Turn, turning_point
from .ageing import Increase, increase_of
from .ends import is_a_count, limit_at
from .marginal import (
    Marginal,
    is_explicit_in,
    is_positive,
    may_jump,
    with_names_for_sums,
    without_positive_factors,
)
from .ratio import Ratio

USE_SOLVE = (
    "the marginal cost is not monotone increasing, so the first-order condition may have "
    "several roots: use cycles.solve"
)


@dataclass(frozen=True)
class Hypotheses:
    increasing: tuple[Basic, ...] | None = None
    """Under these the marginal cost is strictly increasing. The theorem supposes them."""
    given: tuple[Basic, ...] = ()
    finite_if: tuple[Basic, ...] = ()
    """Outside these the optimum is the upper end."""
    suffice: bool = True
    """Whether the last two make the condition's turn the optimum. If not, its shape is asked."""
    is_unbounded: bool = False
    """Whether the marginal cost, where it increases, does so without bound."""
    final_cost: Expr | None = None
    """The limit of the marginal cost at the upper end, if its core is unbounded and it is not."""
    by_ageing: Increase | None = None
    """The lemmas behind ``increasing``, if it rests on any."""
    otherwise: str = ""
    """What the marginal cost is outside ``finite_if``, in words, if that is why Q stays negative.
    """


def hypotheses(ratio: Ratio, found: Marginal, starts_below: bool, domain: Domain) -> Hypotheses:
    """The hypotheses of the theorem, and the weaker conditions that a compiled optimum tests."""
    within = ratio.within(domain)
    seen = _to_the_end_of_life(ratio, found.core) if found.looks_ahead else ratio
    if seen.upper not in (ratio.upper, oo) and not plainly(
        at_most(ratio.upper, seen.upper), domain
    ):
        return Hypotheses(suffice=False)  # past the end of the life, m is 0/0
    known = _of_the_whole(seen, found, starts_below, domain, seen.within(domain))
    if known.is_unbounded and seen.upper != ratio.upper:
        known = replace(known, is_unbounded=False)
    elif known.is_unbounded and found.ceiling is not oo:
        known = replace(known, is_unbounded=False, final_cost=found.ceiling)
    is_open = known.increasing is None or any(isinstance(c, Shape) for c in known.increasing)
    # A fixed length leaves no marginal cost, but the lemmas may show that Q itself increases.
    is_fixed = ratio.decision not in free_in(ratio.length) and not _is_named(found.condition, ratio)
    subject = found.condition if is_fixed and found.condition.has(AppliedUndef) else found.cost
    if subject is None or not is_open or (known.increasing is None and known.suffice):
        return known
    increase = increase_of(subject, ratio, within)
    if increase is None or conflict(
        [c for c in increase.conditions if not isinstance(c, Shape)], domain
    ):
        return known
    known = replace(known, increasing=increase.conditions, by_ageing=increase)
    return known if increase.conditions else replace(known, given=(), suffice=True)


def _to_the_end_of_life(ratio: Ratio, core: Expr) -> Ratio:
    is_named = isinstance(core, AppliedUndef) and _is_named(core, ratio)
    return replace(ratio, upper=ratio.named.support(core.name)[1] if is_named else oo)


def _of_the_whole(
    ratio: Ratio, found: Marginal, starts_below: bool, domain: Domain, within: Domain
) -> Hypotheses:
    """Hypotheses on m as a whole. As Q′ = m′D, Q stays nonpositive if it starts so and m is
    nonincreasing.
    """
    x, ends = ratio.decision, ratio.span
    if found.cost is None or found.weight == 0:
        return Hypotheses(suffice=found.cost is not None and starts_below)
    weight = without_positive_factors(found.weight, domain)
    sign = plain_sign(weight, domain)
    pays = () if sign else (is_positive(weight),)
    core = ratio.named.put_in(found.core, within) if _is_named(found.core, ratio) else found.core
    if sign >= 0 and _increases_for_any_life(found.core, x, within):
        return Hypotheses(pays, pays, is_unbounded=ratio.upper is oo)
    is_smooth = is_explicit_in(core, x) and not may_jump(core, x)
    trend = _ageing(found.core, ratio, domain) if is_smooth else None
    if trend is None and not is_explicit_in(core, x):
        moves, reach = falls if sign < 0 else rises, ratio.named.spelled(found.reach)
        increasing = (*pays, moves(core, x, ends, strictly=True))
        if starts_below:
            return Hypotheses(increasing, (OneWay(core, x, *ends, reach),))
        weakly = Nonincreasing if sign < 0 else Nondecreasing
        is_costly = (found.condition.has(Sum) or is_a_count(ratio)) and not (
            x.is_integer and ratio.upper is not oo
        )
        return Hypotheses(
            increasing, (*pays, weakly(core, x, *ends, reach)) * is_costly, suffice=is_costly
        )
    if trend is None and (is_smooth or x.is_integer):
        trend = _trend(core, x, within, found.has_no_pole)
    if trend is None:
        if is_smooth and not x.is_integer:
            _refuse_a_hump((sign or 1) * core, ratio, domain)
        return Hypotheses(suffice=False)
    trend = without_positive_factors((sign or 1) * trend, domain)
    way = plain_sign(trend, domain) or -int(proves(at_most(trend, 0), domain, BRIEFLY))
    nonpositive = _nonpositive(ratio, found, within.where(at_most(weight, 0))) if pays else None
    is_futile = nonpositive is not None
    never_pays = trend == 0 or not pays or is_futile
    if way < 0 and not never_pays:  # so m increases where the weight is negative
        core, trend, pays = -core, -trend, (is_positive(-weight),)
        way = plain_sign(trend, domain)
    if trend == 0 or way < 0:
        return Hypotheses(None, pays * (not never_pays), suffice=starts_below)
    is_ifr = () if way else (is_positive(trend),)
    increasing = (*pays, *is_ifr)
    is_unbounded = not _is_over_exponentials(core) and (
        limit_at((sign or 1) * core, x, ratio.upper, -1, domain.where(*increasing)) is oo
    )
    as_given = pays * bool((is_ifr or not starts_below) and not is_futile) + is_ifr * (
        not starts_below
    )
    finite_if = tuple(condition for condition in increasing if condition not in as_given)
    otherwise = ""
    if starts_below and len(increasing) == 1:
        otherwise = "nonincreasing"
    elif nonpositive == found.cost:
        otherwise = "nonincreasing or nonpositive"
    return Hypotheses(
        increasing, as_given, finite_if, is_unbounded=is_unbounded, otherwise=otherwise
    )


def turn_of(condition: Expr, ratio: Ratio, known: Hypotheses, reach: Expr, domain: Domain) -> Turn:
    """In closed form if there is one. What cannot be proved of its shape becomes a condition."""
    x, ends = ratio.decision, (ratio.lower, ratio.upper)
    if known.suffice and known.increasing is None:
        return Turn(ratio.upper)
    if x not in free_in(level := factored(condition)):
        return _by_its_sign(level, ratio, domain)
    shape = ratio.single_turn(condition, ratio.named.spelled(reach))
    is_past_proof = known.by_ageing is not None and not known.suffice
    if x.is_integer or is_past_proof or not is_explicit_in(condition, x):
        is_known = known.suffice or (
            not condition.has(Sum)
            and x.is_integer
            and proves(Nondecreasing(*shape.args[:4]), domain, BRIEFLY)
        )
        place = (LeastInteger if x.is_integer else Root)(condition, x, *ends)
        return Turn(place, () if is_known else (shape,), may_be_upper=not known.is_unbounded)
    try:
        z = Symbol("z" if "z" not in map(str, free_in(condition)) else "zeta", positive=True)
        for age in (
            ratio.named.measures(condition, z) if known.suffice and _is_whole_life(ratio) else ()
        ):
            in_z = _simplified(substituted(condition, {x: age}), z)
            if _is_plainer(in_z, condition):
                turn = _turn(in_z, z, (S.Zero, oo), True, domain)
                return replace(turn, place=_back(age, z, turn.place, ends))
        return _turn(condition, x, ends, known.suffice, domain)
    except NoSingleRoot as error:
        raise DerivationError(f"{USE_SOLVE}. The condition {error}") from None


def _ageing(core: Expr, ratio: Ratio, domain: Domain) -> Expr | None:
    """For a named failure rate within its support: something with the sign of its derivative."""
    if not (
        isinstance(core, AppliedUndef) and core.args == (ratio.decision,) and _is_named(core, ratio)
    ):
        return None
    first, last = ratio.named.support(core.name)
    is_inside = plainly(at_most(first, ratio.lower), domain) and plainly(
        at_most(ratio.upper, last), domain
    )
    return ratio.named.ageing(core.name, domain) if is_inside else None


def _is_whole_life(ratio: Ratio) -> bool:
    """Whether the range is the whole support of each named distribution."""
    return all(
        ratio.named.support(name) == (ratio.lower, ratio.upper) for name in ratio.named.functions
    )


def _by_its_sign(level: Expr, ratio: Ratio, domain: Domain) -> Turn:
    """A ratio that moves one way only is least at an end."""
    level = without_positive_factors(level, domain)
    if sign := plain_sign(level, domain) or -int(level == 0):
        return Turn(ratio.lower if sign > 0 else ratio.upper)
    if ratio.upper is oo:
        return Turn(ratio.lower, finite_if=(is_positive(level),))
    return Turn(Piecewise((ratio.lower, is_positive(level)), (ratio.upper, True)))


def _turn(f: Expr, x: Symbol, ends: tuple[Expr, Expr], is_increasing: bool, domain: Domain) -> Turn:
    f, sums = with_names_for_sums(f, domain)
    shapes: list[Shape] = [Increasing(f, x, *ends), TurnsPositive(f, x, *ends)] * is_increasing
    turn = turning_point(f, x, ends, domain.knowing(*map(Fact, shapes)))
    needs, finite_if, provided = (
        tuple(replaced(c, sums) for c in own) for own in (turn.needs, turn.finite_if, turn.provided)
    )
    place = substituted(turn.place, sums)
    return replace(turn, place=place, needs=needs, finite_if=finite_if, provided=provided)


def _refuse_a_hump(core: Expr, ratio: Ratio, domain: Domain) -> None:
    """Refuse a marginal cost that increases and then decreases. The reverse shape is allowed."""
    slope = TurnsPositive(core.diff(ratio.decision), ratio.decision, ratio.lower, ratio.upper)
    if conflict([slope], domain):
        raise DerivationError(
            f"{USE_SOLVE}. It increases and then decreases, as {brief(core)} does"
        )


def _nonpositive(ratio: Ratio, found: Marginal, within: Domain) -> Expr | None:
    """m or Q, if its sign shows that Q = mD − N is never positive, whatever the distribution."""
    enough = (found.cost, found.condition) if ratio.is_never_a_gain else (found.condition,)
    return next((part for part in enough if proves(at_most(part, 0), within, BRIEFLY)), None)


def _increases_for_any_life(core: Expr, n: Symbol, domain: Domain) -> bool:
    """It is 1 over an integral whose integrand shrinks by a factor below 1 with each n."""
    if not (n.is_integer and isinstance(1 / core, Integral)):
        return False
    body, _, (within, *_) = inside(1 / core, domain)
    share = powsimp(substituted(body, {n: n + 1}) / body)
    shrinks = And(at_most(0, share), less(share, 1))
    return n not in free_in(share) and proves(shrinks, within, BRIEFLY)


def _is_over_exponentials(core: Expr) -> bool:
    """Whether the denominator is a sum of exponentials, whose limit is slow to find."""
    return any(part.is_Add and part.has(exp) for part in Mul.make_args(core.as_numer_denom()[1]))


def _is_named(expr: Expr, ratio: Ratio) -> bool:
    return any(call.name in ratio.named.functions for call in parts_in(expr, AppliedUndef))


def _trend(core: Expr, x: Symbol, within: Domain, has_no_pole: bool) -> Expr | None:
    core, sums = with_names_for_sums(core, within) if is_explicit_in(core, x) else (core, {})
    if not x.is_integer:
        above, below = core.as_numer_denom() if has_no_pole else (core, S.One)
        slope = above.diff(x) * below - above * below.diff(x)
    elif plain_sign(core, within) > 0:
        slope = gammasimp(powsimp(substituted(core, {x: x + 1}) / core)) - 1
    else:
        slope = gammasimp(substituted(core, {x: x + 1}) - core)
    moved = (replaced(c, {x: AGE}) for c in within.about(x) if c.is_Relational)
    sign = sign_at_every_age(substituted(slope, {x: AGE}), within.without(x).where(*moved))
    return None if sign is None else substituted(sign, sums)


def _simplified(expr: Expr, z: Symbol) -> Expr:
    free, varying = expr.as_independent(z, as_Add=True)
    weight, varying = varying.as_independent(z, as_Add=False)
    return free + weight * powsimp(expand(varying.replace(log, lambda u: log(factor(u)))))


def _is_plainer(new: Expr, old: Expr) -> bool:
    """Whether the new form has one parameter fewer, or no logarithm where the old one had."""
    has_lost_a_scale = len(free_in(new)) < len(free_in(old)) and count_ops(new) <= count_ops(old)
    return has_lost_a_scale or (old.has(log) and not new.has(log))


def _back(age: Expr, z: Symbol, root: Expr, ends: tuple[Expr, Expr]) -> Expr:
    """The age at this z, with its cases kept apart, and W·exp(W) as the argument of W."""
    if root.is_Piecewise:
        return Piecewise(*((_back(age, z, own, ends), case) for own, case in root.args))
    if root in (0, oo):
        return ends[root is oo]
    place = substituted(age, {z: root})
    for w in (call for call in parts_in(place, LambertW) if place.has(exp)):
        name = Dummy()
        place = factor(expand(place.subs(w, name)).subs(exp(name), w.args[0] / name)).subs(name, w)
    return place
