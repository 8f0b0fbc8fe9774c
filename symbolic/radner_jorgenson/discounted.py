"""The discounted value of any (nᵢ, N) policy, which the paper does not give."""

from functools import cache
from typing import Any

from sympy import Expr, Integral, Sum, Symbol, cancel, exp, oo, symbols

from ..deriving import Derivation, derivation
from ..results import Formula, equal
from . import paper
from .concluding import conclude, small_differences, terms_with_d, without_overflow
from .model import alone, law_of_age, m, on_segment, over_segment, planned, spelled, together
from .paper import C0, K0, PAPER, C0i, Ci, K0i, Ki, M, N, V, alpha, i, j, lam, n, x
from .reliability import accumulated_reliability, is_exponential, law_of_part_0, may_be_endless
from .writing_out import for_parts

sigma, S, C, B = symbols("sigma S C B", positive=True)
W, afterwards = Symbol("W", real=True), Symbol("g", positive=True)
_PART = Symbol("kappa", integer=True, positive=True)
_PARAMETERS = (K0, Ki, K0i, C0, Ci, C0i, alpha, V)


def _lost(action: Expr) -> Expr:
    """The share of all that follows which discounting takes while the action lasts."""
    return 1 - action.diff(afterwards)


@cache
def _thinned(part: Expr) -> Expr:
    """Discounting a repair is as if only this share of the failures let the process go on."""
    return lam[part] * (1 - _lost(alone(part, afterwards)))


@cache
def _delay() -> Expr:
    return Sum(lam[_PART] * _lost(alone(_PART, afterwards)), (_PART, 1, M))


@cache
def _spelled(expr: Expr) -> Expr:
    return spelled(expr, _thinned, {sigma: _delay()})


@derivation
def discounted_value(M: Any = M, lifetime: Any = None) -> Formula:
    """Expected discounted net value of an (nᵢ, N) policy, starting with all parts new."""
    if M is not paper.M:
        general = discounted_value() if lifetime is None else discounted_value(lifetime=lifetime)
        return for_parts(general, M)
    d = Derivation(PAPER.at("beyond the paper, (33) for an (nᵢ, N) policy"))
    law = law_of_part_0(d, lifetime, reserved=(n, N, lam, sigma, _PART, *_PARAMETERS))
    d.cite(
        "Repairs delay what follows, which discounts it at a further rate", equal(sigma, _delay())
    )
    discounting = exp(-((alpha + sigma) * x))
    weight = law_of_age(d, _thinned) * discounting
    d.cite("With those thinned rates, the age x in segment i weighs", equal(Symbol("s"), weight))
    first = over_segment(d, "Discounted running time before n₁", discounting, 0, m[0])
    later = over_segment(d, "And in a later segment", weight, j, m[j])
    if is_exponential(law):
        early = over_segment(d, "Good time before n₁", law.survival(x) * discounting, 0)
        late = over_segment(d, "And in a later segment", law.survival(x) * weight, j)
        good, outer = early + Sum(late, (j, 1, M)), early.args
    else:
        good, outer = accumulated_reliability(d, law, alpha + sigma, _thinned), ()

    def per_cycle(solo: Expr, joint: Expr, last: Expr) -> Expr:
        before, since = first + Sum(later, (j, 1, i - 1)), Sum(later, (j, i, M))
        failures = Sum(lam[i] * (solo * before + joint * since), (i, 1, M))
        return failures + last * on_segment(M, weight, n[M + 1])

    actions = (alone(i, afterwards), together(i, afterwards), planned(afterwards))
    cost = per_cycle(*(-action.xreplace({afterwards: 0}) for action in actions))
    lost = alpha * (first + Sum(later, (j, 1, M))) + per_cycle(*map(_lost, actions))
    d.cite("Discounted good time of one cycle", equal(S, good))
    d.cite("Its discounted cost: parts alone, together, and Part 0 at N", equal(C, cost))
    d.cite("The share of later cycles that its length discounts away", equal(B, lost))
    renewal = equal(W, V * S - C + (1 - B) * W)
    value = d.solve("After a cycle the process starts afresh", renewal, W, (-oo, oo), cancel)
    total = value.xreplace({S: good, C: cost, B: lost})
    lemmas = []
    # Another law's closed form may cancel, and is left to the compiler's error bound.
    if is_exponential(law) or all(term.has(Integral) for term in good.args):
        # Outer differences first, since they hold σ and so the last of these.
        shares = [*map(_spelled, (*outer, *first.args)), *map(_lost, actions)]
        lemmas = without_overflow(d, terms_with_d(total), _spelled)
        lemmas += small_differences(d, [*shares, *_delay().function.args])
    return conclude(
        d,
        W,
        _spelled(total),
        (n, N, lam, *law.parameters, *_PARAMETERS),
        lemmas=lemmas,
        names={sigma: sigma, m[0]: first, m[j]: later, S: good, B: lost},
        spell=_spelled,
        endless=is_exponential(law) or may_be_endless(law, good),
    )
