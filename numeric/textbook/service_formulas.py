"""The compiled closed forms for a unit in service. Each is derived on first use."""

from symrenew.symbolic import textbook

from ..compiling.function import compile_formula

weibull_residual_life = compile_formula(textbook.residual_life)
service_condition = compile_formula(textbook.service_condition)
service_saving = compile_formula(textbook.service_saving)
