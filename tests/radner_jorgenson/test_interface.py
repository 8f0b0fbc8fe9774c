"""Labels, the criterion that `price` and `simulate` use, whole tables and styled plots."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from symrenew.numeric import DomainError
from symrenew.numeric.radner_jorgenson import price, simulate, solve, solve_dp
from symrenew.numeric.radner_jorgenson.examples import example

NAMES = ["pump", "seal"]


@pytest.mark.parametrize("solver", [solve, solve_dp])
def test_a_policy_is_valued_by_its_own_criterion_unless_told_otherwise(solver):
    best = solver(**example(costs=True, criterion="net_value", alpha=0.1))
    assert "discount rate 0.1" in repr(best)
    assert price(best, **example()) == pytest.approx(best.value, rel=1e-9)
    estimate = simulate(best, **example(), runs=5000)
    assert estimate.mean == pytest.approx(best.value, abs=4.5 * estimate.standard_error)
    share = price(best, **example(criterion="good_time", alpha=0))
    assert share == price((best.n, best.N), **example()) < 1


def test_errors_name_the_label():
    with pytest.raises(DomainError, match="Ki ≤ K0i, but at the label 'seal'"):
        solve(**example(K0i=pd.Series([0.55, 0.25], NAMES)))
    with pytest.raises(DomainError, match=r"is 5\.0 at the label 'seal'"):
        price((pd.Series([1, 5], NAMES), 4), **example())


def test_only_the_preview_leaves_out_parts():
    best = solve(**example(lam=np.full(30, 0.03), Ki=0.2, K0i=0.6))
    assert [row[1] for row in best.table().rows] == [*best.n, best.N]
    assert "Part 30 fails" in best.latex()
    assert "20 more" in repr(best)


def test_never_replacing_is_said_and_not_drawn():
    never = solve(**example(costs=True, criterion="net_value", V=0.01))
    assert "saves nothing over running it to failure" in repr(never)
    (line,) = never.plot(Figure().subplots()).lines
    assert (len(line.get_xdata()), line.get_label()) == (0, "$N = ∞$")


def test_the_plot_follows_the_colour_cycle_and_takes_keywords():
    best, ax = solve(**example()), Figure().subplots()
    ax.set_prop_cycle(color=["red"])
    best.plot(ax, lw=3)
    lines = [line for own in ax.figure.axes for line in own.lines]
    assert [(line.get_color(), line.get_linewidth()) for line in lines] == [("red", 3)] * 2
    assert list(lines[0].get_xdata()) == [best.N] * 2
