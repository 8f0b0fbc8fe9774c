"""§4 with two units on hand and exponential lifetimes."""

from sympy import exp, log, sqrt

from ..core.derivation import Derivation
from ..core.formula import Formula
from ..core.laws import exponential
from ..core.registry import derivation
from ..core.root import Root
from .model import LEAVE, NOTHING_LEFT, replace
from .paper import EXPONENTIAL, PAPER, C, K, L, lam, x, x1
from .thresholds import x1_star

LAW = exponential(lam)


@derivation
def x12_star() -> Formula:
    """With two units on hand, the time left above which they are best used one at a time."""
    s = sqrt(2 * lam * L / C)
    d = Derivation(
        PAPER.at("§4"),
        given=[L + 2 * K < 3 * C / (2 * lam), lam * K / C < 1 - s**2 / 2 - (1 - s) * exp(s)],
        finite_if=[2 * lam * L < C],
    )
    last = d.evaluate("One", replace(1, LAW, NOTHING_LEFT))
    h = d.evaluate("h", replace(1, LAW, ((0, LEAVE), (x1, last))) - replace(2, LAW, NOTHING_LEFT))
    h = h.subs(x1, x1_star().expr)
    root = Root(-h, x, -log(1 - s) / lam, -2 * log(1 - s) / lam)
    return d.result("x12_star", root, EXPONENTIAL)
