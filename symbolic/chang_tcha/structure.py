"""§2 and §3: monotone values, and the control limits that follow from them."""

from dataclasses import dataclass

from sympy import Basic, Expr, IndexedBase, Limit, Sum, Symbol, oo

from ..deriving import Derivation, derivation
from ..results import Theorem, at_most, equal, less, rises
from .equations import C, i, j, k, least, m, p, q, r, s, stage, terms
from .paper import PAPER, V, alpha

P, Q, R, S = (IndexedBase(name, real=True) for name in "PQRS")
_CONDITION_1 = "Condition 1 says that the cost of running is nondecreasing in both states."
_CONDITION_3 = (
    "Condition 3 says that, for each m, the probability that a unit moves to the state m or beyond "
    "is nondecreasing in its present state."
)
_LIMITS = (
    "The control limit i*(r) is the least i at which replacing unit 1 beats keeping it, and i* is "
    "the least i at which replacing both units beats replacing unit 2 alone. Define r*(i) and r* "
    "in the same way. The model is symmetric in the two units, so a statement on i*(r) also holds "
    "for r*(i)."
)


@dataclass(frozen=True)
class _Choice:
    """Whether to replace one unit. ``keeping`` and ``replacing`` define the two least costs."""

    keeping: Basic
    replacing: Basic

    @property
    def saving(self) -> Expr:
        return self.keeping.lhs - self.replacing.lhs


@derivation
def monotone_expectation() -> Theorem:
    """Under Condition 3, the expected value of a bounded nondecreasing function of the next state
    is nondecreasing in the present state.

    It is stated for unit 1. For unit 2, read q in place of p.
    """
    d = Derivation(PAPER.at("§2, Lemma"))
    h, T, bound = IndexedBase("h", real=True), IndexedBase("T", real=True), Symbol("M", real=True)
    letters = {"h": "a function of the state", bound: "its upper bound"}
    d.describe(_CONDITION_3, letters | {"T": "the probability of moving to a state or beyond"})
    known = [
        d.premise("The function is nondecreasing", rises(h[j], j)),
        d.premise("It is bounded", at_most(h[j], bound), [j]),
        *_transitions(d, i, p[i, j], j),
    ]
    tails = d.premise(
        "Each probability is the difference of two tails",
        equal(p[i, j], T[i, j] - T[i, j + 1]),
        [i, j],
    )
    steps = Sum((h[j + 1] - h[j]) * T[i, j + 1], (j, 0, m))
    d.induct(
        "An induction on m gives the formula for summation by parts",
        equal(Sum(p[i, j] * h[j], (j, 0, m)), h[0] * T[i, 0] + steps - h[m + 1] * T[i, m + 1]),
        m,
        start=0,
        by=[tails],
    )
    d.prove(
        "As m → ∞ the last term vanishes, since h is bounded. The first term is constant and every "
        "other is a nonnegative multiple of a tail, so",
        rises(Sum(p[i, j] * h[j], (j, 0, oo)), i),
        by=known,
    )
    return d.theorem()


@derivation
def successive_approximation() -> Theorem:
    """If no cost is negative, the approximations that start from zero are nondecreasing in k."""
    d = Derivation(PAPER.at("§3, (2) and Lemma 1"), given=[alpha < 1])
    costs = d.premise("No cost is negative", at_most(0, C[i, r]), [i, r])
    recursion = _approximations(d)
    d.induct(
        "Each term of the minimum is nondecreasing in the values one period ahead, so induction on "
        "k gives",
        at_most(stage(k)(i, r), stage(k + 1)(i, r)),
        k,
        start=0,
        by=[*recursion, costs],
    )
    return d.theorem()


@derivation
def rising_values() -> Theorem:
    """Under Conditions 1 and 3, each approximation is nondecreasing in the state of either unit."""
    d = Derivation(PAPER.at("§3, Lemma 2"), given=[alpha < 1])
    _lemma_2(d, _conditions(d))
    return d.theorem()


@derivation
def control_limits() -> Theorem:
    """Under Conditions 1 and 3, each unit is replaced from some state on, since what its
    replacement saves is nondecreasing in its state.

    That state depends on the state of the other unit.
    """
    d = Derivation(PAPER.at("§3, Theorem 4"), given=[alpha < 1])
    known = _lemma_3(d)
    for unit, state in (2, r), (1, i):
        choice = _choice(d, unit)
        d.prove(
            f"The cost of keeping unit {unit} is nondecreasing in its state, and that of "
            "replacing it is constant, so",
            rises(choice.saving, state),
            by=[choice.keeping, choice.replacing, *known],
        )
    return d.theorem()


