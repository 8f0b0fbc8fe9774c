from dataclasses import replace

import numpy as np
import pytest
from matplotlib import cycler, rc_context
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from symrenew.numeric import DomainError
from symrenew.numeric.chang_tcha import example, solve_dp, solve_one_unit
from symrenew.numeric.chang_tcha.checks import has_limits, meets_corollary, random_system


def test_theorem_and_corollary_hold_with_all_four_actions_in_use():
    generator, rich = np.random.default_rng(7), 0
    for _ in range(60):
        system = random_system(generator, largest=9)
        found = solve_dp(**system, alpha=generator.choice([0.5, 0.95, 1]))
        assert found.breaches == ()
        assert has_limits(found)
        assert meets_corollary(found)
        i, r = np.indices(found.policy.shape)
        by_limits = (i >= found.i_star_of_r) + 2 * (r >= found.r_star_of_i[:, None])
        assert np.array_equal(by_limits, found.policy)
        rich += len(np.unique(found.policy)) == 4
    assert rich >= 10


def test_the_corollarys_check_can_fail():
    found = solve_dp(**example(), alpha=0.9)
    policy = found.policy.copy()
    policy[3, 7] = 2
    assert has_limits(replace(found, policy=policy))
    assert not meets_corollary(replace(found, policy=policy))


def test_breaches_name_their_entries_and_limits_are_given_only_where_they_exist():
    data = example() | {"R12": 45}
    data["C"][2, 0] = 500
    data["Q"][3] = np.eye(8)[3]
    found = solve_dp(**data, alpha=0.9)
    assert found.breaches == (
        "Condition 1: C[3, 0] = 3 is below C[2, 0] = 500",
        "Condition 1: C[2, 1] = 3 is below C[2, 0] = 500",
        "Condition 2: R12 = 45 is not below R1 + R2 = 40",
        "Condition 3: Q[3, 4:] sums to 0, below the 0.2 of Q[2, 4:]",
    )
    assert (found.i_star_of_r, found.i_star) == (None, None)
    assert found.breaches[2] in repr(found)
    assert "not above max" in solve_dp(**example() | {"R12": 20}).breaches[0]


def test_a_limit_that_is_never_reached_is_infinite():
    found = solve_dp(**example() | {"R1": 900, "R2": 900, "R12": 1500}, alpha=0.9)
    assert np.isinf([*found.i_star_of_r, *found.r_star_of_i, found.i_star, found.r_star]).all()


def test_tied_replacements_go_to_unit_one():
    wear = [[0.5, 0.5], [0, 1]]
    assert solve_dp([[0, 0], [0, 10]], wear, wear, 4, 4, 7, 0.9).policy.tolist() == [[0, 0], [0, 1]]


def test_it_prints_as_ranges_of_states(banded):
    found = solve_dp(**example(), alpha=0.9)
    lines = repr(found).splitlines()
    assert lines[0].startswith("With the discount factor α = 0.9: V(0, 0) = 43.04308943")
    assert lines[3].split() == ["0–1", "0–3", "4–7"]
    assert "tabular" in found.latex()
    assert "<table" in found._repr_html_()
    wear, costs = banded(200, [0.5, 0.5]), np.add.outer(np.arange(200), np.arange(200))
    assert len(repr(solve_dp(costs, wear, wear, 4e3, 4e3, 5e3)).splitlines()) <= 20


def test_the_map_shows_the_chosen_period():
    found = solve_dp(**example(), horizon=20)
    ax = found.plot(Figure().subplots(), period=15)
    assert np.array_equal(ax.images[0].get_array(), found.policy[15])
    assert len(ax.lines) == 2
    with pytest.raises(DomainError, match="from 0 to 20"):
        found.plot(ax, period=21)


def test_a_printed_horizon_names_its_discount_factor():
    assert "discount factor α = 0.9" in repr(solve_dp(**example(), alpha=0.9, horizon=3))


def test_plots_take_keywords_and_the_colour_cycle():
    data = example()
    with rc_context({"axes.prop_cycle": cycler(color=["red", "lime", "blue", "cyan"])}):
        ax = solve_dp(**data).plot(Figure().subplots(), alpha=0.7)
        assert (ax.images[0].get_alpha(), ax.images[0].cmap(3)) == (0.7, to_rgba("cyan"))
        alone = solve_one_unit(data["C"][:, 0], data["P"], 20)
        (curve,) = alone.plot(Figure().subplots(), lw=4).lines
        assert (curve.get_linewidth(), curve.get_color()) == (4, "red")


def test_other_numbers_of_units_are_told_where_to_go():
    with pytest.raises(DomainError, match=r"the model has two units.*np\.kron"):
        solve_dp(np.zeros((2, 2, 2)), np.eye(2), np.eye(2), 25, 22, 35)
    with pytest.raises(DomainError, match=r"the model has two units.*solve_one_unit"):
        solve_dp(np.zeros(2), np.eye(2), np.eye(2), 25, 22, 35)
