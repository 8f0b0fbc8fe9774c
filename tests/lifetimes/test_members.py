"""Members that are taken from a fleet are the distributions that they were in it."""

import pickle

import numpy as np
import pytest
from relife.lifetime_models import Gompertz, ParametricProportionalHazard
from scipy import stats

from symrenew.numeric import as_lifetime

SHAPES = np.array([[1.5, 2.0, 2.5], [3.0, 3.5, 4.0]])


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, u, c):
        return 1 - np.exp(-(u**c))


FLEETS = {
    "classic": lambda c: stats.gamma(c, scale=1e6),
    "truncated": lambda c: stats.truncate(stats.Normal(mu=1e6 * c, sigma=1e6), lb=0),
    "transformed": lambda c: stats.Uniform(a=0, b=1e3 * c) ** 2,
    "mended": lambda c: OnlyCdf(a=0)(c, scale=1e6),
    "regression": lambda c: ParametricProportionalHazard(Gompertz(0.05, 1e-6), (0.5,)).freeze(c),
}


@pytest.mark.parametrize("make", FLEETS.values(), ids=FLEETS)
def test_members_keep_their_functions(make):
    members, ages = np.array([[4], [0], [4], [2]]), np.array([4e5, 9e5, 1.7e6])
    taken = as_lifetime(make(SHAPES), fleet=True).take(members)
    alone = [as_lifetime(make(SHAPES.flat[k])) for k in members.flat]
    for name in ("sf", "pdf", "hazard"):
        expected = [getattr(life, name)(ages) for life in alone]
        assert np.allclose(getattr(taken, name)(ages), expected, rtol=1e-7, atol=0)
    again = taken.take(np.array([3, 1]))
    assert np.allclose(again.ppf(0.3), [alone[3].ppf(0.3), alone[1].ppf(0.3)], rtol=1e-8)
    assert np.allclose(again.mean(), [alone[3].mean(), alone[1].mean()], rtol=1e-7)


def test_a_fleet_owns_its_parameters_and_pickles():
    shapes = SHAPES.copy()
    fleet = as_lifetime(FLEETS["regression"](shapes), fleet=True)
    before = fleet.take(np.arange(2)).sf(1e6)
    shapes += 1
    assert (pickle.loads(pickle.dumps(fleet)).take(np.arange(2)).sf(1e6) == before).all()
