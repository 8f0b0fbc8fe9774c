"""Rules on a lifetime's distribution."""

from collections.abc import Iterator

from sympy import Dummy, Integral, Tuple

from ..distributions import AGE, Law
from ..distributions.ageing import properties
from ..distributions.reading import distribution_of
from ..expressions.relations import equal, less
from ..kernel import Context, Inference, rule, rules
from .scope import domain_of


@rule("survival function")
def survival_function(context: Context, described: Tuple) -> Inference:
    """Within the support of a ``sympy.stats`` distribution, R is the integral of the density."""
    lower, upper, _, density = described
    survival, u = (
        distribution_of(described, True, domain_of(context))[0].survival(AGE),
        Dummy("u", positive=True),
    )
    tail = Integral(density.subs(AGE, u), (u, AGE, upper))
    return Inference(
        equal(tail, survival), given=(less(lower, AGE), less(AGE, upper)), for_all=(AGE,)
    )


@rules("ageing")
def ageing(context: Context, distribution: Law) -> Iterator[Inference]:
    """Under which conditions the failure rate increases or decreases."""
    for fact in properties(distribution, domain_of(context)):
        yield Inference(fact.statement, given=fact.given, for_all=fact.variables)
