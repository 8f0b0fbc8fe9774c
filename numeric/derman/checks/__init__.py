"""The derived results beside dynamic programs, quadrature and simulation."""

from .finite_stock import one_cheap_spare, one_long_lived_spare, with_rebate
from .formulas import between_switches, other_distributions, three_categories, two_categories
from .lifetimes import increasing_failure_rates
from .theorems import closed_forms, interchange, pruning, shape
from .unlimited import cost_bounds, discounting, few_categories, four_categories, seeded_cases

__all__ = ["CHECKS"]

CHECKS = (
    few_categories,
    four_categories,
    seeded_cases,
    shape,
    pruning,
    one_cheap_spare,
    other_distributions,
    increasing_failure_rates,
    one_long_lived_spare,
    with_rebate,
    cost_bounds,
    discounting,
    between_switches,
    two_categories,
    three_categories,
    closed_forms,
    interchange,
)
