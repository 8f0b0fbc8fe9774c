"""§5: the age X at which Part 0 is renewed, and how a cycle ends."""

from sympy import Derivative, Expr, Function, IndexedBase, Integral, Max, Sum, Symbol, exp

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..distributions.distribution import Lifetime
from ..results import Formula, at_most, equal
from ..stable import radner_jorgenson as stable
from . import paper, printed
from .concluding import conclude, written_in_full
from .model import distribution_of_age, log_survival, m, on_segment, over_segment, own_rate, spelled
from .paper import PAPER, M, N, i, j, lam, n, x
from .writing_out import compared, for_parts

E, P = Function("E"), Function("P")
X = Symbol("X", positive=True)
Z, p = IndexedBase("Z"), IndexedBase("p")
ended = IndexedBase("d")


@derivation
def age_survival() -> Formula:
    """Probability that Part 0 is still in place at an age x below N.

    Returns
    -------
    Formula
        ``S(x)`` in terms of ``x``, ``n`` and ``lam``.
    """
    d = Derivation(PAPER.at("§5, the distribution of X"))
    survival = distribution_of_age(d)
    density = d.evaluate(
        "So in segment i, X has the density", Derivative(1 - survival, x), Function("f_i")(x)
    )
    d.compare(spelled(density), spelled(printed.density()))
    mass = d.evaluate("The rest of its mass lies at N", on_segment(M, survival, N), ended[M + 1])
    d.compare(spelled(mass), spelled(printed.mass_at_end().xreplace({n[M + 1]: N})))
    lasts = d.evaluate(
        "At any age, the parts whose nⱼ lies ahead have had no exposure",
        exp(Sum(log_survival(own_rate, j, Max(x - n[j], 0)), (j, 1, M))),
        Function("S")(x),
    )
    return d.result(Function("S")(x), lasts, (x, n, lam), stable=lasts)


@derivation(stable=stable.by_segments)
def segment_time() -> Formula:
    """Expected running time of a cycle between the ages nᵢ and nᵢ₊₁.

    Returns
    -------
    Formula
        ``m[i]`` in terms of ``i``, ``n``, ``N`` and ``lam``.
    """
    d = Derivation(PAPER.at("§5, mᵢ"))
    time = _time_in_segment(d, distribution_of_age(d), i)
    d.compare(spelled(time), spelled(printed.m(i)))
    return _of_one_part(d, m[i], time)


@derivation(stable=stable.by_segments)
def expected_age(M: Symbol | int = M, lifetime: Lifetime | None = None) -> Formula:
    """Expected age of Part 0 when its replacement begins.

    Failures of Part 0 are hidden, so every ``lifetime`` gives the same result.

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
        ``E(X)`` in terms of ``n``, ``N`` and ``lam``, for the default arguments.
    """
    if lifetime is not None:
        Derivation().lifetime(lifetime)  # still refuse what is no lifetime
    if M is not paper.M:
        return for_parts(expected_age(), M)
    d = Derivation(PAPER.at("§5, the second (37)"))
    survival = distribution_of_age(d)
    density = d.evaluate(
        "So in segment i, X has the density", Derivative(1 - survival, x), Function("f_i")(x)
    )
    share = d.evaluate("To E(X), segment i adds", Integral(x * density, (x, n[i], n[i + 1])))
    time = _time_in_segment(d, survival, i)
    at_end = n[M + 1] * on_segment(M, survival, n[M + 1])
    mean = n[1] + Sum(time, (i, 1, M))
    d.induct(
        "Add the segments and the mass at N. By induction on M, the other terms cancel",
        equal(spelled(Sum(share, (i, 1, M)) + at_end), spelled(mean)),
        M,
    )
    d.compare(spelled(mean), spelled(printed.eq37()))
    return conclude(d, E(X), written_in_full(d, mean), (n, N, lam))


