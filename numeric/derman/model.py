"""Reading a caller's categories and stock."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, require, shared_index, within_limit

Stock = tuple[float, ...]
"""A whole number or inf for each category."""

_RANGE = 1e100


@dataclass(frozen=True, eq=False)
class Categories:
    costs: Array
    rates: Array
    alpha: float

    def __len__(self) -> int:
        return self.costs.size

    @property
    def fields(self) -> tuple[tuple[float, ...], tuple[float, ...], float]:
        """The costs, rates and alpha, as a result holds them."""
        return tuple(self.costs.tolist()), tuple(self.rates.tolist()), self.alpha

    @property
    def decays(self) -> Array:
        """μ = λ + α."""
        return self.rates + self.alpha

    @property
    def cost_rates(self) -> Array:
        """ρ = (λ + α)C."""
        return self.decays * self.costs


def read_categories(costs: Any, rates: Any, alpha: Any, most: int, stock: Any = None) -> Categories:
    shared_index({"costs": costs, "rates": rates, "stock": stock})
    prices = numbers("costs", costs, "positive", ndim=1)
    failure_rates = numbers("rates", rates, "positive", ndim=1)
    if prices.size != failure_rates.size:
        raise DomainError(f"there are {prices.size} costs, but {failure_rates.size} rates")
    if not prices.size:
        raise DomainError("costs and rates are empty: there must be at least one category")
    within_limit("the number of categories", prices.size, most)
    discount = number("alpha", alpha, "nonnegative")
    for name, values in (("costs", prices), ("rates", failure_rates)):
        in_range = (values >= 1 / _RANGE) & (values <= _RANGE)
        require(name, values, in_range, "between 1e-100 and 1e100")
    require("alpha", np.asarray(discount), discount <= _RANGE, "at most 1e100")
    return Categories(prices, failure_rates, discount)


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


def read_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DomainError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def without_one(stock: Stock, category: int) -> Stock:
    return (*stock[:category], stock[category] - 1, *stock[category + 1 :])
