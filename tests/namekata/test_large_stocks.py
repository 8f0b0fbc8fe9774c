"""The work that the dynamic program saves on a large stock must not change its answer."""

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import namekata
from symrenew.numeric.marching import refining, switches
from symrenew.numeric.marching.problem import Problem

MODEL = {"K": 0.05, "L": 0.6, "C": 1, "lifetime": stats.weibull_min(1.5), "m": 3, "rtol": 1e-3}


def findings(policy):
    rules = [*policy.smaller_stocks, policy]
    numbers = [t for rule in rules for t in rule.thresholds] + [*np.ravel(policy.ties)]
    return [rule.actions for rule in rules], [*numbers, policy.error]


@pytest.mark.parametrize("horizon", [6, 45])
def test_the_answer_is_that_of_solving_every_stock_in_full(horizon, monkeypatch):
    quick = namekata.solve_dp(**MODEL, horizon=horizon, n=60, cells=256)
    monkeypatch.setattr(Problem, "repeats", lambda *_: False)
    monkeypatch.setattr(switches, "_close_calls", lambda gaps, _: [slice(None)] * bool(len(gaps)))
    full = namekata.solve_dp(**MODEL, horizon=horizon, n=60, cells=256)
    assert findings(quick)[0] == findings(full)[0]
    assert findings(quick)[1] == pytest.approx(findings(full)[1], rel=1e-6)
    np.testing.assert_allclose(quick.action_costs, full.action_costs, rtol=1e-12)


def test_units_that_cannot_be_used_up_take_no_work(monkeypatch):
    calls = []
    monkeypatch.setattr(refining, "switches", lambda *a: calls.append(1) or switches.switches(*a))
    namekata.solve_dp(**MODEL, horizon=6, n=2000, cells=256)
    assert 0 < len(calls) < 500
