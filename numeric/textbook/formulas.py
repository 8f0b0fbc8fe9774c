"""The compiled closed forms. Each is derived on first use."""

from sympy import Rational

from symrenew.symbolic import Formula, textbook
from symrenew.symbolic.results.specialising import restricted

from ..compiling.function import compile_formula
from .classics import Classic

MOST_SHAPE = 100


def _with_shape_limit(formula: Formula) -> Formula:
    """Far past any real law, exp(−(T/η)ᵏ) has an exponent too long even for mpmath."""
    k = formula.symbols["k"]
    return restricted(formula, k >= Rational(1, MOST_SHAPE), k <= MOST_SHAPE)


def _age_cost() -> Formula:
    return _with_shape_limit(textbook.age_cost())


def _repair_cost() -> Formula:
    return _with_shape_limit(textbook.repair_cost())


age_cost = compile_formula(_age_cost, "age_cost")
optimal_age = compile_formula(textbook.optimal_age)
run_to_failure_cost = compile_formula(textbook.run_to_failure_cost)
repair_cost = compile_formula(_repair_cost, "repair_cost")
optimal_repair_period = compile_formula(textbook.optimal_repair_period)
erlang_renewal_function = compile_formula(textbook.erlang_renewal_function)
block_cost = compile_formula(textbook.block_cost)
optimal_block_period = compile_formula(textbook.optimal_block_period)

most_available_age = Classic(
    textbook.most_available_age, textbook.age_with_downtime, criterion="availability"
)
optimal_first_age = Classic(textbook.optimal_first_age, textbook.replacement_first)
optimal_last_age = Classic(textbook.optimal_last_age, textbook.replacement_last)
optimal_opportunity_age = Classic(
    textbook.optimal_opportunity_age, textbook.opportunity_replacement
)
optimal_inspection_period = Classic(textbook.optimal_inspection_period, textbook.inspection)
optimal_exponential_inspection = compile_formula(textbook.optimal_exponential_inspection)
optimal_delay_period = compile_formula(textbook.optimal_delay_period)
optimal_failure_count = Classic(textbook.optimal_failure_count, textbook.nth_failure, "N")
optimal_age_for_count = Classic(textbook.optimal_age_for_count, textbook.age_or_count)
optimal_imperfect_age = Classic(textbook.optimal_imperfect_age, textbook.imperfect_repair)
optimal_unit_count = Classic(textbook.optimal_unit_count, textbook.parallel_units, "N")
optimal_damage_level = compile_formula(textbook.optimal_damage_level)
optimal_economic_life = compile_formula(textbook.optimal_economic_life)

# For any law: the solvers put its numbers into these.
age_rate = compile_formula(textbook.age_rate)
age_condition = compile_formula(textbook.age_condition)
optimal_age_rate = compile_formula(textbook.optimal_age_rate)
periodic_rate = compile_formula(textbook.periodic_rate)
periodic_condition = compile_formula(textbook.periodic_condition)
weibull_residual_life = compile_formula(textbook.residual_life)
service_condition = compile_formula(textbook.service_condition)
service_saving = compile_formula(textbook.service_saving)
