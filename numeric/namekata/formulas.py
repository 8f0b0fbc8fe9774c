"""The compiled closed forms, for exponential lifetimes. Each is derived on first use."""

from symrenew.symbolic import namekata

from ..compiling.function import compile_formula

x1_star = compile_formula(namekata.x1_star)
x2_star = compile_formula(namekata.x2_star)
x12_star = compile_formula(namekata.x12_star)
x12_star_star = compile_formula(namekata.x12_star_star)
