"""The theorem on the least ratio of a mean cost N to a mean length D.

With the marginal cost m = N′/D′ and Q = mD − N, the ratio has the slope D′Q/D², and Q′ = m′D. So
if m rises, the ratio is least where Q turns positive, and at a root of Q it equals m.
"""

from functools import partial

from sympy import Tuple

from ...expressions.errors import DerivationError
from ...expressions.relations import at_most
from ...expressions.walking import free_in
from ...proving.algebra import plainly
from ...proving.budget import guarded
from ...proving.prover import proves
from ...results.formula import Theorem, parameter_name
from ...results.optimum import Optimum
from ..ledger import in_order
from ..toolbox import Derivation
from .formulas import best_decision, best_value
from .moves import move
from .ratio import NamedLaws, Ratio
from .solving import solved
from .theorem import theorem

__all__ = ["NamedLaws", "Ratio", "minimise"]


def minimise(d: Derivation, ratio: Ratio) -> Optimum:
    """The length must be positive throughout the range. ``d`` is used up."""
    x = ratio.decision
    if x not in free_in(Tuple(ratio.cost, ratio.length)):
        raise DerivationError(f"the criterion does not depend on {x}")
    if not proves(at_most(0, ratio.lower), d.domain):
        raise DerivationError(f"the range of {x} must start at 0 or above: declare it positive")
    d._ledger.domain = d.domain.without(x)
    if not plainly(is_ordered := at_most(ratio.lower, ratio.upper), d.domain):
        d._ledger.assume([is_ordered], f"the range of {x} is empty")
    found = solved(d, ratio)
    costs = ratio.costs
    costs = in_order(free_in(ratio.cost) - free_in(ratio.length) - {x}) if costs is None else costs
    patiently = guarded(f"deriving what holds at the best {x}", "use cycles.solve")

    @patiently
    def proved() -> tuple[Theorem, dict[str, str]]:
        moves = {cost: move(found, cost) for cost in costs}
        return theorem(found, moves), {parameter_name(c): own.way for c, own in moves.items()}

    return Optimum(best_decision(found), patiently(partial(best_value, found)), proved)
