"""Labelled states are matched by label, or refused."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from symrenew.numeric import DomainError, chang_tcha

NAMES = ["new", "worn", "bad", "failed"]
WEAR = [[0.7, 0.2, 0.1, 0], [0, 0.6, 0.3, 0.1], [0, 0, 0.5, 0.5], [0, 0, 0, 1]]
P, C = pd.DataFrame(WEAR, NAMES, NAMES), pd.Series([0, 2e6, 5e6, 3e7], NAMES)
PLAIN = chang_tcha.solve_one_unit(C.to_numpy(), WEAR, 9e6)


@pytest.mark.parametrize(
    ("costs", "moves"),
    [
        (C, P.sort_index(axis=1)),
        (C.to_list(), P.sort_index()),
        (C.sort_index(), P),
        (C, P.sort_index().sort_index(axis=1)),
        (C.reset_index(drop=True), P),
        (xr.DataArray(C.sort_index()), xr.DataArray(P)),
    ],
)
def test_one_unit_in_any_order(costs, moves):
    found = chang_tcha.solve_one_unit(costs, moves, 9e6)
    assert found.gain == PLAIN.gain == pytest.approx(2055555.556)
    assert found.policy.tolist() == PLAIN.policy.tolist()


def test_two_units_their_prices_and_a_callers_rule():
    Q = pd.DataFrame([[0.9, 0.1], [0, 1]], ["up", "down"], ["up", "down"])
    costs, R1 = pd.DataFrame({"up": C, "down": C + 2e7}), pd.Series([7e6, 8e6, 9e6, 1e7], NAMES)
    plain = (costs.to_numpy(), WEAR, Q.to_numpy(), R1.to_numpy(), 5e6, 1.2e7)
    mixed = (costs.iloc[::-1, ::-1], P, Q.iloc[:, ::-1], R1.sort_index(), 5e6, 1.2e7)
    best = chang_tcha.solve_dp(*plain)
    assert (chang_tcha.solve_dp(*mixed).value == best.value).all()
    rule = pd.DataFrame(best.policy, NAMES, Q.index).sort_index()
    assert chang_tcha.simulate(rule, *mixed, runs=50) == chang_tcha.simulate(best, *plain, runs=50)


def test_a_random_horizon_is_read_by_period():
    last = pd.Series({2: 0.7, 0: 0.1, 1: 0.2})
    found, right = (
        chang_tcha.solve_one_unit(C, P, 9e6, horizon=h) for h in (last, [0.1, 0.2, 0.7])
    )
    assert found.value == pytest.approx(right.value)
    with pytest.raises(DomainError, match="periods 0 to 2"):
        chang_tcha.solve_one_unit(C, P, 9e6, horizon=last.rename({0: 3}))


def test_other_labels_and_an_unclear_new_state_are_refused():
    with pytest.raises(DomainError, match="labels of the states in C and P differ"):
        chang_tcha.solve_one_unit(C.rename({"bad": "poor"}), P, 9e6)
    with pytest.raises(DomainError, match="not clear which is the new one"):
        chang_tcha.solve_one_unit(
            C.sort_index(), pd.DataFrame(np.full((4, 4), 0.25), NAMES, NAMES), 9e6
        )
