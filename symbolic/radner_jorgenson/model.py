"""The model: what each action is worth, and the distribution of the age X at which Part 0 is
renewed.

With the nᵢ in ascending order, segment i runs from nᵢ to nᵢ₊₁, and the paper's n[M + 1] is N.
Derivations work with the short names μᵢ, Dᵢ and Hᵢ, and ``spelled`` puts in their sums.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

from sympy import Eq, Expr, Indexed, IndexedBase, Integral, Sum, Tuple, exp, expand, log, powsimp

from ..deriving import Derivation
from ..distributions import exponential
from ..expressions.walking import differentiated, swapped
from ..proving.tidying import tidy
from ..results import Standing, equal
from .paper import C0, INDEXES, K0, C0i, Ci, K0i, Ki, M, N, alpha, i, j, lam, n, x

mu, D, m = (IndexedBase(name, positive=True) for name in ("mu", "D", "m"))
H = IndexedBase("H", real=True)
Rates = Callable[[Expr], Expr]


def after(cost: Expr, time: Expr, afterwards: Expr) -> Expr:
    """(3) to (5): the value of paying ``cost``, waiting ``time``, and then going on."""
    return -cost + exp(-alpha * time) * afterwards


def preventive(new: Expr) -> Expr:
    """g₀: replace Part 0 alone. ``new`` is g(0, 0)."""
    return after(C0, K0, new)


def alone(part: Expr, present: Expr) -> Expr:
    """gᵢ(x): replace a monitored part alone. ``present`` is g(x, 0)."""
    return after(Ci[part], Ki[part], present)


def together(part: Expr, new: Expr) -> Expr:
    """g₀ᵢ: replace a monitored part and Part 0."""
    return after(C0i[part], K0i[part], new)


def own_rate(part: Expr) -> Expr:
    return lam[part]


def spelled(expr: Expr, rate: Rates = own_rate, also: dict[Expr, Expr] | None = None) -> Expr:
    """With the sums that μ, D and H stand for, and those that ``also`` names."""
    names = [entry for entry in expr.atoms(Indexed) if entry.base in (mu, D, H)]
    return swapped(expr, {name: _meaning(name, rate) for name in names} | (also or {}))


@cache
def _meaning(name: Indexed, rate: Rates) -> Expr:
    (last,) = name.indices
    k = next((inner for outer, inner in pairwise(INDEXES) if last.has(outer)), j)
    exposure = expand(log_survival(rate, k, x - n[k]))
    if name.base == mu:
        return Sum(-exposure.diff(x).factor(), (k, 1, last))
    if name.base == D:
        return exp(Sum(exposure.subs(x, 0).factor(), (k, 1, last)))
    return Sum(_meaning(mu[k - 1], rate) * (n[k] - n[k - 1]), (k, 2, last))


def log_survival(rate: Rates, part: Expr, time: Expr) -> Expr:
    """The logarithm of the probability that a monitored part lasts so long."""
    return log(exponential(rate(part)).survival(time)).expand(force=True).factor()


def distribution_of_age(d: Derivation, rate: Rates = own_rate) -> Expr:
    """P(X > x) on segment i. Part j can end the cycle once the age has passed nⱼ."""
    d.define("For the last segment, write", n[M + 1], N)
    names = [
        d.define(reason, name, spelled(name, rate))
        for name, reason in (
            (mu[i], "The first i parts have the total rate"),
            (D[i], "For short, write"),
        )
    ]
    exponent = d.rewrite(
        "An age x between nᵢ and nᵢ₊₁, in segment i, is passed if each part j ≤ i lasts from nⱼ "
        "to x. "
        "The logarithm of that probability is",
        Sum(log_survival(rate, j, x - n[j]), (j, 1, i)),
        log(D[i]) - mu[i] * x,
        by=names,
    )
    return expand(exp(exponent))


def definitions(d: Derivation) -> list[Eq]:
    """What the names so far stand for: the latest first, as it may use the earlier ones."""
    found = [step.equation for step in d.steps if step.standing is Standing.DEFINITION]
    return [equal(N, n[M + 1]) if e.lhs == n[M + 1] else e for e in reversed(found)]


def over_segment(
    d: Derivation, reason: str, integrand: Expr, index: Expr = i, name: Any = None
) -> Expr:
    """The integral of one decaying exponential over a segment. Segment 0 starts at age 0."""
    start, end = n[index] if index != 0 else 0, n[index + 1]
    integrand = on_segment(index, integrand)

    def as_share_of_the_whole(value: Expr) -> Expr:
        whole = value.xreplace({call: 0 for call in value.atoms(exp) if call.has(end)})
        rate = expand(powsimp(-differentiated(integrand, x) / integrand))
        return tidy(whole) * (1 - exp(-(rate * (end - start))))

    return d.evaluate(reason, Integral(integrand, (x, start, end)), name, as_share_of_the_whole)


def on_segment(index: Any, expr: Expr, age: Any = x) -> Expr:
    """An expression for segment i, moved to another segment and taken at an age."""
    return swapped(expr, {i: Tuple(index)[0], x: age})