@derivation(stable=stable.by_segments)
def solo_time() -> Formula:
    """Expected running time of a cycle during which Part i is replaced alone.

    Returns
    -------
    Formula
        ``E(Z[i])`` in terms of ``i``, ``n``, ``N`` and ``lam``.
    """
    d = Derivation(PAPER.at("§5, (38)"))
    mean, time = time_alone(d, distribution_of_age(d))
    d.compare(spelled(mean), spelled(printed.eq38()))
    return _of_one_part(d, E(Z[i]), mean, {m[j]: time})


@derivation(stable=stable.by_segments)
def ending_probability() -> Formula:
    """Probability that a cycle ends between the ages nᵢ and nᵢ₊₁.

    Returns
    -------
    Formula
        ``d[i]`` in terms of ``i``, ``n``, ``N`` and ``lam``.
    """
    d = Derivation(PAPER.at("§5, dᵢ"))
    density = d.evaluate(
        "So in segment i, X has the density", Derivative(1 - distribution_of_age(d), x)
    )
    probability = over_segment(d, "Its integral over the segment is", density, name=ended[i])
    formula = _of_one_part(d, ended[i], probability)
    return compared(formula, on_segment(M, probability), printed.d(M), d.source, count=3)


@derivation(stable=stable.by_segments)
def joint_probability() -> Formula:
    """Probability that a cycle ends with Parts 0 and i replaced together.

    Returns
    -------
    Formula
        ``p[i]`` in terms of ``i``, ``n``, ``N`` and ``lam``.
    """
    d = Derivation(PAPER.at("§5, pᵢ"))
    probability, time = joint_replacement_probability(d, distribution_of_age(d))
    formula = _of_one_part(d, p[i], probability, {m[j]: time})
    return compared(
        formula, on_segment(1, probability), on_segment(1, printed.p()), d.source, count=2
    )


@derivation(stable=stable.by_segments)
def planned_probability() -> Formula:
    """Probability that a cycle ends with Part 0 replaced alone, at the age N.

    Returns
    -------
    Formula
        ``d[M + 1]`` in terms of ``n``, ``N`` and ``lam``.
    """
    d = Derivation(PAPER.at("§5, the last dᵢ"))
    reason = "No part has ended the cycle by the age N"
    mass = d.evaluate(reason, on_segment(M, distribution_of_age(d), n[M + 1]), ended[M + 1])
    d.compare(spelled(mass), spelled(printed.mass_at_end()))
    return conclude(d, ended[M + 1], written_in_full(d, mass), (n, N, lam))


def time_alone(d: Derivation, survival: Expr) -> tuple[Expr, Expr]:
    """E(Zᵢ), and the mⱼ in it."""
    time = _time_in_segment(d, survival, j)
    reason = "That time is Zᵢ = min(X, nᵢ), so its mean is the time spent in the segments before nᵢ"
    return _by_times(d, reason, n[1] + Sum(m[j], (j, 1, i - 1)), E(Z[i]), time), time


def joint_replacement_probability(d: Derivation, survival: Expr) -> tuple[Expr, Expr]:
    """pᵢ, and the mⱼ in it."""
    time, rate = _time_in_segment(d, survival, j), exponential(lam[i]).hazard(x)
    reason = "Part i ends the cycle at its own rate, in every segment from nᵢ on"
    return _by_times(d, reason, rate * Sum(m[j], (j, i, M)), p[i], time), time


def _by_times(d: Derivation, reason: str, expr: Expr, name: Expr, time: Expr) -> Expr:
    return d.premise(reason, equal(name, expr.xreplace({m[j]: time}))).rhs


def _time_in_segment(d: Derivation, survival: Expr, index: Expr) -> Expr:
    return over_segment(d, "The expected running time in a segment is", survival, index, m[index])


def _of_one_part(
    d: Derivation, lhs: Expr, expr: Expr, names: dict[Expr, Expr] | None = None
) -> Formula:
    """A result for the part with the i-th lowest nᵢ."""
    d.assume(at_most(i, M))
    return conclude(d, lhs, written_in_full(d, expr), (i, n, N, lam), names=names)
