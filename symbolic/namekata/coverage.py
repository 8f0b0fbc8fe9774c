"""What becomes of each result of the paper."""

from ..results import Coverage, Headline

HEADLINES = (
    Headline(
        "x1_star", "Time left from which replacing one unit pays", "x₁*, K = 12/64, L = 20/64"
    ),
    Headline("x2_star", "The same for two units", "x₂*, K = 4/64, L = 28/64"),
)

COVERAGE = (
    Coverage("§2, (2.1) and (2.2)", "The optimality equation", ("solve_dp", "simulate")),
    Coverage(
        "Theorem 1",
        "T_F, V₁, and leaving up to min(x₁*, x₂*)",
        ("T_F", "V1", "x1_star", "x2_star", "other_lifetimes"),
    ),
    Coverage("Theorem 1, remark", "Thresholds for j units", ("xj_star", "theorems")),
    Coverage(
        "Theorem 1, proof", "Vₙ grows at the rate C at most", ("slope_bound", "stated_theorems")
    ),
    Coverage(
        "Theorem 2",
        "With L = 0, one unit at a time",
        ("no_fixed_cost", "monotone_in_time", "pair_excess", "stated_theorems", "theorems"),
    ),
    Coverage(
        "Theorem 3",
        "One unit while F(x) ≤ K/(L + K)",
        ("one_unit_optimal", "pair_excess", "stated_theorems", "theorems"),
    ),
    Coverage(
        "Theorems 2 and 3, remarks", "The same for more than two units in parallel", ("theorems",)
    ),
    Coverage(
        "Theorem 4",
        "When one unit stays best for a little more time",
        ("one_unit_persists", "stated_theorems", "theorems"),
    ),
    Coverage(
        "Theorem 5",
        "When two units stay best for a little more time",
        ("two_units_persist", "stated_theorems", "theorems"),
    ),
    Coverage("Theorem 6", "The best action for a long time left", ("h_limit", "v_n", "theorems")),
    Coverage(
        "Theorem 6, remark",
        "The identities for what pairs save, with an even stock and with an odd one",
        ("pairing_gain", "h_limit", "pairing"),
    ),
    Coverage("§4, h", "h(x), its limit, and V₂", ("h", "h_limit", "V2", "values")),
    Coverage(
        "§4, Regions 1 to 3",
        "The policy with two units on hand",
        ("first_action", "x12_star", "solve", "regions"),
    ),
    Coverage(
        "§4, Region 1",
        "Corrected: in a subregion the policy is leave, one, two, one",
        ("x_peak", "K_bar", "x12_prime", "x12_star", "subregion"),
    ),
    Coverage(
        "Lemma 1", "Vₙ is nonincreasing in n", ("monotone_in_stock", "stated_theorems", "theorems")
    ),
    Coverage(
        "§4, Regions A to C",
        "The policy and V with unlimited units",
        ("x12_star_star", "V_A", "V_B", "V_C", "solve", "regions"),
    ),
    Coverage(
        "§4, the conjecture",
        "That more time left means fewer units is false: in Region B two units follow one",
        ("x12_star_star", "conjecture"),
    ),
    Coverage("§4, α₁ to α₄", "The constants in V", ("alpha1", "alpha2", "alpha3", "alpha4")),
    Coverage("§4, Table 1", "Thresholds for ten pairs of prices", ("table_1",)),
    Coverage("Appendix", "The limits vₙ", ("v_n", "values")),
)
