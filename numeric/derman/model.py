"""Reading a caller's categories and stock."""

import math
from collections.abc import Container
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, labels_of, number, numbers, require, shared_index, within_limit
from ..lifetimes.lifetime import Lifetime, as_lifetime, parameters_of

Stock = tuple[float, ...]
"""A whole number or inf for each category."""

_RANGE = 1e100


@dataclass(frozen=True, eq=False)
class Categories:
    costs: Array
    rates: Array
    alpha: float
    laws: tuple[Lifetime, ...] = ()
    """Empty if the lives are exponential. Otherwise ``rates`` are the inverses of their means."""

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
    costs: Any, rates: Any, alpha: Any, most: int, stock: Any = None, lifetimes: Any = None
) -> Categories:
    if (rates is None) == (lifetimes is None):
        raise DomainError("give either rates, for exponential lives, or lifetimes")
    name = "rates" if lifetimes is None else "lifetimes"
    parameters = {f"parameter {k + 1}": v for k, v in enumerate(parameters_of(lifetimes)[0])}
    shared_index(
        {"costs": costs, "rates": rates, "lifetimes": lifetimes, "stock": stock, **parameters}
    )
    prices = _in_range("costs", costs)
    within_limit("the number of categories", prices.size, most)
    laws = () if lifetimes is None else _read_laws(lifetimes, most)
    if lifetimes is None:
        failure_rates = _in_range("rates", rates)
    else:
        failure_rates = 1 / np.array([float(law.mean()) for law in laws])
    if prices.size != failure_rates.size:
        raise DomainError(f"there are {prices.size} costs, but {failure_rates.size} {name}")
    if not prices.size:
        raise DomainError(f"costs and {name} are empty: there must be at least one category")
    discount = number("alpha", alpha, "nonnegative")
    require("alpha", np.asarray(discount), discount <= _RANGE, "at most 1e100")
    return Categories(prices, failure_rates, discount, laws)


def _in_range(name: str, given: Any) -> Array:
    values = numbers(name, given, "positive", ndim=1)
    require(name, values, (values >= 1 / _RANGE) & (values <= _RANGE), "between 1e-100 and 1e100")
    return values


def _read_laws(lifetimes: Any, most: int) -> tuple[Lifetime, ...]:
    """From a list of laws, or from one law with a list for a parameter."""
    if isinstance(lifetimes, list | tuple | np.ndarray) or hasattr(lifetimes, "iloc"):
        within_limit("the number of lifetimes", len(lifetimes), most)
        return tuple(as_lifetime(law, f"lifetimes[{k}]") for k, law in enumerate(lifetimes))
    fleet = as_lifetime(lifetimes, "lifetimes", fleet=True)
    if len(fleet.shape) != 1:
        raise DomainError("lifetimes must be a list, with one law for each category")
    within_limit("the number of lifetimes", fleet.shape[0], most)
    return tuple(fleet.member((k,)) for k in range(fleet.shape[0]))


def read_stock(stock: Any, categories: int) -> Stock:
    """The counts; None stands for no end of any category."""
    if stock is None:
        return (math.inf,) * categories
    counts = numbers("stock", stock, "nonnegative", ndim=1, infinite=True)
    if counts.size != categories:
        raise DomainError(f"there are {categories} categories, but {counts.size} counts in stock")
    require("stock", counts, counts == np.floor(counts), "whole numbers or inf")
    if not counts.any():
        raise DomainError("stock is empty: there must be at least one spare")
    return tuple(int(count) if count < math.inf else math.inf for count in counts)


def read_remaining(stock: Any, full: Stock, solved: Container[Stock]) -> Stock:
    if any(labels_of(stock)):
        raise DomainError(
            "stock has labels, and the policy knows its categories only by position: "
            "pass plain counts in the order of costs"
        )
    remaining = read_stock(stock, len(full))
    if remaining not in solved:
        raise DomainError(f"the stock {full} cannot run down to {remaining}")
    return remaining


def remaining_stocks(full: Stock, most: int) -> list[Stock]:
    """All that ``full`` can run down to, each after those that it can run down to itself."""
    count = math.prod(float(n + 1) for n in full if n < math.inf)
    within_limit("the number of remaining stocks", count, most)
    return list(product(*(range(int(n) + 1) if n < math.inf else [n] for n in full)))


def read_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DomainError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def without_one(stock: Stock, category: int) -> Stock:
    return (*stock[:category], stock[category] - 1, *stock[category + 1 :])
