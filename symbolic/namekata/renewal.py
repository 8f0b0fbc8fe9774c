"""One piece of V with unlimited units: the same action at every breakdown above a threshold.

The densities of the time up are combinations of exp(−λt) and exp(−2λt). So above the threshold,
the values of V below it enter the equation only as the weights of those two exponentials. The costs
of the two actions at the threshold determine both weights.
"""

from functools import cache

from sympy import Add, Expr, Function, Integral, Matrix, S, Symbol, collect, exp, expand, factor

from ..deriving import Derivation
from ..proving.transforms import inverse_laplace
from ..results import equal
from .model import EXPONENTIAL_LIFE, price, system_density
from .paper import t

u = Symbol("u", positive=True)
"""Time left beyond the threshold."""
V0, r0 = Symbol("V0", real=True), Symbol("r0", real=True)
"""At the threshold: V, and the regret of the action that is not taken."""

BY_TRANSFORM = "The unique solution of this renewal equation, by the Laplace transform, is"
_ACTIONS = (1, 2)


def pairs_piece(d: Derivation) -> Expr:
    """V at u above a threshold from which on two units are replaced."""
    W = Function("W2")(u)
    equation = d.premise(
        "Let two units be optimal above a threshold, at which the cost is V₀ and one unit has the "
        "regret r₀. At u above it, a next breakdown below it adds multiples of exp(−λu) and "
        "exp(−2λu), whose weights V₀ and r₀ determine. So the optimality equation becomes",
        equal(W, _cost(2, 2, W)),
        [u],
    )
    return d.solution(BY_TRANSFORM, equation, renewal_solution(2))


def regret_of_one(d: Derivation) -> Expr:
    """Along that piece, the extra cost of replacing one unit."""
    solution = renewal_solution(2)
    return d.evaluate(
        "Replacing one unit instead has the regret",
        _cost(1, 2, solution) - solution,
        Function("r")(u),
        form=gathered,
    )


def _cost(action: int, units: int, value: Expr) -> Expr:
    forcing = Add(*(weight * exp(-rate * u) for rate, weight in _forcing(action, units).items()))
    density = system_density(action, EXPONENTIAL_LIFE, u - t)
    return forcing + Integral(value.subs(u, t) * density, (t, 0, u))


@cache
def renewal_solution(units: int) -> Expr:
    """V at u above a threshold from which on ``units`` are replaced, in terms of V₀ and r₀."""
    s = Symbol("s")
    renewing = 1 - sum(weight / (s + rate) for rate, weight in _density(units).items())
    forcing = _forcing(units, units).items()
    parts = (weight * inverse_laplace(1 / (s + rate) / renewing, s, u) for rate, weight in forcing)
    return gathered(Add(*parts))


@cache
def _forcing(action: int, units: int) -> dict[Expr, Expr]:
    """For each rate of decay, its weight in the price plus the cost of a next breakdown that comes
    below the threshold."""
    rates = list(_density(max(_ACTIONS)))
    weights = Matrix([[_density(j).get(rate, 0) for rate in rates] for j in _ACTIONS])
    later = Matrix([(V0 if j == units else V0 + r0) - price(j) for j in _ACTIONS])
    memory = dict(zip(rates, weights.LUsolve(later), strict=True))
    decaying = {rate: expand(weight * memory[rate]) for rate, weight in _density(action).items()}
    return {S.Zero: price(action), **decaying}


def _density(units: int) -> dict[Expr, Expr]:
    """The density of the time up, as the weight of each rate of decay."""
    terms = Add.make_args(expand(system_density(units, EXPONENTIAL_LIFE, u)))
    return {-term.diff(u) / term: term.subs(u, 0) for term in terms}


def gathered(expr: Expr) -> Expr:
    expanded = expand(expr)
    return collect(expanded, [*expanded.atoms(exp), u], factor)
