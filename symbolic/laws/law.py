"""Lifetime laws, from a ``sympy.stats`` variable or a survival function."""

from dataclasses import dataclass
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
    Rational,
    S,
    Symbol,
    Tuple,
    erf,
    erfc,
    exp,
    expand,
    expand_func,
    gamma,
    lowergamma,
    oo,
    powsimp,
    together,
    uppergamma,
)

from ..proving.calculus import carried_out
from ..proving.domain import Domain
from ..proving.factoring import factor
from ..results.errors import DerivationError

AGE = Dummy("t", positive=True)


@dataclass(frozen=True)
class Law:
    """A continuous lifetime that ends by the age ``upper``."""

    survival: Lambda
    upper: Expr = oo

    def cdf(self, age: Expr) -> Expr:
        return 1 - self.survival(age)

    def density(self, age: Expr) -> Expr:
        return -self.survival(AGE).diff(AGE).subs(AGE, age)

    def hazard(self, age: Expr) -> Expr:
        return powsimp(self.density(age) / self.survival(age))

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        symbols = Tuple(self.survival, self.upper).free_symbols
        return tuple(sorted(symbols, key=lambda symbol: symbol.name))


def exponential(rate: Expr) -> Law:
    """The exponential law, without the cost of importing ``sympy.stats``."""
    return Law(Lambda(AGE, exp(-rate * AGE)))


def for_every_age(law: Law) -> Law:
    """With a survival of zero past the end of the support."""
    if law.upper is oo:
        return law
    curve = law.survival(AGE)
    *early, (last, _) = curve.args if isinstance(curve, Piecewise) else [(curve, True)]
    return Law(Lambda(AGE, Piecewise(*early, (last, AGE < law.upper), (0, True))), law.upper)


def exact(expr: Basic) -> Basic:
    """With each decimal as the fraction that it reads as."""
    return expr.xreplace({number: Rational(repr(float(number))) for number in expr.atoms(Float)})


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
        support = getattr(distribution, "set", None)
        if distribution is None or not isinstance(support, Interval):
            raise DerivationError(f"the lifetime {lifetime} is not a continuous random variable")
        distribution = exact(distribution)
        cdf = distribution._cdf(AGE)  # the public one integrates, without a budget
        survival = S.NaN if cdf is None else 1 - cdf
        return Tuple(distribution.set.start, distribution.set.end, survival, distribution.pdf(AGE))
    if any(hasattr(symbol, "pspace") for symbol in lifetime.free_symbols):
        raise DerivationError(f"the lifetime {lifetime} must be a single random variable")
    named = {s.name: s for s in lifetime.free_symbols}
    ages = [named[name] for name in ("t", "x") if name in named][:1] or list(named.values())
    if len(ages) != 1:
        raise DerivationError(
            f"cannot tell which symbol of {lifetime} is the age: call it t or x, or pass a Lambda"
        )
    return Tuple(0, oo, lifetime.subs(ages[0], AGE), S.NaN)


def law_of(lower: Expr, upper: Expr, survival: Expr, density: Expr, domain: Domain) -> Law:
    """The law that ``describe`` describes."""
    if not lower.is_nonnegative:
        raise DerivationError(f"the lifetime has mass below zero: its support starts at {lower}")
    if density is not S.NaN:
        survival = _survival(density, lower, upper, survival, domain)
    if isinstance(survival, Piecewise) and len(survival.args) == 2:
        (alive, until), (dead, _) = survival.args
        if dead == 0 and getattr(until, "lts", None) == AGE:
            survival, upper = alive, until.gts
    if density is S.NaN:
        _require_survival(survival, upper, domain)
    if lower != 0:
        survival = Piecewise((1, AGE < lower), (survival, True))
    return Law(Lambda(AGE, survival), upper)


def _survival(density: Expr, lower: Expr, upper: Expr, known: Expr, domain: Domain) -> Expr:
    if isinstance(density, Piecewise) and [value for value, _ in density.args[1:]] == [0]:
        density = density.args[0].expr
    if density.has(Piecewise):
        raise DerivationError(
            "the lifetime's density has several pieces: pass its survival function instead, "
            "as a Piecewise with ascending conditions t < c"
        )
    u = Dummy("u", positive=True)
    failed, _ = carried_out(Integral(density.subs(AGE, u), (u, lower, AGE)), domain)
    if isinstance(failed, Integral):
        return Integral(failed.function, (u, AGE, upper)) if known is S.NaN else _by_tail(known)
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


def _require_survival(survival: Expr, upper: Expr, domain: Domain) -> None:
    shown = survival.xreplace({AGE: Symbol("t")})
    for point in domain.points(Tuple(survival, upper).free_symbols - {AGE}, 4):
        curve: Basic = survival.xreplace(point)
        end = min(upper.xreplace(point), S(20))
        ages = [S.Zero, *(end / 2**k for k in range(8, -1, -1))]
        values = [curve.subs(AGE, age).evalf(20) for age in ages]
        if values[0] is S.NaN:
            values[0] = S.One
        if not all(value.is_real for value in values) or abs(values[0] - 1) > 1e-12:
            raise DerivationError(f"a survival function is 1 at age 0, and {shown} is not")
        if values[-1] < 0 or values != sorted(values, reverse=True):
            raise DerivationError(
                f"a survival function falls and stays at or above 0, and {shown} does not"
                + (f" at {point}" if point else "")
            )
