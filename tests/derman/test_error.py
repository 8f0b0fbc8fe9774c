"""`.error` against the optimality equation, solved exactly in ball arithmetic.

Between switches every cost is a sum of polynomials times exponentials, held as {rate: polynomial}.
The reference subtracts the costs themselves, with enough digits to see the difference.
"""

from functools import cache
from itertools import pairwise, product
from math import inf, log

import numpy as np
import pytest
from flint import arb, arb_poly, ctx, fmpq

from symrenew.numeric import derman

ZERO = fmpq(0)


def at(function, t):
    return sum(p(arb(t)) * (-arb(rate) * t).exp() for rate, p in function.items())


def solution(constant, weight, later, decay, t, start):
    """y′ = constant + weight·later − decay·y, from y(t) = start. Rates are exact fractions."""
    forcing, y = {rate: p * weight for rate, p in later.items()}, {}
    forcing[ZERO] = forcing.get(ZERO, 0) + arb_poly([constant])
    for rate, p in forcing.items():
        y[rate] = p.integral() if rate == decay else arb_poly()
        while rate != decay and p.degree() >= 0:
            p *= 1 / arb(decay - rate)
            y[rate], p = y[rate] + p, -p.derivative()
    y[decay] = y.get(decay, 0) + arb_poly([(start - at(y, t)) * (arb(decay) * t).exp()])
    return y


def exact(costs, rates, horizon, alpha, stock, rebate, also_at=()):
    """The thresholds, the actions and the least cost at the horizon.

    The choices are compared on a coarse scan, and ``also_at`` the given times.
    """
    discount = fmpq(*float(alpha).as_integer_ratio())
    mu = [fmpq(*float(rate).as_integer_ratio()) + discount for rate in rates]
    scan = np.union1d(np.geomspace(0.01 / max(rates), horizon, 40), np.linspace(0, horizon, 20))
    scan = np.union1d(scan, also_at)

    @cache
    def pieces(left):
        """Rows (end, action, least cost)."""
        held = [k for k, count in enumerate(left) if count]
        if not held:
            return [(horizon, None, {})]
        after = {k: pieces((*left[:k], left[k] - 1, *left[k + 1 :])) for k in held if left[k] < inf}
        Q = {k: arb(0 if rebate else costs[k]) for k in held}
        best = min(held, key=lambda k: costs[k] * (rates[k] + alpha if rebate else 1))
        rows, t = [], 0.0
        while t < horizon:
            now = {k: next(row for row in own if row[0] > t) for k, own in after.items()}
            end, curves = min([horizon, *(row[0] for row in now.values())]), {}
            for k in sorted(held, key=lambda k: k != best):
                later = now[k][2] if k in now else curves.get(best, {})
                decay = discount if k == best and k not in now else mu[k]
                curves[k] = solution(arb(mu[k]) * costs[k], arb(rates[k]), later, decay, t, Q[k])
            end, winner = first_lead(curves, best, [t, *scan[(scan > t) & (scan < end)], end])
            rows.append((end, best, curves[best]))
            t, best, Q = end, winner, {k: at(curves[k], end) for k in held}
        return rows

    with ctx.workprec(400 + int(4 * (max(rates) + alpha) * horizon)):
        rows = pieces(tuple(stock))
        value = float(at(rows[-1][2], horizon))
    switches = [(a[0], b[1]) for a, b in pairwise(rows) if a[1] != b[1]]
    return [t for t, _ in switches], (rows[0][1], *(k for _, k in switches)), value


def first_lead(curves, best, times):
    """The first float at which another choice is surely cheaper, and that choice."""

    def leader(t):
        own = at(curves[best], t)
        return next((k for k in curves if k != best and at(curves[k], t) < own), best)

    for low, high in pairwise(map(float, times)):
        if leader(high) != best:
            while low < (middle := (low + high) / 2) < high:
                low, high = (middle, high) if leader(middle) == best else (low, middle)
            return high, leader(high)
    return times[-1], best


def models(count, seed):
    """Lives of 1e2 to 1e7 hours and prices up to 1e8. Close rates put the switches far out."""
    generator = np.random.default_rng(seed)
    for _ in range(count):
        size, spread = generator.choice([2, 2, 3]), 10 ** generator.uniform(-1.7, 0.3)
        lives = np.exp(spread * np.sort(generator.uniform(0, 2, size)))
        costs = lives ** generator.uniform(0.3, 4) * generator.lognormal(0, spread / 10, size)
        stock = generator.choice([1, 2, 3, 7, inf] if size == 2 else [1, 2, inf], size).tolist()
        hour = 10 ** generator.uniform(2, 7)
        alpha = generator.choice([0, 0, 0, 1e-9, 0.02]) / hour
        horizon, rebate = hour * 10 ** generator.uniform(0.5, 2.5), generator.random() < 0.1
        costs *= 10 ** generator.uniform(0, 8) / costs.max()
        yield costs.tolist(), (1 / (hour * lives)).tolist(), horizon, alpha, stock, rebate


