"""The cost of the paper's example as a compiled function of α. It is derived on first use."""

from symrenew.symbolic import chang_tcha

from ..compiling.function import compile_formula

policy_value = compile_formula(chang_tcha.policy_value)
