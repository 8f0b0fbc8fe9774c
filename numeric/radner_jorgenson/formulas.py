"""The compiled closed forms. Each is derived on first use."""

from symrenew.symbolic import radner_jorgenson

from ..compiling.function import compile_formula

expected_age = compile_formula(radner_jorgenson.expected_age)
good_time = compile_formula(radner_jorgenson.good_time)
cycle_length = compile_formula(radner_jorgenson.cycle_length)
imputed_good_time = compile_formula(radner_jorgenson.imputed_good_time)
discounted_value = compile_formula(radner_jorgenson.discounted_value)
final_reliability = compile_formula(radner_jorgenson.final_reliability)
opportunity_level = compile_formula(radner_jorgenson.opportunity_level)
