"""Statements that are true by construction, and near misses that are false by construction."""

from dataclasses import dataclass
from functools import cache
from random import Random

import pytest
import sympy as sp
from sympy import Derivative, Integral, Limit, Rational, Sum, exp, log, oo, sqrt

from symrenew.symbolic import (
    Derivation,
    DerivationError,
    Standing,
    at_most,
    equal,
    falls,
    less,
    rises,
    turns_positive,
)

a, b, k, t, x = sp.symbols("a b k t x", positive=True)
y = sp.Symbol("y", real=True)
n = sp.Symbol("n", integer=True, positive=True)
j = sp.Symbol("j", integer=True, nonnegative=True)

ACCEPTED = (Standing.PROVED, Standing.CHECKED)
QUICK_SEEDS, MORE_SEEDS = range(1), range(1, 5)


@dataclass(frozen=True)
class Given:
    claim: sp.Basic
    conditions: tuple


@dataclass(frozen=True)
class Inducted:
    claim: sp.Basic


def standing_of(statement):
    """None if it is refused."""
    d = Derivation(given=statement.conditions if isinstance(statement, Given) else ())
    try:
        if isinstance(statement, Inducted):
            d.induct("Claim", statement.claim, n)
        else:
            d.prove("Claim", getattr(statement, "claim", statement))
    except DerivationError:
        return None
    return d.theorem().standing


def coefficient(rng):
    return Rational(rng.randint(11, 99), 10)


def scale(rng):
    return coefficient(rng) * Rational(10) ** rng.randint(-7, 6)


def far_off(rng):
    return coefficient(rng) * Rational(10) ** rng.choice([-7, -6, 6, 7])


# Each family gives a true statement, and then false ones.


def square(rng):
    p, q = scale(rng), scale(rng)
    whole = (p * a + q * b) ** 2
    return [
        equal(whole, p**2 * a**2 + 2 * p * q * a * b + q**2 * b**2),
        equal(whole, p**2 * a**2 - 2 * p * q * a * b + q**2 * b**2),
        equal(whole, sp.expand(whole) + Rational(1, 10**40)),
    ]


def root_of_a_square(rng):
    s = scale(rng)
    size = sqrt(x**2 - 2 * s * x + s**2)
    return [
        Given(equal(size, x - s), (x > s,)),
        equal(size, x - s),
        equal(size, s - x),
        Given(equal(size, x - s), (x > s * Rational(999, 1000),)),
    ]


def logarithm_of_a_product(rng):
    s, p = scale(rng), coefficient(rng)
    whole = log((1 + s * x) * exp(-p * x))
    return [equal(whole, log(1 + s * x) - p * x), equal(whole, log(1 + s * x) + p * x)]


def tangent_of_the_exponential(rng):
    s = scale(rng)
    return [
        less(1 - s * x, exp(-s * x)),
        less(exp(-s * x), 1 - s * x),
        less(1 - s * x * Rational(9999, 10000), exp(-s * x)),
        less(1 - s * y, exp(-s * y)),
    ]


def means(rng):
    s = scale(rng)
    return [
        at_most(2 * s, x + s**2 / x),
        less(2 * s, x + s**2 / x),
        at_most(2 * s * (1 + Rational(1, 10**9)), x + s**2 / x),
    ]


def ordered_rates(rng):
    s = scale(rng)
    claim = less(exp(-b * x), exp(-s * a * x))
    return [Given(claim, (s * a < b,)), claim, Given(claim, (s * a <= b,))]


def parabola_with_a_dip(rng):
    m = far_off(rng)
    bowl, depth = sp.expand((x - m) ** 2), (m / 10**5) ** 2
    return [less(0, bowl + depth), at_most(0, bowl - depth), less(0, bowl)]


def narrow_bell(rng):
    m = far_off(rng)
    bell = exp(-((1000 * (x / m - 1)) ** 2))
    return [
        less(0, 1 - Rational(99, 100) * bell),
        less(0, 1 - Rational(101, 100) * bell),
        less(0, 1 + x / m - 3 * bell),
        equal(1 + bell, 1),
    ]


