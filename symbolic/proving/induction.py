"""Induction over a whole number."""

from sympy import Basic, Eq, Symbol

from ..results.binding import replaced
from ..results.relations import at_most, gap
from ..results.shapes import sidewise
from .domain import Domain, Fact
from .facts import rewritten
from .identities import vanishes
from .prover import proves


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
    return _holds(following, later.knowing(Fact(claim, general)))


def _holds(claim: Basic, domain: Domain) -> bool:
    return proves(sidewise(claim, lambda side: rewritten(side, domain)), domain)
