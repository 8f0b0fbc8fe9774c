"""Flaws in the text that we read. The counterexamples are computed exactly."""

from functools import partial
from typing import Any

from sympy import Integer, Rational

from ..results import Counterexample, Erratum, ErratumKind
from .exact import horizon_cost, least
from .model import read_model
from .optima import as_number, best_at, costs_from
from .paper import ALPHA, PAPER

_HALF_WEAR = ((Rational(1, 2), Rational(1, 2)), (0, 1))
TWINS = {"C": ((0, 0), (0, 10)), "P": _HALF_WEAR, "Q": _HALF_WEAR, "R1": 4, "R2": 4, "R12": 7}
"""Two like units that meet Conditions 1 to 3, and cost something only when both are worn."""


def _terms(changes: dict[str, Any]) -> list[list[Rational]]:
    """The four terms of equation (1) in each state, at the optimum."""
    model = read_model(changes)
    terms = model.terms(costs_from(best_at(model, ALPHA)[1]), ALPHA)
    return [[*map(as_number, own)] for own in terms]


def _tied_replacements() -> Counterexample:
    terms = _terms(TWINS)
    by_the_limits = tuple(
        bool(min(keep, second) > min(first, both)) + 2 * bool(min(keep, first) > min(second, both))
        for keep, first, second, both in terms
    )
    cost = read_model(TWINS).stated.value(by_the_limits, discount=ALPHA, start=(1, 1)).expr
    case = (
        "Cost from (1, 1) at α = 0.9, for two units that wear from 0 to 1 with probability 1/2, "
        "with C₁₁ = 10, no other running cost, R₁ = R₂ = 4 and R₁₂ = 7"
    )
    return Counterexample(case, float(cost), float(min(terms[-1])))


def _undiscounted_keeping() -> Counterexample:
    keep, _, second, _ = _terms({})[0]
    running = read_model({}).C[0, 0]
    printed = min(running + (keep - running) / ALPHA, second)
    return Counterexample("P₀₀ in the paper's example", float(printed), float(min(keep, second)))


def _wrong_probability() -> Counterexample:
    model, probabilities = read_model({}), (Rational(1, 10),) * 10
    values = [model.system.ring.constant(0)] * model.size
    for n in reversed(range(len(probabilities))):
        ends = probabilities[n] / sum(probabilities[n:])
        right, wrong = (model.terms(values, factor) for factor in (Integer(1) - ends, ends))
        values = least([[*own[:3], other[3]] for own, other in zip(right, wrong, strict=True)])
    correct = horizon_cost(probabilities, start=(9, 7)).expr
    case = "Cost from (9, 7) in the paper's example, with T uniform on 0 to 9"
    return Counterexample(case, float(as_number(values[-1])), float(correct))


def _entry(
    kind: ErratumKind, slug: str, place: str, printed: str, correct: str, example: Any = None
) -> Erratum:
    return Erratum(f"chang_tcha.{slug}", kind, PAPER.at(place), printed, correct, example)


_misprint = partial(_entry, ErratumKind.MISPRINT)
_scanned = partial(_entry, ErratumKind.DOUBTFUL_SCAN)

TIED_REPLACEMENTS = Erratum(
    "chang_tcha.tied_replacements",
    ErratumKind.EDGE_CASE,
    PAPER.at("§3, Theorem 4 (c)"),
    "The limits i*(r) = min{i: Pᵢᵣ > Qᵣ} and r*(i) = min{r: Rᵢᵣ > Sᵢ} give an optimal policy.",
    "Not where replacing unit 1 alone and replacing unit 2 alone tie for best, as they can for "
    "like units in like states. Both strict inequalities then fail, and neither unit is replaced. "
    "Optimal control limits still exist: break all ties by one fixed order of the actions.",
    _tied_replacements,
)

ERRATA = (
    TIED_REPLACEMENTS,
    _scanned(
        "lemma_1_bound",
        "§3, proof of Lemma 1",
        "The distance of Vₙ from its limit is below ∞.",
        "It is below ε.",
    ),
    _misprint(
        "lemma_2_direction",
        "§3, proof of Lemma 2",
        "Vₖ₊₁(i, r) ≥ Vₖ₊₁(i + 1, r), and the same in r.",
        "Both inequalities are ≤, as the lemma itself says.",
    ),
    _misprint(
        "falling_differences",
        "§3, after Lemma 3",
        "Fᵣ and Gᵢ are non-decreasing.",
        "They are non-increasing, since each subtracts a nondecreasing value.",
    ),
    _misprint(
        "missing_discount",
        "§3, before (3)",
        "The first term of Pᵢᵣ has no α before its sum.",
        "The sum is multiplied by α, as in (1).",
        _undiscounted_keeping,
    ),
    _scanned(
        "limit_index", "§3, Theorem 4 (c)", "i*(r) compares Pᵢᵣ with Qᵢ.", "It compares it with Qᵣ."
    ),
    _scanned(
        "corollary_price",
        "§3, proof of Corollary 4",
        "The first display has R₂ + αV(0, r).",
        "It is R₁ + αV(0, r).",
    ),
    _misprint(
        "relative_discount",
        "§4.1, (5)",
        "The last term has no α before the relative value of (0, 0).",
        "It has one, like the others. That value is 0, so nothing changes.",
    ),
    _scanned(
        "horizon_chance",
        "§4.2, (8)",
        "The last term weights the next period by Pₙ, the probability that the horizon ends.",
        "Pₙ has a bar, as in the other three terms, which makes it 1 − Pₙ.",
        _wrong_probability,
    ),
    _scanned(
        "horizon_end",
        "§4.2, after (8)",
        "The recursion starts from Vₙ₊₁ = 0.",
        "It starts from Vₘ₊₁ = 0.",
    ),
)
