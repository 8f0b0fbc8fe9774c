"""The verdict on one claim: proved, checked, false, or not to be decided."""

from functools import partial

from sympy import (
    Basic,
    Derivative,
    Eq,
    Expr,
    IndexedBase,
    Integral,
    Limit,
    Ne,
    Product,
    Rational,
    S,
    Sum,
    Symbol,
    Tuple,
    default_sort_key,
    oo,
    simplify,
)
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair

from ..expressions.binding import outside_binders, substituted
from ..expressions.errors import DerivationError, FalseStepError, brief
from ..expressions.relations import gap, is_strict
from ..expressions.root import Root
from ..expressions.shapes import Monotone, Shape, own_range, sidewise
from ..expressions.special import spelled_out
from ..expressions.walking import BINDERS, free_in, has_any, parts_in
from .algebra import is_plainly_positive
from .budget import CALLS, attempt
from .calculus import carried_out
from .continuity import definedness
from .domain import Domain, inside
from .dominance import convergence
from .facts import rewritten
from .limits import limit_of
from .numerics.balls import Point, work
from .numerics.points import GLANCE, described, unknowns
from .numerics.search import THOROUGH, search
from .opinion import OF_A_RULE, objection
from .prover import excludes, proves

_CHEAP_TO_TEST = 5000


def verdict(reason: str, claim: Basic, domain: Domain) -> bool:
    """True if the rules prove it, and False if it is only that a search finds no counterexample.

    Otherwise it raises: ``FalseStepError`` for a counterexample, and else ``DerivationError``.
    """
    if isinstance(claim, Eq) and domain.facts and rewritten(claim.lhs, domain) == claim.rhs:
        return True
    stated = sidewise(claim, lambda side: rewritten(side, domain))
    if is_strict(claim) and (claim.gts is oo or claim.lts is -oo):
        if outside_binders(_reduced(reason, stated, domain, sums=True), *BINDERS):
            raise DerivationError(f"the step {reason!r} is not proved: no rule shows convergence")
        stated = _reduced(reason, stated, domain, sums=True)
    # The rules for an integral's sign, or a limit's monotonicity, need no closed form.
    is_open = has_any(stated, Integral, Limit) and not (
        has_any(stated, Derivative) or isinstance(claim, Eq)
    )
    is_open = is_open and _has_no_poles(stated, domain) and not _open_convergence(stated, domain)
    if is_open and proves(stated, domain):
        return True
    reduced = _reduced(reason, stated, domain, sums=False)
    if _open_convergence(reduced, domain):
        reduced = _reduced(reason, reduced, domain, sums=True)
    diverges = any(piece.expr.is_infinite for piece in parts_in(reduced, ExprCondPair))
    for node, needs in _open_convergence(stated if diverges else reduced, domain):
        remedy = f"only for {needs[0]}: add that to given" if needs else "by no rule"
        raise DerivationError(
            f"the step {reason!r} is strict, and {brief(node)} is shown to converge {remedy}"
        )
    if proves(reduced, domain):
        cost = work(reduced) * (100 if isinstance(claim, Shape) else 1)
        # SymPy's own reasoning is not beyond doubt either.
        if cost < _CHEAP_TO_TEST and not has_any(Tuple(*_known(reduced, domain)), Root):
            _searched(reason, reduced, domain, GLANCE)
        return True
    if outside_binders(reduced, Sum, Product) and not isinstance(claim, Shape):
        summed = _reduced(reason, reduced, domain, sums=True)
        if summed != reduced and proves(summed, domain):
            return True
        reduced = summed
    doubt = _searched(reason, reduced, domain, THOROUGH)
    if _proves_slowly(reduced, domain):
        return True
    _test_at_the_ends(reason, reduced, domain)
    if isinstance(reduced, Relational) and excludes(
        reduced, domain
    ):  # the gap is too small for numerical evaluation
        raise FalseStepError(reason, gap(reduced), "is proved to break it everywhere")
    if doubt:
        raise DerivationError(
            f"the step {reason!r} is neither proved nor refuted: the rules find no proof of "
            f"{brief(claim)}, and {doubt}. Supply a lemma with by=, or a condition with given="
        )
    return False


def is_proved(claim: Basic, domain: Domain) -> bool:
    """By the rules, or else after ``simplify``."""
    return proves(claim, domain) or (
        not search(claim, domain.about(claim), GLANCE).counterexample
        and _proves_slowly(claim, domain)
    )


