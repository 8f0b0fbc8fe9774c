"""§2, Theorem 2: one spare of the cheaper category, and no end of the dearer one."""

from typing import Any

from sympy import (
    Derivative,
    Dummy,
    Expr,
    Symbol,
    erfc,
    exp,
    expand,
    expand_log,
    factor_terms,
    log,
    oo,
    powsimp,
    uppergamma,
)

from ..deriving.derivation import Derivation
from ..deriving.registry import derivation
from ..laws.law import Law, exponential
from ..results.formula import Formula
from ..results.relations import equal, less
from .forms import as_log_of_one_plus, keeping_log1p
from .paper import C1, C2, PAPER, lam1, lam2, t
from .tails import changes_sign, decays

_T_BAR = Symbol("t_bar")


@derivation
def t_bar(lifetime1: Any = None, lifetime2: Any = None) -> Formula:
    """Remaining time below which the only cheap spare should be fitted.

    ``lifetime1`` is that spare's law and ``lifetime2`` that of the dearer ones, each a
    ``sympy.stats`` variable or a survival expression. By default they are exponential. For other
    laws, the conditions say that the cheap spare has the lighter tail.
    """
    if lifetime1 is None and lifetime2 is None:
        return _for_exponentials()
    d = Derivation(PAPER.at("§2, remark on Theorem 2"), given=[C1 < C2])
    cheap, dear = (
        exponential(rate) if given is None else d.lifetime(given, [C1, C2, t], within_support=True)
        for given, rate in ((lifetime1, lam1), (lifetime2, lam2))
    )
    excess = _cost_of_haste(d, cheap, dear)
    crosses = changes_sign(d, cheap, dear, excess)
    switch = _crossing(d, cheap, dear, excess) if crosses else oo
    return d.result(_T_BAR, switch, (C1, C2))


def _for_exponentials() -> Formula:
    d = Derivation(PAPER.at("§2, Theorem 2"), given=[C1 < C2])
    cheap, dear = exponential(lam1), exponential(lam2)
    excess = _cost_of_haste(d, cheap, dear)
    d.compare(excess, printed=C1 * exp(-lam2 * t) - C2 * exp(-lam1 * t))
    scaled = C1 * powsimp(dear.survival(t) / cheap.survival(t)) - C2
    d.prove(
        "Divided by P(X > t), it stays negative if the cheap spare is the longer-lived",
        less(scaled, 0),
        given=[lam1 <= lam2],
    )
    d.finite_if(lam2 < lam1)
    d.prove("Otherwise it rises, and changes sign once", less(0, Derivative(scaled, t)))
    switch = _crossing(d, cheap, dear, excess)
    d.compare(switch, printed=log(C2 / C1) / (lam1 - lam2))
    return d.result(
        _T_BAR, switch, (C1, C2, lam1, lam2), stable=lambda e: keeping_log1p(as_log_of_one_plus(e))
    )


def _cost_of_haste(d: Derivation, cheap: Law, dear: Law) -> Expr:
    """W₁ − W₂: the cheap spare now and a dear one next, against the other way round."""
    first, second = Symbol("W1"), Symbol("W2")
    now, later = C1 + C2 * cheap.cdf(t), C2 + C1 * dear.cdf(t)
    d.cite(
        "Fit the cheap spare now or one failure later: what follows both failures costs the same",
        equal(first - second, now - later),
    )
    excess = C1 * dear.survival(t) - C2 * cheap.survival(t)
    return d.rewrite("In terms of the survival functions", now - later, excess)


def _crossing(d: Derivation, cheap: Law, dear: Law, excess: Expr) -> Expr:
    d.cite(
        "Once it is negative it stays so as time runs out: looking one failure ahead is optimal",
        equal(excess.subs(t, _T_BAR), 0),
    )
    reason = "Solve for the threshold"
    spent = expand_log(log(dear.survival(t)) - log(cheap.survival(t)))
    if spent.has(log):
        scaled = _with_one_exponential(excess, dear)
        return d.solve(reason, equal(scaled, 0), t, between=(0, cheap.upper), name=_T_BAR)
    # Both laws are exp(−H), so the logarithm of the equation is free of exponentials.
    gain, price = Dummy("g", positive=True), log(C2 / C1)
    rate, shape = factor_terms(spent).as_independent(t, as_Add=False)
    if shape == t:
        equation = equal(spent, price)
        return d.solve(f"{reason}, in logarithms", equation, t, name=_T_BAR, form=price / rate)
    if shape.as_base_exp()[0] != t:
        switch = d.solve(f"{reason}, with g = ln(C₂/C₁)", equal(spent, gain), t, name=_T_BAR)
        return switch.xreplace({gain: price})
    d.prove("The logarithm of P(V > t)/P(X > t) is a power of t", equal(spent, rate * shape))
    switch = d.solve(
        f"{reason}, with g = ln(C₂/C₁) over the coefficient of that power",
        equal(shape, gain),
        t,
        name=_T_BAR,
    )
    return switch.xreplace({gain: price / rate})


def _with_one_exponential(excess: Expr, dear: Law) -> Expr:
    """Divide one of two exponentials out, so that a root in Lambert's W shows at any rates."""
    if len(excess.atoms(exp)) != 2 or excess.has(uppergamma, erfc) or len(decays(dear)) != 1:
        return excess
    ((rate, power),) = decays(dear)
    return powsimp(expand(excess * exp(rate * t**power)))
