"""A lifetime's distribution, general or named."""

from dataclasses import dataclass
from typing import TypeAlias

from sympy import Dummy, Expr, Lambda, Piecewise, S, Symbol, Tuple, exp, factorial, oo, powsimp

from ..expressions.errors import DerivationError

AGE = Dummy("t", positive=True)
MOST_STAGES = 12


@dataclass(frozen=True)
class Law:
    """The distribution of a continuous lifetime, as ``Derivation.lifetime`` returns it.

    Parameters
    ----------
    survival : Lambda
        The survival function R.
    upper : Expr, default ∞
        The upper end of the support.
    rate : Lambda, optional
        The failure rate, if it is an unknown function with a name of its own.
    """

    survival: Lambda
    upper: Expr = oo
    rate: Lambda | None = None
    """The hazard, where it is an unknown function with a name of its own."""

    def cdf(self, age: Expr) -> Expr:
        """The distribution function F = 1 − R.

        Parameters
        ----------
        age : Expr
            Where to evaluate it.

        Returns
        -------
        Expr
        """
        return 1 - self.survival(age)

    def density(self, age: Expr) -> Expr:
        """The density f = F′.

        Parameters
        ----------
        age : Expr
            Where to evaluate it.

        Returns
        -------
        Expr
        """
        if self.rate is not None:
            return self.rate(age) * self.survival(age)
        return -self.survival(AGE).diff(AGE).subs(AGE, age)

    def hazard(self, age: Expr) -> Expr:
        """The failure rate h = f/R, which is infinite beyond the support.

        Parameters
        ----------
        age : Expr
            Where to evaluate it.

        Returns
        -------
        Expr
        """
        if not self.survival.expr.is_Piecewise:
            return powsimp(self.density(age) / self.survival(age))
        pieces = self.survival(AGE).args
        rates = ((powsimp(-R.diff(AGE) / R) if R != 0 else oo, case) for R, case in pieces)
        return Piecewise(*rates).subs(AGE, age)

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        symbols = Tuple(self.survival, self.upper).free_symbols
        return tuple(sorted(symbols, key=lambda symbol: symbol.name))


Lifetime: TypeAlias = Expr | Law
"""A ``sympy.stats`` variable, a survival expression in t, a ``Lambda`` of the age, or a ``Law``."""


def exponential(rate: Expr) -> Law:
    """The exponential distribution, without the cost of importing ``sympy.stats``.

    Parameters
    ----------
    rate : Expr
        The constant failure rate.

    Returns
    -------
    Law

    Examples
    --------
    >>> from sympy import symbols
    >>> from symrenew.symbolic import exponential
    >>> lam, t = symbols("lam t", positive=True)
    >>> exponential(lam).density(t)
    lam*exp(-lam*t)
    """
    return Law(Lambda(AGE, exp(-rate * AGE)))


def weibull(scale: Expr, shape: Expr) -> Law:
    return Law(Lambda(AGE, exp(-((AGE / scale) ** shape))))


def erlang(stages: int, rate: Expr) -> Law:
    if isinstance(stages, bool) or stages not in range(1, MOST_STAGES + 1):
        raise DerivationError(f"stages must be an integer from 1 to {MOST_STAGES}: {stages!r}")
    terms = sum((rate * AGE) ** j / factorial(j) for j in range(int(stages)))
    return Law(Lambda(AGE, exp(-rate * AGE) * terms))


def past_the_start(distribution: Law) -> tuple[Law, Expr]:
    """The distribution as it reads once failures have begun, and the age at which they do."""
    survival = distribution.survival(AGE)
    if not (isinstance(survival, Piecewise) and survival.args[0].expr == 1):
        return distribution, S.Zero
    (_, young), *later = survival.args
    return Law(Lambda(AGE, Piecewise(*later)), distribution.upper), young.gts


def for_every_age(distribution: Law) -> Law:
    """With a survival of zero past the end of the support."""
    if distribution.upper is oo:
        return distribution
    curve = distribution.survival(AGE)
    *early, (last, _) = curve.args if isinstance(curve, Piecewise) else [(curve, True)]
    return Law(
        Lambda(AGE, Piecewise(*early, (last, AGE < distribution.upper), (0, True))),
        distribution.upper,
    )
