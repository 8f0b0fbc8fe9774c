"""§4 for other lifetimes than the exponential: with unlimited units, when two first beat one.

Count what a policy saves over leaving the system down. Then (2.1) reads
U = max{0, g₁ + U ∗ dF, g₂ + U ∗ dF²}, where gⱼ is what a last replacement of j units saves.
"""

from sympy import Expr, Function, Integral, oo

from ..deriving import Derivation
from ..deriving.casewise import by_cases, root_in_each_case, steady_and_fading
from ..distributions import Law
from ..distributions.phases import has_closed_renewals, renewed
from ..expressions.binding import substituted
from ..proving.tidying import tidy
from ..results import DerivationError, Formula, Root, equal, less, turns_positive
from .model import distribution_of, saving, system_density
from .paper import COSTS, PAPER, t, x, x1, x12_unlimited
from .renewal import u
from .thresholds import last_replacement


def first_switch(lifetime: Expr | Law) -> Formula:
    """The time left up to which single units are best. Above it the two actions may take turns."""
    d = Derivation(PAPER.at("§4, Region B"))
    life = distribution_of(d, lifetime, also_reserved=[u])
    if not has_closed_renewals(life):
        raise DerivationError(
            "the cost of replacing one unit at a time has no closed form for this lifetime: "
            "use namekata.solve_dp with n=inf"
        )
    gain, pays = last_replacement(d, 1, life)
    d.assume(pays)
    # Even where x₁* has a closed form, its root keeps it in one piece in the formulas below.
    first = d.evaluate(
        "One unit therefore first beats leaving at", Root(gain, x, 0, oo), x1, lambda root: root
    )
    single, pair = (saved.subs(x, x1 + u) for saved in (gain, saving(d, 2, life)))
    d.assume(less(pair.subs(u, 0), single.subs(u, 0)))
    U = Function("U")(u)
    afresh = d.premise(
        "Let U(u) be what the best policy saves over leaving, with a time x₁* + u left. It saves "
        "nothing below x₁*, and while single units are best the optimality equation becomes",
        equal(U, single + _later(1, life, U)),
        [u],
    )
    saved = d.solution(
        "By the Laplace transform, the solution is", afresh, tidy(renewed(single, life, u))
    )
    lead = d.evaluate(
        "Replacing two units once, and single units from then on, saves a further",
        pair + sum(_later(2, life, part) for part in steady_and_fading(saved, u)) - saved,
        Function("G")(u),
    )
    # The lead can become positive and then negative again, so each call tests for one crossing.
    d.assume(turns_positive(lead := by_cases(lead), u))
    switch = d.evaluate(
        "Single units are best until that turns positive, with u = x − x₁*, at",
        root_in_each_case(lead.subs(u, x - x1), x, x1),
        x12_unlimited,
        form=lambda root: root,
    )
    return d.result(
        x12_unlimited,
        substituted(switch, {x1: first}),
        COSTS,
        where={x1: first},
        outside="single units are never used",
    )


def _later(units: int, life: Law, saved: Expr) -> Expr:
    """What is saved from the next breakdown on, at which a time x₁* + t is left."""
    return Integral(saved.subs(u, t) * system_density(units, life, u - t), (t, 0, u))
