"""What a statement takes for granted, as conditions on its symbols."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Piecewise, S, Symbol, oo

from ..expressions.errors import DerivationError
from ..expressions.relations import at_most, less
from ..expressions.walking import free_in
from ..minimising.ends import limit_at
from ..minimising.marginal import may_jump, without_positive_factors
from ..proving.algebra import plainly
from ..proving.continuity import definedness
from ..proving.domain import Domain
from ..proving.prover import BRIEFLY, proves
from .parts import (
    End,
    Every,
    FirstAbove,
    FirstPicked,
    KthFailure,
    NextAfter,
    Nth,
    Poisson,
    Renewals,
    Repairs,
    Running,
    Shocks,
    Time,
    Units,
    Wear,
    within,
)

if TYPE_CHECKING:
    from .cycle import Cycle

Need = tuple[Basic, str]
"""A condition, and the complaint if it cannot hold."""


def implied(model: Cycle, t: Symbol, domain: Domain) -> Iterator[Need]:
    """``t`` is the model's letter for the age."""
    ending = {getattr(end.at, "event", None) for end in model.ends}
    for part in within(model):
        if isinstance(part, End):
            yield from _not_negative(part.at, f"the time of the end {part.name!r}")
            yield from _not_negative(part.downtime, f"the downtime of the end {part.name!r}")
        if isinstance(part, Running | NextAfter):
            yield from _not_negative(
                part.since if isinstance(part, Running) else part.time, "a time"
            )
        if isinstance(part, NextAfter) and part.detection != 1:
            yield from _share(part.detection, f"the detection for {part.source.name}")
        if isinstance(part, Poisson | Shocks | Wear) and t in free_in(part.rate):
            yield from _at_every_age(
                part.rate, t, domain, f"the rate of {part.name} must not be negative"
            )
        elif isinstance(part, Poisson | Shocks | Wear):
            yield less(0, part.rate), f"the rate of {part.name} must be positive"
        if isinstance(part, Wear):
            yield less(0, part.shape), f"the shape of {part.name} must be positive"
        if isinstance(part, Every):
            yield less(0, part.period), f"the period of {part.name} must be positive"
        if isinstance(part, Renewals) and part.ratio != 1:
            yield less(0, part.ratio), f"the ratio of {part.name} must be positive"
        if isinstance(part, Repairs) and part.pm:
            complaint = f"q of {part.name} must lie from 0 to 1"
            yield from ((at_most(0, part.q), complaint), (at_most(part.q, 1), complaint))
            yield less(0, part.hazard_factor), f"the hazard factor of {part.name} must be positive"
        if isinstance(part, FirstPicked):
            what = f"the probability for {part.source.name}"
            if t in free_in(part.chance):
                for side in (part.chance, 1 - part.chance):
                    yield from _at_every_age(side, t, domain, f"{what} must lie from 0 to 1")
            else:
                yield from _share(part.chance, what)
        if isinstance(part, FirstAbove):
            yield from _not_negative(part.level, f"the level of {part.source.name}")
        if isinstance(part, Nth | Units | KthFailure):
            number = part.k if isinstance(part, KthFailure) else part.n
            if not number.is_integer:
                raise DerivationError(f"the count {number} must be an integer")
            # An end at event 0 would leave no cycle.
            least = int(not isinstance(part, Nth) or part in ending)
            yield at_most(least, number), f"the count {number} must be at least {least}"
        if isinstance(part, KthFailure):
            yield at_most(part.k, part.source.n), f"{part.source.name} has too few units"


def _share(probability: Expr, what: str) -> Iterator[Need]:
    complaint = f"{what} must be above 0, and 1 at most"
    yield from ((less(0, probability), complaint), (at_most(probability, 1), complaint))


def _not_negative(time: Expr, what: str) -> Iterator[Need]:
    """Of a random time plus a known one, the known one."""
    known = S(time).as_independent(Time, as_Add=True)[0]
    if known != 0 and not known.is_infinite:
        yield at_most(0, known), f"{what} may be negative"


def _at_every_age(f: Expr, t: Symbol, domain: Domain, complaint: str) -> Iterator[Need]:
    """Conditions that keep f nonnegative. If it is monotone, they are those at the two ends."""
    complaint += " at every age"
    if t not in free_in(f):
        yield at_most(0, f), complaint
    elif isinstance(f, Piecewise) and all(t not in free_in(piece) for piece, _ in f.args):
        yield from ((at_most(0, piece), complaint) for piece, _ in f.args)
    elif not (plainly(at_most(0, f), domain) or proves(at_most(0, f), domain, BRIEFLY)):
        is_smooth = not may_jump(f, t) and all(plainly(need, domain) for need in definedness(f))
        is_monotone = is_smooth and t not in free_in(without_positive_factors(f.diff(t), domain))
        ends = (
            [limit_at(f, t, *end, domain) for end in ((S.Zero, 1), (oo, -1))]
            if is_monotone
            else [None]
        )
        if any(end is None or end is -oo for end in ends):
            raise DerivationError(
                f"{complaint}, and that is not shown: bound it by Min and Max, or add given=[…]"
            )
        yield from ((at_most(0, end), complaint) for end in ends if end is not oo)
