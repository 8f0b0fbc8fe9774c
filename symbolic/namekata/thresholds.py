"""Theorem 1: the time left above which a last replacement is better than leaving."""

from collections.abc import Callable

from sympy import (
    Basic,
    Derivative,
    Dummy,
    Expr,
    Limit,
    Subs,
    Symbol,
    expand,
    log,
    oo,
    sqrt,
)

from ..deriving import Derivation, derivation
from ..distributions import Law
from ..results import DerivationError, Formula, equal
from ..stable import namekata as stable
from .errata import SWAPPED_X2, X2_SWAPPED
from .model import EXPONENTIAL_LIFE, distribution_of, price, running_time, saving
from .paper import COSTS, PAPER, C, K, L, lam, x

MOST_UNITS = 12

p = Symbol("p", positive=True)
_AT_THRESHOLD = "At the threshold the saving is zero"


@derivation
def x1_star(lifetime: Expr | Law | None = None) -> Formula:
    """Time left above which replacing one last unit is better than leaving the system down.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula

    Examples
    --------
    >>> x1_star().expr
    -log(1 - lam*(K + L)/C)/lam
    """
    return _threshold("Theorem 1 and §4", 1, lifetime, -log(1 - lam * (L + K) / C) / lam)


@derivation
def x2_star(lifetime: Expr | Law | None = None) -> Formula:
    """Time left above which replacing two last units is better than leaving the system down.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula
    """
    printed = -log(2 - sqrt(1 + 2 * lam * (L + 2 * K) / C)) / lam
    return _threshold("Theorem 1 and §4", 2, lifetime, printed)


@derivation
def xj_star(j: int = 3, lifetime: Expr | Law | None = None) -> Formula:
    """Time left above which replacing j last units is better than leaving the system down.

    Parameters
    ----------
    j : int, optional
        The number of units, from 1 to 12.
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula
    """
    if isinstance(j, bool) or not hasattr(j, "__index__") or not 1 <= j <= MOST_UNITS:
        raise DerivationError(f"j must be an integer from 1 to {MOST_UNITS}, but is {j!r}")
    return _threshold("Theorem 1, remark", int(j), lifetime)


def last_replacement(d: Derivation, units: int, life: Law) -> tuple[Expr, Basic]:
    """The saving of a last replacement, and the condition under which it ever turns positive."""
    gain = saving(d, units, life)
    reason = (
        "The saving is negative at 0 and strictly increasing, since its derivative is C times the "
        "probability that the system is up"
    )
    if life is EXPONENTIAL_LIFE:
        most = d.evaluate(
            f"{reason}. So it has a zero if and only if this limit is positive",
            Limit(gain, x, oo),
            form=expand,
        )
        return gain, price(units) < most + price(units)
    d.prove(reason, equal(Derivative(gain, x), C * (1 - life.cdf(x) ** units)))
    mean = d.evaluate(
        "It has a zero if and only if the price is less than C times the mean time up, which is",
        running_time(units, life),
    )
    return gain, price(units) < C * mean


def break_even(d: Derivation, gain: Expr, life: Law, name: Symbol) -> Expr:
    """The root of the saving, for any distribution."""
    return d.solve(_AT_THRESHOLD, equal(gain, 0), x, (0, life.upper), name=name)


def _threshold(
    place: str, units: int, lifetime: Expr | Law | None, printed: Expr | None = None
) -> Formula:
    d = Derivation(PAPER.at(place))
    life = distribution_of(d, lifetime)
    name = Symbol(f"x{units}_star", positive=True)
    gain, pays = last_replacement(d, units, life)
    d.finite_if(pays)
    if lifetime is not None:
        return d.result(name, break_even(d, gain, life, name), COSTS)
    if units == 1:
        found = d.solve(_AT_THRESHOLD, equal(gain, 0), x, form=_by_share, name=name)
    else:
        found = _by_failure_probability(d, units, gain, name)
    if printed is not None:
        d.compare(found, printed)
    if units == 2:
        d.compare(found, SWAPPED_X2, PAPER.at("§4, Region C"), X2_SWAPPED)
    return d.result(name, found, COSTS, stable=stable.threshold(units))


def _by_failure_probability(d: Derivation, units: int, gain: Expr, name: Symbol) -> Expr:
    reason = "Let p be the probability that a unit fails within the time left"
    age = d.solve(reason, equal(EXPONENTIAL_LIFE.cdf(x), p), x, given=[p < 1], form=_by_share)
    polynomial = _by_price(lam * gain.subs(x, age) / C, units, expand)
    d.prove("In p the saving is a polynomial", equal(Subs(gain, x, age), C / lam * polynomial))
    probability = d.solve(
        _AT_THRESHOLD,
        equal(polynomial, 0),
        p,
        between=(0, 1),
        form=lambda root: _by_price(root, units, lambda e: e.factor(deep=True).expand()),
    )
    return d.evaluate(
        "Converting p back to the time left gives", Subs(age, p, probability), name, lambda e: e
    )


def _by_share(root: Expr) -> Expr:
    """Write ln(1/(1 − a)) as −ln(1 − a)."""
    return root.replace(log, lambda u: -log(1 - (1 - 1 / u).factor()))


def _by_price(expr: Expr, units: int, form: Callable[[Expr], Expr]) -> Expr:
    """Apply ``form`` with λ(L + jK)/C held together as one symbol."""
    share = Dummy("a", positive=True)
    held = form(expr.subs(K, (share * C / lam - L) / units))
    return held.xreplace({share: lam * price(units) / C})
