"""§5: the imputed length of a cycle, and the criterion G⁺."""

from itertools import pairwise
from typing import Any

from sympy import Expr, Sum, Symbol

from ..deriving import Derivation, derivation
from ..results import DerivationError, Formula, equal
from . import paper, printed
from .age import E, X, expected_age, joint_probability, planned_probability, solo_time
from .concluding import conclude, recall, recall_stable, terms_with_d, without_overflow
from .model import D, m, mu, spelled
from .paper import INDEXES, PAPER, K0_plus, K0i_plus, Ki_plus, M, N, i, j, lam, n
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
    formula = _by_segments(d, E(U_plus), total, (n, N, lam, Ki_plus))
    return compared(formula, total, printed.eq39(), d.source, count=2)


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
    formula = _by_segments(d, E(W_plus), total, (n, N, lam, K0_plus, K0i_plus))
    return compared(formula, total, printed.eq40(), d.source, count=2)


@derivation
def cycle_length(M: Any = M) -> Formula:
    """Expected imputed length of a cycle: running time, downtime, and money counted as time."""
    if M is not paper.M:
        return for_parts(cycle_length(), M)
    d = Derivation(PAPER.at("§5, the first (37)"))
    d.cite("A cycle has three parts", equal(L_plus, E(X) + E(U_plus) + E(W_plus)))
    total = _one_letter_on(recall(d, "Running time", expected_age()))
    total += recall(d, "Replacements along the way", solo_downtime())
    total += recall(d, "The replacement at the end", final_downtime())
    return _by_segments(d, L_plus, total, (n, N, lam, *_TIMES))


@derivation
def imputed_good_time(M: Any = M, lifetime: Any = None) -> Formula:
    """Good time per unit of imputed time, in the long run."""
    if M is not paper.M:
        return for_parts(imputed_good_time(lifetime=lifetime), M)
    d = Derivation(PAPER.at("§5, (35)"))
    d.cite("Cycles are independent and alike", equal(G_plus, T / L_plus))
    good = good_time() if lifetime is None else good_time(lifetime=lifetime)
    length = cycle_length()
    clashes = set(good.symbols) & {time.name for time in _TIMES}
    if clashes:
        raise DerivationError(f"the model already uses the name {min(clashes)}: choose another")
    d.assume(*(condition for condition in good.given if not condition.has(n)))
    ratio = recall(d, "Good time of a cycle", good) / recall(d, "Its imputed length", length)
    return conclude(
        d,
        G_plus,
        ratio,
        (*good.parameters, *_TIMES),
        lemmas=[] if good.stable is None else [recall_stable(d, f) for f in (length, good)],
        names={m[j]: dict(length.where)[m[j]], L_plus: length.expr},
        endless=bool(good.unbounded),
    )


def _by_segments(d: Derivation, lhs: Expr, total: Expr, parameters: tuple[Any, ...]) -> Formula:
    """Close a result that is made of the mⱼ and of the chance of reaching N."""
    short = {spelled(name[k]): name[k] for name in (mu, D) for k in (j, M)}
    terms = terms_with_d(total.xreplace(short))
    (time,) = (term for term in terms if term.has(j))
    return conclude(
        d, lhs, total, parameters, lemmas=without_overflow(d, terms), names={m[j]: time}
    )


def _one_letter_on(expr: Expr) -> Expr:
    """Sums over i become sums over j, and so on, so that they match those inside other results."""
    last = {spelled(name[M]): spelled(name[M]) for name in (mu, D)}
    return expr.xreplace(last | dict(pairwise(INDEXES)))
