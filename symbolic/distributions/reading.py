"""A caller's lifetime: a ``sympy.stats`` variable or a survival function."""

from typing import Any

from sympy import (
    Basic,
    Dummy,
    Expr,
    Float,
    Function,
    Integral,
    Interval,
    Lambda,
    Piecewise,
    S,
    Tuple,
    erf,
    erfc,
    expand,
    expand_func,
    gamma,
    lowergamma,
    oo,
    powsimp,
    together,
    uppergamma,
)

from ..expressions.decimals import with_numbers
from ..expressions.errors import DerivationError
from ..expressions.relations import at_most, less
from ..proving.calculus import carried_out
from ..proving.domain import Domain
from ..proving.factoring import factor
from ..supports import support_of
from .distribution import AGE, Law
from .validity import Requirement, as_survival


def describe(lifetime: Any) -> Tuple:
    """The ends of the support, the survival function of ``AGE`` and the density: NaN if unknown."""
    if isinstance(lifetime, Law):
        return Tuple(0, lifetime.upper, lifetime.survival(AGE), S.NaN)
    if isinstance(lifetime, Lambda):
        return Tuple(0, oo, lifetime(AGE), S.NaN)
    if not isinstance(lifetime, Expr):
        raise DerivationError(
            "lifetime must be a sympy.stats variable or a SymPy survival expression, "
            f"not {type(lifetime).__name__}"
        )
    if hasattr(lifetime, "pspace"):
        distribution = getattr(lifetime.pspace, "distribution", None)
        support = support_of(distribution) if hasattr(distribution, "set") else None
        if distribution is None or not isinstance(support, Interval):
            raise DerivationError(
                f"the lifetime {lifetime} is not a continuous random variable: pass one that is, "
                "or a survival expression in t"
            )
        if random := [s for s in distribution.free_symbols if hasattr(s, "pspace")]:
            raise DerivationError(
                f"the lifetime {lifetime} has the random parameter {random[0]}: pass the "
                "survival function of the mixture instead"
            )
        # With letters for its decimals, which SymPy would multiply out and round.
        letters = {n: Dummy(positive=n.is_positive, real=True) for n in distribution.atoms(Float)}
        distribution = distribution.xreplace(letters)
        cdf = distribution._cdf(AGE)  # the public one integrates, without a budget
        survival = S.NaN if cdf is None else 1 - cdf
        parts = Tuple(*support_of(distribution).args[:2], survival, distribution.pdf(AGE))
        return with_numbers(parts, {letter: number for number, letter in letters.items()})
    if any(hasattr(symbol, "pspace") for symbol in lifetime.free_symbols):
        raise DerivationError(f"the lifetime {lifetime} must be a single random variable")
    named = {s.name: s for s in lifetime.free_symbols}
    ages = [named[name] for name in ("t", "x") if name in named][:1] or list(named.values())
    if len(ages) != 1:
        raise DerivationError(
            f"cannot tell which symbol of {lifetime} is the age: call it t or x, or pass a Lambda"
        )
    return Tuple(0, oo, lifetime.subs(ages[0], AGE), S.NaN)


def is_named(lifetime: Any) -> bool:
    """Whether it is one of the families that ``sympy.stats`` defines, and so is valid."""
    distribution = getattr(getattr(lifetime, "pspace", None), "distribution", None)
    return distribution is not None and "Handmade" not in type(distribution).__name__


def signs_of_parameters(lifetime: Any) -> list[Basic]:
    """What a named distribution asks of its parameters. SymPy refuses only those that plainly fail
    it."""
    distribution, found = lifetime.pspace.distribution, []

    def accepts(place: int, value: Expr) -> bool:
        others = [Dummy() for _ in distribution.args]
        try:
            distribution.check(*others[:place], value, *others[place + 1 :])
        except ValueError:
            return False
        return True

    for place, parameter in enumerate(distribution.args):
        if not (parameter.is_positive or accepts(place, S.NegativeOne)):
            found.append((at_most if accepts(place, S.Zero) else less)(0, parameter))
    return found


def distribution_of(
    described: Tuple, trusted: bool, domain: Domain
) -> tuple[Law, list[Requirement]]:
    """The distribution that ``describe`` describes, and what has to hold for it to be one."""
    lower, upper, survival, density = described
    if not lower.is_nonnegative:
        raise DerivationError(
            f"the lifetime has mass below zero: its support starts at {lower}. Pass the survival "
            "function of the truncated distribution"
        )
    if density is not S.NaN:
        survival = _survival(density, lower, upper, survival, domain)
    if lower != 0:
        survival = Piecewise((1, AGE < lower), (survival, True))
    if trusted:
        return Law(Lambda(AGE, survival), upper), []
    return as_survival(survival, upper, domain, must_fail=density is not S.NaN)


def _survival(density: Expr, lower: Expr, upper: Expr, known: Expr, domain: Domain) -> Expr:
    if isinstance(density, Piecewise) and [value for value, _ in density.args[1:]] == [0]:
        density = density.args[0].expr
    if density.has(Piecewise):
        raise DerivationError(
            "the lifetime's density has several pieces: pass its survival function instead, "
            "as a Piecewise with ascending conditions t < c"
        )
    u = Dummy("u", positive=True)
    within = domain.between(AGE, lower, upper)
    failed, needs = carried_out(Integral(density.subs(AGE, u), (u, lower, AGE)), within)
    if needs or failed.has(Integral, Piecewise, oo):
        return (
            Integral(density.subs(AGE, u), (u, AGE, upper)) if known is S.NaN else _by_tail(known)
        )
    return _by_tail(1 - failed)


def _by_tail(survival: Expr) -> Expr:
    """In upper incomplete functions, which do not cancel at great ages."""
    survival = survival.replace(lowergamma, lambda s, z: gamma(s) - uppergamma(s, z))
    survival = survival.replace(erf, lambda z: 1 - erfc(z))
    survival = survival.replace(
        erfc, lambda z: 2 - erfc(-z) if z.diff(AGE).is_negative else erfc(z)
    )
    if not survival.has(Function) and survival.as_numer_denom()[1].has(AGE):
        return factor(together(survival))
    return powsimp(
        expand(
            survival.replace(gamma, lambda z: gamma(z) if z.is_number else expand_func(gamma(z)))
        )
    )
