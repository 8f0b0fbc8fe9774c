"""The derived results beside dynamic programs, quadrature and simulation."""

from .best_rule import best_rule
from .formulas import each_part, first_order, other_reliabilities, whole_cycle
from .policies import extreme_cases, one_cycle, optimum, structure, values
from .smoothness import smoothness
from .theorems import criteria, functional_equations

CHECKS = (
    one_cycle,
    values,
    optimum,
    best_rule,
    structure,
    smoothness,
    extreme_cases,
    each_part,
    whole_cycle,
    other_reliabilities,
    first_order,
    functional_equations,
    criteria,
)
