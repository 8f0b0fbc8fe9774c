"""§5: the imputed length of a cycle, and the criterion G⁺."""

from itertools import pairwise

from sympy import Expr, Sum, Symbol

from ..deriving import Derivation, derivation
from ..distributions.distribution import Lifetime
from ..results import DerivationError, Formula, equal
from ..stable import radner_jorgenson as stable
from . import paper, printed
from .age import E, X, expected_age, joint_replacement_probability, time_alone
from .concluding import conclude, written_in_full
from .model import D, distribution_of_age, m, mu, on_segment, spelled
from .paper import INDEXES, PAPER, K0_plus, K0i_plus, Ki_plus, M, N, i, j, lam, n
from .reliability import good_time
from .writing_out import compared, for_parts

U_plus, W_plus, L_plus, G_plus = map(Symbol, ("U_plus", "W_plus", "L_plus", "G_plus"))
_TIMES = (K0_plus, Ki_plus, K0i_plus)


@derivation(stable=stable.by_segments)
def solo_downtime(M: Symbol | int = M) -> Formula:
    """Expected imputed time in one cycle that goes to replacing monitored parts alone.

    Parameters
    ----------
    M : Symbol or int, optional
        The number of monitored parts. A symbol gives sums over lists of parameters, and an integer
        up to 30 gives the terms written out.

    Returns
    -------
    Formula
        ``E(U_plus)`` in terms of ``n``, ``N``, ``lam`` and ``Ki_plus``, for the default arguments.
    """
    if M is not paper.M:
        return for_parts(solo_downtime(), M)
    d = Derivation(PAPER.at("§5, (39)"))
    exposure, time = time_alone(d, distribution_of_age(d))
    reason = "Part i fails at the rate λᵢ, and each failure takes Kᵢ⁺"
    total = _modelled(d, reason, E(U_plus), Sum(lam[i] * Ki_plus[i] * exposure, (i, 1, M)))
    formula = conclude(
        d, E(U_plus), written_in_full(d, total), (n, N, lam, Ki_plus), names={m[j]: time}
    )
    return compared(formula, total, printed.eq39(), d.source, count=2)


@derivation(stable=stable.by_segments)
def final_downtime(M: Symbol | int = M) -> Formula:
    """Expected imputed time of the replacement that ends a cycle.

    Parameters
    ----------
    M : Symbol or int, optional
        The number of monitored parts. A symbol gives sums over lists of parameters, and an integer
        up to 30 gives the terms written out.

    Returns
    -------
    Formula
        ``E(W_plus)`` in terms of ``n``, ``N``, ``lam``, ``K0_plus`` and ``K0i_plus``, for the
        default arguments.
    """
    if M is not paper.M:
        return for_parts(final_downtime(), M)
    d = Derivation(PAPER.at("§5, (40)"))
    survival = distribution_of_age(d)
    joint, time = joint_replacement_probability(d, survival)
    total = Sum(K0i_plus[i] * joint, (i, 1, M)) + K0_plus * on_segment(M, survival, n[M + 1])
    total = _modelled(d, "Weigh each ending by its time", E(W_plus), total)
    parameters = (n, N, lam, K0_plus, K0i_plus)
    formula = conclude(d, E(W_plus), written_in_full(d, total), parameters, names={m[j]: time})
    return compared(formula, total, printed.eq40(), d.source, count=2)


@derivation(stable=stable.by_segments)
def cycle_length(M: Symbol | int = M) -> Formula:
    """Expected imputed length of a cycle: running time, downtime, and money counted as time.

    Parameters
    ----------
    M : Symbol or int, optional
        The number of monitored parts. A symbol gives sums over lists of parameters, and an integer
        up to 30 gives the terms written out.

    Returns
    -------
    Formula
        ``L_plus`` in terms of ``n``, ``N``, ``lam``, ``K0_plus``, ``Ki_plus`` and ``K0i_plus``, for
        the default arguments.
    """
    if M is not paper.M:
        return for_parts(cycle_length(), M)
    d = Derivation(PAPER.at("§5, the first (37)"))
    parts = _modelled(
        d,
        "A cycle is made of running time, of replacements along the way, and of the one at its end",
        L_plus,
        E(X) + E(U_plus) + E(W_plus),
    )
    total = _one_letter_on(d.use("The first has the mean", expected_age()))
    total += d.use("The second has", solo_downtime())
    total += d.use("And the third has", final_downtime())
    d.rewrite("Add them up", parts, total, by=[step.equation for step in d.steps[1:]])
    return conclude(d, L_plus, total, (n, N, lam, *_TIMES), names=_times(solo_downtime()))


@derivation(stable=stable.by_segments)
def imputed_good_time(M: Symbol | int = M, lifetime: Lifetime | None = None) -> Formula:
    """Good time per unit of imputed time, in the long run.

    Parameters
    ----------
    M : Symbol or int, optional
        The number of monitored parts. A symbol gives sums over lists of parameters, and an integer
        up to 30 gives the terms written out.
    lifetime : Lifetime, optional
        The lifetime of Part 0. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is exponential with rate ``lam0``.

    Returns
    -------
    Formula
        ``G_plus`` in terms of ``n``, ``N``, ``lam``, ``lam0``, ``K0_plus``, ``Ki_plus`` and
        ``K0i_plus``, for the default arguments.
    """
    if M is not paper.M:
        return for_parts(imputed_good_time(lifetime=lifetime), M)
    d = Derivation(PAPER.at("§5, (35)"))
    good = good_time() if lifetime is None else good_time(lifetime=lifetime)
    length = cycle_length()
    clashes = set(good.symbols) & {time.name for time in _TIMES}
    if clashes:
        raise DerivationError(f"the model already uses the name {min(clashes)}: choose another")
    per_cycle = _modelled(
        d, "Cycles are independent and identically distributed, so", G_plus, good.lhs / length.lhs
    )
    ratio = d.use("The good time of a cycle is", good) / d.use("Its imputed length is", length)
    d.rewrite(
        "Divide the one by the other", per_cycle, ratio, by=[step.equation for step in d.steps[1:]]
    )
    return conclude(
        d,
        G_plus,
        ratio,
        (*good.parameters, *_TIMES),
        names={**_times(length), L_plus: length.expr},
        endless=bool(good.unbounded),
    )


def _modelled(d: Derivation, reason: str, name: Expr, expr: Expr) -> Expr:
    return d.premise(reason, equal(name, expr)).rhs


def _times(formula: Formula) -> dict[Expr, Expr]:
    return {m[j]: dict(formula.where)[m[j]]}


def _one_letter_on(expr: Expr) -> Expr:
    """Sums over i become sums over j, and so on, so that they match those inside other results."""
    last = {spelled(name[M]): spelled(name[M]) for name in (mu, D)}
    return expr.xreplace(last | dict(pairwise(INDEXES)))
