"""What becomes of each result of the paper."""

from ..results import Coverage, Headline

HEADLINES = (
    Headline("imputed_good_time", "Good time per unit of imputed time, G⁺", "G⁺ of the best rule"),
    Headline(
        "imputed_optimum",
        "Reliability at the optimal replacement age",
        "R(N) of the best rule",
    ),
)

COVERAGE = (
    Coverage("§2.1, (1) and (2)", "Assumptions on R, times and costs", ("solve", "solve_dp")),
    Coverage("§2.2, (3) to (11)", "What each action is worth", ("value_slope", "solve_dp")),
    Coverage("§2.3, (12) and (13)", "The functional equations", ("solve_dp", "optimum")),
    Coverage(
        "§3, (14) to (19)", "The value is nonincreasing in the age", ("policy_form", "structure")
    ),
    Coverage("§2.4, (20) to (23)", "The (nᵢ, N) form is optimal", ("policy_form", "structure")),
    Coverage("§3", "nᵢ ≤ N", ("joint_before_planned", "structure")),
    Coverage("§3.1, (24) and (25)", "The differential equation of g", ("value_slope", "structure")),
    Coverage("§3.1, first", "g(x, 0) has a continuous slope", ("value_slope", "smoothness")),
    Coverage(
        "§3.1, second",
        "g(x, i) has a slope but at nᵢ, and there one from each side",
        ("curvature_jump", "smoothness"),
    ),
    Coverage(
        "§3.1, third",
        "For a smooth R, g″(x, 0) exists but at each nᵢ, and at N, which the paper does not list",
        ("curvature_jump", "smoothness"),
    ),
    Coverage("§3.1, (26) and (27)", "N is finite", ("finite_age", "structure", "extreme_cases")),
    Coverage("§3.2", "Perfect economies give nᵢ = 0", ("perfect_economies", "extreme_cases")),
    Coverage("§3.2", "No economies give nᵢ = N", ("no_economies", "extreme_cases")),
    Coverage("§4, (28) to (30), (33)", "The discounted criteria", ("discounted_value", "values")),
    Coverage("§4, (31), (32), (34)", "Long-run averages as limits", ("long_run_limit", "values")),
    Coverage("§4", "Criterion 3 as a case of Criterion 1", ("ratio_as_net_value", "optimum")),
    Coverage("§5, (35)", "The criterion G⁺", ("imputed_good_time", "values")),
    Coverage("§5, the first (37)", "Imputed length of a cycle", ("cycle_length", "one_cycle")),
    Coverage("§5", "The distribution of X", ("age_survival", "one_cycle")),
    Coverage("§5, the second (37)", "mᵢ and E(X)", ("segment_time", "expected_age", "one_cycle")),
    Coverage("§5, (38)", "E(Zᵢ)", ("solo_time",)),
    Coverage("§5, (39)", "E(U⁺)", ("solo_downtime",)),
    Coverage("§5", "dᵢ", ("ending_probability", "planned_probability")),
    Coverage("§5", "pᵢ", ("joint_probability",)),
    Coverage("§5, (40)", "E(W⁺)", ("final_downtime",)),
    Coverage("§5, (41) to (43)", "Good time T", ("age_transform", "good_time", "one_cycle")),
    Coverage("beyond the paper", "T for any reliability", ("good_time", "price")),
    Coverage(
        "beyond the paper",
        "First-order conditions, and the best policy",
        ("final_reliability", "planned_age", "opportunity_level", "imputed_optimum", "solve"),
    ),
)
