"""Labelled states are matched by label, or refused."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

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


def test_a_result_keeps_and_shows_the_labels():
    found = chang_tcha.solve_one_unit(C.sort_index(), P, 9e6, alpha=0.9)
    assert found.states == (tuple(NAMES),)
    assert "V(new)" in repr(found)
    assert "bad–failed" in repr(found)
    assert [tick.get_text() for tick in found.plot(Figure().subplots()).get_xticklabels()] == NAMES
    pair = chang_tcha.solve_dp(np.add.outer(C.to_numpy(), [0, 1]), P, np.eye(2), 9e6, 9e6, 1e7, 0.9)
    assert pair.states == (tuple(NAMES), ())
    assert "i* = worn" in repr(pair)
    assert PLAIN.states == ((),)


def test_a_simulation_starts_at_a_label():
    by_label, by_position = (
        chang_tcha.simulate_one_unit(PLAIN, C, P, 9e6, 0.5, start=start, runs=20)
        for start in ("bad", 2)
    )
    assert by_label == by_position


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"C": C.where(C != 5e6).sort_index()}, r"C\['bad'\] = nan"),
        ({"R": C - 1}, r"R\['new'\] = -1"),
        ({"P": P.replace(0.6, 0.7)}, r"P\['worn'\] sums to 1.1"),
        ({"P": P.replace(0.3, -0.3)}, r"P\['worn', 'bad'\] = -0.3"),
        ({"C": C.replace(3e7, np.inf), "R": np.inf}, "forbidden in the state 'failed'"),
        ({"C": C.replace(3e7, np.inf), "policy": [0, 0, 1, 0]}, r"policy\['failed'\] = 0"),
        ({"start": "old"}, "unknown state 'old': give a label such as 'new'"),
        (
            {"C": C.to_list(), "P": P.iloc[[0, 2, 1, 3], [0, 2, 1, 3]]},
            "'worn' where this model has 'bad'",
        ),
    ],
)
def test_errors_name_the_label(change, message):
    arguments = {"policy": chang_tcha.solve_one_unit(C, P, 9e6), "C": C, "P": P, "R": 9e6}
    with pytest.raises(DomainError, match=message):
        chang_tcha.simulate_one_unit(**arguments | change)


def test_breaches_name_the_label():
    costs = pd.DataFrame({"up": C.replace(5e6, 0), "down": C + 1})
    (breach,) = chang_tcha.solve_dp(costs, P, np.eye(2), 9e6, 9e6, 1e7, 0.9).breaches
    assert breach == "Condition 1: C['bad', 'up'] = 0 is below C['worn', 'up'] = 2000000"
