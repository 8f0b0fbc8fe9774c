"""The checks' renewal solver, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric.checking import renewal

TIMES = np.array([0.1, 0.45, 1.0])


@pytest.mark.parametrize(
    ("life", "exact"),
    [
        (stats.expon(scale=0.25), 4 * TIMES),
        (stats.gamma(2, scale=0.2), 2.5 * TIMES + np.expm1(-10 * TIMES) / 4),
        (stats.uniform(0, 1.5), np.expm1(TIMES / 1.5)),
    ],
)
def test_the_renewal_function(life, exact):
    np.testing.assert_allclose(renewal.renewal_function(life.cdf, TIMES), exact, rtol=1e-10)


def test_lives_of_one_or_two_steps():
    probabilities, steps = np.r_[0, 0.5, 0.5, np.zeros(7)], np.arange(10)
    found = renewal.on_lattice(probabilities, np.eye(1, 10)[0])
    np.testing.assert_allclose(found, (2 + (-0.5) ** steps) / 3, rtol=1e-14)
