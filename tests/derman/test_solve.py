import math
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from symrenew.numeric import DomainError, Verdict, derman
from symrenew.numeric.derman.checks import unlimited
from symrenew.numeric.derman.checks.algorithm_one import algorithm_one

FOUR = [1, 2, 3.5, 6], [5, 2, 1, 0.5]


def test_known_values():
    policy = derman.solve(*FOUR)
    assert policy.thresholds == pytest.approx([0.5493061443, 1.5120231642, 2.8882240273], abs=1e-10)
    assert policy.actions == (0, 1, 2, 3)
    assert policy.value(6) == pytest.approx(21.74943, abs=1e-5)
    assert policy.value([0, 1e-300]).tolist() == [0, 1]
    assert policy.action([0.1, policy.thresholds[0], 2, 100]).tolist() == [0, 0, 2, 3]
    discounted = derman.solve(*FOUR, alpha=0.3)
    assert discounted.thresholds == pytest.approx([0.6327335794, 2.9799550269], abs=1e-10)


def test_the_formulas_for_few_categories_match_the_recursion(draw):
    skipped = set()
    for _ in range(60):
        costs, rates, alpha = draw(3, 1.5)
        C, lam = costs[np.argsort(costs)], rates[np.argsort(costs)]
        two = derman.solve(C[:2], lam[:2], alpha)
        assert derman.t1(*C[:2], *lam[:2], alpha) == pytest.approx((*two.thresholds, math.inf)[0])
        if C[2] * lam[2] < C[1] * lam[1] < C[0] * lam[0]:
            three = derman.solve(C, lam)
            assert derman.t2(*C, *lam) == pytest.approx(three.thresholds[-1], rel=1e-11)
            skipped.add(1 in three.never_used)
            times = three.thresholds[0] * np.array([0.5, 1, 7])
            expected = derman.solve(C[:2], lam[:2]).value(times)
            assert derman.v2(times, *C[:2], *lam[:2]) == pytest.approx(expected, rel=1e-12)
    assert skipped == {True, False}


def test_thresholds_that_are_never_reached_are_infinite():
    assert derman.t1(1, 2, 4, 2) == derman.t1(1, 2, 5, 2, alpha=1) == math.inf
    assert derman.t_bar(1, 2, 3, 3) == derman.t2(1, 2, 4, 5, 2, 1) == math.inf


def test_algorithm_1_finds_the_same_policy(draw):
    for _ in range(25):
        costs, rates, _ = draw(7, 2)
        ours, papers = derman.solve(costs, rates), algorithm_one(costs, rates)
        assert ours.actions == papers.actions
        assert ours.thresholds == pytest.approx(papers.thresholds, rel=1e-8, abs=0)


def test_order_and_units_do_not_matter(draw):
    for _ in range(20):
        costs, rates, alpha = draw(8, 3)
        policy = derman.solve(costs, rates, alpha)
        other = derman.solve(1e6 * costs[::-1], rates[::-1] / 3600, alpha / 3600)
        assert [7 - k for k in other.actions] == list(policy.actions)
        assert np.divide(other.thresholds, 3600) == pytest.approx(policy.thresholds, 1e-10, 0)
        t = 2 / rates.min()
        assert other.value(3600 * t) == pytest.approx(1e6 * policy.value(t), rel=1e-11)
        assert sorted([*policy.actions, *policy.never_used]) == list(range(8))


def test_it_says_why_a_category_is_never_used():
    policy = derman.solve([*FOUR[0], 7, 2, 4, 3.4, 1, 2.5], [*FOUR[1], 3, 2, 0.99, 1.16, 6, 1.6])
    assert policy.thresholds == derman.solve(*FOUR).thresholds
    assert policy.never_used == {
        4: "category 3 costs no more and fails no more often",
        5: "it is the same as category 1",
        6: "category 2 costs no more, both to buy and per unit of time",
        7: "category 2 takes over before it pays",
        8: "category 0 costs no more and fails no more often",
        9: "category 1 costs no more, both to buy and per unit of time",
    }
    assert "Category 5 is never used: it is the same as category 1." in repr(policy)


def test_where_three_categories_meet_no_interval_is_negative():
    switch = derman.t1(1, 2, 5, 2)
    costs = [1, 2, 5 - 4 * math.exp(-switch)]
    for nudge in range(-20, 21):
        policy = derman.solve(np.multiply(costs, [1, 1, 1 + nudge * 2e-16]), [5, 2, 1])
        assert policy.actions in ((0, 2), (0, 1, 2))
        assert policy.thresholds == pytest.approx([switch] * len(policy.thresholds), rel=1e-13)
        assert np.all(np.diff(policy.thresholds) > 0)


def test_a_thousand_categories_each_get_their_interval_and_print_briefly():
    rates = np.geomspace(100, 1, 1000)
    policy = derman.solve(rates**-0.5, rates)
    assert policy.actions == tuple(range(1000))
    assert len(repr(policy).splitlines()) < 30
    assert policy.plot(Figure().subplots()).has_data()


def test_the_result_pickles_renders_and_takes_pandas():
    policy = derman.solve(pd.Series(FOUR[0], index=list("abcd")), np.array(FOUR[1]))
    assert pickle.loads(pickle.dumps(policy)) == policy == derman.solve(*FOUR)
    assert hash(policy) == hash(derman.solve(*FOUR))
    assert r"\toprule" in policy.latex()
    assert "<table>" in policy._repr_html_()
    ax = derman.solve([2], [3]).plot(Figure().subplots())
    assert ax.get_xlim() == (0, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [3]), "2 costs, but 1 rates"),
        (([], []), "at least one"),
        (([1, -2], [3, 1]), r"costs\[1\] = -2"),
        (([1, 2], [3, math.nan]), r"rates\[1\] = nan"),
        (([1, 2], [3, 0]), "rates must be positive"),
        (([1, 1e200], [3, 1]), "1e100"),
        (([1, 2], [3, 1], -0.1), "alpha"),
        ((2, 3), "list of numbers"),
        ((np.ones(10**5), np.ones(10**5)), "limit"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(DomainError, match=message):
        derman.solve(*arguments)


def test_a_flipped_sign_fails_its_dp_check(monkeypatch):
    def flipped(C1, C2, lam1, lam2):
        return math.log((C1 * lam1 + C1 * lam2) / (C1 * lam1 - C2 * lam2)) / lam2

    monkeypatch.setattr(unlimited, "t1", flipped)
    failed = [c.result for c in unlimited.few_categories() if c.verdict is Verdict.FAILED]
    assert failed == ["t₁"]
