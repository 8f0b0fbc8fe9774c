"""The compiled closed forms. Each is derived on first use."""

from symrenew.symbolic import derman

from ..compiling.function import compile_formula

v1 = compile_formula(derman.v1)
t1 = compile_formula(derman.t1_discounted, name="t1")
v2 = compile_formula(derman.v2)
t2 = compile_formula(derman.t2)
t_bar = compile_formula(derman.t_bar)
u = compile_formula(derman.u)
regret = compile_formula(derman.regret)
time_to_switch = compile_formula(derman.time_to_switch)
value_segment = compile_formula(derman.value_segment)