def dip_among_whole_numbers(rng):
    m = rng.randint(10**5, 10**7)
    return [
        at_most(0, (n - m) * (n - m - 1)),
        at_most(0, (n - m) * (n - m - 2)),
        at_most(0, (x - m) * (x - m - 1)),
    ]


def moment(rng):
    s, p = scale(rng), rng.randint(1, 3)
    body, value = t**p * exp(-s * a * t), sp.factorial(p) / (s * a) ** (p + 1)
    return [
        equal(Integral(body, (t, 0, oo)), value),
        equal(Integral(body, (t, oo, 0)), value),
        equal(Integral(body, (t, 0, 50 / (s * a))), value),
    ]


def integral_beside_a_pole(rng):
    s = scale(rng)
    body = 1 / (t - s) ** 2
    return [
        equal(Integral(body, (t, 2 * s, 3 * s)), 1 / (2 * s)),
        equal(Integral(body, (t, 0, 3 * s)), -3 / (2 * s)),  # the antiderivative's difference
        equal(Integral(body, (t, 2 * s, x)), 1 / s - 1 / (x - s)),
    ]


def integral_with_a_kink(rng):
    s, u = scale(rng), sp.Symbol("u", real=True)
    area = Integral(exp(-sp.Abs(u) / s), (u, 0, y))
    claim = equal(area, s * (1 - exp(-y / s)))
    return [Given(claim, (y > 0,)), claim]


def sign_of_an_integral(rng):
    s, p = scale(rng), coefficient(rng)
    body = exp(-t / s) / (p + t**k)
    return [
        less(0, Integral(body, (t, s, s + x))),
        less(0, Integral(body, (t, s, x))),
        less(0, Integral(body * (t - 2 * s), (t, s, s + x))),
    ]


def power_that_may_diverge(rng):
    s = scale(rng)
    claim = equal(Integral((t / s) ** -k, (t, s, oo)), s / (k - 1))
    return [Given(claim, (k > 1,)), claim]


def arithmetic_sum(rng):
    p, q = scale(rng), scale(rng)
    value = p * n + q * n * (n - 1) / 2
    return [
        equal(Sum(p + q * j, (j, 0, n - 1)), value),
        equal(Sum(p + q * j, (j, 0, n)), value),
        equal(Sum(p + q * j, (j, 1, n - 1)), value),
    ]


def geometric_series(rng):
    s = scale(rng)
    claim = equal(Sum((x / s) ** j, (j, 0, oo)), s / (s - x))
    return [
        Given(claim, (x < s,)),
        claim,
        Given(equal(Sum((x / s) ** j, (j, 1, oo)), s / (s - x)), (x < s,)),
    ]


def limit_by_the_slower_rate(rng):
    p, s = coefficient(rng), scale(rng)
    slow, fast = exp(-s * a * t), exp(-b * t)
    limit = Limit((p * slow + fast) / (slow + fast), t, oo)
    return [
        Given(equal(limit, p), (s * a < b,)),
        equal(limit, p),
        equal(limit, 1),
        Given(equal(limit, p), (s * a <= b,)),
    ]


def limit_at_a_removable_point(rng):
    s = scale(rng)
    ratio = (1 - exp(-s * a * t)) / t
    return [
        equal(Limit(ratio, t, 0), s * a),
        equal(Limit(ratio, t, 0), -s * a),
        equal(Limit(ratio, t, oo), s * a),
    ]


def slope_of_a_product(rng):
    s, p = scale(rng), coefficient(rng)
    slope, decay = Derivative(x**p * exp(-s * x), x), x ** (p - 1) * exp(-s * x)
    return [equal(slope, (p - s * x) * decay), equal(slope, (p + s * x) * decay)]


def slope_of_an_integral(rng):
    s = scale(rng)
    slope, body = Derivative(Integral(1 / (1 + t**k), (t, s * x, 1)), x), 1 / (1 + (s * x) ** k)
    return [equal(slope, -s * body), equal(slope, s * body), equal(slope, -body)]


