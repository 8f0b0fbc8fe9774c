"""Failures and defects that only an inspection finds."""

from sympy import (
    Derivative,
    Expr,
    Function,
    Integral,
    Symbol,
    exp,
    expand,
    factor_terms,
    oo,
    symbols,
)

from ..cycles import Cycle, Each, End, Running, every, life
from ..deriving import Derivation, derivation
from ..results import Formula, equal
from .paper import PAPER, T, cd, cf, ci, cr, lam, mu, p, t, x


def inspection(lifetime: Expr | None = None) -> Cycle:
    """Inspect at intervals T for a hidden failure (Barlow, Hunter and Proschan, 1963).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``T``, ``ci``, ``cr`` and ``cd``.
    """
    X, inspections = life("X", lifetime), every(T)
    return Cycle(
        End("detection", at=inspections.next_after(X), cost=ci + cr),
        Each(inspections, ci),
        Running(cd, since=X),
        up_until=X,
        source=PAPER.at("inspection"),
    )


@derivation
def optimal_inspection_period() -> Formula:
    """The optimal interval between inspections for a hidden failure.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``ci``, ``cr``, ``cd`` and ``X``.
    """
    return inspection().optimum(T).decision


@derivation
def optimal_exponential_inspection() -> Formula:
    """The optimal inspection interval for a hidden failure with the constant failure rate λ.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``lam``, ``ci``, ``cr`` and ``cd``.
    """
    return inspection(exp(-lam * t)).optimum(T).decision


def imperfect_inspection(lifetime: Expr | None = None) -> Cycle:
    """Each inspection finds a hidden failure with the probability p (Kaio and Osaki, 1986).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``T``, ``p``, ``ci``, ``cr`` and ``cd``.
    """
    X, inspections = life("X", lifetime), every(T)
    return Cycle(
        End("detection", at=inspections.next_after(X, detection=p), cost=ci + cr),
        Each(inspections, ci),
        Running(cd, since=X),
        up_until=X,
        source=PAPER.at("imperfect inspection"),
    )


@derivation
def inspection_interval() -> Formula:
    """The next interval of an optimal inspection schedule (Barlow, Hunter and Proschan, 1963).

    The schedule minimises the expected cost up to the detection of one hidden failure.

    Returns
    -------
    Formula
        ``delta`` in terms of ``P``, ``g``, ``ci`` and ``cd``.
    """
    d = Derivation(PAPER.at("unequal inspection intervals"))
    earlier, g = symbols("y g", positive=True)
    f, n = Function("f", positive=True), Symbol("n", integer=True, positive=True)
    following, mass = symbols("z P", real=True)
    d.describe(
        letters={
            x: "the time of inspection n",
            earlier: "that of the one before",
            following: "that of the next",
            "f": "the density of the time to failure",
        }
    )

    def found_at(count: Expr, start: Expr, end: Expr) -> Expr:
        return Integral((count * ci + cd * (end - t)) * f(t), (t, start, end))

    cost = d.define(
        "The terms of the expected cost up to detection that depend on x are",
        Symbol("C", real=True),
        found_at(n, earlier, x) + found_at(n + 1, x, following),
    ).rhs
    slope = d.evaluate("Their derivative is", Derivative(cost, x), form=expand)
    letters = {mass: Integral(f(t), (t, earlier, x)), g: f(x)}
    meanings = [
        d.define("The probability of a failure in the last interval is", mass, letters[mass]),
        d.define("The density at x is", g, letters[g]),
    ]
    slope = d.rewrite(
        "The derivative becomes",
        slope,
        lambda e: expand(factor_terms(e).xreplace({v: s for s, v in letters.items()})),
        by=meanings,
    )
    condition = d.premise("At an optimal schedule it is zero", equal(slope, 0))
    place = d.solve("The next inspection is therefore at", condition, following, (-oo, oo))
    interval = d.rewrite("The next interval is", place - x, expand)
    return d.result("delta", interval, (mass, g, ci, cd), stable=interval, where=letters)


def delay_time(defect: Expr | None = None, delay: Expr | None = None) -> Cycle:
    """Inspect every T for a defect, which fails after a delay (Christer and Waller, 1984).

    Parameters
    ----------
    defect : Expr, optional
        The time until a defect arises. A ``sympy.stats`` variable, or a survival expression in t.
        By default it is general.
    delay : Expr, optional
        The time from a defect to the failure. A ``sympy.stats`` variable, or a survival expression
        in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``, ``T``, ``ci`` and ``cr``.
    """
    X, inspections = life("X", defect), every(T)
    return Cycle(
        End("failure", at=X + life("Y", delay), cost=cf),
        End("detection", at=inspections.next_after(X), cost=ci + cr),
        Each(inspections, ci),
        source=PAPER.at("delay time"),
    )


@derivation
def optimal_delay_period() -> Formula:
    """The optimal inspection interval if defects arise at rate λ and fail at rate μ.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``lam``, ``mu``, ``cf``, ``ci`` and ``cr``.
    """
    return delay_time(exp(-lam * t), exp(-mu * t)).optimum(T).decision
