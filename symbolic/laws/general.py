"""The general lifetime: a survival function R and a hazard h, of which only the model is known."""

from sympy import Derivative, Dummy, Expr, Function, Lambda
from sympy.core.function import AppliedUndef

from ..proving.domain import Fact
from ..results.relations import at_most, equal, less
from ..results.shapes import falls
from .law import AGE, Law

_ANY_AGE = Dummy("t", nonnegative=True)


def is_general(survival: Expr) -> bool:
    return isinstance(survival, AppliedUndef) and survival.args == (AGE,)


def general(survival: AppliedUndef) -> Law:
    """The hazard of R is called h, and that of any other S is called h_S."""
    name = "h" if survival.name == "R" else f"h_{survival.name}"
    return Law(Lambda(AGE, survival), rate=Lambda(AGE, Function(name, real=True)(AGE)))


def hazard_defined(law: Law, age: Expr) -> Expr:
    return equal(Derivative(law.survival(age), age), -law.density(age))


def facts_of(law: Law) -> list[Fact]:
    """What holds for any life that has a density and no greatest length."""
    alive = law.survival(_ANY_AGE)
    statements = [
        hazard_defined(law, _ANY_AGE),
        less(0, alive),
        at_most(alive, 1),
        at_most(0, law.hazard(_ANY_AGE)),
    ]
    return [
        *(Fact(statement, (_ANY_AGE,)) for statement in statements),
        Fact(equal(law.survival(0), 1)),
        Fact(falls(alive, _ANY_AGE)),
    ]
