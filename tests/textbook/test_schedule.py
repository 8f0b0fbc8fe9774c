"""Unequal inspection intervals."""

import numpy as np
import pytest
from scipy import optimize, stats

from symrenew.numeric import DomainError, as_lifetime
from symrenew.numeric.textbook import inspection_schedule
from symrenew.numeric.textbook.dp.maintenance import inspection_times


@pytest.mark.parametrize(("unit", "price"), [(1, 1), (1e3, 1e7), (1e-9, 1e-3)])
def test_a_weibull_life_in_any_units(unit, price):
    best = inspection_schedule(stats.weibull_min(2.5, scale=1000 * unit), price, 0.1 * price / unit)
    assert best.times[:3] / unit == pytest.approx([408.206, 570.497, 699.317], rel=1e-6)
    assert best.cost / price == pytest.approx(11.69129, rel=1e-6)


def test_a_constant_failure_rate_gives_equal_intervals_to_the_end():
    period = optimize.brentq(lambda x: np.expm1(x) - x - 0.1, 0.01, 9, xtol=1e-15)
    times = inspection_schedule(stats.expon(loc=5), 1, 10).times
    assert np.diff(times, prepend=5) == pytest.approx(period, rel=1e-6)
    assert stats.expon.sf(times[-1] - 5) < 1e-12 < stats.expon.sf(times[-2] - 5)


def test_a_uniform_life_has_intervals_that_shrink_by_equal_steps():
    times = inspection_schedule(stats.uniform(0, 100), 1, 0.5).times
    assert np.diff(times, prepend=0) == pytest.approx(np.arange(19, 0, -2), rel=1e-8)
    assert [*inspection_schedule(stats.uniform(50, 10), 1, 0.01).times] == pytest.approx([60])


@pytest.mark.parametrize(
    ("life", "cd"),
    [
        (stats.norm(100, 1), 0.1),
        (stats.beta(2, 3), 300),
        (stats.triang(0.3), 300),
        (stats.weibull_min(2), 1e-6),
    ],
)
def test_a_dynamic_program_on_a_grid_costs_a_little_more(life, cd):
    best, (times, cost) = (
        inspection_schedule(life, 1, cd),
        inspection_times(as_lifetime(life), 1, cd),
    )
    assert 0 <= cost / best.cost - 1 < 1e-5
    assert best.times[0] == pytest.approx(times[0], rel=2e-3)


@pytest.mark.parametrize(
    "life",
    [
        stats.lognorm(0.5),
        stats.weibull_min(0.95),
        stats.pareto(0.9),
        stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]), density=False),
    ],
)
def test_a_density_that_is_not_log_concave_is_refused(life):
    with pytest.raises(DomainError, match=r"log-concave.*optimal_inspection_period"):
        inspection_schedule(life, 1, 10)


def test_bad_costs_and_too_many_inspections_are_refused():
    with pytest.raises(DomainError, match="cd must be positive"):
        inspection_schedule(stats.expon(), 1, 0)
    with pytest.raises(DomainError, match="number of inspections"):
        inspection_schedule(stats.expon(), 1, 1e9)
