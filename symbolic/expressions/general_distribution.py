"""A lifetime that a result leaves open."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, Function


@dataclass(frozen=True)
class GeneralDistribution:
    """The compiled function takes any lifetime for ``name``.

    The other fields name the unknown functions of age that stand for it in the result.
    """

    name: str
    survival: str
    hazard: str
    cumulative_hazard: str = ""
    renewal_function: str = ""
    renewal_density: str = ""

    @property
    def roles(self) -> dict[str, str]:
        """For the name of each of its functions, the field that holds it."""
        return {name: role for role, name in vars(self).items() if name and role != "name"}

    @property
    def functions(self) -> set[str]:
        return set(self.roles)

    def function(self, role: str) -> Callable[[Expr], Expr]:
        """The unknown function for one of the fields."""
        sign = "positive" if role == "survival" else "nonnegative"
        return Function(getattr(self, role) or f"{role} of {self.name}", **{sign: True})
