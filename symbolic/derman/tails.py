"""When the remark on Theorem 2 gives a finite threshold: C₁P(V > t) − C₂P(X > t) must end positive.

That takes a lighter tail of X. The conditions for it are only proposed here, and the steps prove
what follows from them.
"""

from itertools import product

from sympy import Basic, Expr, Lt, S, exp, expand, oo, powsimp

from ..deriving import Derivation
from ..distributions import Law
from ..distributions.distribution import for_every_age
from ..expressions.relations import negated
from ..proving.factoring import factor
from ..proving.prover import proves
from ..results import at_most, turns_positive
from .paper import t


def assume_lighter_tail(d: Derivation, cheap: Law, expensive: Law) -> None:
    """Without it the threshold is infinite, if the cheap spare is then the longer-lived."""
    conditions = [c for c in _lighter_tail(cheap, expensive) if c is not S.true]
    if S.false in conditions:
        return
    conditions = list(map(_by_scales, conditions))
    if len(conditions) == 1 and _outlasts(d, cheap, expensive, negated(conditions[0])):
        d.finite_if(*conditions)
    else:
        d.assume(*conditions)


def _outlasts(d: Derivation, cheap: Law, expensive: Law, case: Basic) -> bool:
    lemmas = []
    if cheap.upper is oo:
        gaining = turns_positive(cheap.density(t) - expensive.density(t), t)
        if not proves(gaining, d.domain.where(case)):
            return False
        lemmas.append(
            d.prove("Otherwise the cheap spare fails later on the whole", gaining, [case])
        )
    order = at_most(
        *(for_every_age(distribution).survival(t) for distribution in (expensive, cheap))
    )
    if not proves(order, d.domain.where(case, *lemmas)):
        return False
    d.prove(
        "It is then the more likely to last any given time, and always goes first",
        order,
        [case],
        lemmas,
    )
    return True


def _lighter_tail(cheap: Law, expensive: Law) -> list[Basic]:
    """Conditions under which P(X > t)/P(V > t) tends to zero."""
    if cheap.upper is not oo or expensive.upper is not oo:
        return [cheap.upper < expensive.upper]
    pairs = product(_slowest_decays(cheap), _slowest_decays(expensive))
    return [c2 < c1 if p1 == p2 else p2 < p1 for (c1, p1), (c2, p2) in pairs]


def _by_scales(condition: Basic) -> Basic:
    """b⁻ᵏ < a⁻ᵏ as a < b, which also cannot underflow."""
    (lesser, power), (greater, other) = (side.as_base_exp() for side in condition.args)
    same = isinstance(condition, Lt) and power == other and power.is_negative
    return greater < lesser if same else condition


def _decays(distribution: Law) -> list[tuple[Expr, Expr]]:
    """The (c, p) of the factors exp(−c·tᵖ) in the density; none if it has another kind."""
    found = set()
    for call in powsimp(expand(distribution.density(t))).atoms(exp):
        rate, shape = factor(expand(-call.args[0])).as_independent(t, as_Add=False)
        base, power = shape.as_base_exp()
        if base != t:
            return []
        found.add((rate, power))
    return sorted(found, key=str)


def _slowest_decays(distribution: Law) -> list[tuple[Expr, Expr]]:
    """Those of its decays that may be the slowest."""
    found = _decays(distribution)
    return [
        (c, p)
        for c, p in found
        if not any((p - q).is_positive or (p == q and (c - b).is_positive) for b, q in found)
    ]
