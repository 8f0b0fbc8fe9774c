"""Exact costs of a small system, each with the proof that it solves its equation.

Every function starts from the paper's example. The keywords C, P, Q, R1, R2 and R12 replace its
data, in whole or in part.
"""

from collections.abc import Iterable
from typing import Any

from sympy import (
    Add,
    Expr,
    Function,
    ImmutableMatrix,
    Integer,
    MatrixSymbol,
    Poly,
    Rational,
    Symbol,
)

from ..deriving import Derivation, derivation
from ..markov.equations import Choices, System, Values
from ..markov.polynomials import Polynomial, as_rational, number_in
from ..results import DerivationError, Formula, at_most, equal
from .model import Entries, Exact, Model, as_list, example, rational, read_model
from .optima import as_number, best_at, best_near_one, costs_from, limit_at_one
from .paper import ALPHA, PAPER, V, alpha

MOST_PERIODS = 100
_SHORT = 4
_RESIDUAL, _EXCESS = Symbol("rho"), Symbol("Delta")


def optimal_policy(alpha: Exact = ALPHA, **model: Exact | Entries) -> ImmutableMatrix:
    """The optimal action in each state, found exactly. At α = 1, for all α near enough to 1.

    Parameters
    ----------
    alpha : float or Fraction, optional
        The discount factor for one period.
    **model
        Any of ``C``, ``P``, ``Q``, ``R1``, ``R2`` and ``R12``, in place of the paper's example.

    Returns
    -------
    ImmutableMatrix

    Examples
    --------
    >>> optimal_policy()[5, 2]
    3
    """
    system, factor = read_model(model), _factor(alpha)
    policy, _ = best_near_one(system) if factor == 1 else best_at(system, factor)
    return system.table(policy)


@derivation
def discounted_cost(
    alpha: Exact = ALPHA, start: tuple[int, int] = (0, 0), **model: Exact | Entries
) -> Formula:
    """Least discounted cost as an exact fraction.

    By default it is that of the paper's example.

    Parameters
    ----------
    alpha : float or Fraction, optional
        The discount factor for one period.
    start : pair of int, optional
        The first state.
    **model
        Any of ``C``, ``P``, ``Q``, ``R1``, ``R2`` and ``R12``, in place of the paper's example.

    Returns
    -------
    Formula

    Examples
    --------
    >>> round(float(discounted_cost().expr), 4)
    43.0431
    """
    system, factor = read_model(model), _factor(alpha)
    if factor == 1:
        raise DerivationError("at alpha = 1 the total cost is unbounded: use average_cost")
    state = system.position(start)
    d = Derivation(PAPER.at("§3, (1)"))
    d.describe(f"{data_in_words(model)} The discount factor is {factor}.")
    policy, values = best_at(system, factor)
    show_policy(d, f"Policy iteration at α = {factor} ends at these actions", system, policy)
    name, costs = V(*start), costs_from(values)
    reason = "Solving the linear equations of that policy gives"
    cost = d.evaluate(reason, as_number(costs[state]), name=name)
    certify(d, "the optimality equation", policy, system.terms(costs, factor), costs)
    return d.result(name, cost)


@derivation
def average_cost(**model: Exact | Entries) -> Formula:
    """Least average cost per period as an exact fraction.

    By default it is that of the paper's example.

    Parameters
    ----------
    **model
        Any of ``C``, ``P``, ``Q``, ``R1``, ``R2`` and ``R12``, in place of the paper's example.

    Returns
    -------
    Formula

    Examples
    --------
    >>> round(float(average_cost().expr), 4)
    5.5143
    """
    system = read_model(model)
    d = Derivation(PAPER.at("§4.1, (6)"))
    d.describe(data_in_words(model), {"g": "the least average cost per period"})
    policy, values = best_near_one(system)
    show_policy(d, "Policy iteration for α near 1 ends at these actions", system, policy)
    relative, ring = values.relative, system.system.ring
    limits = [limit_at_one(own - relative[0], values.denominator) for own in relative.values()]
    if None in limits:
        state = divmod(limits.index(None), system.C.cols)
        raise DerivationError(f"the average cost depends on the start: it is lower from {state}")
    top, bottom = system.system.value(values, 0)
    gain = limit_at_one(top * ring.ratio(1 - alpha).top, bottom)
    gain = d.evaluate("The limit of (1 − α)V(0, 0) as α → 1 gives", gain, name=Symbol("g"))
    f = [ring.ratio(limit).top for limit in limits]
    left_sides = [own + ring.ratio(gain).top for own in f]
    equation = "the optimality equation, with f the limit of V − V(0, 0)"
    certify(d, equation, policy, system.terms(f, Integer(1)), left_sides)
    return d.result("g", gain)


