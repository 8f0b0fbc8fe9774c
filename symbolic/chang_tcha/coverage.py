"""Each numbered result of the paper, and what deals with it."""

from ..results import Coverage, Headline

HEADLINES = (
    Headline(
        "discounted_cost", "Least discounted cost of the paper's example", "V(0, 0) at α = 0.9"
    ),
    Headline("average_cost", "Its least average cost", "Average cost g"),
)

COVERAGE = (
    Coverage(
        "§2, Conditions 1 to 3",
        "Nondecreasing costs, a saving on a joint replacement, monotone deterioration",
        ("Policy", "example_checks"),
    ),
    Coverage(
        "§2, Lemma",
        "The expected value of a nondecreasing function is nondecreasing",
        ("monotone_expectation", "lemma_checks"),
    ),
    Coverage(
        "§3, (1)", "The discounted equation", ("discounted_equation", "solve_dp", "random_checks")
    ),
    Coverage(
        "§3, (2) and Lemma 1",
        "Successive approximations increase to V",
        ("successive_approximation", "lemma_checks"),
    ),
    Coverage(
        "§3, Lemmas 2 and 3",
        "Vₖ and V are nondecreasing in both states",
        ("rising_values", "control_limits", "lemma_checks"),
    ),
    Coverage(
        "§3, (3), (4) and Theorem 4",
        "The control limits i*(r) and r*(i)",
        ("control_limits", "solve_dp", "lemma_checks", "limit_checks"),
    ),
    Coverage(
        "§3, Corollary 4",
        "The limits beyond i* and r*",
        ("monotone_limits", "lemma_checks", "limit_checks"),
    ),
    Coverage(
        "§3, Note 1",
        "The limits are usually nonincreasing; the example's r*(i) is not",
        ("example_checks",),
    ),
    Coverage(
        "§3, example",
        "The optimal policy and its cost at α = 0.9",
        ("discounted_cost", "policy_value", "example_checks"),
    ),
    Coverage(
        "§4.1, (5) and (6)",
        "The average-cost equation; its control limits, for finite instances only",
        ("average_equation", "solve_dp", "limit_checks"),
    ),
    Coverage(
        "§4.1",
        "One policy is optimal for all α near 1 and on average, for finite instances only",
        ("average_cost", "alpha_star", "average_checks"),
    ),
    Coverage(
        "§4.2, (7)",
        "A fixed horizon, solved for finite instances only",
        ("fixed_horizon_equation", "horizon_cost", "horizon_checks"),
    ),
    Coverage(
        "§4.2, (8)",
        "A random horizon, solved for finite instances only",
        ("random_horizon_equation", "horizon_cost", "horizon_checks"),
    ),
)
