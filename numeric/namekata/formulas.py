"""The compiled closed forms, for exponential lifetimes. Each is derived on first use."""

from symrenew.symbolic import namekata

from ..compiling.function import compile_formula

x1_star = compile_formula(namekata.x1_star)
x2_star = compile_formula(namekata.x2_star)
x12_star = compile_formula(namekata.x12_star)
x12_prime = compile_formula(namekata.x12_prime)
x12_star_star = compile_formula(namekata.x12_star_star)
K_bar = compile_formula(namekata.K_bar)

h = compile_formula(namekata.h)
V1 = compile_formula(namekata.V1)
V2 = compile_formula(namekata.V2)
V_A = compile_formula(namekata.V_A)
V_B = compile_formula(namekata.V_B)
V_C = compile_formula(namekata.V_C)
v_n = compile_formula(namekata.v_n)
