"""The discounted value of any (nᵢ, N) policy, which the paper does not give."""

from functools import cache

from sympy import Expr, Sum, Symbol, cancel, exp, oo, symbols

from ..deriving import Derivation, derivation
from ..distributions.distribution import Lifetime
from ..results import Formula, equal
from ..stable import radner_jorgenson as stable
from . import paper
from .concluding import conclude, written_in_full
from .model import (
    alone,
    distribution_of_age,
    m,
    on_segment,
    over_segment,
    preventive,
    spelled,
    together,
)
from .paper import C0, K0, PAPER, C0i, Ci, K0i, Ki, M, N, V, alpha, i, j, lam, n, x
from .reliability import distribution_of_part_0, good_time_of_a_cycle, may_be_endless
from .writing_out import for_parts

sigma, (S, C, B) = Symbol("sigma", nonnegative=True), symbols("S C B", real=True)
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


@derivation(stable=stable.by_segments)
def discounted_value(M: Symbol | int = M, lifetime: Lifetime | None = None) -> Formula:
    """Expected discounted net value of an (nᵢ, N) policy, starting with all parts new.

    Parameters
    ----------
    M : Symbol or int, optional
        The number of monitored parts. A symbol gives sums over lists of parameters, and an integer
        up to 30 gives the terms written out.
    lifetime : Lifetime, optional
        The lifetime of Part 0. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is exponential with rate ``lam0``.

    Returns
    -------
    Formula
        ``W`` in terms of ``n``, ``N``, ``lam``, ``lam0``, ``K0``, ``Ki``, ``K0i``, ``C0``, ``Ci``,
        ``C0i``, ``alpha`` and ``V``, for the default arguments.
    """
    if M is not paper.M:
        general = discounted_value() if lifetime is None else discounted_value(lifetime=lifetime)
        return for_parts(general, M)
    d = Derivation(PAPER.at("beyond the paper, (33) for an (nᵢ, N) policy"))
    distribution = distribution_of_part_0(
        d, lifetime, reserved=(n, N, lam, sigma, _PART, *_PARAMETERS)
    )
    survival = distribution_of_age(d, _thinned)
    d.define("Repairs delay what follows, which discounts it further at", sigma, _delay())
    discounting = exp(-((alpha + sigma) * x))
    weight = d.cite(
        "Discounting a repair is as if it thinned the failures, so that each age x has the weight",
        equal(Symbol("s"), survival * discounting),
    ).rhs
    first = over_segment(d, "The discounted running time before n₁ is", discounting, 0, m[0])
    later = over_segment(d, "That in a later segment is", weight, j, m[j])
    good = good_time_of_a_cycle(d, distribution, survival, alpha + sigma, _thinned)

    def per_cycle(solo: Expr, joint: Expr, last: Expr) -> Expr:
        before, since = first + Sum(later, (j, 1, i - 1)), Sum(later, (j, i, M))
        failures = Sum(lam[i] * (solo * before + joint * since), (i, 1, M))
        return failures + last * on_segment(M, weight, n[M + 1])

    actions = (alone(i, afterwards), together(i, afterwards), preventive(afterwards))
    cost = per_cycle(*(-action.xreplace({afterwards: 0}) for action in actions))
    lost = alpha * (first + Sum(later, (j, 1, M))) + per_cycle(*map(_lost, actions))
    in_full = {
        name: written_in_full(d, part, _spelled) for name, part in ((S, good), (C, cost), (B, lost))
    }
    meanings = [
        d.define("The discounted good time of one cycle is", S, in_full[S]),
        d.define(
            "Its discounted cost, for parts alone, together, and Part 0 at N, is", C, in_full[C]
        ),
        d.define("The share of later cycles that its length discounts away is", B, in_full[B]),
    ]
    renewal = d.premise(
        "After a cycle the process starts afresh", equal(W, V * S - C + (1 - B) * W)
    )
    value = d.solve("Hence", renewal, W, (-oo, oo), cancel)
    total = d.rewrite("Put in the three definitions", value, value.xreplace(in_full), by=meanings)
    return conclude(
        d,
        W,
        total,
        (n, N, lam, *distribution.parameters, *_PARAMETERS),
        names={sigma: sigma, m[0]: first, m[j]: later, S: good, B: lost},
        spell=_spelled,
        endless=may_be_endless(distribution, good),
    )
