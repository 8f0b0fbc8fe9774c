"""Algorithm 1 for other lifetimes than the exponential: the first switch between two categories."""

from sympy import Function, Integral, Piecewise, S, Symbol, cos, sin

from ..deriving import Derivation
from ..deriving.casewise import by_cases, root_in_each_case, steady_and_fading, tidy_on_each_side
from ..distributions import exponential
from ..distributions.distribution import Lifetime
from ..distributions.phases import has_closed_renewals, renewed
from ..proving.tidying import tidy
from ..results import DerivationError, Formula, equal, turns_positive
from .model import first_step
from .paper import C1, C2, PAPER, lam1, lam2, t

_T1 = Symbol("t1")


def first_switch(lifetime1: Lifetime | None, lifetime2: Lifetime | None) -> Formula:
    """The time left up to which category 1 is best. Above it the two may take turns."""
    d = Derivation(PAPER.at("§1, Algorithm 1"), given=[C1 < C2])
    cheap, expensive = (
        exponential(rate) if given is None else d.lifetime(given, [C1, C2, t], must_fail=True)
        for given, rate in ((lifetime1, lam1), (lifetime2, lam2))
    )
    if not has_closed_renewals(cheap):
        raise _unsolved("the cost of category 1 alone", "lifetime1")
    V = Function("V1")(t)
    afresh = d.premise(
        "With category 1 alone, each failure starts the problem afresh, so that",
        equal(V, first_step(C1, cheap, V)),
        [t],
    )
    alone = d.solution(
        "By the Laplace transform, the solution is", afresh, tidy(renewed(C1, cheap, t))
    )
    steady, fading = steady_and_fading(alone, t)
    saving = d.evaluate(
        "Fitting category 2 once, and category 1 from then on, saves",
        alone - first_step(C2, expensive, steady) - first_step(S.Zero, expensive, fading),
        Function("G")(t),
        tidy_on_each_side,
    )
    if saving.has(Integral):
        raise _unsolved("the cost of fitting category 2 once", "lifetime2")
    reason = "Category 1 is best until this saving turns positive, at"
    if saving.has(Piecewise, cos, sin):
        # No rule proves a single crossing of these, so it is left to each call.
        d.assume(turns_positive(saving := by_cases(saving), t))
        switch = d.evaluate(reason, root_in_each_case(saving, t), _T1, form=lambda root: root)
    else:
        switch = d.turning_point(reason, saving, t, name=_T1)
    return d.result(_T1, switch, (C1, C2))


def _unsolved(what: str, name: str) -> DerivationError:
    return DerivationError(
        f"{what} has no closed form for this {name}: use derman.solve_dp with lifetimes="
    )
