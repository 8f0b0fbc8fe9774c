"""The search for a proof, through the rules.

Every ``True`` here is a proof. ``False`` only means that none was found.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from sympy import And, Basic, Eq, Expr, Indexed, Integral, Or, S, Symbol, cos, sin
from sympy.core.function import AppliedUndef

from ..expressions.relations import at_most, gap, is_inequality, is_strict, less, negated, nonzero
from ..expressions.root import Root
from ..expressions.shapes import Monotone, NoRoot, Shape, TurnsPositive
from ..expressions.special import spelled_out
from ..expressions.walking import free_in, has_any, parts_in
from .domain import Domain
from .identities import vanishes
from .numerics.balls import work
from .numerics.points import GLANCE
from .numerics.search import is_refuted, is_testable, search
from .rules import crossings, inversion, monotonicity, signs, slopes
from .rules.goal import Goal, Positive, holds
from .settled import is_settled

_Rule = Callable[[Goal, Positive], bool]
_SHRINKING: tuple[_Rule, ...] = (
    signs.as_given,
    crossings.of_a_hump,
    signs.of_its_factors,
    signs.by_algebra,
    signs.by_cases,
    signs.of_a_sum,
    signs.of_a_product,
    signs.of_an_integral,
    signs.by_a_condition,
    slopes.on_an_interval,
)
_TRANSFORMING: tuple[_Rule, ...] = (
    inversion.by_inversion,
    inversion.of_a_quadratic,
    slopes.by_its_slope,
)
"""Rules that transform the goal. They need not terminate, so few may be applied in a row."""
_MOST_GOALS = 400
BRIEFLY = 30
"""The budget of goals for a condition that is cheap to test at run time if no proof is found."""
_SECONDS = 5.0
"""A limit on processor time, for the rare search whose few goals are all very large."""
_MOST_TRANSFORMS = 3
_CHEAP_TO_TEST = 3000


@dataclass
class _Search:
    """Tries all short proofs before any longer one."""

    left: int = _MOST_GOALS
    deadline: float = field(default_factory=lambda: time.thread_time() + _SECONDS)
    room: int | None = None
    """How many more transforming rules the proof in hand may use."""
    failed: dict[Goal, int] = field(default_factory=dict)
    """For each goal that failed: the greatest depth with which it was tried."""
    proved: set[Goal] = field(default_factory=set)

    def __call__(self, expr: Expr, domain: Domain, strictly: bool = True) -> bool:
        expr = spelled_out(expr)
        if is_settled(expr, strictly) or is_settled(-expr, not strictly) or expr.has(S.NaN):
            return is_settled(expr, strictly)
        goal, room = Goal(expr, domain, strictly), self.room
        if goal not in self.failed and not _is_plausible(goal):
            self.failed[goal] = _MOST_TRANSFORMS
        for allowed in range((_MOST_TRANSFORMS if room is None else room) + 1):
            if goal in self.proved or self.left <= 0 or time.thread_time() > self.deadline:
                break
            if self.failed.get(goal, -1) < allowed:
                self.failed[goal] = (
                    allowed  # at once, so that the goal cannot be used in its own proof
                )
                self.left -= 1
                self.proved |= {goal} if self._by_rules(goal, allowed) else set()
        self.room = room
        return goal in self.proved

    def _by_rules(self, goal: Goal, room: int) -> bool:
        self.room = room - 1
        if room > 0 and any(rule(goal, self) for rule in _TRANSFORMING):
            return True
        self.room = room
        return any(rule(goal, self) for rule in _SHRINKING)


@lru_cache(maxsize=4096)
def proves(claim: Basic, domain: Domain, goals: int = _MOST_GOALS) -> bool:
    """Whether the rules prove an equation, an inequality or a shape throughout the domain."""
    if claim is S.true or claim in domain.conditions:
        return True
    if isinstance(claim, And | Or):
        return (all if isinstance(claim, And) else any)(
            proves(c, domain, goals) for c in claim.args
        )
    if isinstance(claim, Eq):
        if claim.lhs == claim.rhs or vanishes(gap(claim), domain):
            return True
        is_open = has_any(claim, Integral, AppliedUndef)
        return is_open and slopes.stays_at_zero(gap(claim), domain, _Search())
    if goals == BRIEFLY and _swings(claim):
        return False
    if not isinstance(claim, Shape):
        return holds(claim, domain, _Search(goals))
    f, x = claim.opened()
    run = monotonicity.Run(x, claim.lower, claim.upper, domain, _Search(4 * goals))
    if isinstance(claim, Monotone):
        return monotonicity.rises(claim.direction * f, run, claim.strictly)
    if isinstance(claim, NoRoot):
        return holds(nonzero(f), run.within, run.positive)
    if not isinstance(claim, TurnsPositive):
        return False
    shallow = replace(run, positive=_Search(4 * goals, room=0))
    if crossings.is_known_to_turn(f, shallow):
        return True
    if _is_cheap(claim, domain) and search(claim, domain.about(claim), GLANCE).counterexample:
        return False
    return crossings.turns_positive(f, shallow) or monotonicity.rises(f, run)


def has_one_zero_at_most(f: Expr, x: Symbol, ends: tuple[Expr, Expr], domain: Domain) -> bool:
    """For an analytic function, which is then negative before that zero and positive after it.

    That it turns positive at most once is not enough: cos x − 1 touches 0 again and again.
    """
    if not proves(TurnsPositive(f, x, *ends), domain):
        return False
    run = monotonicity.Run(x, *ends, domain, _Search(4 * _MOST_GOALS))
    shallow = replace(run, positive=_Search(4 * _MOST_GOALS, room=0))
    return crossings.crosses_once(f, shallow) or monotonicity.rises(f, run)


def is_implied(claim: Basic, lemma: Basic) -> bool:
    """Whether one inequality is a positive multiple of another, or exceeds it."""
    if not (is_inequality(claim) and is_inequality(lemma)):
        return False
    return signs.follows_from(Goal(gap(claim), Domain(), is_strict(claim)), lemma)


def ending(f: Expr, x: Symbol, ends: tuple[Expr, Expr], side: int, domain: Domain) -> Expr | None:
    """Something with the sign of ``f`` next to the lower end, or with ``side`` −1 the upper."""
    return crossings.ending(f, monotonicity.Run(x, *ends, domain, _Search(room=0)), side)


def is_positive(expr: Expr, domain: Domain, strictly: bool = True) -> bool:
    return proves((less if strictly else at_most)(0, expr), domain)


def excludes(condition: Basic, domain: Domain) -> bool:
    """Whether the condition is proved to fail throughout the domain."""
    return not isinstance(condition, Shape) and proves(negated(condition), domain, BRIEFLY)


def _swings(claim: Basic) -> bool:
    """Whether it oscillates in its own variable or at a root, so that no short proof can exist."""
    own = {claim.variable} if isinstance(claim, Shape) else set()
    return any(free_in(wave) & own or has_any(wave, Root) for wave in parts_in(claim, sin, cos))


def _is_plausible(goal: Goal) -> bool:
    """Whether it holds at a few sample points. This spares the rules most false goals."""
    claim = (less if goal.strictly else at_most)(0, goal.expr)
    if not _is_cheap(claim, goal.domain):
        return True
    conditions = [c for c in goal.domain.about(claim) if not isinstance(c, Shape)]
    return not is_refuted(claim, conditions)


def _is_cheap(claim: Basic, domain: Domain) -> bool:
    """Whether numbers can refute it quickly. They know nothing of the facts about a list."""
    cost = sum(map(work, (claim, *domain.about(claim))))
    return (
        is_testable(claim)
        and cost < _CHEAP_TO_TEST
        and not (domain.facts and has_any(claim, Indexed))
    )