def assert_covered(model):
    dp = derman.solve_dp(*model)
    stocks = product(*(range(n + 1) if n < inf else [n] for n in dp.stock))
    spans = [span for s in stocks if any(s) for span in dp.for_stock(s).intervals(dp.horizon)]
    thresholds, actions, value = exact(*model, also_at=[(a + b) / 2 for a, b, _ in spans])
    assert dp.actions == actions, model
    assert np.all(np.abs(np.subtract(dp.thresholds, thresholds)) <= dp.threshold_errors), model
    assert max(dp.threshold_errors, default=0) <= dp.error < 1e-7 * dp.horizon, model
    assert dp.value(dp.horizon) == pytest.approx(value, rel=dp.value_error, abs=0), model
    return dp


@pytest.mark.parametrize(("count", "seed"), [(8, 0), pytest.param(80, 1, marks=pytest.mark.slow)])
def test_the_error_is_small_and_covers_the_exact_solution(count, seed):
    solved = [assert_covered(model) for model in models(count, seed)]
    assert sum(bool(dp.thresholds) for dp in solved) > count / 3


@pytest.mark.parametrize(
    ("count", "horizon", "switch"), [(6, 57_000, 11588.0723), (12, 1e5, 61513.695)]
)
def test_several_cheap_spares_beside_no_end_of_expensive_ones(count, horizon, switch):
    dp = assert_covered(([535e3, 768e3], [1.92e-3, 1.55e-3], horizon, 0, [count, inf], False))
    assert dp.thresholds == pytest.approx([switch], rel=1e-8)


@pytest.mark.parametrize("rate", [1.04e-3, 1.001e-3, 1.00001e-3])
def test_a_switch_is_found_where_the_difference_would_underflow(rate):
    switch = log(2) / (rate - 1e-3)
    dp = derman.solve_dp([1e3, 2e3], [rate, 1e-3], 3 * switch, stock=[1, inf])
    assert abs(dp.thresholds[0] - switch) <= dp.error < 1e-7 * switch


@pytest.mark.parametrize("stock", [(1, inf), (inf, 1), (2, 2)])
def test_nearly_equal_prices_and_a_long_horizon_leave_no_doubt(stock):
    costs, rates = [3e6, 3e6 + 1e-3], [5e-4, 2e-4]
    dp = derman.solve_dp(costs, rates, 1e13, stock=stock)
    (switch,), *_ = exact(costs, rates, 1e4, 0, stock, False)
    assert abs(dp.thresholds[0] - switch) <= dp.error < 1e-10 * switch


@pytest.mark.parametrize("stock", [(inf, inf), (inf, 1), (inf, 3)])
def test_a_switch_that_rounding_hides_lies_in_a_reported_tie(stock):
    model = [1e5, 2e5 * (1 - 2e-16)], [2e-6, 1e-6], 6e7, 0, stock, False
    dp, ((switch,), *_) = derman.solve_dp(*model), exact(*model)
    ((low, high),) = dp.ties
    assert 2e7 < dp.tied_above == low < switch < high == dp.horizon
    assert dp.error == high - low
    assert "ties to rounding error" in repr(dp)


def test_a_switch_that_rounding_blurs_is_returned_with_its_error():
    model = [1e5, 2e5 * (1 - 1e-11)], [2e-6, 1e-6], 6e7, 0, (inf, 1), False
    dp, ((switch,), *_) = derman.solve_dp(*model), exact(*model)
    ((low, high),) = dp.ties
    assert low < switch < high
    assert abs(dp.thresholds[0] - switch) <= dp.error < 0.01 * switch
    assert derman.solve_dp(*model, rtol=0.01).ties == ()


@pytest.mark.parametrize("stock", [(inf, inf), (inf, 2)])
def test_the_value_error_covers_what_a_hidden_switch_would_save(stock):
    model = [1e5, 2e5 * (1 - 3e-14)], [2e-6, 1e-6], 1e9, 0, stock, False
    dp, (*_, value) = derman.solve_dp(*model), exact(*model)
    assert dp.value(1e9) == pytest.approx(value, rel=dp.value_error, abs=0)
