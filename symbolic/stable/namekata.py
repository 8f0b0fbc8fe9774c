"""Namekata, Tabata and Nishida, in floating point. All of it is for exponential lifetimes."""

from collections.abc import Callable

from sympy import (
    Dummy,
    Expr,
    Min,
    Piecewise,
    S,
    Symbol,
    collect,
    exp,
    expand,
    factor,
    log,
    sqrt,
    symbols,
)
from sympy.core.relational import Relational

from ..deriving import Derivation, Stable
from ..expressions.special import exp_tail, exp_tail3, expm1, log1p, log_tail, sinh_tail
from ..expressions.walking import differentiated, swapped
from ..results import Formula, Root, equal
from .rewriting import with_expm1, without_root_difference

K, C, lam, x, x1 = symbols("K C lam x x1_star", positive=True)
L = Symbol("L", nonnegative=True)
_SHARE = lam * (K + L) / C
"""The price of one unit over the idle cost of its mean life. It equals F(x₁*)."""
_S = sqrt(2 * lam * L / C)
_FIRST, _MIDDLE = -log1p(-_SHARE) / lam, -log1p(-_S) / lam
_BORDER = C * (_S * (lam * L / C + exp_tail3(_S)) - exp_tail3(_S)) / lam
"""K̄, which is near Cs³/(3λ)."""


def threshold(units: int) -> Callable[[Expr], Expr]:
    """−ln(1 − p)/λ, with no difference in p to cancel."""

    def form(expr: Expr) -> Expr:
        (call,) = expr.atoms(log)
        probability, share = 1 - call.args[0], Dummy("a", positive=True)
        if not isinstance(probability, Root):
            held = expand(probability.subs(K, (share * C / lam - L) / units))
            probability = without_root_difference(held).xreplace({share: lam * (L + units * K) / C})
        return expr.xreplace({call: log1p(-probability)})

    return form


def switch(expr: Expr) -> Expr:
    """x₁₂**, whose ratio exceeds 1 by a sum of positive terms over L − K and 1 − λ(K + L)/C."""
    (call,), share = expr.atoms(log), Symbol("a")
    below = (L - K) * (1 - share)
    above = factor(below * (call.args[0] - 1).subs(C, lam * (K + L) / share)).collect(share)
    return expr.xreplace({call: log1p((above / below).subs(share, _SHARE))})


def V1(expr: Expr) -> Expr:
    return Min(*(_with_tails(cost, 2) if cost.has(exp) else cost for cost in expr.args))


def K_bar(expr: Expr) -> Expr:
    return _BORDER


def h(d: Derivation, f: Formula) -> Stable | None:
    if not f.claims:  # it is for a caller's distribution, of which the paper prints nothing
        return None
    ((_, first),) = f.where
    return Stable(_safe_gap(_in_x1(f.expr, first)), {first: _FIRST})


def V2(d: Derivation, f: Formula) -> Expr:
    first, one, two, both = (meaning for _, meaning in f.where)
    safe_two = _by_time_left(_with_tails(two, 3), two)
    forms = {one: _with_tails(one, 2), two: safe_two}
    forms[both] = safe_two + _safe_gap(_in_x1(both - two, first))
    for pair in forms.items():
        d.prove("The same cost, without cancellation", equal(*pair))
    return swapped(f.expr, forms)


def crossing(d: Derivation, f: Formula) -> Stable:
    """x₁₂* or x₁₂′, from h(x)·exp(λx) in terms that do not cancel, and with a first guess."""
    root, first = f.expr, dict(f.where)[x1]
    gap = _in_x1(root.residual.xreplace({root.unknown: x}), first)
    if root.lower == first:
        ends, start = (_FIRST, _MIDDLE), log1p((K + C * log_tail(-_SHARE) / lam) / L) / lam
    else:
        ends, start = (_MIDDLE, 2 * _MIDDLE), _first_guess(gap)
    safe = d.rewrite_root(
        "The same root, from h(x)·exp(λx) in terms that do not cancel",
        root,
        _grown(gap).subs(x, root.unknown),
        weight=exp(lam * root.unknown),
        between=ends,
        start=start,
    )
    (border,) = (c.gts for c in (*f.given, *f.finite_if) if c.lts == K)
    return Stable(safe, {border: _BORDER})


