"""From the results of a statement to the textbook's own formulas."""

from dataclasses import replace
from typing import Any

from sympy import Symbol, exp
from sympy.core.function import AppliedUndef

from ..deriving import Derivation
from ..distributions import Law
from ..distributions.distribution import Lifetime
from ..expressions.names import parameter_name
from ..results import Formula
from .paper import eta, k, t, x, z

WEIBULL = exp(-((t / eta) ** k))


def distribution_for(d: Derivation, lifetime: Lifetime | None, *reserved: Symbol) -> Law:
    return d.lifetime(lifetime, (*reserved, x, z), within_support=True, must_fail=True)


def or_weibull(lifetime: Lifetime | None) -> Any:
    return WEIBULL if lifetime is None else lifetime


def with_parameters(formula: Formula, lifetime: Lifetime | None, *first: Symbol) -> Formula:
    """These and then all of the distribution's, also where the result does not depend on one."""
    lifetime = or_weibull(lifetime)
    own = () if lifetime == WEIBULL else distribution_for(Derivation(), lifetime, *first).parameters
    used = {symbol.name: symbol for symbol in formula.parameters}
    listed = (*first, *((eta, k) if lifetime == WEIBULL else own))
    parameters = tuple(used.get(symbol.name, symbol) for symbol in listed)
    distributions = formula.laws if isinstance(lifetime, AppliedUndef) else ()
    distributions = tuple(
        replace(distribution, name=parameter_name(lifetime)) for distribution in distributions
    )
    return replace(formula, parameters=parameters, laws=distributions, unused=())
