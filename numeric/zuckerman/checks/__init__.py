"""The derived results beside dynamic programs, quadrature and simulation."""

from .formulas import any_rule, exponential_optimum, mean_life, next_shock, unit_damage
from .policies import any_stopping_time, example, example_table, exponential_damage, general_model
from .theorems import last_damage, stopping

CHECKS = (
    example,
    exponential_damage,
    general_model,
    any_stopping_time,
    unit_damage,
    any_rule,
    next_shock,
    exponential_optimum,
    mean_life,
    stopping,
    last_damage,
)
TABLES = (example_table,)
