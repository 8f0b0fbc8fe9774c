"""The compiled closed forms. Each is derived on first use."""

from functools import partial

from sympy import Rational

from symrenew.symbolic import Formula, textbook
from symrenew.symbolic.results.specialising import restricted

from ..compiling.function import CompiledFormula, compile_formula
from .classics import ByKeyword, Classic

MOST_SHAPE = 100


def _with_shape_limit(formula: Formula) -> Formula:
    """Far past any real distribution, exp(−(T/η)ᵏ) has an exponent too long even for mpmath."""
    k = formula.symbols["k"]
    return restricted(formula, k >= Rational(1, MOST_SHAPE), k <= MOST_SHAPE)


def _age_cost() -> Formula:
    return _with_shape_limit(textbook.age_cost())


def _repair_cost() -> Formula:
    return _with_shape_limit(textbook.repair_cost())


_WEIBULL = {
    "T": "the age or period of preventive replacement",
    "eta": "the scale of the Weibull distribution",
    "k": "the shape of the Weibull distribution",
}
age_cost = CompiledFormula(_age_cost, "age_cost", _WEIBULL)
optimal_age = CompiledFormula(textbook.optimal_age, meanings=_WEIBULL)
run_to_failure_cost = CompiledFormula(textbook.run_to_failure_cost, meanings=_WEIBULL)
repair_cost = CompiledFormula(_repair_cost, "repair_cost", _WEIBULL)
optimal_repair_period = CompiledFormula(textbook.optimal_repair_period, meanings=_WEIBULL)

_ERLANG = {
    "t": "the time",
    "T": "the period of preventive replacement",
    "lam": "the rate of each of the two exponential stages of a life",
}
erlang_renewal_function = CompiledFormula(textbook.erlang_renewal_function, meanings=_ERLANG)
block_cost = CompiledFormula(textbook.block_cost, meanings=_ERLANG)
optimal_block_period = CompiledFormula(textbook.optimal_block_period, meanings=_ERLANG)

_GENERAL = {
    "X": "the lifetime of a unit",
    "Y": "the duration of a job",
    "lam": "the rate of the opportunities",
    "N": "the number of the failure at which the unit is replaced",
    "p": "the probability that a repair is perfect",
}
_classic = partial(Classic, meanings=_GENERAL)
most_available_age = _classic(
    textbook.most_available_age, textbook.age_with_downtime, criterion="availability"
)
optimal_first_age = _classic(textbook.optimal_first_age, textbook.replacement_first)
optimal_last_age = _classic(textbook.optimal_last_age, textbook.replacement_last)
optimal_opportunity_age = _classic(
    textbook.optimal_opportunity_age, textbook.opportunity_replacement
)
optimal_failure_count = _classic(textbook.optimal_failure_count, textbook.nth_failure, "N")
optimal_age_for_count = _classic(
    textbook.optimal_age_for_count,
    textbook.age_or_count,
    meanings=_GENERAL | {"cf": "the cost of a replacement at the N-th failure"},
)
optimal_imperfect_age = _classic(
    textbook.optimal_imperfect_age,
    textbook.imperfect_repair,
    meanings=_GENERAL
    | {"cf": "the cost of a perfect repair", "cr": "the cost of a minimal repair"},
)
optimal_unit_count = _classic(textbook.optimal_unit_count, textbook.parallel_units, "N")

_INSPECTION = {
    "X": "the time to a hidden failure",
    "lam": "the failure rate",
    "cr": "the cost of renewing the unit once an inspection finds the failure",
}
optimal_inspection_period = Classic(
    textbook.optimal_inspection_period, textbook.inspection, meanings=_INSPECTION
)
optimal_exponential_inspection = ByKeyword(
    textbook.optimal_exponential_inspection, meanings=_INSPECTION
)
optimal_delay_period = ByKeyword(
    textbook.optimal_delay_period,
    meanings={
        "lam": "the rate at which a defect arises",
        "mu": "the rate at which a defect leads to a failure",
        "cr": "the cost of renewing the unit once an inspection finds the defect",
    },
)
optimal_damage_level = ByKeyword(
    textbook.optimal_damage_level,
    meanings={
        "mu": "the reciprocal of the mean damage of a shock",
        "K": "the damage above which the unit fails",
    },
)
optimal_economic_life = ByKeyword(
    textbook.optimal_economic_life,
    meanings={
        "P": "the price of a new machine",
        "tau": "the time in which its resale value falls by the factor e",
        "c1": "the growth of its running cost per unit of age",
    },
)

# These hold for any distribution. The solvers put its numbers into them.
age_rate = compile_formula(textbook.age_rate)
optimal_age_rate = compile_formula(textbook.optimal_age_rate)
periodic_rate = compile_formula(textbook.periodic_rate)
weibull_residual_life = compile_formula(textbook.residual_life)
inspection_interval = compile_formula(textbook.inspection_interval)
service_saving = compile_formula(textbook.service_saving)
