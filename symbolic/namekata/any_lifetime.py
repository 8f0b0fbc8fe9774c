"""§3 and the appendix: T_F, the value of one unit, and the limits for a long time left."""

from sympy import (
    Expr,
    Function,
    Integral,
    Min,
    S,
    Symbol,
    expand,
    floor,
    gamma,
    lowergamma,
    symbols,
    uppergamma,
)

from ..deriving import Derivation, derivation
from ..distributions import Law
from ..proving.tidying import tidy
from ..results import Formula, equal
from ..stable import namekata as stable
from .model import LEAVE, distribution_of, price, running_time, saving, within_support
from .paper import COSTS, PAPER, C, L, t, x

n = Symbol("n", integer=True, nonnegative=True)
e1, e2 = symbols("e1 e2", real=True)


@derivation
def T_F(lifetime: Expr | Law | None = None) -> Formula:
    """Expected length of the part of a unit's lifetime that lies beyond the time left.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula

    Examples
    --------
    >>> T_F().expr
    exp(-lam*x)/lam
    """
    d = Derivation(PAPER.at("Theorem 1"))
    life = distribution_of(d, lifetime)
    name = Function("T_F")(x)
    beyond = Integral((t - x) * life.density(t), (t, within_support(life), life.upper))
    return d.result(name, d.evaluate("By definition", beyond, name, form=_by_upper_tail), (x,))


@derivation
def V1(lifetime: Expr | Law | None = None) -> Formula:
    """Least expected cost with one unit on hand.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula
    """
    d = Derivation(PAPER.at("Theorem 1"))
    life = distribution_of(d, lifetime)
    name = Function("V1")(x)
    saving(d, 1, life)
    saved = d.steps[-1].equation
    least = Min(LEAVE, LEAVE - saved.lhs.subs(x, within_support(life)))
    cheaper = d.premise(
        "The least cost is the cheaper of leaving and replacing", equal(name, least)
    )
    value = d.evaluate("Substituting the saving gives", name, form=lambda e: e, by=[cheaper, saved])
    return d.result(name, value, (x, *COSTS), stable=stable.V1 if lifetime is None else None)


@derivation
def h_limit(lifetime: Expr | Law | None = None) -> Formula:
    """Extra cost of using two units one by one instead of as a pair, as the time left grows.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula

    Examples
    --------
    >>> h_limit().expr
    -C/(2*lam) + L
    """
    d = Derivation(PAPER.at("Theorem 6 and §4"))
    life = distribution_of(d, lifetime)
    single, pair = _net_costs(d, life)
    name = Symbol("h_oo")
    limit = d.evaluate(
        "Subtracting one pair from two single replacements gives", 2 * single - pair, name
    )
    d.compare(limit, printed=L - C * Integral(life.survival(t) ** 2, (t, 0, life.upper)))
    return d.result(name, limit, COSTS)


@derivation
def v_n(lifetime: Expr | Law | None = None) -> Formula:
    """The limit of Vₙ(x) − Cx as the time left grows, which is minus what n units save.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula
    """
    d = Derivation(PAPER.at("Theorem 6 and appendix"))
    life = distribution_of(d, lifetime, also_reserved=[n, e1, e2])
    single, pair = _net_costs(d, life)
    w, name = Function("w"), Function("v")(n)
    d.cite(
        "Write w(n) for the limit. Dominated convergence in the optimality equation gives a "
        "recursion that starts from w(0) = 0 and w(1) = min(0, e₁)",
        equal(w(n), Min(0, e1 + w(n - 1), e2 + w(n - 2), evaluate=False)),
    )
    _induction(d)
    limit = d.evaluate(
        "So the candidate solves the recursion, and the limit is",
        _best_mix(n, single, pair),
        name,
        lambda e: e,
    )
    return d.result(name, limit, (n, *COSTS), where={e1: single})


def _net_costs(d: Derivation, life: Law) -> list[Expr]:
    return [
        d.evaluate(
            f"When time is ample, the price of {what} less the idle cost that it averts is",
            price(units) - C * running_time(units, life),
            name,
        )
        for units, what, name in ((1, "one unit", e1), (2, "a pair", e2))
    ]


def _best_mix(stock: Expr, single: Expr, pair: Expr) -> Expr:
    """The net cost is linear in the number of pairs, so the best is none or as many as possible."""
    return stock * Min(0, single) + floor(stock / 2) * Min(0, pair - 2 * Min(0, single))


def _induction(d: Derivation) -> None:
    """Show that ``_best_mix`` solves the recursion, by the signs of e₁, e₂ and the parity of n."""
    a, b = symbols("a b", nonnegative=True)
    k = Symbol("k", integer=True, positive=True)
    d.define(
        "The candidate solution uses either no pairs or as many as possible",
        Function("phi")(n),
        _best_mix(n, e1, e2),
    )
    plan = (
        "Subtract it from the three terms of the recursion. Their minimum must then be 0. Let a ≥ "
        "0, b ≥ 0 and k ≥ 1."
    )
    cases = {
        f"{plan} If nothing pays, write e₁ = a and e₂ = b": (a, b),
        "If only pairs pay, write e₁ = a and e₂ = −b": (a, -b),
        "If single units pay more, write e₁ = −a and e₂ = b − 2a": (-a, b - 2 * a),
        "If pairs pay more, write e₁ = −a and e₂ = −b − 2a": (-a, -b - 2 * a),
    }
    for case, (single, pair) in cases.items():
        least = []
        for stock in (2 * k, 2 * k + 1):
            now, less_one, less_two = (_best_mix(stock - j, single, pair) for j in range(3))
            regrets = (-now, single + less_one - now, pair + less_two - now)
            least.append(Min(*map(expand, regrets), evaluate=False))
        even, odd = (equal(regret, 0) for regret in least)
        if even == odd:
            d.prove(f"{case}. Then n = 2k, like n = 2k + 1, gives", even)
        else:
            d.prove(f"{case}. Then n = 2k gives", even)
            d.prove("Likewise n = 2k + 1 gives", odd)
    d.prove(
        "The candidate also has the right value at n = 1",
        equal(_best_mix(S.One, e1, e2), Min(0, e1)),
    )


def _by_upper_tail(expr: Expr) -> Expr:
    return tidy(expr.replace(lowergamma, lambda s, z: gamma(s) - uppergamma(s, z)))
