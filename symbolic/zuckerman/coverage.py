"""What becomes of each result of the paper."""

from ..results import Coverage, Headline

HEADLINES = (
    Headline("discounted_cost", "Discounted cost of replacing at the damage ξ", "least cost"),
    Headline(
        "exponential_average_limit",
        "Best limit in the long run, for exponential damage",
        "exponential, long run: limit",
    ),
)

COVERAGE = (
    Coverage("§1, (a) and (b)", "The model, and a breach of its assumptions", ("solve_dp",)),
    Coverage(
        "§2, (1) to (3)",
        "The damage process and Dynkin's formula",
        ("simulate", "optimal_stopping"),
    ),
    Coverage(
        "§2, Proposition 1, (4) to (6)",
        "The mean time to failure is bounded, if λ(0) > 0 and r is below 1 at some damage",
        ("life_bound", "mean_life"),
    ),
    Coverage("§3, (7)", "The cost of any stopping time", ("policy_cost", "any_stopping_time")),
    Coverage("§3, (10) to (12)", "θ and its rearrangement", ("theta", "any_stopping_time")),
    Coverage("§3, before Theorem 1", "R(x)", ("shock_survival", "general_model")),
    Coverage("§3, (14) and (15)", "The generator terms", ("generator_term",)),
    Coverage(
        "§3, Theorem 1, (8), (9), (13), (16)",
        "An optimal stopping time maximises the discounted integral of J",
        ("gain_rate", "optimal_stopping", "stopping"),
    ),
    Coverage(
        "§3, Theorem 2, (17)",
        "A control limit is optimal, where J changes sign",
        ("control_limit", "general_model"),
    ),
    Coverage(
        "§3, example",
        "The product formula, its gamma form and U(ξ)",
        ("discount_factor", "discounted_cost", "example"),
    ),
    Coverage(
        "§3, example, taken further",
        "The best limit is L − 1 or L, and the failure cost that decides",
        ("optimal_limit", "break_even", "solve", "example"),
    ),
    Coverage("§3, closing remark", "The general model, without simulation", ("solve_dp",)),
    Coverage(
        "past the paper",
        "Cost and best limit for exponential damage",
        ("exponential_cost", "exponential_limit", "exponential_damage"),
    ),
    Coverage(
        "past the paper",
        "The long-run average cost, as α → 0",
        (
            "average_cost",
            "average_break_even",
            "exponential_average_cost",
            "exponential_average_limit",
        ),
    ),
)
