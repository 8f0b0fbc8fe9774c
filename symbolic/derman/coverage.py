"""What becomes of each numbered result of the report."""

from ..results import Coverage, Headline

HEADLINES = (
    Headline("t1", "Time left from which the more expensive spare pays", "t₁"),
    Headline("t_bar", "The same, with only one cheap spare", "t̄"),
)

COVERAGE = (
    Coverage("§1, (1)", "The optimality equation", ("solve_dp", "simulate", "four_categories")),
    Coverage("§1, Proposition 1", "V is increasing and continuous", ("continuity", "shape")),
    Coverage("§1, (2)", "The slope of V is λC", ("choice_slope", "slope", "shape")),
    Coverage(
        "§1, Theorem 1 and its remark",
        "V is concave, and linear in at most n pieces",
        ("concavity", "value_segment", "shape"),
    ),
    Coverage(
        "§1, Algorithm 1 and (3)",
        "Add one category at a time: V₁, t₁, V₂ and t₂",
        ("v1", "t1", "v2", "t2", "algorithms_agree", "few_categories", "seeded_cases"),
    ),
    Coverage(
        "§1, Algorithm 2",
        "Find one switch after another, here in closed form",
        ("regret_slope", "regret", "time_to_switch", "solve", "four_categories", "seeded_cases"),
    ),
    Coverage(
        "§1, Proposition 2",
        "A more expensive category that fails more often is never used",
        ("dominance", "pruning"),
    ),
    Coverage(
        "§1, remark after Proposition 2",
        "Nor is one with a higher C and a higher λC, which the report leaves open",
        ("dominance_by_cost_rate", "pruning"),
    ),
    Coverage("§2, Theorem 2", "One cheap spare: the threshold t̄", ("t_bar", "one_cheap_spare")),
    Coverage(
        "§2, remark on Theorem 2", "The same for other lifetimes", ("t_bar", "other_distributions")
    ),
    Coverage(
        "§2, Theorem 3",
        "One long-lived spare: the threshold, the cost u and its verification",
        ("u", "u_is_optimal", "one_long_lived_spare"),
    ),
    Coverage(
        "§3, Theorem 4",
        "With a rebate, the least λC goes first",
        ("rebate_cost", "rebate_order", "with_rebate"),
    ),
    Coverage("§3, Remark 1", "Jobs go in decreasing order of λC", ("job_order", "with_rebate")),
    Coverage(
        "§3, Remark 2", "Bounds on V, of which one is corrected", ("bounds", "shape", "cost_bounds")
    ),
    Coverage(
        "§3, Remark 3", "Theorem 4 holds for a random horizon", ("random_horizon", "with_rebate")
    ),
    Coverage(
        "§4",
        "Discounting: the slope, the segments and the switching times",
        ("slope", "value_segment", "t1_discounted", "discount_shifts_rates", "discounting"),
    ),
)
