"""§3: any stock, when the price of the last spare is returned."""

from sympy import Expr, Function, Integral, Symbol

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..results import Formula, Theorem, equal, less
from ..stable import keeping_expm1
from .model import x
from .paper import PAPER, Ci, Cj, lami, lamj, t

_REBATE = "Here the price of the last spare is returned at the end, as a rebate."


@derivation
def rebate_cost() -> Formula:
    """Expected net cost of one spare fitted with t to go, if it is returned unless it fails.

    Returns
    -------
    Formula
        ``c(t)`` in terms of ``t``, ``Ci`` and ``lami``.
    """
    d = Derivation(PAPER.at("§3"))
    d.describe(_REBATE)
    distribution = exponential(lami)
    cost = d.evaluate(
        "It is paid for only if it fails",
        Ci * Integral(distribution.density(x), (x, 0, t)),
        Function("c")(t),
        form=Ci * distribution.cdf(t),
    )
    d.prove(
        "That is λC for each unit of time that it is in use",
        equal(cost, lami * Ci * Integral(distribution.survival(x), (x, 0, t))),
    )
    return d.result(Function("c")(t), cost, (t, Ci, lami), stable=keeping_expm1)


def _interchange(d: Derivation) -> Expr:
    """What i before j adds to the sum of C over failures, against j before i, at each x."""
    d.describe(_REBATE, {"x": "the time of the first failure", "p": "the probability of a horizon"})
    first, second = exponential(lami), exponential(lamj)
    excess = Ci * first.density(x) * second.survival(t - x)
    excess -= Cj * second.density(t - x) * first.survival(x)
    d.cite(
        "Let Wᵢⱼ be the sum of C over the failures if i directly precedes j, and Wⱼᵢ if the two "
        "are "
        "swapped. These differ only if one fails in time and not both",
        equal(Symbol("W_ij") - Symbol("W_ji"), Integral(excess, (x, 0, t))),
    )
    both = first.survival(x) * second.survival(t - x)
    return d.rewrite("The integrand is", excess, (excess / both).expand().factor() * both)


@derivation
def rebate_order() -> Theorem:
    """With the rebate, always fit the spare in stock that has the least λC: the cost of i before j,
    less that of j before i, is the integral of a negative term over 0 < x < t.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3, Theorem 4"), given=[lami * Ci < lamj * Cj])
    d.use("Each spare costs λC for each unit of time in use", rebate_cost())
    d.prove("So the lesser λC first is cheaper at every t", less(_interchange(d), 0))
    return d.theorem()


@derivation
def job_order() -> Theorem:
    """To earn the most from jobs that pay C if finished by t, start with the greatest λC: the gain
    from i before j is the integral of a positive term over 0 < x < t.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3, Remark 1"), given=[lamj * Cj < lami * Ci])
    d.use("A job earns as much as a spare with the rebate would cost, which is", rebate_cost())
    d.prove("So the greater λC first earns more", less(0, _interchange(d)))
    return d.theorem()


@derivation
def random_horizon() -> Theorem:
    """With the rebate, the least λC first is also best for a random horizon: each time t, with its
    weight p, adds a negative term to the cost of i before j.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3, Remark 3"), given=[lami * Ci < lamj * Cj])
    weight = Symbol("p", positive=True)
    excess = _interchange(d)
    d.prove(
        "A random horizon averages over t with weights p, and every term has this sign",
        less(weight * excess, 0),
    )
    return d.theorem()
