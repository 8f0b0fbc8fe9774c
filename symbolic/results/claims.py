"""A formula as a paper prints it, beside the derived one."""

from dataclasses import dataclass
from functools import cached_property

from sympy import Expr

from ..expressions.errors import FalseStepError
from ..expressions.relations import equal
from ..inference.algebra import verified
from ..kernel import Context, Standing
from ..proving.budget import guarded
from ..proving.domain import Domain
from .sources import Erratum, Source


@dataclass(frozen=True, repr=False)
class Claim:
    """A formula as a paper prints it, for comparison with the derived one.

    Attributes
    ----------
    source : Source
        Where it is printed.
    printed, derived : Expr
        The two formulas.
    agrees : bool
        Whether they are equal. The comparison runs when this is first read.
    """

    source: Source
    printed: Expr
    derived: Expr
    domain: Domain
    erratum: Erratum | None = None
    context: Context | None = None
    """The domain, with the proofs of what is known in it."""

    @cached_property
    def _comparison(self) -> Standing | str:
        """A standing, or the evidence that they differ."""
        with guarded("the comparison with the printed formula", "compare at given sizes"):
            try:
                claim = equal(self.printed, self.derived)
                context = self.context or Context(self.domain.conditions)
                return verified(context, f"Compare with {self.source}", claim).standing
            except FalseStepError as error:
                return error.evidence

    @property
    def verdict(self) -> Standing | None:
        """How well the two are known to be equal, or None if they differ."""
        return self._comparison if isinstance(self._comparison, Standing) else None

    @property
    def agrees(self) -> bool:
        return self.verdict is not None

    @property
    def outcome(self) -> str:
        """The comparison, in words."""
        if self.agrees:
            return f"It equals the derived formula ({self.verdict})."
        return f"It differs from the derived formula: the difference {self._comparison}."

    def __repr__(self) -> str:
        return f"{self.source} prints {self.printed}. {self.outcome}"

    def _repr_markdown_(self) -> str:
        from ..typeset import pages

        return pages.claim_markdown(self)
