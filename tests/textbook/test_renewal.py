import math

import numpy as np
import pytest
from scipy import special, stats

from symrenew.numeric import ConvergenceError, DomainError
from symrenew.numeric.textbook import renewal_function

pytestmark = pytest.mark.filterwarnings("error")


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 1.3, 2.5, 40, 5000])
def test_gamma_lives_add_up_to_gamma_distributions(shape):
    generator = np.random.default_rng(1)
    times = shape * np.r_[10 ** generator.uniform(-4, 1.7, 60), generator.uniform(0, 6, 60)]
    exact = special.gammainc(shape * np.arange(1, 3000)[:, None], times).sum(axis=0)
    scale = 10 ** generator.uniform(-9, 9)
    assert renewal_function(stats.gamma(shape, scale=scale), scale * times) == close(exact)


def test_a_uniform_life_has_kinks():
    times = np.array([0.3, 0.999, 1, 1.001, 1.5, 2, 4.2])
    exact = [
        sum((j - t) ** j * math.exp(t - j) / math.factorial(j) for j in range(int(t) + 1)) - 1
        for t in times
    ]
    assert renewal_function(stats.uniform(0, 3), 3 * times) == close(exact)


def test_a_safe_life_delays_each_renewal():
    times, orders = np.array([0.5, 1, 1.7, 2, 2.4, 3, 9]), np.arange(1, 12)[:, None]
    exact = stats.gamma.cdf(times - orders, orders, scale=0.4).sum(axis=0)
    assert renewal_function(stats.expon(1, 0.4), times) == close(exact)


@pytest.mark.parametrize("law", [stats.weibull_min(0.6), stats.weibull_min(9), stats.lognorm(0.7)])
def test_long_times_approach_the_known_line(law):
    times = law.mean() * np.array([1e3, 1e6, 1e15])
    line = times / law.mean() + (law.var() / law.mean() ** 2 - 1) / 2
    assert renewal_function(law, times) == close(line)


def test_shapes_and_ends():
    law = stats.expon(scale=[[2.0], [4.0]])
    assert renewal_function(law, [0, 1e-200, 8]) == close(
        np.array([[0, 5e-201, 4], [0, 2.5e-201, 2]])
    )
    assert isinstance(renewal_function(stats.expon(), 3), float)
    assert renewal_function(stats.expon(), []).shape == (0,)


def test_refusals():
    with pytest.raises(DomainError, match="t must be nonnegative"):
        renewal_function(stats.expon(), -1)
    with pytest.raises(ConvergenceError, match="too narrow"):
        renewal_function(stats.uniform(1, 1e-7), 50)