@derivation
def policy_value(
    policy: Entries | None = None, start: tuple[int, int] = (0, 0), **model: Exact | Entries
) -> Formula:
    """Discounted cost of one policy as a rational function of α.

    Parameters
    ----------
    policy : matrix of int, optional
        An action from 0 to 3 for each state. By default it is the policy that is optimal at 9/10.
    start : pair of int, optional
        The first state.
    **model
        Any of ``C``, ``P``, ``Q``, ``R1``, ``R2`` and ``R12``, in place of the paper's example.

    Returns
    -------
    Formula
    """
    system = read_model(model)
    state = system.position(start)
    choices = best_at(system, ALPHA)[0] if policy is None else system.choices(policy)
    d = Derivation(PAPER.at("§3, (1)"), given=[alpha < 1])
    d.describe(data_in_words(model), {V: "the discounted cost of the policy"})
    show_policy(d, "The policy takes these actions", system, choices)
    equations = system.system
    values = equations.evaluated(choices)
    show_solved(d, equations, choices, values)
    scaled = equations.value(values, state).times(equations.ring.ratio(1 - alpha))
    top, bottom = _with_integers(*(Poly(equations.ring.expression(own), alpha) for own in scaled))
    plain = [top.as_expr(), bottom.as_expr()]
    safe = _without_cancellation(top, bottom)
    # A long polynomial is no easier to read in powers of α, so it is shown as it is compiled.
    shown = safe if safe and max(top.degree(), bottom.degree()) > _SHORT else plain
    name, value = V(*start), _ratio(*shown)
    d.evaluate(
        "Cancelling the common factors of N and D gives", _ratio(*plain), name=name, form=value
    )
    names = (Function(letter)(alpha) for letter in "nd")
    where = {n: part for n, part in zip(names, shown, strict=True) if len(part.args) > _SHORT}
    where = {Symbol("delta"): 1 - alpha, **where} if shown is safe else where
    return d.result(name, value, (alpha,), stable=safe and _ratio(*safe), where=where)


@derivation
def horizon_cost(
    horizon: int | Entries = 20,
    alpha: Exact = 1,
    start: tuple[int, int] = (0, 0),
    **model: Exact | Entries,
) -> Formula:
    """Least cost up to a horizon as an exact fraction.

    By default it is that of the paper's example, with the last period 20.

    Parameters
    ----------
    horizon : int or sequence of float, optional
        The last period T, counted from 0, or the probabilities that T is 0, 1, 2, ….
    alpha : float or Fraction, optional
        The discount factor for one period.
    start : pair of int, optional
        The first state.
    **model
        Any of ``C``, ``P``, ``Q``, ``R1``, ``R2`` and ``R12``, in place of the paper's example.

    Returns
    -------
    Formula
    """
    system, factor, probabilities = read_model(model), _factor(alpha), _last_period(horizon)
    state = system.position(start)
    d = Derivation(PAPER.at("§4.2, (7)" if 1 in probabilities else "§4.2, (8)"))
    last = len(probabilities) - 1
    ending = f"is {last}" if probabilities[-1] == 1 else f"is random, and at most {last}"
    d.describe(
        f"{data_in_words(model)} The last period {ending}, and the discount factor is {factor}.",
        {"V0": "the least expected cost from period 0 on"},
    )
    d.premise("Nothing is paid after the horizon", equal(Function(f"V{last + 1}")(*start), 0))
    values = [system.system.ring.constant(0)] * system.size
    for n in range(last, -1, -1):
        reached = sum(probabilities[n:])
        goes_on = 1 - probabilities[n] / reached if reached else Integer(0)
        values = least(system.terms(values, factor * goes_on))
    name = Function("V0")(*start)
    reason = f"Take the least of the four terms in each state, from period {last} back to 0"
    return d.result(name, d.evaluate(reason, as_number(values[state]), name=name))


