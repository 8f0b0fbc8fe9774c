"""§5: the imputed length of a cycle, and the criterion G⁺."""

from typing import Any

from sympy import Expr, Sum, Symbol

from ..core.derivation import Derivation
from ..core.formula import Formula
from ..core.registry import derivation
from ..core.relations import equal
from . import paper, printed
from .age import E, X, expected_age, joint_probability, planned_probability, solo_time
from .concluding import conclude, recall, recall_stable
from .model import m
from .paper import PAPER, K0_plus, K0i_plus, Ki_plus, M, N, i, lam, n
from .reliability import T, good_time
from .writing_out import compared, for_parts

U_plus, W_plus, L_plus, G_plus = map(Symbol, ("U_plus", "W_plus", "L_plus", "G_plus"))
_TIMES = (K0_plus, Ki_plus, K0i_plus)


@derivation
def solo_downtime(M: Any = M) -> Formula:
    """Expected imputed time in one cycle that goes to replacing monitored parts alone."""
    if M is not paper.M:
        return for_parts(solo_downtime(), M)
    d = Derivation(PAPER.at("§5, (39)"))
    exposure = recall(d, "Time during which Part i is replaced alone", solo_time())
    total = Sum(lam[i] * Ki_plus[i] * exposure, (i, 1, M))
    d.cite("It fails at the rate λᵢ, and each failure takes Kᵢ⁺", equal(E(U_plus), total))
    formula = _built_on(d, [solo_time()], E(U_plus), total, (n, N, lam, Ki_plus))
    return compared(formula, total, printed.eq39(), d.source, count=3)


@derivation
def final_downtime(M: Any = M) -> Formula:
    """Expected imputed time of the replacement that ends a cycle."""
    if M is not paper.M:
        return for_parts(final_downtime(), M)
    d = Derivation(PAPER.at("§5, (40)"))
    joint = recall(d, "Chance that Parts 0 and i are replaced together", joint_probability())
    planned = recall(d, "Chance that Part 0 is replaced alone", planned_probability())
    total = Sum(K0i_plus[i] * joint, (i, 1, M)) + K0_plus * planned
    d.cite("Weigh each ending by its time", equal(E(W_plus), total))
    pieces = [joint_probability(), planned_probability()]
    formula = _built_on(d, pieces, E(W_plus), total, (n, N, lam, K0_plus, K0i_plus))
    return compared(formula, total, printed.eq40(), d.source, count=2)


@derivation
def cycle_length(M: Any = M) -> Formula:
    """Expected imputed length of a cycle: running time, downtime, and money counted as time."""
    if M is not paper.M:
        return for_parts(cycle_length(), M)
    d = Derivation(PAPER.at("§5, the first (37)"))
    d.cite("A cycle has three parts", equal(L_plus, E(X) + E(U_plus) + E(W_plus)))
    pieces = [expected_age(), solo_downtime(), final_downtime()]
    reasons = ("Running time", "Replacements along the way", "The replacement at the end")
    total = sum(recall(d, *pair) for pair in zip(reasons, pieces, strict=True))
    return _built_on(d, pieces, L_plus, total, (n, N, lam, *_TIMES))


@derivation
def imputed_good_time(M: Any = M, lifetime: Any = None) -> Formula:
    """Good time per unit of imputed time, in the long run."""
    if M is not paper.M:
        return for_parts(imputed_good_time(lifetime=lifetime), M)
    d = Derivation(PAPER.at("§5, (35)"))
    d.cite("Cycles are independent and alike", equal(G_plus, T / L_plus))
    pieces = [good_time() if lifetime is None else good_time(lifetime=lifetime), cycle_length()]
    good = recall(d, "Good time of a cycle", pieces[0])
    length = recall(d, "Its imputed length", pieces[1])
    d.assume(*(c for c in pieces[0].given if not c.has(n)))
    parameters = (*pieces[0].parameters, *_TIMES)
    return _built_on(d, pieces, G_plus, good / length, parameters, {L_plus: length})


def _built_on(
    d: Derivation,
    pieces: list[Formula],
    lhs: Expr,
    total: Expr,
    parameters: tuple[Any, ...],
    names: dict[Expr, Expr] | None = None,
) -> Formula:
    """A result that takes its stable form and its names from those of its pieces."""
    all_stable = all(piece.stable is not None for piece in pieces)
    lemmas = [recall_stable(d, piece) for piece in pieces] if all_stable else []
    shared = {name: e for piece in pieces for name, e in piece.where if name.has(m)}
    return conclude(
        d,
        lhs,
        total,
        parameters,
        lemmas=lemmas,
        names=shared | (names or {}),
        endless=all(piece.unbounded for piece in pieces),
    )
