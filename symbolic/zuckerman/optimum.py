"""The example's best limit, without the search over ξ that the paper proposes."""

from sympy import Expr, Symbol, oo

from ..deriving import Derivation, derivation
from ..results import Formula, Theorem, at_most, equal, less
from ..stable import zuckerman as stable
from .example import cycle_costs, discount, mean_length, undiscounted
from .general import R, general_gain
from .model import OfDamage, gap_discount, over_positive
from .paper import PAPER, C, K, L, U_star, alpha, lam, phi
from .unit_rate import UnitRate, m

SOURCE = PAPER.at("§3, example, taken further")
K_star = Symbol("K_star", positive=True)
_NO_CHOICE = "If L = 1, every shock causes a failure and no K makes earlier replacement pay."


@derivation
def break_even(rate: OfDamage | None = None) -> Formula:
    """Failure cost K from which replacing at damage L − 1 beats running to failure.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is a + x.

    Returns
    -------
    Formula
        ``K_star`` in terms of ``L``, ``a``, ``alpha`` and ``C``, for the default arguments.
    """
    d = Derivation(SOURCE, finite_if=[L > 1])
    own, value = discount(d, rate, L - 1, rates_used=L)
    d.describe(_NO_CHOICE)
    tie = _at_last_damage(d, _tie(d), own)
    formula = d.result(
        K_star,
        tie.xreplace({phi: value}),
        (L, *own.parameters, alpha, C),
        stable=stable.break_even(tie, phi, own.line, alpha, L - 1),
        where={phi: value},
    )
    return own.restored(formula)


@derivation
def average_break_even(rate: OfDamage | None = None) -> Formula:
    """Failure cost K from which replacing at damage L − 1 has a lower long-run cost rate than
    running to failure.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is a + x.

    Returns
    -------
    Formula
        ``K_star`` in terms of ``L``, ``a`` and ``C``, for the default arguments.
    """
    d = Derivation(SOURCE, finite_if=[L > 1])
    own, value = discount(d, rate, L - 1, rates_used=L)
    d.describe(_NO_CHOICE)
    length = mean_length(d, value)
    tie = _at_last_damage(d, undiscounted(d, _tie(d)), own)
    formula = d.result(
        K_star,
        tie.xreplace({m: length}),
        (L, *own.parameters, C),
        stable=stable.with_mean_length(tie, m, own.line, L - 1),
        where={m: length},
    )
    return own.restored(formula)


@derivation
def optimal_limit() -> Theorem:
    """With unit damage the best limit is L − 1 or L, whatever the shock rate. From K* on it is L −
    1, where φ and λ are those of the damage L − 1.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(SOURCE)
    early, late = cycle_costs(d)
    one_more = {phi: phi * gap_discount(d)(lam)}
    d.prove(
        "Below L − 1 it pays to wait for one more shock",
        less(early.subs(one_more), early),
        given=[phi < 1],
    )
    tie = _solved_for_failure_cost(d, early, late.subs(one_more))
    gain = general_gain().subs({U_star: early, R: 0})
    d.prove("That is where Theorem 2's J(L − 1) is zero", equal(gain.subs(K, tie), 0))
    last = late.subs(one_more)
    d.prove("Below K* it pays to run to failure", less(last, early), given=[phi < 1, K < tie])
    d.prove("From K* on, U(L − 1) is no more than U(L)", at_most(early, last), [phi < 1, tie <= K])
    return d.theorem(where={K_star: tie})


def _at_last_damage(d: Derivation, tie: Expr, own: UnitRate) -> Expr:
    return d.evaluate(
        "Substituting the shock rate at damage L − 1 gives",
        tie.subs(lam, own.at(L - 1)),
        K_star,
        lambda e: e,
    )


def _tie(d: Derivation) -> Expr:
    """K*, in terms of φ and λ at damage L − 1."""
    early, late = cycle_costs(d)
    return _solved_for_failure_cost(d, early, late.subs(phi, phi * gap_discount(d)(lam)))


def _solved_for_failure_cost(d: Derivation, early: Expr, late: Expr) -> Expr:
    return d.solve(
        "Take φ and λ at damage L − 1. At K* the limits L − 1 and L cost the same",
        equal(early, late),
        K,
        between=(-oo, oo),
        form=over_positive,
        name=K_star,
    )
