"""Where h is positive, for exponential lifetimes. This corrects the paper's Region 1.

h rises to one peak and then falls. With s = √(2λL/C), it is positive somewhere exactly if it is so
at the time left at which F = s, and that time separates its two roots.
"""

from dataclasses import replace

from sympy import Derivative, Eq, Expr, Symbol, collect, exp, expand, log, sqrt

from ..deriving import Derivation, derivation
from ..results import Formula, Root, equal, less
from ..results.special import exp_tail3, log1p, log_tail, sinh_tail
from .forms import PRICE_SHARE, grown
from .paper import EXPONENTIAL, ONE_COMES_FIRST, PAPER, C, K, L, lam, x, x1, x12, x12_lower
from .thresholds import x1_star
from .two_on_hand import exponential_gap

s = Symbol("s", positive=True)
S_VALUE = sqrt(2 * lam * L / C)
AT_S = {L: C * s**2 / (2 * lam)}
MIDDLE = -log(1 - s) / lam

_BORDER = S_VALUE * (lam * L / C + exp_tail3(S_VALUE)) - exp_tail3(S_VALUE)
"""1 − s²/2 − (1 − s)eˢ, which is near s³/3, in a form that can decide the condition in float64."""
PEAK_IS_POSITIVE = lam * K / C < _BORDER
ONE_PAYS = K + L < C / lam


@derivation
def x_peak() -> Formula:
    """Time left at which replacing both units on hand does best against replacing one."""
    d = Derivation(PAPER.at("§4, corrected"))
    slope = _one_peak(d, exponential_gap(d))
    name, first = Symbol("x_hat"), x1_star().expr
    peak = d.solve(
        "At the peak the slope is zero",
        equal(slope, 0),
        x,
        (x1, 1 / lam + x1),
        form=lambda root: x1 + (root - x1).factor(),
        name=name,
    )
    return d.result(name, peak.subs(x1, first), EXPONENTIAL, where={x1: first})


@derivation
def K_bar() -> Formula:
    """The unit price below which replacing both units on hand is best for some time left."""
    d = Derivation(PAPER.at("§4, corrected"))
    gap, p = exponential_gap(d), Symbol("p", positive=True)
    at_peak = {x: -log(1 - p) / lam, x1: -(log(1 - p) + p) / lam}
    slope = _one_peak(d, gap)
    d.prove("With p = F at the peak, x − x₁* = p/λ", equal(slope.xreplace(at_peak), 0), [p < 1])
    height = d.evaluate("The height of the peak", gap.xreplace(at_peak))
    touching = d.solve("On the border the peak touches zero", equal(height, 0), p)
    alive = exp(-lam * at_peak[x1]).subs(p, touching)
    name = Symbol("K_bar")
    border = d.solve(
        "That fixes exp(−λx₁*), and so K. A lower K lowers x₁* and p, and raises the peak",
        equal(exp(-lam * x1_star().expr), alive),
        K,
        form=lambda root: C * (1 - alive) / lam - L,
        name=name,
    )
    # The result is a value of K, and so free of the conditions on K above.
    return _without_k(
        d.result(name, border, (L, C, lam), stable=C * _BORDER / lam, where={s: S_VALUE})
    )


@derivation
def x12_star() -> Formula:
    """With two units on hand, the time left above which they are best used one by one again.

    It serves Region 2 and the upper end of the subregion of Region 1, and is infinite in Region 3.
    """
    d = Derivation(PAPER.at("§4"), finite_if=[ONE_PAYS])
    gap = _positive_in_the_middle(d)
    d.assume(L + 2 * K < 3 * C / (2 * lam), PEAK_IS_POSITIVE)
    d.finite_if(2 * lam * L < C)
    tails = lam * x1 - s**2 / 2 + 2 * sinh_tail(lam * MIDDLE)
    d.prove(
        "At twice that time h is negative, as λx₁* > λL/C = s²/2 and sinh y > y",
        equal(gap.subs(x, 2 * MIDDLE).subs(AT_S), -C * (1 - s) ** 2 * tails / lam),
        given=[s < 1],
    )
    middle, safe_middle = MIDDLE.subs(s, S_VALUE), -log1p(-S_VALUE) / lam
    printed = C * (1 - exp(-2 * lam * x)) / (2 * lam) - L - C * exp(-lam * x) * (x - x1)
    d.compare(-gap, printed)
    ends, safe_ends = (middle, 2 * middle), (safe_middle, 2 * safe_middle)
    formula = _root(d, x12, gap, -1, ends, safe_ends, _first_guess(gap, safe_middle))
    return replace(formula, outside="two units are never best here (see K_bar for the condition)")


