"""Induction over an integer."""

from collections.abc import Iterator

from sympy import Basic, Eq, Expr, Pow, Symbol, combsimp, default_sort_key, exp, expand, factorial

from ..expressions.binding import replaced, substituted
from ..expressions.relations import at_most, gap, is_inequality
from ..expressions.shapes import sidewise
from ..expressions.walking import parts_in
from .domain import Domain, Fact
from .facts import rewritten
from .identities import vanishes
from .prover import is_positive, proves


def by_induction(
    claim: Basic, index: Symbol, start: int, general: tuple[Symbol, ...], domain: Domain
) -> bool:
    """It holds at the start, and at n + 1 if it does at n for all values of ``general``."""
    first, following = (replaced(claim, {index: value}) for value in (start, index + 1))
    domain = domain.without(index)
    if not _holds(first, domain):
        return False
    later = domain.where(at_most(start, index))
    if isinstance(claim, Eq) and vanishes(rewritten(gap(following) - gap(claim), later), later):
        return True
    if is_inequality(claim) and any(
        is_positive(factor, later)
        and is_positive(_expanded(following, claim, factor), later, False)
        for factor in _growths(gap(claim), index)
    ):
        return True
    return _holds(following, later.knowing(Fact(claim, general)))


def _expanded(following: Basic, claim: Basic, factor: Expr) -> Expr:
    return expand(gap(following) - factor * gap(claim), func=True)


def _growths(excess: Expr, index: Symbol) -> Iterator[Expr]:
    """The factors by which its powers and factorials grow from one index to the next."""
    for part in sorted(parts_in(excess, Pow, exp, factorial), key=default_sort_key):
        if part.args[-1].has(index):
            yield combsimp(substituted(part, {index: index + 1}) / part)


def _holds(claim: Basic, domain: Domain) -> bool:
    return proves(sidewise(claim, lambda side: rewritten(side, domain)), domain)
