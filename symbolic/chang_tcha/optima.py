"""The optimal policy at one α, and for all α near 1 at once."""

from functools import lru_cache

from flint import fmpq_poly
from sympy import Rational

from ..markov.equations import Choices, Values
from ..markov.iteration import Iteration
from ..markov.polynomials import Polynomial, as_rational, number_in, sign_of
from ..markov.roots import on_a_line
from .model import Model

_NEAR_ONE = Rational(999, 1000)
_ONE_LESS = fmpq_poly([1, -1])


@lru_cache(maxsize=32)
def best_at(model: Model, factor: Rational) -> tuple[Choices, Values]:
    return Iteration(model.at(factor)).optimal()


@lru_cache(maxsize=32)
def best_near_one(model: Model) -> tuple[Choices, Values]:
    """A policy that is optimal for all α near enough to 1, and so for the average cost too."""
    return Iteration(model.system).optimal(best_at(model, _NEAR_ONE)[0], _sign_below_one)


def limit_at_one(numerator: Polynomial, denominator: Polynomial) -> Rational | None:
    """None if it is infinite."""
    common = numerator.gcd(denominator)
    top, bottom = ((own / common)(1) for own in (numerator, denominator))
    return as_rational(top / bottom) if bottom else None


def costs_from(values: Values) -> list[Polynomial]:
    """V in each state, at one α."""
    return [(gain + values.relative[i]) / values.denominator for i, gain in values.gains.items()]


def as_number(constant: Polynomial) -> Rational:
    return as_rational(number_in(constant))


def _sign_below_one(polynomial: Polynomial) -> int:
    in_the_distance = on_a_line(polynomial, 0)(_ONE_LESS)
    return next((sign_of(size) for size in in_the_distance.coeffs() if size), 0)
