"""One piece of V with unlimited units: the same action at every breakdown above a threshold.

The densities of the time up are sums of exp(−λt) and exp(−2λt). So all that V does below the
threshold reaches above it through two numbers, which the costs of the two actions there fix.
"""

from functools import cache

from sympy import Add, Expr, Function, Integral, Matrix, S, Symbol, collect, exp, expand, factor

from ..deriving import Derivation
from ..proving.transforms import inverse_laplace
from ..results import equal
from .model import EXPONENTIAL_LAW, price, system_density
from .paper import t

u = Symbol("u", positive=True)
"""Time left beyond the threshold."""
V0, r0 = Symbol("V0", real=True), Symbol("r0", real=True)
"""At the threshold: V, and the regret of the action that is not taken."""

_ACTIONS = (1, 2)


def piece(d: Derivation, units: int) -> Expr:
    """V at u above a threshold from which on ``units`` are replaced."""
    W = Function(f"W{units}")(u)
    equation = d.premise(
        f"Let {('one unit', 'two units')[units - 1]} be best above a threshold, where the cost is "
        "V₀ and the "
        "other action has the regret r₀. At u above it, the cost obeys",
        equal(W, _cost(units, units, W)),
        [u],
    )
    return d.solution(
        "Its one solution, found by the Laplace transform, is", equation, _solution(units)
    )


def regret_of_other(d: Derivation, units: int) -> Expr:
    """Along that piece, what the other action would cost more."""
    other, solution = 3 - units, _solution(units)
    return d.evaluate(
        f"Replacing {('one unit', 'two units')[other - 1]} instead has the regret",
        _cost(other, units, solution) - solution,
        Function("r")(u),
        form=_gathered,
    )


def _cost(action: int, units: int, value: Expr) -> Expr:
    forcing = Add(*(weight * exp(-rate * u) for rate, weight in _forcing(action, units).items()))
    density = system_density(action, EXPONENTIAL_LAW, u - t)
    return forcing + Integral(value.subs(u, t) * density, (t, 0, u))


@cache
def _solution(units: int) -> Expr:
    s = Symbol("s")
    renewing = 1 - sum(weight / (s + rate) for rate, weight in _density(units).items())
    forcing = _forcing(units, units).items()
    parts = (weight * inverse_laplace(1 / (s + rate) / renewing, s, u) for rate, weight in forcing)
    return _gathered(Add(*parts))


@cache
def _forcing(action: int, units: int) -> dict[Expr, Expr]:
    """The price, and the cost of a next breakdown below the threshold, by their rate of decay."""
    rates = list(_density(max(_ACTIONS)))
    weights = Matrix([[_density(j).get(rate, 0) for rate in rates] for j in _ACTIONS])
    later = Matrix([(V0 if j == units else V0 + r0) - price(j) for j in _ACTIONS])
    memory = dict(zip(rates, weights.LUsolve(later), strict=True))
    decaying = {rate: expand(weight * memory[rate]) for rate, weight in _density(action).items()}
    return {S.Zero: price(action), **decaying}


def _density(units: int) -> dict[Expr, Expr]:
    """The density of the time up, as the weight of each rate of decay."""
    terms = Add.make_args(expand(system_density(units, EXPONENTIAL_LAW, u)))
    return {-term.diff(u) / term: term.subs(u, 0) for term in terms}


def _gathered(expr: Expr) -> Expr:
    expanded = expand(expr)
    return collect(expanded, [*expanded.atoms(exp), u], factor)
