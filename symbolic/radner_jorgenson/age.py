"""§5: the age X at which Part 0 is renewed, and how a cycle ends."""

from typing import Any

from sympy import Derivative, Expr, Function, IndexedBase, Integral, Max, Sum, Symbol, exp, log

from ..deriving import Derivation, derivation
from ..laws import exponential
from ..results import Formula, at_most, equal
from . import paper, printed
from .concluding import conclude, without_overflow
from .model import law_of_age, m, on_segment, over_segment, spelled
from .paper import PAPER, M, N, i, j, lam, n, x
from .writing_out import compared, for_parts

E, P = Function("E"), Function("P")
X = Symbol("X", positive=True)
Z, p = IndexedBase("Z"), IndexedBase("p")
ended = IndexedBase("d")


@derivation
def age_survival() -> Formula:
    """Probability that Part 0 is still in place at an age x below N."""
    d = Derivation(PAPER.at("§5, the law of X"))
    survival = law_of_age(d)
    density = d.evaluate("Density on segment i", Derivative(1 - survival, x), Function("f_i")(x))
    d.compare(spelled(density), spelled(printed.density()))
    mass = d.evaluate("The rest lies at N", on_segment(M, survival, N), ended[M + 1])
    d.compare(spelled(mass), spelled(printed.mass_at_end().xreplace({n[M + 1]: N})))
    exposure = Max(x - n[j], 0)
    lasts = exp(Sum(log(exponential(lam[j]).survival(exposure)).expand(force=True), (j, 1, M)))
    d.cite("Parts whose nⱼ lies ahead have had no exposure", equal(Function("S")(x), lasts))
    return d.result(Function("S")(x), lasts, (x, n, lam), stable=lasts)


@derivation
def segment_time() -> Formula:
    """Expected running time of a cycle between the ages nᵢ and nᵢ₊₁."""
    d = Derivation(PAPER.at("§5, mᵢ"))
    time = _time_in_segment(d, law_of_age(d), i)
    d.compare(spelled(time), spelled(printed.m(i)))
    return _of_one_part(d, m[i], time, time)


@derivation
def expected_age(M: Any = M, lifetime: Any = None) -> Formula:
    """Expected age of Part 0 when its replacement begins.

    Part 0 fails unseen, so every ``lifetime`` gives the same result.
    """
    if lifetime is not None:
        Derivation().lifetime(lifetime)  # still refuse what is no lifetime
    if M is not paper.M:
        return for_parts(expected_age(), M)
    d = Derivation(PAPER.at("§5, the second (37)"))
    survival = law_of_age(d)
    density = d.evaluate("Density on segment i", Derivative(1 - survival, x), Function("f_i")(x))
    share = d.evaluate("What segment i adds to E(X)", Integral(x * density, (x, n[i], n[i + 1])))
    time = _time_in_segment(d, survival, i)
    at_end = n[M + 1] * on_segment(M, survival, n[M + 1])
    mean = spelled(n[1] + Sum(time, (i, 1, M)))
    d.induct(
        "Add the segments and the mass at N; by induction on M the other terms cancel",
        equal(spelled(Sum(share, (i, 1, M)) + at_end), mean),
        M,
    )
    d.compare(mean, spelled(printed.eq37()))
    lemmas = without_overflow(d, [time])
    return conclude(d, E(X), mean, (n, N, lam), lemmas=lemmas)


@derivation
def solo_time() -> Formula:
    """Expected running time of a cycle during which Part i is replaced alone."""
    d = Derivation(PAPER.at("§5, (38)"))
    time = _time_in_segment(d, law_of_age(d), j)
    mean = n[1] + Sum(time, (j, 1, i - 1))
    d.cite(
        "Zᵢ = min(X, nᵢ), so its mean is the time spent in the segments before nᵢ",
        equal(E(Z[i]), n[1] + Sum(m[j], (j, 1, i - 1))),
    )
    d.compare(spelled(mean), spelled(printed.eq38()))
    return _of_one_part(d, E(Z[i]), mean, time, {m[j]: time})


@derivation
def ending_probability() -> Formula:
    """Probability that a cycle ends between the ages nᵢ and nᵢ₊₁."""
    d = Derivation(PAPER.at("§5, dᵢ"))
    density = d.evaluate("Density on segment i", Derivative(1 - law_of_age(d), x))
    chance = over_segment(d, "Integrate it", density, name=ended[i])
    formula = _of_one_part(d, ended[i], chance, chance)
    return compared(formula, on_segment(M, chance), printed.d(M), d.source, count=3)


@derivation
def joint_probability() -> Formula:
    """Probability that a cycle ends with Parts 0 and i replaced together."""
    d = Derivation(PAPER.at("§5, pᵢ"))
    time = _time_in_segment(d, law_of_age(d), j)
    rate = exponential(lam[i]).hazard(x)
    d.cite(
        "Part i ends the cycle at its own rate, in every segment from nᵢ on",
        equal(p[i], rate * Sum(m[j], (j, i, M))),
    )
    chance = rate * Sum(time, (j, i, M))
    formula = _of_one_part(d, p[i], chance, time, {m[j]: time})
    return compared(formula, on_segment(1, chance), on_segment(1, printed.p()), d.source, count=2)


@derivation
def planned_probability() -> Formula:
    """Probability that a cycle ends with Part 0 replaced alone, at the age N."""
    d = Derivation(PAPER.at("§5, the last dᵢ"))
    mass = on_segment(M, law_of_age(d), n[M + 1])
    d.cite("No part has ended the cycle by the age N", equal(ended[M + 1], mass))
    d.compare(spelled(mass), spelled(printed.mass_at_end()))
    lemmas = without_overflow(d, [mass])
    return conclude(d, ended[M + 1], spelled(mass), (n, N, lam), lemmas=lemmas)


def _time_in_segment(d: Derivation, survival: Expr, index: Expr) -> Expr:
    return over_segment(d, "Expected running time in a segment", survival, index, m[index])


def _of_one_part(
    d: Derivation, lhs: Expr, expr: Expr, term: Expr, names: dict[Expr, Expr] | None = None
) -> Formula:
    """A result for the part with the i-th lowest nᵢ."""
    lemmas = without_overflow(d, [term])
    d.assume(at_most(i, M))
    return conclude(d, lhs, spelled(expr), (i, n, N, lam), lemmas=lemmas, names=names)