def last_piece(d: Derivation, f: Formula) -> Stable:
    """V with unlimited units: from its height and slope at the threshold, plus what is left."""
    names = {name: _threshold(meaning) for name, meaning in f.where}
    value = f.steps[-1].equation.rhs
    for decay in [call for call in value.atoms(exp) if call.has(x)]:
        start, increase = f.where[-1][0], value.diff(x)
        slope = increase.subs(x, start)
        slope = with_expm1(slope) if slope.has(exp) else factor(slope)
        weight = (slope - increase.subs(decay, 0)) / decay.exp.diff(x)
        weight = weight if slope.has(expm1) else factor(weight)
        value = value.subs(x, start) + slope * (x - start) + weight * exp_tail(decay.exp)
    sides = (side for c in f.given for test in c.atoms(Relational) for side in test.args)
    return Stable(
        value.xreplace(names), {side: _threshold(side) for side in sides if side.has(log)}
    )


def _threshold(expr: Expr) -> Expr:
    """x₁*, x₂* or x₁₂**."""
    (call,) = expr.atoms(log)
    return threshold(2 if call.has(S.Half) else 1)(expr) if expr == -call / lam else switch(expr)


def _in_x1(expr: Expr, first: Expr) -> Expr:
    (call,) = first.atoms(log)
    return expr.xreplace({call: x1 * call / first})


def _safe_gap(gap: Expr) -> Expr:
    return _by_time_left(exp(-lam * x) * _grown(gap), gap.subs(x1, _FIRST))


def _by_time_left(short: Expr, long: Expr) -> Expr:
    """One form within a mean life and another beyond, where the tails cancel or overflow."""
    return Piecewise((short, lam * x < 1), (long, True))


def _with_tails(expr: Expr, order: int) -> Expr:
    """Each eᵘ as its Taylor polynomial below ``order``, which cancels exactly, plus the tail."""
    tails = {call: Dummy() for call in expr.atoms(exp)}
    heads = {
        c: 1 + c.args[0] + (order - 2) * c.args[0] ** 2 / 2 + tail for c, tail in tails.items()
    }
    gathered = collect(expand(expr.xreplace(heads)), list(tails.values()), factor)
    function = exp_tail if order == 2 else exp_tail3
    return gathered.xreplace({tail: function(call.args[0]) for call, tail in tails.items()})


def _grown(gap: Expr) -> Expr:
    """h(x)·exp(λx) in terms that are small when λx and the prices are."""
    increase, odd, excess = Dummy(), Dummy(), Dummy()
    y = lam * x
    parts = expand(gap * exp(y)).xreplace(
        {exp(-y): 1 + increase - 2 * (y + odd), exp(y): 1 + increase}
    )
    gathered = collect(expand(parts.subs(x1, (_SHARE + excess) / lam)), [increase, odd, excess])
    return gathered.xreplace({increase: expm1(y), odd: sinh_tail(y), excess: log_tail(-_SHARE)})


def _first_guess(gap: Expr) -> Expr:
    """x₁₂* to about eight digits, so that one step of the solver is enough.

    With δ = λ(x − middle), h = 0 reads sinh δ − δ + s(cosh δ − 1) = s·w²/2. A fitted rational
    function of w gives three digits, and a step of Halley's method triples them.
    """
    y, w = Symbol("y"), sqrt(2 * (lam * _MIDDLE - lam * _FIRST) / _S - 2)
    rough = lam * _MIDDLE + w / (1 + w / (6 * _S + w * (21 - 20 * _S) / 14))
    f = collect(expand(lam / C * gap.subs(x, y / lam) * exp(y)), exp(y))
    slope = differentiated(f, y)
    bend = differentiated(slope, y)
    return swapped(y - f / (slope - f * bend / (2 * slope)), {y: rough, x1: _FIRST}) / lam
