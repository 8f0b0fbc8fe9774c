"""§5: the good time T of one cycle, for any reliability of Part 0."""

from typing import Any

from sympy import (
    Derivative,
    Expr,
    Function,
    Integral,
    Min,
    Piecewise,
    Sum,
    Symbol,
    exp,
    log,
    oo,
    symbols,
)

from ..deriving import Derivation, derivation
from ..distributions import Law, exponential
from ..distributions.distribution import Lifetime
from ..proving.tidying import tidy
from ..results import Formula
from ..stable import radner_jorgenson as stable
from . import paper, printed
from .age import E, X
from .concluding import conclude, written_in_full
from .errata import SIGN_IN_43
from .model import H, Rates, distribution_of_age, mu, on_segment, over_segment, own_rate, spelled
from .paper import INDEXES, PAPER, M, N, i, lam, lam0, n, x
from .writing_out import compared, for_parts

T = Symbol("T")
_ENDS = symbols("x1 x2", positive=True)


@derivation(stable=stable.by_segments)
def age_transform(M: Symbol | int = M) -> Formula:
    """Probability that an exponential Part 0 is still good when it is replaced.

    Parameters
    ----------
    M : Symbol or int, optional
        The number of monitored parts. A symbol gives sums over lists of parameters, and an integer
        up to 30 gives the terms written out.

    Returns
    -------
    Formula
        ``E(exp(-X*lam0))`` in terms of ``n``, ``N``, ``lam`` and ``lam0``, for the default
        arguments.
    """
    if M is not paper.M:
        return for_parts(age_transform(), M)
    d = Derivation(PAPER.at("§5, (42)"))
    survival, good = distribution_of_age(d), exponential(lam0).survival(x)
    density = d.evaluate("So in segment i, X has the density", Derivative(1 - survival, x))
    term = over_segment(d, "To the mean of R(X), segment i adds", good * density)
    at_end = d.evaluate("The mass at N adds", on_segment(M, good * survival, n[M + 1]))
    probability = Sum(term, (i, 1, M)) + at_end
    d.compare(spelled(probability), spelled(printed.eq42()))
    return conclude(d, E(good.subs(x, X)), written_in_full(d, probability), (n, N, lam, lam0))


@derivation(stable=stable.by_segments)
def good_time(M: Symbol | int = M, lifetime: Lifetime | None = None) -> Formula:
    """Expected time in one cycle during which the system is good.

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
        ``T`` in terms of ``n``, ``N``, ``lam`` and ``lam0``, for the default arguments.
    """
    if M is not paper.M:
        return for_parts(good_time() if lifetime is None else good_time(lifetime=lifetime), M)
    d = Derivation(PAPER.at("§5, (41) to (43)"))
    distribution = distribution_of_part_0(d, lifetime, reserved=(n, N, lam))
    total = good_time_of_a_cycle(d, distribution, distribution_of_age(d))
    formula = conclude(
        d, T, written_in_full(d, total), (n, N, lam), endless=may_be_endless(distribution, total)
    )
    if lifetime is not None:
        return formula
    formula = compared(formula, total, printed.eq43(), PAPER.at("§5, (43)"), 2, SIGN_IN_43)
    return compared(formula, total, printed.eq41(), PAPER.at("§5, (41) and (42)"), 2)


def distribution_of_part_0(
    d: Derivation, lifetime: Lifetime | None, reserved: tuple[Any, ...]
) -> Law:
    """The caller's distribution, or the paper's exponential one."""
    if lifetime is None:
        return exponential(lam0)
    return d.lifetime(lifetime, reserved=(*reserved, *INDEXES, M, x, *_ENDS), within_support=True)


def is_exponential(distribution: Law) -> bool:
    return distribution.upper is oo and not distribution.hazard(x).has(x)


def may_be_endless(distribution: Law, total: Expr) -> bool:
    """A closed form such as N·e⁻ᴺ has no value at N = ∞, though it has a limit."""
    is_open = any(part.has(n[i + 1]) for part in total.atoms(Integral))
    return is_exponential(distribution) or distribution.upper is not oo or is_open


def good_time_of_a_cycle(
    d: Derivation, distribution: Law, survival: Expr, discount: Expr = 0, rate: Rates = own_rate
) -> Expr:
    """∫ R(x) P(X > x) dx from 0 to N, segment by segment."""
    good = distribution.survival(x) * exp(-discount * x)
    if is_exponential(distribution):
        first = over_segment(d, "The good time before n₁ is", good, index=0)
        return first + Sum(over_segment(d, "That in segment i is", good * survival), (i, 1, M))
    start, end = _ENDS
    d.define("X gets to nᵢ with the probability exp(−Hᵢ), where", H[i], spelled(H[i], rate))
    first = d.evaluate(
        "Before any part can end the cycle, the good time up to an age x₂ is",
        Integral(good, (x, 0, end)),
        Function("T0")(end),
    )
    stretch = Integral(good * exp(-mu[i] * (x - start)), (x, start, end))
    later = d.evaluate(
        "If the cycle reaches x₁ in segment i, the good time from there to x₂ is",
        stretch,
        Function("Ti")(start, end),
        # Unlike a difference of special functions, the integral also has a value at N = ∞.
        lambda value: tidy(value) if _is_elementary(value) else stretch,
    )
    low, high, lowest = (Min(age, distribution.upper) for age in (n[i], n[i + 1], n[1]))
    later = later.xreplace({start: low, end: high})
    return first.xreplace({end: lowest}) + Sum(exp(-H[i]) * later, (i, 1, M))


def _is_elementary(expr: Expr) -> bool:
    return all(isinstance(call, exp | log | Piecewise) for call in expr.atoms(Function))
