"""The first-order conditions of the optimum, which the paper does not give.

They are stated for Criterion 1 in terms of the gain γ = α·g(0, 0), which at α = 0 is the long-run
average. The advantage w(x) = g(x, 0) − g₀ falls to zero at N, and meets each part's level at nᵢ.
"""

from dataclasses import replace
from typing import Any

from sympy import (
    Derivative,
    Expr,
    Function,
    Indexed,
    Piecewise,
    Sum,
    Symbol,
    cancel,
    collect,
    exp,
    oo,
)

from ..deriving import Derivation, derivation
from ..proving.tidying import tidy
from ..results import Formula, Theorem, equal, less
from ..results.special import exprel
from .cycle import G_plus
from .model import alone, planned, together
from .optimality import R, f, g, total_rate, value_slope
from .paper import (
    C0,
    K0,
    PAPER,
    C0i,
    Ci,
    K0_plus,
    K0i,
    K0i_plus,
    Ki,
    M,
    N,
    V,
    alpha,
    i,
    lam,
    x,
)
from .reliability import law_of_part_0

gain = Symbol("gamma", real=True)
discount = Symbol("alpha", nonnegative=True)
"""α in the results, whose compiled forms hold at α = 0 too."""


def stays_for(time: Expr) -> Expr:
    """(1 − e^(−α·time))/α, written so that it holds at α = 0."""
    return time * exprel(-discount * time)


@derivation
def final_reliability() -> Formula:
    """Reliability of Part 0 at the best age N for replacing it alone. If it is ≤ 0, N = ∞."""
    d = Derivation(PAPER.at("beyond the paper, from (25)"))
    new = gain / alpha
    slope = d.cite("(25), with good time worth V", _slope_at_worth())
    d.cite("At N the value meets g₀, and does so smoothly", equal(Derivative(g(N, 0), N), 0))
    d.cite("By then every failure renews Part 0", equal(g(N, i), together(i, new)))
    # (25) is linear in the rates, so it splits into a term for each part and a term for none.
    at_end = {g(x, 0): planned(new), f(x): together(i, new), R(x): 0}
    pressure = slope.rhs.xreplace(at_end)
    interest = d.evaluate("Interest on g₀", pressure.xreplace({total_rate: 0}))
    failure = d.evaluate(
        "What a failure of Part i loses against g₀", Derivative(pressure, total_rate)
    )
    level = (interest + Sum(lam[i] * failure, (i, 1, M))) / V
    longer = exp(-discount * K0) * stays_for(K0i[i] - K0)
    stable = (interest + Sum(lam[i] * (C0i[i] - C0 + gain * longer), (i, 1, M))) / V
    return d.result(
        R(N),
        level.xreplace({alpha: discount}),
        (gain, lam, K0, K0i, C0, C0i, discount, V),
        stable=stable.xreplace({alpha: discount}),
        defaults={discount: 0, V: 1},
    )


@derivation
def opportunity_level() -> Formula:
    """The advantage of keeping Part 0 below which a failure of Part i should renew both."""
    d = Derivation(PAPER.at("beyond the paper, from (13)"))
    new, advantage = gain / alpha, Symbol("w", real=True)
    sides = alone(i, planned(new) + advantage), together(i, new)
    tie = equal(*map(_of_one_part, sides))
    slope = d.evaluate(
        "With g(x, 0) = g₀ + w, only gᵢ depends on w", Derivative(tie.lhs, advantage)
    )
    d.prove("It rises, so it meets g₀ᵢ once", less(0, slope))
    level = d.solve("At nᵢ the two actions tie", tie, advantage, (-oo, oo), form=tidy)
    solo_time, joint_time, solo_cost, joint_cost = (_of_one_part(b[i]) for b in (Ki, K0i, Ci, C0i))
    added_time = joint_time - solo_time
    stable = (
        C0
        - exp(discount * solo_time) * (joint_cost - solo_cost)
        + gain * exp(-discount * added_time) * stays_for(K0 - added_time)
    )
    d.evaluate(
        "Without discounting it is the saving, with time priced at γ",
        stable.xreplace({discount: 0}),
        Function("wi")(0),
        form=lambda e: collect(e.expand(), gain),
    )
    return d.result(
        Symbol("wi"),
        level.xreplace({alpha: discount}),
        (gain, K0, solo_time, joint_time, C0, solo_cost, joint_cost, discount),
        stable=stable,
        defaults={discount: 0},
    )


@derivation
def planned_age(lifetime: Any = None) -> Formula:
    """The age N at which the reliability of Part 0 has fallen to its final value r."""
    r = Symbol("r", positive=True)
    d = Derivation(PAPER.at("beyond the paper, from (25)"), given=[r < 1])
    law = law_of_part_0(d, lifetime, reserved=(r, N))
    d.cite("By (1) the reliability falls, so it passes r once", equal(R(N), r))
    falling = law.survival(x)
    if isinstance(falling, Piecewise):  # it is 1 until failures can begin
        falling = falling.args[-1].expr
    age = d.solve("Invert it", equal(r, falling), x, (0, law.upper), name=N)
    return d.result(N, age, (r,))


@derivation
def imputed_optimum() -> Theorem:
    """Under G⁺, the best N is where R(N) = G⁺(1 + Σ λᵢ(K₀ᵢ⁺ − K₀⁺))."""
    d = Derivation(PAPER.at("beyond the paper, from (35)"))
    A = Symbol("A", positive=True)
    final = final_reliability()
    level = d.use("The condition of Criterion 1", replace(final, expr=final.stable), alpha=0, V=1)
    d.cite("By §4, G⁺ is that criterion with the gain G⁺ and money at G⁺/A", equal(gain, G_plus))
    imputed = {K0: K0_plus - C0 / A, K0i[i]: K0i_plus[i] - C0i[i] / A}
    priced = level.xreplace({gain: G_plus, C0: G_plus * C0 / A, C0i[i]: G_plus * C0i[i] / A})
    priced = priced.xreplace(imputed)
    (total,) = priced.atoms(Sum)
    weight = 1 + Sum(cancel(total.function / G_plus).factor(), *total.limits)
    d.prove("In the imputed times K⁺ = K + C/A the costs drop out", equal(priced, G_plus * weight))
    d.cite("That is", equal(R(N), G_plus * weight))
    return d.theorem()


def _slope_at_worth() -> Expr:
    slope = value_slope().equation
    return equal(slope.lhs, slope.rhs.xreplace({R(x): V * R(x)}))


def _of_one_part(expr: Expr) -> Expr:
    """With a plain symbol for each list's entry, so that the compiled function broadcasts."""
    return expr.xreplace({entry: entry.base.label for entry in expr.atoms(Indexed)})
