"""§2, Theorem 2: one spare of the cheaper category, and an unlimited supply of the more expensive
one.
"""

from sympy import Expr, Symbol, exp, log, oo

from ..deriving import Derivation, derivation
from ..distributions import Law, exponential
from ..distributions.distribution import Lifetime, for_every_age
from ..proving.prover import proves
from ..results import DerivationError, Formula, at_most, equal, less
from ..stable import as_log_of_one_plus, keeping_log1p
from .paper import C1, C2, PAPER, lam1, lam2, t
from .tails import assume_lighter_tail

_T_BAR = Symbol("t_bar")


@derivation
def t_bar(lifetime1: Lifetime | None = None, lifetime2: Lifetime | None = None) -> Formula:
    """Remaining time below which the only cheap spare should be fitted.

    Category 1 is the cheap spare, and category 2 is in unlimited supply.

    Parameters
    ----------
    lifetime1 : Lifetime, optional
        The lifetime of category 1. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is exponential with rate ``lam1``.
    lifetime2 : Lifetime, optional
        The lifetime of category 2. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is exponential with rate ``lam2``.

    Returns
    -------
    Formula
        ``t_bar`` in terms of ``C1``, ``C2``, ``lam1`` and ``lam2``, for the default arguments.
    """
    if lifetime1 is None and lifetime2 is None:
        return _for_exponentials()
    d = Derivation(PAPER.at("§2, remark on Theorem 2"), given=[C1 < C2])
    cheap, expensive = (
        exponential(rate) if given is None else d.lifetime(given, [C1, C2, t], within_support=True)
        for given, rate in ((lifetime1, lam1), (lifetime2, lam2))
    )
    assume_lighter_tail(d, cheap, expensive)
    if expensive.upper is not oo and not proves(at_most(cheap.upper, expensive.upper), d.domain):
        expensive = for_every_age(expensive)
        if not proves(at_most(expensive.survival(t), for_every_age(cheap).survival(t)), d.domain):
            raise DerivationError(
                "the cheap spare has no lighter tail than the others, nor is it shown to outlast "
                "them at every age: the best rule need not be a single threshold"
            )
    return d.result(_T_BAR, _threshold(d, _cost_of_haste(d, cheap, expensive), cheap), (C1, C2))


def _for_exponentials() -> Formula:
    d = Derivation(PAPER.at("§2, Theorem 2"), given=[C1 < C2])
    cheap, expensive = exponential(lam1), exponential(lam2)
    excess = _cost_of_haste(d, cheap, expensive)
    d.prove(
        "That stays negative if the cheap spare is the longer-lived",
        less(excess, 0),
        [lam1 <= lam2],
    )
    d.finite_if(lam2 < lam1)
    d.compare(excess, printed=C1 * exp(-lam2 * t) - C2 * exp(-lam1 * t))
    switch = _threshold(d, excess, cheap)
    d.compare(switch, printed=log(C2 / C1) / (lam1 - lam2))
    return d.result(
        _T_BAR, switch, (C1, C2, lam1, lam2), stable=lambda e: keeping_log1p(as_log_of_one_plus(e))
    )


def _cost_of_haste(d: Derivation, cheap: Law, expensive: Law) -> Expr:
    """W₁ − W₂: the cheap spare now and an expensive one next, against the other way round."""
    d.describe("Here there is one spare of category 1, and an unlimited supply of category 2.")
    first, second = Symbol("W1"), Symbol("W2")
    now, later = C1 + C2 * cheap.cdf(t), C2 + C1 * expensive.cdf(t)
    d.cite(
        "Let W₁ be the cost if the cheap spare is fitted now, and W₂ if it is fitted one failure "
        "later. "
        "What follows both failures costs the same. "
        "If the difference changes sign once, the one-stage look-ahead rule is optimal",
        equal(first - second, now - later),
    )
    excess = C1 * expensive.survival(t) - C2 * cheap.survival(t)
    return d.rewrite("In terms of the survival functions, that is", now - later, excess)


def _threshold(d: Derivation, excess: Expr, cheap: Law) -> Expr:
    reason = "The cheap spare goes first until the difference turns positive"
    return d.turning_point(reason, excess, t, (0, cheap.upper), name=_T_BAR)
