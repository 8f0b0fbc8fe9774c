"""A marginal cost that is a sum, and rises because each of its terms does."""

from dataclasses import dataclass

from sympy import Add, Basic, Expr, oo
from sympy.core.function import AppliedUndef

from ...expressions.shapes import rises
from ...expressions.walking import BINDERS, free_in
from ...proving.algebra import plain_sign
from ...proving.domain import Domain
from .ends import limit_at
from .marginal import collected, is_positive, may_jump
from .ratio import Ratio


@dataclass(frozen=True)
class RisingTerms:
    kernels: frozenset[Expr] = frozenset()
    """Functions of the decision, each of which rises strictly under the conditions."""
    conditions: tuple[Basic, ...] = ()
    is_unbounded: bool = False

    def way_of(self, total: Expr, ratio: Ratio, domain: Domain) -> int:
        """1 if a sum of the kernels never falls, −1 if it never rises, and otherwise 0."""
        terms = _terms(total, ratio)
        signs = {plain_sign(weight, domain) * (kernel in self.kernels) for weight, kernel in terms}
        return signs.pop() if len(signs) == 1 else 0


def rising_terms(total: Expr, ratio: Ratio, domain: Domain, within: Domain) -> RisingTerms | None:
    terms = _terms(total, ratio)
    if len(terms) < 2 or ratio.decision.is_integer:
        return None
    factors = [weight for weight, _ in terms]
    factors += [_trend(kernel, ratio, domain, within) for _, kernel in terms]
    conditions = []
    for factor in factors:
        sign = plain_sign(factor, within) if isinstance(factor, Expr) else 0
        if factor is None or factor == 0 or sign < 0:
            return None
        if not sign:
            conditions.append(is_positive(factor) if isinstance(factor, Expr) else factor)
    kernels, there = [kernel for _, kernel in terms], domain.where(*conditions)
    named = (ratio.laws.put_in(kernel, within) for kernel in kernels)
    is_unbounded = any(limit_at(f, ratio.decision, ratio.upper, -1, there) is oo for f in named)
    return RisingTerms(frozenset(kernels), tuple(dict.fromkeys(conditions)), is_unbounded)


def _terms(total: Expr, ratio: Ratio) -> list[tuple[Expr, Expr]]:
    x = ratio.decision
    varying = (term for term in Add.make_args(collected(total, x)) if x in free_in(term))
    return [term.as_independent(x, as_Add=False) for term in varying]


def _trend(kernel: Expr, ratio: Ratio, domain: Domain, within: Domain) -> Basic | None:
    """What is positive if it rises, or the statement that it does."""
    x = ratio.decision
    if not isinstance(kernel, AppliedUndef):
        is_plain = not (kernel.has(AppliedUndef, *BINDERS) or may_jump(kernel, x))
        return kernel.diff(x) if is_plain and plain_sign(kernel.diff(x), within) else None
    if kernel.name not in ratio.laws.functions:
        return rises(kernel, x, (ratio.lower, ratio.upper), strictly=True)
    is_smooth = not may_jump(ratio.laws.put_in(kernel, within), x)
    return ratio.laws.wear(kernel, domain) if is_smooth else None
