"""§4.1: how near to 1 the discount factor must be for the average-cost policy to be optimal."""

from itertools import pairwise

from flint import fmpq, fmpq_poly
from sympy import Function, Integer, Symbol

from ..deriving import Derivation, derivation
from ..markov.polynomials import sign_of
from ..markov.ranges import as_expression
from ..markov.roots import RealRoot, between, on_a_line, real_roots
from ..results import Formula, Root
from .exact import data_in_words, show_policy, show_solved
from .model import Entries, Exact, read_model
from .optima import best_near_one
from .paper import PAPER, alpha

_NAME = Symbol("alpha_star")
_ZERO, _ONE = fmpq(0), fmpq(1)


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
    policy, values = best_near_one(system)
    show_policy(d, "Policy iteration for α near 1 ends at these actions", system, policy)
    show_solved(d, system.system, policy, values)
    way = sign_of(values.denominator(_ZERO))
    excesses = [on_a_line(way * values.excess(own), 0) for own in system.system.equations]
    last = _last_sign_change(excesses)
    cuts = [own for own in _cuts(excesses) if last is None or not own < last]
    d.evaluate(
        "Multiplied by D, the extra costs of the other actions are polynomials in α. The number "
        f"that are negative somewhere from {'a root of p' if last else 0} to 1 is",
        Integer(len({k for ends in pairwise(cuts) for k in _negative(excesses, *ends)})),
        name=Symbol("k"),
        form=Integer(0),
    )
    if last is None:
        reason = "So the policy is optimal for every α"
        return d.result(_NAME, d.evaluate(reason, Integer(0), _NAME))
    place = between(max(own for own in _cuts(excesses) if own < last), last)
    pair = next(k for k, own in enumerate(excesses) if own(place) < 0)
    d.evaluate(
        f"Just below that root, action {pair % 4} is better in {divmod(pair // 4, system.C.cols)}. "
        "The sign of its extra cost is",
        Integer(sign_of(excesses[pair](place))),
        name=Symbol("sigma"),
        form=Integer(-1),
    )
    root = as_expression(last, alpha, digits=3)
    d.evaluate("So the policy is optimal from that root on", root, _NAME)
    where = {Function("p")(root.unknown): root.residual} if isinstance(root, Root) else {}
    return d.result(_NAME, root, where=where)


def _last_sign_change(polynomials: list[fmpq_poly]) -> RealRoot | None:
    """The upper end of the last interval below 1 in which any is negative."""
    intervals = list(pairwise(_cuts(polynomials)))[::-1]
    return next((high for low, high in intervals if _negative(polynomials, low, high)), None)


def _cuts(polynomials: list[fmpq_poly]) -> list[RealRoot]:
    return real_roots([*polynomials, fmpq_poly([0, 1]), fmpq_poly([-1, 1])], _ZERO, _ONE)


def _negative(polynomials: list[fmpq_poly], low: RealRoot, high: RealRoot) -> list[int]:
    """Those that are so between two adjacent roots."""
    place = between(low, high)
    return [k for k, own in enumerate(polynomials) if own(place) < 0]
