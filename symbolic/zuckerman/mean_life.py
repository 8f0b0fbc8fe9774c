"""§2: a system that is left alone fails within a bounded mean time."""

from sympy import Expr, Function, Integral, Lambda, Min, Poly, S, Symbol, floor, oo, roots, symbols

from ..deriving import Derivation, derivation
from ..distributions import Law
from ..distributions.distribution import Lifetime
from ..proving import prover
from ..proving.calculus import carried_out
from ..proving.tidying import tidy
from ..proving.transforms import laplace
from ..results import DerivationError, Formula, at_most, equal, rises
from .model import (
    OfDamage,
    damage_distribution,
    failure_level,
    over_positive,
    renewal_solution,
    s,
    shock_rate,
    survival_function,
    y,
)
from .paper import PAPER, x

B, z, r, lam0, passing = symbols("B z r lam0 M", positive=True)
N = Symbol("N", real=True)
M = Function("M")


@derivation
def life_bound(
    rate: OfDamage | None = None,
    damage: Lifetime | float | None = None,
    survival: OfDamage | Lifetime | None = None,
) -> Formula:
    """Bound on the mean time to failure, from any damage.

    B is the failure level if there is one, and otherwise any damage with r(B) < 1.

    Parameters
    ----------
    rate : Expr, float or callable, optional
        The shock rate, as a function of the damage x. By default it is the constant ``lam``.
    damage : Lifetime or float, optional
        The distribution of the damage of one shock. A number or a symbol is a fixed damage. By
        default it is exponential with rate ``mu``.
    survival : Expr, float, callable or Lifetime, optional
        The probability of surviving a total damage x, or the distribution of the system's strength.
        A constant is a failure level, which is ``L`` by default.

    Returns
    -------
    Formula
        ``w_bar`` in terms of ``L``, ``lam`` and ``mu``, for the default arguments.
    """
    d = Derivation(PAPER.at("§2, Proposition 1"))
    own_rate = shock_rate(d, rate, (B,))
    d.require(
        rises(own_rate, x),
        f"assumption (b) needs a nondecreasing shock rate, unlike {own_rate}",
    )
    distribution, probability = (
        damage_distribution(d, damage, (B, z, s)),
        survival_function(d, survival, (B,)),
    )
    worn = failure_level(probability) or B
    held = probability.subs(x, worn)
    if held == 1:
        raise DerivationError(
            "survival is 1 at every damage, so the system never fails: pass a failure level or "
            "a survival function that decreases"
        )
    if not prover.is_positive(1 - held, d.domain):
        d.assume(held < 1)
    reason = (
        "From damage B on, each shock is survived with a probability r at most. So the mean "
        "number N "
        "of further shocks obeys"
    )
    after = d.solve(reason, equal(N, 1 + r * N), N, between=(-oo, oo), form=over_positive)
    bound = (passing + after) / lam0
    d.cite(
        "It takes M shocks to pass B and N more to fail, and no gap has a mean above that of the "
        "first, 1/λ₀",
        at_most(Function("w")(x), bound),
    )
    d.compare(bound, printed=1 / lam0 * (1 / (1 - r) + passing), source=PAPER.at("§2, (6)"))
    own = {passing: _shocks_to_pass(d, distribution, worn), r: held, lam0: own_rate.subs(x, 0)}
    name = Symbol("w_bar")
    return d.result(
        name,
        d.evaluate(
            "Substituting the model's distributions gives", bound.xreplace(own), name, lambda e: e
        ),
    )


def _shocks_to_pass(d: Derivation, distribution: Law | Expr, damage: Expr) -> Expr:
    """The renewal function M, or a bound on it where its transform does not invert."""
    if not isinstance(distribution, Law):
        return d.cite(
            "The number of shocks that pass B is",
            equal(M(damage), 1 + floor(damage / distribution)),
        ).rhs
    if _inverts(d, distribution):
        reason = "The mean number of shocks that pass a damage z obeys"
        return tidy(renewal_solution(d, reason, S.One, distribution, Lambda(z, 1), M(z))).subs(
            z, damage
        )
    mean = d.evaluate(
        "Counted up to B, the mean damage of a shock is",
        Integral(distribution.survival(y), (y, 0, Min(damage, distribution.upper))),
    )
    reason = "So counted, the shocks that pass B add up to 2B at most, and Wald's identity gives"
    return d.cite(reason, at_most(M(damage), 2 * damage / mean)).rhs


def _inverts(d: Derivation, distribution: Law) -> bool:
    """Whether the transform of M is rational, with real poles that take no radical."""
    if distribution.upper.is_finite or not distribution.density(y).replace(
        Function, lambda *_: S.One
    ).is_polynomial(y):
        return False
    transform, _ = carried_out(laplace(distribution.density(y), y, s), d.domain)
    if transform.has(Integral) or not transform.is_rational_function(s):
        return False
    polynomial = Poly((1 - transform).together().as_numer_denom()[0], s)
    return polynomial.degree() <= 2 and all(pole.is_real for pole in roots(polynomial))
