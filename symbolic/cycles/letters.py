"""The unknown functions that stand for each distribution of a model."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Derivative, Dummy, Expr, Function, S, oo
from sympy.core.function import AppliedUndef

from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import at_most, equal
from ..proving.domain import Fact

_LETTERS = "RhHMm"


@dataclass(frozen=True)
class Letters:
    """The survival R, the hazard h, its integral H, the renewal function M and its slope m."""

    names: GeneralDistribution

    def R(self, t: Expr) -> Expr:
        return {S.Zero: S.One, oo: S.Zero}.get(t, Function(self.names.survival, positive=True)(t))

    def h(self, t: Expr) -> Expr:
        return Function(self.names.hazard, nonnegative=True)(t)

    def H(self, t: Expr) -> Expr:
        return t if t in (0, oo) else Function(self.names.cumulative_hazard, nonnegative=True)(t)

    def M(self, t: Expr) -> Expr:
        return t if t in (0, oo) else Function(self.names.renewal_function, nonnegative=True)(t)

    def m(self, t: Expr) -> Expr:
        return Function(self.names.renewal_density, nonnegative=True)(t)

    def role(self, call: AppliedUndef) -> str:
        """Which of the five it is, if any."""
        return next((x for x in _LETTERS if getattr(self, x)(_AGE).func == call.func), "")

    @property
    def facts(self) -> list[Fact]:
        """What holds of any distribution with a density."""
        t = _AGE
        statements = [
            equal(Derivative(self.R(t), t), -self.h(t) * self.R(t)),
            equal(Derivative(self.H(t), t), self.h(t)),
            equal(Derivative(self.M(t), t), self.m(t)),
            at_most(self.R(t), 1),
        ]
        return [Fact(statement, (t,)) for statement in statements]


_AGE = Dummy("t", nonnegative=True)


def letters_for(names: list[str], taken: Iterable[str]) -> dict[str, Letters]:
    """Plain letters if a model has one distribution, and otherwise letters with its name."""
    is_plain = len(names) == 1 and not set(_LETTERS[:3]) & set(taken)
    found = {}
    for name in names:
        own = (x if is_plain and x not in taken else f"{x}_{name}" for x in _LETTERS)
        found[name] = Letters(GeneralDistribution(name, *own))
    return found