def data_in_words(changes: dict[str, Any]) -> str:
    """Which data a page is about. ``changes`` are the caller's keywords."""
    if changes.keys() >= example().keys():
        return ""
    but = f", with other values for {', '.join(sorted(changes))}" if changes else ""
    return f"The data are those of the paper's example{but}."


def least(terms: list[list[Polynomial]]) -> list[Polynomial]:
    """The least of each state's four terms."""
    return [min(own, key=number_in) for own in terms]


def show_policy(d: Derivation, reason: str, system: Model, policy: Choices) -> None:
    table = system.table(policy)
    name = MatrixSymbol("a", *table.shape)
    d.define(f"{reason}, with a row for each i and a column for each r", name, table)


def show_solved(d: Derivation, system: System, policy: Choices, values: Values) -> None:
    """Prove that N/D solves the policy's equations for every α."""
    residuals = (values.excess(system.equations[pair]) for pair in policy)
    reason = (
        "Let c and M be the policy's costs and transition matrix. Elimination gives its values as "
        "N/D, with polynomials in α. The largest coefficient of the residual of N = cD + αMN is"
    )
    _vanish(d, reason, [Integer(0), *(as_rational(c) for own in residuals for c in own.coeffs())])


def certify(
    d: Derivation,
    equation: str,
    policy: Choices,
    terms: list[list[Polynomial]],
    left_sides: list[Polynomial],
) -> None:
    """Prove that the policy's own terms equal the left side, and that no other is less."""
    rows = zip(terms, left_sides, strict=True)
    excesses = [as_number(term - left) for own, left in rows for term in own]
    others = [excess for pair, excess in enumerate(excesses) if pair != policy[pair // 4]]
    reason = f"Put the values into {equation}. The largest residual of the policy's own terms is"
    _vanish(d, reason, (excesses[pair] for pair in policy))
    reason = f"The least excess of the other {len(others)} terms over the left side is"
    margin = d.evaluate(reason, min(others), name=_EXCESS)
    d.prove("So no other action does better, and the policy is optimal", at_most(0, margin))


def _vanish(d: Derivation, reason: str, residuals: Iterable[Rational]) -> None:
    d.evaluate(reason, max(map(abs, residuals)), name=_RESIDUAL, form=Integer(0))


def _with_integers(top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
    """The same ratio with coprime integer coefficients, and a denominator that is positive at 0."""
    (below, top), (above, bottom) = top.clear_denoms(True), bottom.clear_denoms(True)
    top, bottom = top * above, bottom * below
    common = top.content().gcd(bottom.content()) * (1 if bottom.TC() > 0 else -1)
    return top.exquo_ground(common), bottom.exquo_ground(common)


def _without_cancellation(top: Poly, bottom: Poly) -> list[Expr] | None:
    """Both polynomials in the basis αᵏ(1 − α)ⁿ⁻ᵏ, or None if a coefficient is then negative."""
    sums = []
    for part in top, bottom:
        weights = part.transform(Poly(alpha), Poly(1 + alpha)).all_coeffs()[::-1]
        if min(weights) < 0 or not 0 < max(weights) < 1e150:
            return None
        n = part.degree()
        sums.append(Add(*(w * alpha**k * (1 - alpha) ** (n - k) for k, w in enumerate(weights))))
    return sums


def _ratio(top: Expr, bottom: Expr) -> Expr:
    return top / ((1 - alpha) * bottom)


def _factor(value: Any) -> Rational:
    factor = rational("alpha", value)
    if not 0 <= factor <= 1:
        raise DerivationError(f"alpha is a discount factor and must be from 0 to 1, not {value}")
    return factor


def _last_period(horizon: Any) -> list[Rational]:
    given = as_list(horizon)
    last = len(given) - 1 if isinstance(given, list) else rational("horizon", given)
    if last not in range(MOST_PERIODS + 1):
        raise DerivationError(f"horizon must end at a period from 0 to {MOST_PERIODS}, not {last}")
    if not isinstance(given, list):
        return [Integer(0)] * last + [Integer(1)]
    probabilities = [rational(f"horizon[{n}]", probability) for n, probability in enumerate(given)]
    if min(probabilities) < 0 or sum(probabilities) != 1:
        raise DerivationError(
            "the probabilities in horizon must be nonnegative and sum to exactly 1"
        )
    return probabilities
