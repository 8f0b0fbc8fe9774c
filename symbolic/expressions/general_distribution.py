"""A lifetime that a result leaves open."""

from dataclasses import astuple, dataclass


@dataclass(frozen=True)
class GeneralDistribution:
    """The compiled function takes any lifetime for ``name``.

    The other fields name the unknown functions of age that stand for the law in the result.
    """

    name: str
    survival: str
    hazard: str
    cumulative_hazard: str = ""
    renewal_function: str = ""
    renewal_density: str = ""

    @property
    def functions(self) -> set[str]:
        return set(filter(None, astuple(self)[1:]))