@derivation
def monotone_limits() -> Theorem:
    """Under Conditions 1 and 3, the control limit i*(r) is at least i*, and is nonincreasing, for
    r ≥ r*. There, what replacing unit 1 saves is nondecreasing in r.

    The same holds with the units exchanged. The hypothesis on V(0, r) says that r ≥ r*.
    """
    d = Derivation(PAPER.at("§3, Corollary 4"), given=[alpha < 1])
    known = _lemma_3(d)
    d.describe(_LIMITS)
    keep, first, second, both = terms(alpha, V)
    choice, beyond = _choice(d, 1), [less(both, first)]
    names = [choice.keeping, choice.replacing]
    d.prove(
        "For r ≥ r*, unit 1 is best replaced together with unit 2. The saving is then bounded by a "
        "quantity that is positive only for i ≥ i*, so i*(r) ≥ i*. The bound is",
        at_most(choice.saving, second - both),
        beyond,
        by=names,
    )
    running = d.prove(
        "To see that i*(r) is nonincreasing, compare r with r + 1. The cost of keeping both units "
        "is a sum of nondecreasing functions, so",
        rises(keep, r),
        by=known,
    )
    d.prove(
        "The cost of replacing unit 1 is the same at r + 1, so",
        at_most(choice.saving, choice.saving.subs(r, r + 1)),
        beyond,
        by=[*names, running, *known[-2:]],
    )
    return d.theorem()


def _choice(d: Derivation, unit: int) -> _Choice:
    keep, first, second, both = terms(alpha, V)
    d.describe(letters={"P": "the least cost if unit 1 is kept", "Q": "that if it is replaced"})
    kept, replaced, alone, other = (
        (P[i, r], Q[r], first, second) if unit == 1 else (R[i, r], S[i], second, first)
    )
    return _Choice(
        d.define(f"The best action that keeps unit {unit} costs", kept, least(keep, other)),
        d.define("The best that replaces it costs", replaced, least(alone, both)),
    )


def _transitions(d: Derivation, state: Symbol, probability: Expr, to: Symbol) -> list[Basic]:
    return [
        d.premise("The probabilities sum to 1", equal(Sum(probability, (to, 0, oo)), 1), [state]),
        d.premise("By Condition 3", rises(Sum(probability, (to, m, oo)), state), [m]),
    ]


def _conditions(d: Derivation) -> list[Basic]:
    d.describe(f"{_CONDITION_1} {_CONDITION_3}")
    found = []
    for state, probability, to, other in ((i, p[i, j], j, r), (r, q[r, s], s, i)):
        found.append(d.premise("By Condition 1", rises(C[i, r], state), [other]))
        found += _transitions(d, state, probability, to)
    return found


def _approximations(d: Derivation) -> list[Basic]:
    d.describe(letters={k: "the number of periods that an approximation covers"})
    further = equal(stage(k + 1)(i, r), least(*terms(alpha, stage(k))))
    start = d.premise("Start from zero", equal(stage(0)(i, r), 0), [i, r])
    return [d.premise("Each approximation covers one more period", further, [k, i, r]), start]


def _lemma_2(d: Derivation, conditions: list[Basic]) -> dict[Symbol, Basic]:
    recursion = _approximations(d)
    reasons = {
        r: "Under Condition 3 the expected value of a nondecreasing function is nondecreasing. A "
        "minimum of such functions is nondecreasing too, so induction on k gives",
        i: "The same argument for unit 1 gives",
    }
    return {
        state: d.induct(
            reason, rises(stage(k)(i, r), state), k, start=0, by=[*recursion, *conditions]
        )
        for state, reason in reasons.items()
    }


def _lemma_3(d: Derivation) -> list[Basic]:
    """The conditions, and last the two statements that V is nondecreasing."""
    known = _conditions(d)
    stages = _lemma_2(d, known)
    limit = d.premise(
        "The least cost over all time is the limit of that over k periods",
        equal(V(i, r), Limit(stage(k)(i, r), k, oo)),
        [i, r],
    )
    reasons = "A limit of nondecreasing functions is nondecreasing, so", "Likewise"
    for reason, (state, lemma) in zip(reasons, stages.items(), strict=True):
        known.append(d.prove(reason, rises(V(i, r), state), by=[limit, lemma]))
    return known
