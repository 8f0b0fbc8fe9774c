"""§1 with three categories: the second switch, by both of the paper's algorithms."""

from sympy import Expr, Function, Integral, Piecewise, Symbol

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..results import Formula, Theorem, equal
from ..stable import derman as stable
from .model import x
from .paper import C1, C2, C3, PAPER, Di, lam1, lam2, lam3, mui, rhoi, rhok, s, t
from .recursion import regret, time_to_switch
from .two_categories import v2

_T1, _D3 = Symbol("t1", positive=True), Symbol("D3", nonnegative=True)
_RHO1, _RHO2, _RHO3 = lam1 * C1, lam2 * C2, lam3 * C3


def _third_regret(start: Expr, length: Expr, in_use: Expr) -> Expr:
    """D₃ after a segment of this length, on which V has the slope ``in_use``."""
    return regret().expr.xreplace({Di: start, s: length, mui: lam3, rhoi: _RHO3, rhok: in_use})


@derivation(stable=stable.t2)
def t2() -> Formula:
    """Remaining time above which the most expensive of three categories is optimal.

    If it overtakes category 1 before category 2 does, then category 2 is never used.

    Returns
    -------
    Formula
        ``t2`` in terms of ``C1``, ``C2``, ``C3``, ``lam1``, ``lam2`` and ``lam3``.
    """
    d = Derivation(
        PAPER.at("§1, Algorithms 1 and 2, extended"),
        given=[C1 < C2, C2 < C3, _RHO2 < _RHO1],
        finite_if=[_RHO3 < _RHO2],
    )
    step, third = time_to_switch(), {"mui": lam3, "rhoi": _RHO3}
    first = d.use(
        "Category 2 overtakes category 1 at", step, Di=C2 - C1, mui=lam2, rhoi=_RHO2, rhok=_RHO1
    )
    direct = d.use("Category 3 would do so at", step, Di=C3 - C1, rhok=_RHO1, **third)
    carried = d.use(
        "If that is later, its regret at t₁ is",
        regret(),
        s=_T1,
        Di=C3 - C1,
        rhok=_RHO1,
        **third,
    ).xreplace({_T1: first})
    wait = d.use(
        "From there it overtakes category 2 after a further time", step, Di=_D3, rhok=_RHO2, **third
    )
    switch = Piecewise((direct, direct <= first), (first + wait.xreplace({_D3: carried}), True))
    switch = d.evaluate("Combining the two cases gives", switch, Symbol("t2"))
    return d.result(
        "t2",
        switch,
        (C1, C2, C3, lam1, lam2, lam3),
        where={_T1: first, Symbol("t13"): direct, _D3: carried},
    )


@derivation
def algorithms_agree() -> Theorem:
    """Algorithm 1's equation for a third category is that of the regret recursion.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§1, Algorithms 1 and 2"), given=[_T1 < t])
    d.describe(letters={"t1": "the switch from category 1 to category 2"})
    ((_, switch),) = v2().where
    below, above = (piece.expr.subs(switch, _T1) for piece in v2().expr.args)
    density = exponential(lam3).density(x)
    once = (
        C3
        + Integral(above.subs(t, t - x) * density, (x, 0, t - _T1))
        + Integral(below.subs(t, t - x) * density, (x, t - _T1, t))
    )
    choice = d.define(
        "Algorithm 1 fits category 3 once and then follows V₂, which costs", Function("Q3")(t), once
    )
    value = d.define("It looks for the t above t₁ at which that equals", Function("V2")(t), above)
    carried = _third_regret(_third_regret(C3 - C1, _T1, _RHO1), t - _T1, _RHO2)
    d.prove(
        "Their difference is the regret that Algorithm 2 carries through both segments",
        equal(choice.lhs - value.lhs, carried),
        by=[choice, value],
    )
    return d.theorem()
