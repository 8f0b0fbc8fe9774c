"""Radner and Jorgenson, in floating point.

Dₖ = exp(Σ λⱼnⱼ) overflows, though the exponential beside it brings it back below 1. Summed by
parts, its exponent is μₖnₖ − Hₖ, where Hₖ is the hazard of X accumulated up to nₖ.
"""

from functools import cache

from sympy import (
    Add,
    Basic,
    Dummy,
    Expr,
    Function,
    IndexedBase,
    Integral,
    Mul,
    Pow,
    Sum,
    Symbol,
    collect,
    default_sort_key,
    exp,
    expand,
    sift,
)

from ..deriving import Derivation
from ..expressions.binding import canonical, outside_binders, substituted
from ..expressions.special import expm1, exprel
from ..expressions.walking import parts_in, swapped
from ..results import Formula, Theorem, equal

_K, _J, _L = (Symbol(name, integer=True, positive=True) for name in ("k", "k1", "k2"))


def by_segments(d: Derivation, f: Formula) -> Expr | None:
    """Each D merged with the exponential that cancels it, and each 1 − eᵘ as −expm1(u)."""
    replaced_by = {node: Dummy() for node in parts_in(f.expr, Add) if _is_small_difference(node)}
    rates = {total: Dummy() for total in parts_in(f.expr, Sum) if not total.has(f.sorted_by)}
    if any(
        _may_cancel(node, f.sorted_by)
        for node in parts_in(swapped(f.expr, replaced_by | rates), Add)
    ):
        return None  # a caller's closed form is left to the compiler's error bound
    safe = f.expr
    for term in sorted((e for e in parts_in(safe, Mul) if _growths(e)), key=default_sort_key):
        merged = d.use("Keep the exponents from overflowing", _merged(term, f.sorted_by))
        safe = swapped(safe, {term: merged.rhs})
    while small := sorted(
        filter(_is_small_difference, parts_in(safe, Add)), key=_size, reverse=True
    ):
        same = d.use("Keep the digits", _with_expm1(small[0]))
        safe = swapped(safe, {same.lhs: same.rhs})
    return safe


def final_reliability(d: Derivation, f: Formula) -> Expr:
    gain, lam, K0, K0i, C0, C0i, alpha, V = f.parameters
    ((i, *ends),) = min(f.expr.atoms(Sum), key=default_sort_key).limits
    longer = exp(-alpha * K0) * _stays_for(K0i[i] - K0, alpha)
    failures = Sum(lam[i] * (C0i[i] - C0 + gain * longer), (i, *ends))
    return (gain * exp(-alpha * K0) - alpha * C0 + failures) / V


def opportunity_level(d: Derivation, f: Formula) -> Expr:
    gain, K0, solo_time, joint_time, C0, solo_cost, joint_cost, alpha = f.parameters
    added = joint_time - solo_time
    saved = gain * exp(-alpha * added) * _stays_for(K0 - added, alpha)
    return C0 - exp(alpha * solo_time) * (joint_cost - solo_cost) + saved


def _stays_for(time: Expr, alpha: Expr) -> Expr:
    """(1 − e^(−α·time))/α, which holds at α = 0 too."""
    return time * exprel(-alpha * time)


def _growths(term: Mul) -> list[Expr]:
    return [f for f in term.args if isinstance(f, exp) and isinstance(f.exp, Sum)]


@cache
def _merged(term: Mul, n: IndexedBase) -> Theorem:
    d, (growth,) = Derivation(), _growths(term)
    ((j, _, k),) = growth.exp.limits
    parts = d.use(
        "Sum by parts", _by_parts(substituted(growth.exp.function / n[j], {j: _L}), n), k=k
    )
    # Dividing by an exponential may leave it standing beside its inverse, and both overflow.
    calls, others = sift(term.args, lambda factor: isinstance(factor, exp), binary=True)
    exponent = _gathered(Add(*(call.exp for call in calls if call != growth), parts.rhs))
    d.prove("Merge", equal(term, Mul(*others, exp(exponent))), by=[parts])
    return d.theorem()


@cache
def _with_expm1(difference: Expr) -> Theorem:
    d = Derivation()
    d.prove("By definition", equal(difference, -expm1((1 - difference).exp)))
    return d.theorem()


def _gathered(exponent: Expr) -> Expr:
    """With the terms of each sum joined, so that μₖnₖ cancels exactly."""
    sums = {total: canonical(total) for total in outside_binders(exponent, Sum)}
    names = {same: Dummy() for same in sums.values()}
    short = expand(exponent.xreplace({total: names[same] for total, same in sums.items()}))
    return collect(short, list(names.values())).xreplace({names[s]: t for t, s in sums.items()})


@cache
def _by_parts(rate: Expr, n: IndexedBase) -> Theorem:
    """For a rate that is written with the index ``_L``."""
    d = Derivation()
    growth = Sum(substituted(rate, {_L: _J}) * n[_J], (_J, 1, _K))
    hazard = Sum(Sum(rate, (_L, 1, _J - 1)) * (n[_J] - n[_J - 1]), (_J, 2, _K))
    d.induct("Sum by parts", equal(growth, Sum(rate, (_L, 1, _K)) * n[_K] - hazard), _K)
    return d.theorem()


def _is_small_difference(node: Add) -> bool:
    return node.args[0] == 1 and isinstance(1 - node, exp)


def _may_cancel(node: Add, ages: IndexedBase) -> bool:
    """Whether it adds values at some ages, other than the ages themselves."""
    at_ages = [term for term in node.args if term.has(ages) and not term.has(Sum, Integral)]
    curves = (part for term in at_ages for part in term.atoms(Function, Pow))
    return any(part.has(ages) for part in curves)


def _size(expr: Basic) -> tuple[int, object]:
    return len(parts_in(expr, Basic)), default_sort_key(expr)
