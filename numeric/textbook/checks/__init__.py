"""The derived results beside dynamic programs, quadrature and simulation."""

from .classics import CLASSIC_CHECKS
from .formulas import (
    age_costs,
    any_distribution,
    block_periods,
    optimal_ages,
    renewal_costs,
    repair_periods,
    unique_age,
)
from .maintenance import MAINTENANCE_CHECKS
from .policies import (
    age_checks,
    block_checks,
    discounted_checks,
    policies_compared,
    renewal_checks,
    repair_checks,
)
from .service import SERVICE_CHECKS

CHECKS = (
    age_checks,
    discounted_checks,
    repair_checks,
    block_checks,
    renewal_checks,
    age_costs,
    optimal_ages,
    repair_periods,
    block_periods,
    renewal_costs,
    any_distribution,
    unique_age,
    *CLASSIC_CHECKS,
    *MAINTENANCE_CHECKS,
    *SERVICE_CHECKS,
)
TABLES = (policies_compared,)
