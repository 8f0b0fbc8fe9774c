"""Taking a caller's expression or lifetime into a derivation."""

from collections.abc import Iterable
from typing import Any

from sympy import (
    Dummy,
    Expr,
    Symbol,
    oo,
)

from ..distributions import general, reading
from ..distributions.distribution import Law
from ..distributions.validity import sure_failure
from ..expressions.decimals import exact
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import as_sympy
from ..expressions.shapes import sidewise
from ..expressions.walking import free_in
from ..inference.distributions import ageing, survival_function
from ..kernel import Context, Standing, admit
from ..proving.domain import Fact
from .ledger import Ledger, name_in_use


def expression(ledger: Ledger, expr: Any, reserved: Iterable[Symbol] = ()) -> Expr:
    expr = as_sympy(expr)
    symbols = {s for s in free_in(expr) if not isinstance(s, Dummy)}
    if clashes := {s.name for s in symbols} & {s.name for s in reserved}:
        raise name_in_use(min(clashes))
    signed = {s: Symbol(s.name, positive=True) for s in symbols if s.is_real is None}
    ledger.originals |= {new: old for old, new in signed.items()}
    return exact(expr.xreplace(signed))


def lifetime(ledger: Ledger, given: Any, reserved: Iterable[Symbol], must_fail: bool) -> Law:
    """Its validity is proved or becomes a condition, and its properties become facts."""
    described = expression(ledger, reading.describe(given), reserved)
    lower, upper, survival, _ = described
    if general.is_general(survival):
        return _general(ledger, survival)
    if lower.is_nonnegative and upper is not oo:
        ledger.assume([lower < upper])
    is_named = reading.is_named(given)
    for sign in reading.signs_of_parameters(given) if is_named else ():
        own = sidewise(sign, lambda side: expression(ledger, side))
        ledger.require(own, "the lifetime has no valid parameters")
    distribution, wanted = reading.distribution_of(described, is_named, ledger.domain)
    for need in wanted:
        ledger.require(need.condition, need.words)
    if must_fail and not is_named:
        need = sure_failure(distribution, ledger.domain)
        ledger.require(need.condition, need.words)
    context = Context(ledger.domain.about(described))
    if is_named:
        survival_function(context, described)  # for its audit, since the survival is the model's
    ledger.facts += ageing(context, distribution)
    ledger.in_distributions |= set(distribution.parameters)
    return distribution


def general_distribution(
    ledger: Ledger, distribution: GeneralDistribution, facts: Iterable[Fact]
) -> None:
    """What holds of any distribution with a density is part of the model."""
    ledger.distributions.append(distribution)
    ledger.facts += (admit(Standing.PREMISE, f.statement, "", f.given, f.variables) for f in facts)


def _general(ledger: Ledger, survival: Expr) -> Law:
    distribution, age = general.general(survival), Symbol("t", positive=True)
    names = GeneralDistribution(survival.name, survival.name, distribution.hazard(age).name)
    general_distribution(ledger, names, general.facts_of(distribution))
    reason = "The lifetime has a density and unbounded support. Its failure rate is defined by"
    ledger.write(
        reason, admit(Standing.PREMISE, general.hazard_defined(distribution, age), for_all=[age])
    )
    return distribution
