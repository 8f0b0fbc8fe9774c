"""§4.1: how near to 1 the discount factor must be for the average-cost policy to be optimal."""

from sympy import Expr, Function, Integer, Poly, Rational, Symbol, sign

from ..deriving import Derivation, derivation
from ..results import DerivationError, Formula, Root
from .exact import data_in_words, show_policy, show_solved
from .iteration import best_near_one
from .model import Entries, Exact, read_model
from .paper import PAPER, alpha

_NAME = Symbol("alpha_star")
_DIGITS = (*range(3, 20), 40, 80, 160)


@derivation
def alpha_star(**model: Exact | Entries) -> Formula:
    """Least discount factor from which on the average-cost policy is optimal, up to α = 1.

    Parameters
    ----------
    **model
        Any of ``C``, ``P``, ``Q``, ``R1``, ``R2`` and ``R12``, in place of the paper's example.

    Returns
    -------
    Formula
    """
    system = read_model(model)
    d = Derivation(PAPER.at("§4.1"))
    d.describe(data_in_words(model), {"p": "a polynomial in α"})
    values = best_near_one(system)
    show_policy(d, "Policy iteration for α near 1 ends at these actions", system, values.actions)
    show_solved(d, values)
    rows = {_with_integers(p): row for row, p in enumerate(values.all_excesses) if not p.is_zero}
    last = _last_sign_change(list(rows))
    low, high, factor = last or (Integer(0), Integer(0), None)
    # What is left of each excess without the one factor that changes sign at the result.
    rest = [p.exquo(factor) if factor is not None and p.eval(low) < 0 else p for p in rows]
    d.evaluate(
        f"Multiplied by D, the extra costs of the other actions are {len(rows)} distinct "
        "polynomials in α. "
        + ("" if factor is None else "Divide those that change sign by their common factor p(α). ")
        + f"The number that are negative somewhere from {low} to 1 is",
        Integer(sum(not _nonnegative(p, low) for p in rest)),
        name=Symbol("k"),
        form=Integer(0),
    )
    if factor is None:
        return d.result(
            _NAME, d.evaluate("So the policy is optimal for every α", Integer(0), _NAME)
        )
    row = next(row for p, row in rows.items() if p.eval(low) < 0)
    state, p = divmod(row // 4, system.C.cols), factor.as_expr()
    roots = Integer(len(factor.intervals(inf=low, sup=1)))
    d.evaluate("The number of roots of p there is", roots, name=Symbol("m"), form=Integer(1))
    for end, name, expected, reason in (
        (
            low,
            "sigma1",
            -1,
            f"At α = {low}, action {row % 4} is better in {state}. The sign of p is",
        ),
        (high, "sigma2", 1, f"At α = {high} it is"),
    ):
        d.evaluate(reason, sign(factor.eval(end)), name=Symbol(name), form=Integer(expected))
    is_linear = factor.degree() == 1
    root: Expr = -factor.TC() / factor.LC() if is_linear else Root(p, alpha, low, high)
    d.evaluate("So the policy is optimal from the root of p on", root, _NAME)
    where = {} if is_linear else {Function("p")(root.unknown): root.residual}
    return d.result(_NAME, root, where=where)


def _last_sign_change(polynomials: list[Poly]) -> tuple[Rational, Rational, Poly] | None:
    """A decimal bracket on the last root below 1 at which any changes sign, and its factor."""
    floor = Integer(0)
    for trial in (1 - Rational(1, 2**k) for k in range(1, 64)):
        if all(p.eval(trial) >= 0 for p in polynomials):
            break
        floor = trial
    doubtful = [p for p in polynomials if not _plainly_nonnegative(p, floor)]
    factors = {f for p in doubtful for f, power in p.factor_list()[1] if power % 2}
    factors = {f if f.eval(1) > 0 else -f for f in factors if f.eval(1) and f.eval(0)}
    factors = {f for f in factors if f.intervals(inf=floor, sup=1)}
    if not factors:
        return None
    for step in (Rational(1, 10**digits) for digits in _DIGITS):
        found = [(ends, f) for f in factors for ends, _ in f.intervals(eps=step, inf=floor, sup=1)]
        found.sort(key=lambda entry: entry[0][1])
        (low, high), factor = found.pop()
        low, high = ((low / step).ceiling() - 1) * step, ((high / step).floor() + 1) * step
        if 0 < low and high < 1 and floor < low and all(ends[1] < low for ends, _ in found):
            return low, high, factor
    raise DerivationError(f"{_DIGITS[-1]} digits do not tell α* from 0, 1 or another root")


def _with_integers(polynomial: Poly) -> Poly:
    """A positive multiple with coprime integer coefficients."""
    return polynomial.clear_denoms(convert=True)[1].primitive()[1]


def _plainly_nonnegative(polynomial: Poly, low: Rational) -> bool:
    """Descartes' test: map [low, 1) onto [0, ∞), and find no negative coefficient."""
    moved = polynomial.transform(Poly(low.p + low.q * alpha), Poly(low.q + low.q * alpha))
    return min(moved.rep.to_list()) >= 0


def _nonnegative(polynomial: Poly, low: Rational) -> bool:
    """Whether it is so from ``low`` to 1: it changes sign nowhere between, and is positive once."""
    if _plainly_nonnegative(polynomial, low):
        return True
    value, parts = polynomial.factor_list()
    for factor, power in parts:
        inside = [ends for ends, _ in factor.intervals(inf=low, sup=1)]
        if power % 2 and set(inside) - {(low, low), (1, 1)}:
            return False
        value *= factor.eval((low + 1) / 2) ** (power % 2)
    return bool(value > 0)
