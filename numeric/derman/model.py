"""Reading a caller's categories and stock."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, require, shared_index, within_limit
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import Lifetime, as_lifetime, parameters_of

Stock = tuple[float, ...]
"""The number of spares of each category: an integer or inf."""

Lifetimes: TypeAlias = "Sequence[LifetimeLike] | LifetimeLike"
"""A distribution for each category, or one distribution with a list for a parameter."""

_RANGE = 1e100


@dataclass(frozen=True, eq=False)
class Categories:
    """The spares on offer, and the discount rate."""

    costs: Array
    rates: Array
    alpha: float
    lifetimes: tuple[Lifetime, ...] = ()
    """Empty if they are exponential. Otherwise ``rates`` holds 1/MTTF."""
    labels: tuple[str, ...] | None = None

    def __len__(self) -> int:
        return self.costs.size

    @property
    def fields(self) -> tuple[tuple[float, ...], tuple[float, ...], float]:
        """The costs, rates and alpha, as a result holds them."""
        return tuple(self.costs.tolist()), tuple(self.rates.tolist()), self.alpha

    @property
    def means(self) -> Array:
        with np.errstate(divide="ignore"):
            return 1 / self.rates

    @property
    def decays(self) -> Array:
        """μ = λ + α."""
        return self.rates + self.alpha

    @property
    def cost_rates(self) -> Array:
        """ρ = (λ + α)C."""
        return self.decays * self.costs


def read_categories(
    costs: ArrayLike,
    rates: ArrayLike | None,
    alpha: float,
    most: int,
    stock: ArrayLike | None = None,
    lifetimes: "Lifetimes | None" = None,
) -> Categories:
    if (rates is None) == (lifetimes is None):
        raise DomainError("give either rates, for exponential lifetimes, or lifetimes")
    name = "rates" if lifetimes is None else "lifetimes"
    parameters = {f"parameter {k + 1}": v for k, v in enumerate(parameters_of(lifetimes)[0])}
    labels = shared_index(
        {"costs": costs, "rates": rates, "lifetimes": lifetimes, "stock": stock, **parameters}
    )
    prices = _in_range("costs", costs)
    within_limit("the number of categories", prices.size, most)
    distributions = () if lifetimes is None else _read_lifetimes(lifetimes, most)
    if lifetimes is None:
        failure_rates = _in_range("rates", rates)
    else:
        failure_rates = 1 / np.array([float(life.mean()) for life in distributions])
    if prices.size != failure_rates.size:
        raise DomainError(f"there are {prices.size} costs, but {failure_rates.size} {name}")
    if not prices.size:
        raise DomainError(f"costs and {name} are empty: there must be at least one category")
    discount = number("alpha", alpha, "nonnegative")
    require("alpha", np.asarray(discount), discount <= _RANGE, "at most 1e100")
    return Categories(prices, failure_rates, discount, distributions, labels)


def _in_range(name: str, given: ArrayLike | None) -> Array:
    values = numbers(name, given, "positive", ndim=1)
    in_range = (values >= 1 / _RANGE) & (values <= _RANGE)
    require(name, values, in_range, "between 1e-100 and 1e100", given)
    return values


def _read_lifetimes(lifetimes: Any, most: int) -> tuple[Lifetime, ...]:
    if isinstance(lifetimes, list | tuple | np.ndarray) or hasattr(lifetimes, "iloc"):
        within_limit("the number of lifetimes", len(lifetimes), most)
        entries = lifetimes.items() if hasattr(lifetimes, "iloc") else enumerate(lifetimes)
        return tuple(as_lifetime(life, f"lifetimes[{key!r}]") for key, life in entries)
    fleet = as_lifetime(lifetimes, "lifetimes", fleet=True)
    if len(fleet.shape) != 1:
        raise DomainError("lifetimes must be a list, with one distribution for each category")
    within_limit("the number of lifetimes", fleet.shape[0], most)
    return tuple(fleet.member((k,)) for k in range(fleet.shape[0]))


def read_stock(stock: ArrayLike | None, categories: int) -> Stock:
    """None means that every category is unlimited."""
    if stock is None:
        return (math.inf,) * categories
    counts = numbers("stock", stock, "nonnegative", ndim=1, infinite=True)
    if counts.size != categories:
        raise DomainError(f"there are {categories} categories, but {counts.size} counts in stock")
    require("stock", counts, counts == np.floor(counts), "integers or inf", stock)
    if not counts.any():
        raise DomainError("stock is empty: there must be at least one spare")
    return tuple(int(count) if count < math.inf else math.inf for count in counts)


def read_remaining(
    stock: ArrayLike, full: Stock, solved: Container[Stock], labels: tuple[str, ...] | None
) -> Stock:
    """A stock that ``full`` can run down to. Any labels must be those of the categories."""
    if shared_index({"stock": stock}) not in (None, labels):
        raise DomainError(
            "stock is read only by position, and its labels differ from those of the categories: "
            "pass the counts in the order of costs"
        )
    remaining = read_stock(stock, len(full))
    if remaining not in solved:
        raise DomainError(
            f"the stock {full} cannot run down to {remaining}: call solve_dp with that stock"
        )
    return remaining


def remaining_stocks(full: Stock, most: int) -> list[Stock]:
    """Every stock that ``full`` can run down to. Each comes after all the stocks it contains."""
    count = math.prod(float(n + 1) for n in full if n < math.inf)
    within_limit("the number of remaining stocks", count, most)
    return list(product(*(range(int(n) + 1) if n < math.inf else [n] for n in full)))


def read_horizon(horizon: object) -> float:
    if horizon is None:
        raise DomainError("horizon is missing: pass the time for which the system must run")
    return number("horizon", horizon, "positive")


def read_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DomainError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def without_one(stock: Stock, category: int) -> Stock:
    return (*stock[:category], stock[category] - 1, *stock[category + 1 :])
