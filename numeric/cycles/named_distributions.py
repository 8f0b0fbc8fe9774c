"""The distribution that a model names, with numbers for its symbols."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import scipy
from sympy import Dummy, Expr, Max, Min, Piecewise, Rational, Symbol, expand_log, log, solve
from sympy.core.relational import Relational

from ..inputs.errors import DomainError
from ..inputs.reading import Array, within_limit
from ..lifetimes.lifetime import Lifetime, as_lifetime, fleet_of_lifetimes
from .expressions import evaluated

MOST_NAMED = 1000
_AGE = Dummy("t", positive=True)
_ALL_AGES = 2.0 ** np.arange(-300, 300, 0.125)
_ROUNDING = 1e-9


def named_lifetime(
    name: str, distribution: Expr, values: Mapping[Symbol, float | Array]
) -> Lifetime:
    """``distribution`` is a ``sympy.stats`` variable or a survival expression in t. Arrays give a
    fleet.
    """
    what, columns = f"the distribution of {name}", np.broadcast_arrays(*values.values(), 0.0)
    if not columns[0].ndim:
        return _named(what, distribution, tuple((s, float(value)) for s, value in values.items()))
    rows, members = np.unique(
        np.stack(columns, axis=-1).reshape(-1, len(columns)), axis=0, return_inverse=True
    )
    within_limit(f"the number of different values for {what}", len(rows), MOST_NAMED)
    lives = [
        _named(what, distribution, tuple(zip(values, row, strict=False))) for row in rows.tolist()
    ]
    return fleet_of_lifetimes(lives, members.reshape(columns[0].shape))


@lru_cache(maxsize=64)
def _named(what: str, given: Expr, values: tuple[tuple[Symbol, float], ...]) -> Lifetime:
    numbers = {s: Rational(v) if v.is_integer() else Rational(repr(v)).n(17) for s, v in values}
    if not hasattr(given, "pspace"):
        ages = {symbol: _AGE for symbol in given.free_symbols if symbol.name == "t"}
        return as_lifetime(_from_survival(what, given.xreplace(numbers | ages)), what)
    distribution = given.pspace.distribution.xreplace(numbers)
    try:
        distribution.check(*distribution.args)
    except ValueError as error:
        listed = ", ".join(f"{symbol} = {value:g}" for symbol, value in values)
        raise DomainError(f"{what} is not valid at {listed}: {error}") from None
    return as_lifetime(type(given.pspace)(given.symbol, distribution).value, what)


def _from_survival(what: str, survival: Expr) -> Any:
    survival = survival.rewrite(Piecewise) if survival.has(Min, Max) else survival
    logarithm, density = expand_log(log(survival), force=True), -survival.diff(_AGE)

    def at(expr: Expr, ages: Any) -> Any:
        return evaluated(expr, lambda _: ages) + np.zeros_like(ages)

    alive = at(survival, _ALL_AGES)
    alive = alive[~np.isnan(alive)]  # as ∞ × 0 in a far tail
    flaws = {
        "has no real value": not alive.size,
        "does not start at 1": np.any(np.abs(alive[:1] - 1) > 1e-3),
        "falls below 0": np.any(alive < -_ROUNDING),
        "increases": np.any(np.diff(alive) > _ROUNDING),
        "does not fall to 0, so that the life may never end": np.any(alive[-1:] > 1e-3),
    }
    if flaw := next((flaw for flaw, is_there in flaws.items() if is_there), None):
        raise DomainError(f"{what} is no survival function: it {flaw}")
    gaps = (test.lhs - test.rhs for test in survival.atoms(Relational))
    corners = np.array([float(age) for gap in gaps for age in solve(gap, _AGE)])
    lower = corners[at(survival, corners) >= 1].max(initial=0)
    upper = corners[at(survival, corners * (1 + _ROUNDING)) <= 0].min(initial=np.inf)

    def logsf(ages: Any) -> Any:
        found = at(logarithm, ages)
        return np.where(np.isnan(found), np.log(at(survival, ages)), found)

    methods = {
        "_sf": lambda _, ages: at(survival, ages),
        "_cdf": lambda _, ages: -np.expm1(logsf(ages)),
        "_pdf": lambda _, ages: at(density, ages),
        "_logsf": lambda _, ages: logsf(ages),
    }
    return type("Survival", (scipy.stats.rv_continuous,), methods)(a=lower, b=upper)()