@derivation
def x12_prime() -> Formula:
    """In Region 1, the time left above which both units on hand are best replaced at once.

    The paper holds that there is none. It is finite in the subregion K < K_bar.
    """
    d = Derivation(PAPER.at("§4, corrected"), finite_if=[ONE_PAYS])
    gap, first = _positive_in_the_middle(d), x1_star()
    d.assume(ONE_COMES_FIRST)
    d.finite_if(PEAK_IS_POSITIVE)
    d.prove(
        "At x₁* it is not positive, in Region 1",
        equal(gap.subs(x, x1), (lam * (L + K) ** 2 - 2 * C * K) / (2 * C)),
        by=[first.equation],
    )
    ends = first.expr, MIDDLE.subs(s, S_VALUE)
    safe_ends = first.stable, -log1p(-S_VALUE) / lam
    start = log1p((K + C * log_tail(-PRICE_SHARE) / lam) / L) / lam
    formula = _root(d, x12_lower, gap, 1, ends, safe_ends, start)
    return replace(formula, outside="in Regions 2 and 3, two units come before one")


def _one_peak(d: Derivation, gap: Expr) -> Expr:
    slope = d.evaluate("The slope of h, times exp(λx)", exp(lam * x) * Derivative(gap, x))
    d.prove("That falls, so h has one peak", less(Derivative(slope, x), 0))
    return slope


def _positive_in_the_middle(d: Derivation) -> Expr:
    gap = exponential_gap(d)
    _one_peak(d, gap)
    d.prove(
        "With L = Cs²/(2λ), take h at the time left at which F = s",
        equal(gap.subs(x, MIDDLE).subs(AT_S), C * (1 - s) * (MIDDLE - s / lam - x1)),
        given=[s < 1],
    )
    d.prove(
        "That is positive if exp(−λx₁*) > (1 − s)eˢ, which is the condition on K",
        equal(exp(-lam * x1) - (1 - S_VALUE) * exp(S_VALUE), _BORDER - lam * K / C),
        by=[x1_star().equation],
    )
    return gap


def _first_guess(gap: Expr, middle: Expr) -> Expr:
    """x₁₂* to about eight digits, so that one step of the solver is enough.

    With δ = λ(x − middle), h = 0 reads sinh δ − δ + s(cosh δ − 1) = s·w²/2. A fitted rational
    function of w gives three digits, and a step of Halley's method triples them.
    """
    first, y = x1_star().stable, Symbol("y")
    w = sqrt(2 * (lam * middle - lam * first) / S_VALUE - 2)
    rough = lam * middle + w / (1 + w / (6 * S_VALUE + w * (21 - 20 * S_VALUE) / 14))
    f = collect(expand(lam / C * gap.subs(x, y / lam) * exp(y)), exp(y))
    slope, bend = f.diff(y), f.diff(y, 2)
    return (y - f / (slope - f * bend / (2 * slope))).xreplace({y: rough, x1: first}) / lam


def _root(
    d: Derivation,
    name: Symbol,
    gap: Expr,
    direction: int,
    ends: tuple[Expr, Expr],
    safe_ends: tuple[Expr, Expr],
    start: Expr,
) -> Formula:
    """The root at which h rises, or with ``direction`` −1 falls, through zero."""
    first = x1_star().expr
    root = Root(direction * gap.subs(x1, first), x, *ends)
    d.cite("So h changes sign exactly once between those two times", equal(name, root))
    safe = d.rewrite_root(
        "The same root, from h(x)·exp(λx) in terms that do not cancel",
        root,
        (direction * grown(gap)).subs(x, root.unknown),
        weight=exp(lam * root.unknown),
        between=safe_ends,
        start=start,
    )
    same: list[Eq] = [equal(root, safe)]
    return d.result(name, root, EXPONENTIAL, stable=safe, by=same, where={x1: first, s: S_VALUE})


def _without_k(formula: Formula) -> Formula:
    return replace(formula, parameters=(L, C, lam), given=(2 * lam * L <= C,))