def _has_no_poles(claim: Basic, domain: Domain) -> bool:
    opened_up = (inside(node, domain) for node in outside_binders(claim, Integral))
    return all(
        proves(n, r) for f, x, ranges in opened_up for n in definedness(f, x) for r in ranges
    )


def _open_convergence(claim: Basic, domain: Domain) -> list[tuple[Expr, list[Basic] | None]]:
    """The integrals and sums of a strict claim that may diverge, each with what it needs.

    Both 0 < 1/x and x < x + 1 fail where x is infinite, but 0 < x holds there.
    """
    if isinstance(claim, Monotone) and claim.strictly:
        subject, x = claim.opened()
        domain = domain.without(x).between(x, claim.lower, claim.upper)
    elif is_strict(claim) and not (claim.lts == 0 and isinstance(claim.gts, Integral | Sum)):
        subject = Tuple(*claim.args)
    else:
        return []
    nodes = sorted(outside_binders(subject, Integral, Sum), key=default_sort_key)
    return [(node, needs) for node in nodes if (needs := convergence(node, domain)) != []]


def _reduced(reason: str, claim: Basic, domain: Domain, sums: bool) -> Basic:
    """With its operations carried out. A claim is about the places where its sides have a value,
    so only a condition that rules out more than single places has to be the caller's."""

    def reduced(side: Expr) -> Expr:
        value, needs = carried_out(side, domain, sums)
        for need in (need for need in needs if not isinstance(need, Ne)):
            _searched(reason, claim, domain, THOROUGH)
            raise DerivationError(
                f"the step {reason!r} holds only for {brief(need)}: add that to given"
            )
        return value

    return sidewise(claim, reduced)


def _searched(reason: str, claim: Basic, domain: Domain, count: int) -> str | None:
    """The reason why a numerical search does not support the claim, if there is one."""
    lists = parts_in(claim, IndexedBase)
    if any(fact.variables and fact.statement.has(*lists) for fact in domain.facts if lists):
        return "the facts about its lists keep numbers from testing it"
    found = search(claim, _known(claim, domain), count)
    residual = gap(claim) if isinstance(claim, Relational) else claim.function
    if found.counterexample:
        raise FalseStepError(reason, residual, found.counterexample)
    for point in found.ties[:3] if count == THOROUGH else ():
        if _is_zero_at(residual, point):
            raise FalseStepError(
                reason, residual, f"is 0 at {described(point)}".removesuffix(" at ")
            )
    return found.doubt


def _known(claim: Basic, domain: Domain) -> tuple[Basic, ...]:
    """What a point must meet, if it is to test the claim."""
    facts = [fact.statement for fact in domain.facts if not fact.variables and not fact.given]
    known = [s for s in facts if not isinstance(s, Eq) or claim.has(*free_in(s.lhs))]
    return domain.where(*known).about(claim)


def _test_at_the_ends(reason: str, claim: Basic, domain: Domain) -> None:
    """Test the claim by its limits, since a slow function such as log(log(x)) fails beyond any
    sample.
    """
    if not isinstance(claim, Relational) or isinstance(claim, Ne) or domain.facts:
        return
    excess, held = gap(claim), free_in(Tuple(*domain.conditions))
    for x in (s for s in unknowns(claim) if isinstance(s, Symbol) and s not in held):
        for end, side in zip(own_range(x), (1, -1), strict=True):
            if x.is_integer and end is not oo:
                continue
            value = attempt(partial(limit_of, excess, x, end, side, domain), CALLS // 10)
            if value is not None and not value.has(S.NaN) and _breaks(claim, value, domain):
                raise FalseStepError(reason, excess, f"tends to {value} as {x} tends to {end}")


def _breaks(claim: Relational, excess: Expr, domain: Domain) -> bool:
    ways = (-1, 1) if isinstance(claim, Eq) else (-1,)
    return any(is_plainly_positive(way * excess, domain) for way in ways)


def _is_zero_at(residual: Expr, point: Point) -> bool:
    numbers = {s: Rational(int(v.p), int(v.q)) for s, v in point.items() if isinstance(s, Symbol)}
    return attempt(lambda: simplify(substituted(residual, numbers)) == 0, CALLS // 10) is True


def _proves_slowly(claim: Basic, domain: Domain) -> bool:
    if not isinstance(claim, Relational):
        return False
    excess = spelled_out(claim.lhs - claim.rhs)
    simpler = attempt(lambda: simplify(excess, doit=False), CALLS // 2)
    if simpler is None or simpler == excess or simpler.has(S.NaN):
        return False
    if objection(excess, simpler, domain, OF_A_RULE):
        return False
    return proves(claim.func(simpler, 0, evaluate=False), domain)
