"""Whether conditions can hold together.

"Proved empty" and "no point found" are different answers. Only the first may drop a case or a root.
The second is enough to refuse a caller's conditions.
"""

from collections.abc import Sequence
from functools import lru_cache

from sympy import Basic, Eq, S, Tuple

from ..expressions.errors import brief
from ..expressions.shapes import Monotone, Shape, falls, rises
from ..expressions.walking import free_in
from .algebra import is_plainly_excluded
from .charts import solved
from .domain import Domain
from .numerics.balls import has_value
from .numerics.points import described, points
from .numerics.search import is_testable
from .numerics.shapes import breach
from .prover import excludes, proves

_TRIES_FOR_A_SHAPE = 12


def is_proved_empty(condition: Basic, domain: Domain) -> bool:
    """Whether the rules prove that no point of the domain meets the condition."""
    if condition is S.false or is_plainly_excluded(condition, domain):
        return True
    return conflict([condition], domain) is not None and _is_contradicted(condition, domain)


def conflict(new: Sequence[Basic], domain: Domain) -> str | None:
    """Why to refuse the new conditions, in words: they cannot hold, or no point is found."""
    for condition in new:
        related = (*domain.about(condition), condition)
        if condition is S.false or is_plainly_excluded(condition, domain):
            return f"{_listed(related)} cannot hold"
        if why := _without_witness(related):
            return f"found no parameter values that meet {_listed(related)}{why.rstrip()}"
        if (
            _is_curved_equation(condition) or not all(map(is_testable, related))
        ) and _is_contradicted(condition, domain):
            return f"{_listed(related)} cannot hold"
        domain = domain.where(condition)
    return None


@lru_cache(maxsize=4096)
def _without_witness(conditions: tuple[Basic, ...]) -> str | None:
    """No rational point meets an equation such as x² = 2, so those are left to the rules."""
    shapes = [c for c in conditions if isinstance(c, Shape) and is_testable(c)]
    plain = [c for c in conditions if has_value(c) and not _is_curved_equation(c)]
    why = " "
    for point in points(Tuple(*shapes), plain, _TRIES_FOR_A_SHAPE if shapes else 1):
        why = next(filter(None, (breach(shape, point) for shape in shapes)), "")
        if not why:
            return None
        why = f": {why}" + f" at {described(point)}" * bool(point)
    return why


def _is_curved_equation(condition: Basic) -> bool:
    return (
        isinstance(condition, Eq)
        and bool(free_in(condition))
        and not (solved([condition]) or condition.lhs.func.__name__ == "floor")
    )


def _is_contradicted(condition: Basic, domain: Domain) -> bool:
    if isinstance(condition, Monotone):
        opposite = falls if condition.direction > 0 else rises
        f, x, lower, upper = condition.args[:4]
        return proves(opposite(f, x, (lower, upper), not condition.strictly), domain)
    return excludes(condition, domain)


def _listed(conditions: Sequence[Basic]) -> str:
    return " and ".join(map(brief, conditions))
