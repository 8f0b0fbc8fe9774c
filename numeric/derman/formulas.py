"""The compiled closed forms. Each is derived on first use."""

from symrenew.symbolic import derman

from ..compiling.function import compile_formula

v1 = compile_formula(derman.v1)
t1 = compile_formula(derman.t1)
