"""The compiled closed forms. Each is derived on first use."""

from symrenew.symbolic import zuckerman

from ..compiling.function import compile_formula

discount_factor = compile_formula(zuckerman.discount_factor)
discounted_cost = compile_formula(zuckerman.discounted_cost)
average_cost = compile_formula(zuckerman.average_cost)
break_even = compile_formula(zuckerman.break_even)
average_break_even = compile_formula(zuckerman.average_break_even)

exponential_cost = compile_formula(zuckerman.exponential_cost)
exponential_limit = compile_formula(zuckerman.exponential_limit)
exponential_average_cost = compile_formula(zuckerman.exponential_average_cost)
exponential_average_limit = compile_formula(zuckerman.exponential_average_limit)
