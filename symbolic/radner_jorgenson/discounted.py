"""The discounted value of any (nᵢ, N) policy, which the paper does not give."""

from typing import Any

from sympy import Expr, Sum, Symbol, exp

from ..core.derivation import Derivation
from ..core.formula import Formula
from ..core.registry import derivation
from ..core.relations import equal
from . import paper
from .concluding import conclude, small_differences, without_overflow
from .model import alone, law_of_age, m, on_segment, over_segment, planned, spelled, together
from .paper import C0, INDEXES, K0, PAPER, C0i, Ci, K0i, Ki, M, N, V, alpha, i, j, lam, n, x
from .reliability import accumulated_reliability, is_exponential, law_of_part_0, may_be_endless
from .writing_out import for_parts

rho, W_alpha = Symbol("rho", positive=True), Symbol("W")
_PARAMETERS = (K0, Ki, K0i, C0, Ci, C0i, alpha, V)


@derivation
def discounted_value(M: Any = M, lifetime: Any = None) -> Formula:
    """Expected discounted net value of an (nᵢ, N) policy, starting with all parts new."""
    if M is not paper.M:
        general = discounted_value() if lifetime is None else discounted_value(lifetime=lifetime)
        return for_parts(general, M)
    d = Derivation(PAPER.at("beyond the paper, (33) for an (nᵢ, N) policy"))
    law = law_of_part_0(d, lifetime, reserved=(n, N, lam, rho, *_PARAMETERS))
    k, one = INDEXES[3], Symbol("g", positive=True)

    def thinned(part: Expr) -> Expr:
        """Discounting a repair is as if only this share of failures let the process go on."""
        return lam[part] * alone(part, one).diff(one)

    decay = alpha + Sum(lam[k] * (1 - alone(k, one).diff(one)), (k, 1, M))
    d.cite("Per unit of age, discounting takes α and the delay of the repairs", equal(rho, decay))
    survival = law_of_age(d, thinned)
    weight = survival * exp(-rho * x)
    d.cite("With those rates, the weight of the age x in segment i", equal(Symbol("s"), weight))
    first = over_segment(d, "Discounted running time before n₁", exp(-rho * x), 0, m[0])
    later = over_segment(d, "And in a later segment", weight, j, m[j])
    at_end = on_segment(M, weight, n[M + 1])
    terms = [later, at_end]
    if is_exponential(law):
        good = over_segment(d, "Good time before n₁", law.survival(x) * exp(-rho * x), 0)
        terms.append(over_segment(d, "And in a later segment", law.survival(x) * weight, j))
        good += Sum(terms[-1], (j, 1, M))
    else:
        good = accumulated_reliability(d, law, rho, thinned)

    def per_cycle(solo: Expr, joint: Expr, last: Expr, time: Expr, start: Expr) -> Expr:
        before, since = start + Sum(time, (j, 1, i - 1)), Sum(time, (j, i, M))
        return Sum(lam[i] * (solo * before + joint * since), (i, 1, M)) + last * at_end

    actions = (alone(i, one), together(i, one), planned(one))
    cost = per_cycle(*(-action.xreplace({one: 0}) for action in actions), later, first)
    delay = per_cycle(*(1 - action.diff(one) for action in actions), later, first)
    lost = alpha * (first + Sum(later, (j, 1, M))) + delay
    S, C, B = Symbol("S"), Symbol("C"), Symbol("B")
    d.cite("Discounted good time of one cycle", equal(S, good))
    d.cite("Its discounted cost: parts alone, together, and Part 0 at N", equal(C, cost))
    d.cite("What discounting takes from the cycles that follow", equal(B, lost))
    renewal = equal(W_alpha, V * S - C + (1 - B) * W_alpha)
    value = (-renewal.rhs.xreplace({W_alpha: 0})) / (renewal.rhs.diff(W_alpha) - 1)
    d.cite("After a cycle the process starts afresh", renewal)
    d.prove("Solve for W", equal(renewal.rhs.xreplace({W_alpha: value}), value))

    def whole(expr: Expr) -> Expr:
        return spelled(expr, thinned).xreplace({rho: decay})

    total = whole(value.xreplace({S: good, C: cost, B: lost}))
    lemmas = []
    if is_exponential(law):
        lemmas = without_overflow(d, terms, whole)
        lemmas += small_differences(d, total, lemmas)
    names = {rho: decay, m[0]: whole(first), m[j]: whole(later), S: whole(good), B: whole(lost)}
    return conclude(
        d,
        W_alpha,
        total,
        (n, N, lam, *law.parameters, *_PARAMETERS),
        lemmas=lemmas,
        names=names,
        rate=thinned,
        endless=is_exponential(law) or may_be_endless(law, good),
    )
