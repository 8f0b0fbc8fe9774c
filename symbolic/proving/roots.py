"""The one root of an equation in a bracket, with the conditions under which it is that."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sympy import (
    Basic,
    Dummy,
    Expr,
    Heaviside,
    Mul,
    Ne,
    Or,
    S,
    Symbol,
    Tuple,
    ceiling,
    factor_terms,
    floor,
    oo,
    sign,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import replaced, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import (
    at_most,
    equal,
    gap,
    less,
    negated,
    nonzero,
    requirements,
    sign_condition,
)
from ..expressions.root import Root
from ..expressions.shapes import NoRoot, OneRoot, TurnsPositive, rises
from ..expressions.walking import differentiated, parts_in
from .algebra import bases, is_plainly_excluded, plain_sign
from .cases import tests_on, where_it_is
from .closed_roots import closed_roots
from .continuity import definedness, may_jump
from .derivatives import steps_of
from .domain import Domain
from .feasibility import conflict
from .limits import limit_of
from .numerics.balls import has_value, holds_at
from .numerics.points import GLANCE, points
from .numerics.search import is_testable
from .numerics.shapes import breach
from .polynomials import factored
from .prover import BRIEFLY, ending, excludes, has_one_zero_at_most, proves
from .verdict import is_proved

_POINTS = 8


class NoSingleRoot(DerivationError):
    """Its message follows the words "the equation"."""


@dataclass(frozen=True)
class Bracketed:
    """The equation ``residual`` = 0 in ``x``, a fresh symbol with the sign of its bracket."""

    residual: Expr
    x: Symbol
    lower: Expr
    upper: Expr
    domain: Domain

    @property
    def ends(self) -> tuple[Expr, Expr]:
        return self.lower, self.upper


def root_of(
    residual: Expr,
    unknown: Symbol,
    ends: tuple[Expr, Expr],
    domain: Domain,
) -> tuple[Expr, list[Basic]]:
    """In closed form, or else a ``Root``. What is not proved of it is returned as conditions."""
    lower, upper = ends
    from_zero = lower is not -oo and proves(at_most(0, lower), domain)
    x = Dummy(unknown.name, **{"positive" if from_zero else "real": True})
    weight, residual = factor_terms(substituted(residual, {unknown: x})).as_independent(
        x, as_Add=False
    )
    hidden = factored(residual).as_numer_denom()[0].as_independent(x, as_Add=False)[0]
    needs = _open([nonzero(weight), nonzero(hidden), at_most(lower, upper)], domain)
    problem = Bracketed(residual, x, lower, upper, domain.without(unknown).where(*needs))
    if found := in_closed_form(problem):
        root, more = found
    elif not from_zero:
        raise NoSingleRoot("has an implicit root: bracket it from 0 up")
    else:
        root, more = _implicit(problem)
    own = None if isinstance(root, Root) or root == 0 else sign_condition(unknown)
    if own is not None and is_plainly_excluded(replaced(own, {unknown: root}), domain):
        raise NoSingleRoot(f"has the root {brief(root)}, but {own}")
    if unknown.is_integer:
        whole = requirements(Dummy(integer=True), root)
        if isinstance(root, Root) or conflict(whole, problem.domain):
            raise NoSingleRoot(f"has the root {brief(root)}, but {unknown} is an integer")
        more += whole
    return root, [*needs, *more]


def in_closed_form(problem: Bracketed, unique: bool = False) -> tuple[Expr, list[Basic]] | None:
    """The root and its conditions. ``unique`` says that there is known to be just one."""
    problem = replace(problem, residual=_vanishing_part(problem))
    residual, x = problem.residual, problem.x
    candidates, complete = closed_roots(residual, x)
    inside = {root: _being_inside(root, problem) for root in candidates}
    conditions = {root: own for root, own in inside.items() if own is not None}
    if complete and not conditions:
        raise NoSingleRoot(f"has no root between {problem.lower} and {problem.upper}")
    # A candidate at which no point is found is not the answer, but may still be a second root.
    likely = {root: own for root, own in conditions.items() if not conflict(own, problem.domain)}
    if complete and not likely:
        raise NoSingleRoot(
            f"has no root that is found to lie between {problem.lower} and {problem.upper}"
        )
    root, *others = _alone_somewhere(likely, problem) or [None]
    if root is None or others:
        return None
    domain = problem.domain.where(*conditions[root])
    # Where it divides by zero it has no value, and so no wrong one.
    needs = [c for c in conditions.pop(root) if not (isinstance(c, Ne) and c in definedness(root))]
    if not is_proved(equal(substituted(residual, {x: root}), 0), domain):
        return None
    if not unique and complete:
        unique = all(any(excludes(c, domain) for c in own) for own in conditions.values())
    # At most one zero inside the bracket leaves room for another at an end.
    is_at_an_end = any(factored(root - end) == 0 for end in problem.ends if end.is_finite)
    if unique or any(_turns(way, problem, domain, is_at_an_end) for way in (1, -1)):
        return root, needs
    if complete:
        outside = [Or(*map(negated, own)) for own in conditions.values()]
        return root, [*needs, *_open(outside, domain)]
    if not is_at_an_end and factored(substituted(differentiated(residual, x), {x: root})) == 0:
        raise NoSingleRoot(
            f"may only touch zero at {brief(root)}, which says nothing of other roots"
        )
    shape = (NoRoot if is_at_an_end else OneRoot)(residual, x, *problem.ends)
    return root, [*needs, shape]


def _vanishing_part(problem: Bracketed) -> Expr:
    """Without the factors that are plainly not zero."""
    x, parts = problem.x, [part for part in bases(problem.residual) if part.has(problem.x)]
    within = problem.domain.between(x, *problem.ends)
    at_an_end = [
        p for p in parts if p.is_polynomial(x) and 0 in (p.subs(x, e) for e in problem.ends)
    ]
    kept = [part for part in parts if part in at_an_end or not plain_sign(part, within)]
    return Mul(*kept) if 0 < len(kept) < len(parts) else problem.residual


def _open(conditions: list[Basic], domain: Domain) -> list[Basic]:
    """The conditions that are not proved, each given those before it."""
    found: list[Basic] = []
    for condition in conditions:
        if not (_is_trivial(condition) or proves(condition, domain.where(*found), BRIEFLY)):
            found.append(condition)
    return found


def _is_trivial(condition: Basic) -> bool:
    return hasattr(condition, "lts") and (condition.lts is -oo or condition.gts is oo)


def _being_inside(root: Expr, problem: Bracketed) -> list[Basic] | None:
    """The conditions under which a candidate is real and in the bracket. None if it never is."""
    if root.has(S.ImaginaryUnit, S.NaN, S.ComplexInfinity, oo, -oo):
        return None
    at_root = [
        replaced(need, {problem.x: root}) for need in definedness(problem.residual, problem.x)
    ]
    wanted = [
        *definedness(root),
        at_most(problem.lower, root),
        at_most(root, problem.upper),
        *at_root,
    ]
    found: list[Basic] = []
    for condition in (c for c in wanted if not _is_trivial(c)):
        domain = problem.domain.where(*found)
        if not proves(condition, domain, BRIEFLY):
            if excludes(condition, domain):
                return None
            found.append(condition)
    return found


def _alone_somewhere(conditions: dict[Expr, list[Basic]], problem: Bracketed) -> list[Expr]:
    """The candidates that are the only one in the bracket at some point."""
    everything = [c for own in conditions.values() for c in own]
    if len(conditions) < 2 or not all(map(has_value, everything)):
        return list(conditions)
    subject = Tuple(*conditions, *everything)
    known = [c for c in problem.domain.about(subject) if has_value(c)]
    alone = [
        root
        for root, own in conditions.items()
        if any(
            not any(
                all(holds_at(c, point) for c in conditions[other])
                for other in conditions
                if other != root
            )
            for point in points(subject, [*known, *own], _POINTS)
        )
    ]
    if not alone:
        raise NoSingleRoot(f"has the roots {list(conditions)}: narrow `between`")
    return alone


def _turns(way: Expr, problem: Bracketed, domain: Domain, monotone: bool = False) -> bool:
    """Whether it is proved to have one zero at most, where it changes sign in this direction."""
    f, x = way * problem.residual, problem.x
    if monotone or may_jump(f, x) or tests_on(f, x) or f.has(AppliedUndef):
        return proves(rises(f, x, problem.ends, strictly=True), domain)
    return has_one_zero_at_most(f, x, problem.ends, domain)


def _implicit(problem: Bracketed) -> tuple[Expr, list[Basic]]:
    """A continuous function that increases from below zero to above it has a unique root."""
    x, domain = problem.x, problem.domain
    steps = steps_of(problem.residual, x, domain)
    outside = (Or(at_most(p, problem.lower), at_most(problem.upper, p)) for p in steps)
    has_a_step = not all(proves(condition, domain, BRIEFLY) for condition in outside)
    if has_a_step or any(
        call.has(x) for call in parts_in(problem.residual, floor, ceiling, Heaviside, sign)
    ):
        raise NoSingleRoot("has jumps, and so may have no root: solve it between two of them")
    for residual, needs in _oriented(problem):
        turned = replace(problem, residual=residual)
        if _turns(S.One, turned, domain.where(*needs)):
            break
    else:
        residual, needs = _as_samples_suggest(problem)
        needs.append(TurnsPositive(residual, x, *problem.ends))
        if tests_on(residual, x):  # it may be flat at zero
            needs.append(OneRoot(residual, x, *problem.ends))
    within = domain.where(*needs).between(x, *problem.ends)
    smooth = all(proves(need, within) for need in definedness(residual, x))
    domain = domain.where(*needs)
    low = limit_of(residual, x, problem.lower, 1, domain)
    high = ending(residual, x, problem.ends, -1, domain)
    if low is None or high is None:
        needs.append(OneRoot(residual, x, *problem.ends))
    else:
        reaches = less if problem.upper is oo else at_most
        tests = ((low, lambda value: at_most(value, 0)), (high, lambda value: reaches(0, value)))
        at_ends = [
            where_it_is(v, test, domain if v.is_Piecewise else Domain()) for v, test in tests
        ]
        needs += _open(at_ends, domain)
    if not smooth:
        needs += [
            NoRoot(gap(n), x, *problem.ends)
            for n in definedness(residual, x)
            if not proves(n, within)
        ]
    if why := conflict(needs, domain):
        raise NoSingleRoot(
            f"does not change sign exactly once between {problem.lower} and {problem.upper}: {why}"
        )
    return Root(residual, x, *problem.ends), needs


def _oriented(problem: Bracketed) -> Iterator[tuple[Expr, list[Basic]]]:
    """The residual with each sign, also divided by the constant factor of its derivative."""
    f, x = problem.residual, problem.x
    yield from ((f, []), (-f, []))
    weight = factored(differentiated(f, x)).as_independent(x, as_Add=False)[0]
    if not (weight.is_number or weight.is_nonzero):
        rest, varying = f.as_independent(x, as_Add=True)
        yield rest / weight + factored(varying / weight), _open([nonzero(weight)], problem.domain)


def _as_samples_suggest(problem: Bracketed) -> tuple[Expr, list[Basic]]:
    """Without a proof, the direction is a guess that each call of the compiled function tests."""
    f, x = problem.residual, problem.x
    ways = set()
    if is_testable(shape := OneRoot(f, x, *problem.ends)):
        known = [c for c in problem.domain.about(shape) if has_value(c)]
        for point in points(shape, known, GLANCE):
            if not breach(shape, point):
                ways.add(-1 if breach(TurnsPositive(f, x, *problem.ends), point) else 1)
    elif proves(rises(-f, x, problem.ends), problem.domain):
        ways.add(-1)
    start = limit_of(f, x, problem.lower, 1, problem.domain)
    if len(ways) > 1 and start is not None and start.is_finite:
        return -sign(start) * f, [nonzero(start)]
    return (ways.pop() if ways else 1) * f, []
