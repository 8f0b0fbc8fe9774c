"""Rewritings for the exponential case. The derivations prove what they produce."""

from collections.abc import Mapping

from sympy import Dummy, Eq, Expr, Piecewise, Symbol, collect, exp, expand, factor, log

from ..deriving import Derivation
from ..proving.tidying import tidy
from ..results import Formula, equal
from ..results.special import exp_tail, exp_tail3, expm1, log1p, log_tail, sinh_tail
from .paper import C, K, L, lam, x, x1

PRICE_SHARE = lam * (K + L) / C
"""The price of one unit over the idle cost of its mean life. It equals F(x₁*)."""


def settled(expr: Expr, thresholds: Mapping[Symbol, Expr]) -> Expr:
    """Put the thresholds' logarithms into the exponentials only, where they cancel."""

    def split(exponent: Expr) -> Expr:
        rest, fixed = expand(exponent).as_independent(*thresholds, as_Add=True)
        return exp(rest) * exp(fixed.xreplace(thresholds))

    return tidy(expr.replace(exp, split))


def with_tails(expr: Expr, order: int) -> Expr:
    """Each eᵘ as its Taylor polynomial below ``order``, which cancels exactly, plus the tail."""
    tails = {call: Dummy() for call in expr.atoms(exp)}
    heads = {
        c: 1 + c.args[0] + (order - 2) * c.args[0] ** 2 / 2 + tail for c, tail in tails.items()
    }
    gathered = collect(expand(expr.xreplace(heads)), list(tails.values()), factor)
    function = exp_tail if order == 2 else exp_tail3
    return gathered.xreplace({tail: function(call.args[0]) for call, tail in tails.items()})


def grown(gap: Expr) -> Expr:
    """h(x)·exp(λx) in terms that are small when λx and the prices are."""
    rise, odd, excess = Dummy(), Dummy(), Dummy()
    y = lam * x
    parts = expand(gap * exp(y)).xreplace({exp(-y): 1 + rise - 2 * (y + odd), exp(y): 1 + rise})
    gathered = collect(expand(parts.subs(x1, (PRICE_SHARE + excess) / lam)), [rise, odd, excess])
    return gathered.xreplace({rise: expm1(y), odd: sinh_tail(y), excess: log_tail(-PRICE_SHARE)})


def by_time_left(short: Expr, long: Expr) -> Expr:
    """One form within a mean life and another beyond, where the tails cancel or overflow."""
    return Piecewise((short, lam * x < 1), (long, True))


def same_logarithm(d: Derivation, threshold: Formula) -> list[Eq]:
    """The lemma, if one is needed, that turns a threshold's compiled form into its readable one."""
    assert threshold.stable is not None
    (safe,), (plain,) = threshold.stable.atoms(log1p), threshold.expr.atoms(log)
    reason = "The threshold's two forms take the same logarithm"
    sides = safe.args[0], plain.args[0] - 1
    return [] if sides[0] == sides[1] else [d.prove(reason, equal(*sides))]
