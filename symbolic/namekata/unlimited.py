"""§4 with unlimited units and exponential lifetimes: V solves the functional equation."""

from ..core.derivation import Derivation
from ..core.formula import Formula
from ..core.laws import exponential
from ..core.registry import derivation
from ..core.relations import equal
from ..core.rewriting import tidy
from ..core.special import log1p
from .model import NOTHING_LEFT, replace
from .paper import EXPONENTIAL, PAPER, C, K, L, lam, x, x1, x12_unlimited
from .thresholds import x1_star

LAW = exponential(lam)
ONE_COMES_FIRST = lam * (K + L) ** 2 <= 2 * C * K


@derivation
def x12_star_star() -> Formula:
    """With unlimited units, the time left above which two at a time are better than one."""
    d = Derivation(PAPER.at("§4"), given=[ONE_COMES_FIRST], finite_if=[K < L])
    pieces = (*NOTHING_LEFT, (x1, C * x1 + lam * (K + L) * (x - x1)))
    gap = d.evaluate("Gap", replace(1, LAW, pieces) - replace(2, LAW, pieces))
    gap = tidy(gap.subs(x1, x1_star().expr))
    switch = d.solve("At the switch the two cost the same", equal(gap, 0), x, name=x12_unlimited)
    a = lam * (K + L) / C
    safe = log1p((2 * K + (L - K) * a) / ((L - K) * (1 - a))) / (2 * lam)
    return d.result(x12_unlimited, switch, EXPONENTIAL, stable=safe)
