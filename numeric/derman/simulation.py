"""The cost of any policy, by drawing the spares' lifetimes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from numbers import Integral
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, numbers, whole, within_limit
from ..lifetimes.lifetime import as_lifetime
from ..showing.evidence import Event, estimate, expected_to_reach
from ..showing.results import MOST_RUNS, Estimate, ThresholdRule
from .dp import StockPolicy, any_lifetime
from .model import Categories, Stock, read_categories, read_flag, read_stock, without_one
from .policy import SpareRule

MOST_CATEGORIES = 30_000
MOST_SPARES = 1_000_000_000
MOST_SPARES_IN_A_RUN = 200_000
_BATCH = 100_000
_MOMENTS = np.array([0.02, 0.2, 0.6])
"""Shares of the horizon left, at which the rule is asked what it would fit."""
_NEVER = 1e-30

Rule = Callable[[Array, Stock], Any]


@with_default_errstate
def simulate(
    policy: Any,
    costs: Any,
    rates: Any = None,
    horizon: Any = None,
    alpha: float = 0,
    stock: Any = None,
    rebate: bool = False,
    *,
    runs: int = 100_000,
    seed: int = 0,
    lifetimes: Any = None,
) -> Estimate:
    """The mean cost of lasting a time ``horizon`` under ``policy``, in the model of ``solve_dp``.

    ``policy`` is a solver's result, a ``ThresholdRule``, the number of the category always to fit,
    or a function ``(t, stock)`` that gives the categories for an array of times left. Where the
    wanted category has run out, the one in stock with the least (λ + α)C is fitted. ``horizon``
    may be a distribution, which is drawn anew for each run. With ``lifetimes`` in place of
    ``rates``, λ is the inverse of the mean life.
    """
    most = MOST_CATEGORIES if lifetimes is None else any_lifetime.MOST_CATEGORIES
    categories = read_categories(costs, rates, alpha, most, stock, lifetimes)
    full, rebate = read_stock(stock, len(categories)), read_flag("rebate", rebate)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    is_random = hasattr(horizon, "pdf") or hasattr(horizon, "pspace")
    law = as_lifetime(horizon, "horizon") if is_random else None
    typical = float(law.mean()) if law else number("horizon", horizon, "positive")
    rule = _as_rule(policy, categories)
    spares = _expected_spares(rule, categories, full, typical)
    within_limit("the expected number of spares in a run", spares, MOST_SPARES_IN_A_RUN // 2)
    within_limit("the expected number of spares in all runs", spares * runs, MOST_SPARES)
    batches, fits = [], np.zeros(len(categories), int)
    for done in range(0, runs, _BATCH):
        size = min(_BATCH, runs - done)
        ends = law.sample(generator, size) if law else np.full(size, typical)
        batches.append(_run(rule, categories, full, rebate, ends, generator, fits))
    totals, failures = np.concatenate(batches, axis=1)
    span = float(np.median(ends))
    return estimate(totals, events=_events(rule, categories, full, span, failures, fits))


def _events(
    rule: Rule, categories: Categories, full: Stock, horizon: float, failures: Array, fits: Any
) -> Iterator[Event]:
    """A failure at all, and each category that the rule would come to as the stock runs down."""
    first = int(_in_stock(rule(np.array([horizon]), full), full, categories)[0])
    if sum(full) > 1:
        laws = categories.laws
        chance = float(laws[first].cdf(horizon)) if laws else categories.rates[first] * horizon
        expected = failures.size * chance
        price = categories.costs[first] * math.exp(-categories.alpha * horizon / 2)
        yield Event("a failure", int(failures.sum()), lambda: expected, price)
    for left in horizon * _MOMENTS:
        stock, needed = full, 0.0
        while any(stock) and expected_to_reach(failures, needed) > _NEVER:
            k = int(_in_stock(rule(np.array([left]), stock), stock, categories)[0])
            price = categories.costs[k] * math.exp(-categories.alpha * (horizon - left))
            reached = partial(expected_to_reach, failures, max(needed, 1))
            yield Event(f"category {k} fitted", int(fits[k]), reached, price)
            if stock[k] == math.inf:
                break
            stock, needed = (*stock[:k], 0, *stock[k + 1 :]), needed + stock[k]


def _run(
    rule: Rule,
    categories: Categories,
    full: Stock,
    rebate: bool,
    ends: Array,
    generator: np.random.Generator,
    fits: Any,
) -> Array:
    """The cost and the failures of each run. The spares fitted are added to ``fits``.

    Runs that have the same stock left move together.
    """
    totals, failures = records = np.zeros((2, ends.size))
    groups = {full: (np.arange(ends.size), ends)}
    for done in range(MOST_SPARES_IN_A_RUN):
        moved: dict[Stock, list[tuple[Any, Array]]] = defaultdict(list)
        for stock, (runs, left) in groups.items():
            fitted = _in_stock(rule(left, stock), stock, categories)
            failures[runs] = done
            np.add.at(fits, fitted, 1)
            price = categories.costs[fitted]
            totals[runs] += price * np.exp(-categories.alpha * (ends[runs] - left))
            left = left - _lives(categories, fitted, generator)
            if rebate:
                totals[runs] -= np.where(
                    left > 0, 0, price * np.exp(-categories.alpha * ends[runs])
                )
            finite = np.asarray(stock)[fitted] < math.inf
            # −1 stands for every category that cannot run out.
            drawn = np.where(finite, fitted, -1)
            for k in [-1, *np.unique(drawn[finite]).tolist()]:
                going = (drawn == k) & (left > 0)
                if going.any() and any(after := stock if k < 0 else without_one(stock, k)):
                    moved[after].append((runs[going], left[going]))
        if not moved:
            return records
        groups = {
            stock: (np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts]))
            for stock, parts in moved.items()
        }
    raise DomainError(f"a run needs more than the limit of {MOST_SPARES_IN_A_RUN:,} spares")


def _lives(categories: Categories, fitted: Any, generator: np.random.Generator) -> Array:
    if not categories.laws:
        return generator.standard_exponential(fitted.size) / categories.rates[fitted]
    lives = np.empty(fitted.size)
    for k in np.unique(fitted):
        own = fitted == k
        lives[own] = categories.laws[k].sample(generator, int(own.sum()))
    return lives


def _in_stock(wanted: Any, stock: Stock, categories: Categories) -> Any:
    held = np.asarray(stock) > 0
    return np.where(held[wanted], wanted, np.argmin(np.where(held, categories.cost_rates, np.inf)))


def _as_rule(policy: Any, categories: Categories) -> Rule:
    """The policy as a function of the times left and the stock, with its answers checked."""
    if isinstance(policy, Integral) and not isinstance(policy, bool):
        policy = ThresholdRule((), (int(policy),))
    if not (isinstance(policy, ThresholdRule) or callable(policy)):
        raise DomainError(
            "policy must be a solver's result, a ThresholdRule, a category's number or a function "
            f"(t, stock), not {type(policy).__name__}"
        )
    if isinstance(policy, SpareRule):
        _require_same_order(policy, categories)
    from_dp = isinstance(policy, StockPolicy | any_lifetime.GridPolicy)
    follows_stock = from_dp and min(policy.stock) < math.inf

    @cache
    def threshold_rule(stock: Stock) -> ThresholdRule:
        if not follows_stock:
            return policy
        return policy.for_stock(stock) if isinstance(policy, StockPolicy) else policy.rule(stock)

    def rule(left: Array, stock: Stock) -> Any:
        if from_dp:
            policy._up_to(policy.horizon, left.max())
        answer = (
            policy(left.copy(), stock) if callable(policy) else threshold_rule(stock).action(left)
        )
        name = "the policy's choice"
        chosen = numbers(name, answer)
        if chosen.shape not in ((), left.shape):
            raise DomainError(f"the policy gave the shape {chosen.shape} for {left.size} times")
        known = (chosen >= 0) & (chosen < len(categories)) & (chosen == np.floor(chosen))
        if not known.all():
            raise DomainError(
                f"the policy chose category {chosen[~known].flat[0]:g}, but they are numbered from "
                f"0 to {len(categories) - 1}"
            )
        return np.broadcast_to(chosen, left.shape).astype(int)

    return rule


def _require_same_order(policy: SpareRule, categories: Categories) -> None:
    """A policy may be priced at other costs, but names its categories by position."""
    own, given = (list(zip(of.costs, of.rates, strict=True)) for of in (policy, categories))
    if own != given and sorted(own) == sorted(given):
        raise DomainError("the categories are those of the policy in another order: align them")


def _expected_spares(rule: Rule, categories: Categories, full: Stock, horizon: float) -> float:
    """A rough count for one run, from what the rule fits once the finite stock is gone."""
    counted = sum(n for n in full if n < math.inf)
    rest = tuple(n if n == math.inf else 0 for n in full)
    rates = categories.rates
    if categories.laws and math.isfinite(horizon):  # a rare long life must not hide many short ones
        rates = 1 / np.array([float(law.integral(law.sf)(horizon)) for law in categories.laws])
    most = 1 + horizon * float(rates.max())
    if not any(rest) or not math.isfinite(horizon):
        return min(counted or math.inf, most)
    times = horizon * (np.arange(100) + 0.5) / 100
    fitted = _in_stock(rule(times, rest), rest, categories)
    return min(1 + counted + horizon * float(rates[fitted].mean()), most)