def hump(rng):
    s, p = scale(rng), rng.randint(1, 4)
    f, top = x**p * exp(-x / s), p * s
    return [
        rises(f, x, (0, top), strictly=True),
        rises(f, x, (0, top * Rational(1001, 1000))),
        falls(f, x, (top * Rational(999, 1000), oo)),
        rises(f, x),
    ]


def cubic_with_a_wiggle(rng):
    m = far_off(rng)
    cubic, tilt = (x - m) ** 3, (m / 1000) ** 2 * (x - m)
    return [
        rises(cubic + tilt, x, strictly=True),
        rises(cubic - tilt, x),
        turns_positive(cubic - tilt, x),
    ]


def power_hazard(rng):
    claim = rises(k * (x / scale(rng)) ** (k - 1), x, strictly=True)
    return [Given(claim, (k > 1,)), claim, Given(claim, (k >= 1,))]


def step_at_a_joint(rng):
    m = far_off(rng)

    def ramp(step):
        return sp.Piecewise((x, x < m), (x + step, True))

    return [rises(ramp(m / 10**6), x), rises(ramp(-m / 10**6), x)]


def jump_at_a_pole(rng):
    m = far_off(rng)
    return [falls(1 / (x - m), x, (2 * m, oo)), falls(1 / (x - m), x)]


def sum_of_squares_by_induction(rng):
    s = scale(rng)
    total, value = Sum(s * j**2, (j, 1, n)), s * n * (n + 1) * (2 * n + 1) / 6
    return [
        Inducted(equal(total, value)),
        Inducted(equal(total, value + Rational(1, 10**7))),  # only the base fails
        Inducted(equal(total, value + (n - 1) * (n - 2) * (n - 3))),  # only the step does
    ]


def bernoulli_by_induction(rng):
    s = scale(rng)
    return [
        Inducted(at_most(1 + n * s * x, (1 + s * x) ** n)),
        Inducted(less(1 + n * s * x, (1 + s * x) ** n)),
        Inducted(at_most((1 + s * x) ** n, 1 + n * s * x)),
    ]


def bound_that_fails_late(rng):
    m = rng.randint(10**5, 10**7)
    return [Inducted(less(n / (n + m), 1)), Inducted(less(2 * n / (n + m), 1))]


FAMILIES = [
    square,
    root_of_a_square,
    logarithm_of_a_product,
    tangent_of_the_exponential,
    means,
    ordered_rates,
    parabola_with_a_dip,
    narrow_bell,
    dip_among_whole_numbers,
    moment,
    integral_beside_a_pole,
    integral_with_a_kink,
    sign_of_an_integral,
    power_that_may_diverge,
    arithmetic_sum,
    geometric_series,
    limit_by_the_slower_rate,
    limit_at_a_removable_point,
    slope_of_a_product,
    slope_of_an_integral,
    hump,
    cubic_with_a_wiggle,
    power_hazard,
    step_at_a_joint,
    jump_at_a_pole,
    sum_of_squares_by_induction,
    bernoulli_by_induction,
    bound_that_fails_late,
]

each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
each_seed = pytest.mark.parametrize(
    "seed", [*QUICK_SEEDS, *(pytest.param(seed, marks=pytest.mark.slow) for seed in MORE_SEEDS)]
)


def built(family, seed):
    return family(Random(f"{family.__name__} {seed}"))


@cache
def standing_of_the_true_one(family, seed):
    return standing_of(built(family, seed)[0])


@each_family
@each_seed
def test_a_true_statement_is_accepted(family, seed):
    assert standing_of_the_true_one(family, seed) in ACCEPTED, built(family, seed)[0]


@each_family
@each_seed
def test_its_near_misses_are_refused(family, seed):
    _, *false = built(family, seed)
    assert {claim: found for claim in false if (found := standing_of(claim))} == {}


@each_seed
def test_nine_true_statements_in_ten_are_proved(seed):
    short = [f.__name__ for f in FAMILIES if standing_of_the_true_one(f, seed) != Standing.PROVED]
    assert len(short) <= len(FAMILIES) // 10, short
