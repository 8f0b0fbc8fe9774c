"""The cost of any policy, by drawing the spares' lifetimes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from numbers import Integral
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, numbers, whole, within_limit
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import as_lifetime
from ..showing.evidence import Event, estimate, expected_to_reach
from ..showing.results import MOST_RUNS, Estimate, ThresholdRule
from .dp import StockPolicy, any_lifetime
from .model import (
    Categories,
    Lifetimes,
    Stock,
    read_categories,
    read_flag,
    read_horizon,
    read_stock,
    without_one,
)
from .policy import HorizonRule, SpareRule

MOST_CATEGORIES = 30_000
MOST_SPARES = 1_000_000_000
MOST_SPARES_IN_A_RUN = 200_000
_BATCH = 100_000
_PROBES = np.array([0.02, 0.2, 0.6])
"""Times left, as shares of the horizon, at which to look for rarely fitted categories."""
_NEVER = 1e-30

Rule = Callable[[Array, Stock], Index]
"""The category to fit at each of the times left, from one stock."""
PolicyLike = ThresholdRule | int | Callable[[Array, Stock], ArrayLike]


@with_default_errstate
def simulate(
    policy: PolicyLike,
    costs: ArrayLike,
    rates: ArrayLike | None = None,
    horizon: float | LifetimeLike | None = None,
    alpha: float | None = None,
    stock: ArrayLike | None = None,
    rebate: bool | None = None,
    *,
    runs: int = 100_000,
    seed: int = 0,
    lifetimes: "Lifetimes | None" = None,
) -> Estimate:
    """Estimate the expected cost of any policy by simulation.

    If the policy asks for a category that has run out, the one in stock with the least (λ + α)C is
    fitted. For lifetimes that are not exponential, λ is 1/MTTF there.

    Parameters
    ----------
    policy : ThresholdRule, StockPolicy, int or callable
        A result of ``solve`` or ``solve_dp``, a ``ThresholdRule``, the index of a category to fit
        every time, or a function ``(t, stock)``. The function gets an array of times left and a
        tuple of counts, and returns the categories to fit.
    costs : array_like
        The price of a spare of each category.
    rates : array_like, optional
        The failure rate of each category. Give this or ``lifetimes``.
    horizon : float or distribution
        The time for which the system must run. A distribution is sampled for each run. A result
        of ``solve_dp`` has its own horizon as the default.
    alpha : float, optional
        The discount rate. The default is that of a solver's result, and otherwise 0.
    stock : array_like, optional
        The spares of each category. The default is the stock of a result of ``solve_dp``, and
        otherwise unlimited.
    rebate : bool, optional
        Whether the price of the spare in use at the end is refunded. The default is that of a
        result of ``solve_dp``, and otherwise False.
    runs : int
        The number of independent runs.
    seed : int
        The seed of the random numbers.
    lifetimes : list of distributions, optional
        The lifetime distribution of each category, as in ``solve_dp``.

    Returns
    -------
    Estimate
        The mean cost and its standard error.

    Examples
    --------
    Always fitting category 1 costs 2 × (1 + 2 × 3) = 14 on average.

    >>> cost = simulate(1, costs=[1, 2], rates=[5, 2], horizon=3, runs=2000)
    >>> abs(cost.mean - 14) < 4 * cost.standard_error
    True
    """
    if alpha is None:
        alpha = policy.alpha if isinstance(policy, SpareRule) else 0
    if isinstance(policy, HorizonRule):
        horizon = policy.horizon if horizon is None else horizon
        stock = policy.stock if stock is None and min(policy.stock) < math.inf else stock
    if rebate is None:
        rebate = isinstance(policy, HorizonRule) and policy.rebate
    most = MOST_CATEGORIES if lifetimes is None else any_lifetime.MOST_CATEGORIES
    categories = read_categories(costs, rates, alpha, most, stock, lifetimes)
    full, rebate = read_stock(stock, len(categories)), read_flag("rebate", rebate)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    is_random = hasattr(horizon, "pdf") or hasattr(horizon, "pspace")
    random_end = as_lifetime(cast(LifetimeLike, horizon), "horizon") if is_random else None
    typical = float(random_end.mean()) if random_end else read_horizon(horizon)
    rule = _as_rule(policy, categories)
    spares = _expected_spares(rule, categories, full, typical)
    within_limit("the expected number of spares in a run", spares, MOST_SPARES_IN_A_RUN // 2)
    within_limit("the expected number of spares in all runs", spares * runs, MOST_SPARES)
    batches, fits = [], np.zeros(len(categories), int)
    for done in range(0, runs, _BATCH):
        size = min(_BATCH, runs - done)
        ends = random_end.sample(generator, size) if random_end else np.full(size, typical)
        batches.append(_run(rule, categories, full, rebate, ends, generator, fits))
    totals, failures = np.concatenate(batches, axis=1)
    span = float(np.median(ends))
    return estimate(totals, events=_events(rule, categories, full, span, failures, fits))


def _events(
    rule: Rule, categories: Categories, full: Stock, horizon: float, failures: Array, fits: Index
) -> Iterator[Event]:
    """What the runs may have missed: any failure, and categories fitted as the stock runs down."""
    first = int(_in_stock(rule(np.array([horizon]), full), full, categories)[0])
    if sum(full) > 1:
        lifetimes = categories.lifetimes
        probability = (
            float(lifetimes[first].cdf(horizon)) if lifetimes else categories.rates[first] * horizon
        )
        expected = failures.size * probability
        price = categories.costs[first] * math.exp(-categories.alpha * horizon / 2)
        yield Event("a failure", int(failures.sum()), lambda: expected, price)
    for left in horizon * _PROBES:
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
    fits: Index,
) -> Array:
    """The cost and the failures of each run. The spares fitted are added to ``fits``.

    Runs with the same remaining stock are advanced together.
    """
    totals, failures = records = np.zeros((2, ends.size))
    groups = {full: (np.arange(ends.size), ends)}
    for done in range(MOST_SPARES_IN_A_RUN):
        moved: dict[Stock, list[tuple[Index, Array]]] = defaultdict(list)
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


def _lives(categories: Categories, fitted: Index, generator: np.random.Generator) -> Array:
    if not categories.lifetimes:
        return generator.standard_exponential(fitted.size) / categories.rates[fitted]
    lives = np.empty(fitted.size)
    for k in np.unique(fitted):
        own = fitted == k
        lives[own] = categories.lifetimes[k].sample(generator, int(own.sum()))
    return lives


def _in_stock(wanted: Index, stock: Stock, categories: Categories) -> Index:
    held = np.asarray(stock) > 0
    return np.where(held[wanted], wanted, np.argmin(np.where(held, categories.cost_rates, np.inf)))


def _as_rule(policy: PolicyLike, categories: Categories) -> Rule:
    """The policy as a function of the times left and the stock, with its answers checked."""
    if isinstance(policy, Integral) and not isinstance(policy, bool):
        policy = ThresholdRule((), (int(policy),))
    if not (isinstance(policy, ThresholdRule) or callable(policy)):
        raise DomainError(
            "policy must be a solver's result, a ThresholdRule, a category's index or a function "
            f"(t, stock), not {type(policy).__name__}"
        )
    if isinstance(policy, SpareRule):
        _require_same_order(policy, categories)
    choose = policy if callable(policy) else _by_thresholds(policy)

    def rule(left: Array, stock: Stock) -> Index:
        answer = choose(left.copy(), stock)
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


def _by_thresholds(policy: ThresholdRule) -> Callable[[Array, Stock], ArrayLike]:
    """A dynamic program for a finite stock has other thresholds for each remaining stock."""

    @cache
    def for_stock(stock: Stock) -> ThresholdRule:
        if isinstance(policy, StockPolicy) and min(policy.stock) < math.inf:
            return policy.for_stock(stock)
        if isinstance(policy, any_lifetime.GridPolicy) and min(policy.stock) < math.inf:
            return policy.rule(stock)
        return policy

    def choose(left: Array, stock: Stock) -> ArrayLike:
        if isinstance(policy, HorizonRule) and left.max() > policy.horizon:
            raise DomainError(
                f"a run may last at most the horizon {policy.horizon:g} of the policy, not "
                f"{left.max():g}: call solve_dp with a longer horizon"
            )
        return for_stock(stock).action(left)

    return choose


def _require_same_order(policy: SpareRule, categories: Categories) -> None:
    """A policy may be priced at other costs, but it refers to the categories by position."""
    own, given = (list(zip(of.costs, of.rates, strict=True)) for of in (policy, categories))
    labels, given_labels = policy.labels or (), categories.labels or ()
    is_relabelled = labels != given_labels and sorted(labels) == sorted(given_labels)
    if is_relabelled or (own != given and sorted(own) == sorted(given)):
        raise DomainError("the categories are those of the policy in another order: align them")


def _expected_spares(rule: Rule, categories: Categories, full: Stock, horizon: float) -> float:
    """A rough count of the spares in one run, from what is fitted once the finite stock is gone."""
    counted = sum(n for n in full if n < math.inf)
    rest = tuple(n if n == math.inf else 0 for n in full)
    rates = categories.rates
    if categories.lifetimes and math.isfinite(horizon):
        # Truncate at the horizon, or a rare long life would hide the many short ones.
        rates = 1 / np.array(
            [float(life.integral(life.sf)(horizon)) for life in categories.lifetimes]
        )
    most = 1 + horizon * float(rates.max())
    if not any(rest) or not math.isfinite(horizon):
        return min(counted or math.inf, most)
    times = horizon * (np.arange(100) + 0.5) / 100
    fitted = _in_stock(rule(times, rest), rest, categories)
    return min(1 + counted + horizon * float(rates[fitted].mean()), most)
