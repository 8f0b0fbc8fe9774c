"""Flaws in the text that we read."""

from functools import partial
from typing import Any

from sympy import Expr, Rational, Symbol, solve

from ..results import Counterexample, Erratum, ErratumKind
from .paper import PAPER

_EXAMPLE = {"n1": "1", "n2": "2.5", "N": "4", "lam1": "0.3", "lam2": "0.7", "lam0": "0.2"}


def _at(expr: Expr, values: dict[str, str]) -> float:
    return float(expr.xreplace({s: Rational(values[s.name]) for s in expr.free_symbols}))


def _sign_in_43() -> Counterexample:
    from .reliability import good_time  # which names this erratum

    (claim,) = (claim for claim in good_time().claims if claim.erratum)
    case = "T for n = (1, 2.5), N = 4, λ = (0.3, 0.7), λ₀ = 0.2"
    return Counterexample(case, _at(claim.printed, _EXAMPLE), _at(claim.derived, _EXAMPLE))


def _unsorted() -> Counterexample:
    from .age import expected_age

    mean = expected_age(2).expr
    swapped = _EXAMPLE | {"n1": "2.5", "n2": "1", "lam1": "0.7", "lam2": "0.3"}
    case = "E(X) for n = (2.5, 1), N = 4, λ = (0.7, 0.3), if the parts are left unsorted"
    return Counterexample(case, _at(mean, swapped), _at(mean, _EXAMPLE))


def _never_preventive() -> Counterexample:
    from .model import after
    from .paper import alpha

    # Criterion 3 makes g(0, 0) = 0. Where R is nil, (25) is at rest and the failure renews both.
    old, rate, discount = Symbol("g"), 1, Rational(1, 4)
    preventive = joint = after(1, 0, 0)
    (waiting,) = solve((alpha * old + rate * (old - joint)).subs(alpha, discount), old)
    case = (
        "g(x, 0) as x → ∞ under Criterion 3, with λ₁ = 1, α = 0.25, C₀ = C₀₁ = 1, C₁ = 0.5 and no "
        "replacement times: waiting for Part 1 to fail beats g₀ at every age"
    )
    return Counterexample(case, float(preventive), float(waiting))


def _entry(
    kind: ErratumKind, slug: str, place: str, printed: str, correct: str, example: Any = None
) -> Erratum:
    return Erratum(f"radner_jorgenson.{slug}", kind, PAPER.at(place), printed, correct, example)


_misprint = partial(_entry, ErratumKind.MISPRINT)
_scanned = partial(_entry, ErratumKind.DOUBTFUL_SCAN)

FINITE_N = Erratum(
    "radner_jorgenson.finite_n",
    ErratumKind.EDGE_CASE,
    PAPER.at("abstract"),
    "N is finite if R tends to zero, and the results hold for each of several criteria.",
    "§3.1 rightly proves N finite, under the assumption of §2.2 that gᵢ and g₀ᵢ are positive. "
    "Criterion 3 makes g(0, 0) zero, and so lies outside it. There N is infinite when "
    "Σ λᵢ(C₀ᵢ − C₀) ≤ αC₀.",
    _never_preventive,
)
SIGN_IN_43 = _scanned(
    "sign_in_43",
    "§5, (43)",
    "The last term is added, inside brackets that the scan has garbled.",
    "It is subtracted, as (41) and (42) require.",
    _sign_in_43,
)
ERRATA = (
    FINITE_N,
    SIGN_IN_43,
    _entry(
        ErratumKind.EDGE_CASE,
        "unstated_order",
        "§5",
        "The age of Part 0 runs through the segments from nᵢ to nᵢ₊₁.",
        "That takes the parts as numbered so that n₁ ≤ n₂ ≤ … ≤ N, which loses no generality. "
        "Sort them before you use the formulas.",
        _unsorted,
    ),
    _scanned(
        "reversed_20",
        "§3, (20)",
        "Replacing both parts is at least as good where g(x, i) ≥ g₀ᵢ.",
        "That holds at every age, by (13). The condition is g(x, i) ≤ g₀ᵢ.",
    ),
    _scanned(
        "proof_of_order",
        "§3, proof that nᵢ ≤ N",
        "The aim is g(x, i) = gᵢ, and the third line discounts C₀ over K₀ᵢ.",
        "The aim is g(x, i) = g₀ᵢ, and C₀ is discounted over Kᵢ.",
    ),
    _scanned(
        "perfect_economies",
        "§3.2",
        "The first chain of inequalities ends in − g₀ᵢ.",
        "It ends in = g₀ᵢ.",
    ),
    _misprint(
        "law_of_x",
        "§5, the distribution of X",
        "P(X ≥ x) is a product over i of the exponential of a sum over i, and the density is "
        "zero up to nᵢ.",
        "It is that exponential once, and the density is zero up to n₁.",
    ),
    _scanned(
        "steps_to_38",
        "§5, (38)",
        "The first line starts with nᵢ, and the line before has nⱼ in its second bracket.",
        "They are n₁ and nⱼ₊₁. The result is right.",
    ),
    _misprint(
        "numbering",
        "§3.1 and §5",
        "Two equations are numbered (37), and §3.1 refers to (14) and (15).",
        "The one for L⁺ is (36), and §3.1 means (26) and (27).",
    ),
)
