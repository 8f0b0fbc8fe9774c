"""Exact costs of a small system, each with the proof that it solves its equation.

Every function starts from the paper's example. The keywords C, P, Q, R1, R2 and R12 replace its
data, in whole or in part.
"""

from collections.abc import Iterable
from typing import Any

from sympy import (
    QQ,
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
from sympy.polys.matrices import DomainMatrix

from ..deriving import Derivation, derivation
from ..results import DerivationError, Formula, at_most, equal
from .iteration import (
    RationalValues,
    best_at,
    best_near_one,
    column,
    limit_at_one,
    options,
    rational_values,
)
from .model import Actions, Entries, Exact, Model, as_list, example, rational, read_model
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
    actions = best_near_one(system).actions if factor == 1 else best_at(system, factor)[0]
    return system.table(actions)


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
    actions, values = best_at(system, factor)
    show_policy(d, f"Policy iteration at α = {factor} ends at these actions", system, actions)
    name = V(*start)
    cost = d.evaluate(
        "Solving the linear equations of that policy gives", _entry(values, state), name=name
    )
    certify(
        d,
        "the optimality equation",
        actions,
        options(system, values, factor) - system.for_each_action(values),
    )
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
    values = best_near_one(system)
    show_policy(d, "Policy iteration for α near 1 ends at these actions", system, values.actions)
    limits = [limit_at_one(N - values.N[0], values.D) for N in values.N]
    if None in limits:
        state = divmod(limits.index(None), system.C.cols)
        raise DerivationError(f"the average cost depends on the start: it is lower from {state}")
    gain = limit_at_one(values.N[0] * Poly(1 - alpha), values.D)
    gain = d.evaluate("The limit of (1 − α)V(0, 0) as α → 1 gives", gain, name=Symbol("g"))
    f = _vector(limits)
    left_side = system.for_each_action(f + _vector([gain] * system.size))
    equation = "the optimality equation, with f the limit of V − V(0, 0)"
    certify(d, equation, values.actions, options(system, f, Integer(1)) - left_side)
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
    actions = best_at(system, ALPHA)[0] if policy is None else system.actions(policy)
    d = Derivation(PAPER.at("§3, (1)"), given=[alpha < 1])
    d.describe(data_in_words(model), {V: "the discounted cost of the policy"})
    show_policy(d, "The policy takes these actions", system, actions)
    values = rational_values(system, actions)
    show_solved(d, values)
    scale, top, bottom = (values.N[state]).cancel(values.D.quo(Poly(1 - alpha)), include=False)
    top, bottom = _with_integers(top * scale, bottom)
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
    values = _vector([Integer(0)] * system.size)
    for n in range(last, -1, -1):
        reached = sum(probabilities[n:])
        goes_on = 1 - probabilities[n] / reached if reached else Integer(0)
        values = least(column(options(system, values, factor * goes_on)))
    name = Function("V0")(*start)
    reason = f"Take the least of the four terms in each state, from period {last} back to 0"
    return d.result(name, d.evaluate(reason, _entry(values, state), name=name))


def data_in_words(changes: dict[str, Any]) -> str:
    """Which data a page is about. ``changes`` are the caller's keywords."""
    if changes.keys() >= example().keys():
        return ""
    but = f", with other values for {', '.join(sorted(changes))}" if changes else ""
    return f"The data are those of the paper's example{but}."


def least(terms: list[Any]) -> DomainMatrix:
    """The least of each state's four terms."""
    minima = [[min(terms[k : k + 4])] for k in range(0, len(terms), 4)]
    return DomainMatrix(minima, (len(minima), 1), QQ).to_sparse()


def show_policy(d: Derivation, reason: str, system: Model, actions: Actions) -> None:
    table = system.table(actions)
    name = MatrixSymbol("a", *table.shape)
    d.define(f"{reason}, with a row for each i and a column for each r", name, table)


def show_solved(d: Derivation, values: RationalValues) -> None:
    """Prove that N/D solves the policy's equations for every α."""
    residuals = values.excesses([4 * s + a for s, a in enumerate(values.actions)])
    reason = (
        "Let c and M be the policy's costs and transition matrix. Its values are N/D, where D = "
        "det(I − αM) and N = cD + αMN. The largest coefficient of the residual of that equation is"
    )
    _vanish(d, reason, (residual.max_norm() for residual in residuals))


def certify(d: Derivation, equation: str, actions: Actions, excesses: DomainMatrix) -> None:
    """Prove that the policy's own terms equal the left side, and that no other is less."""
    own: list[Any] = []
    others: list[Any] = []
    for row, excess in enumerate(column(excesses)):
        (own if row % 4 == actions[row // 4] else others).append(excess)
    reason = f"Put the values into {equation}. The largest residual of the policy's own terms is"
    _vanish(d, reason, map(QQ.to_sympy, own))
    reason = f"The least excess of the other {len(others)} terms over the left side is"
    margin = d.evaluate(reason, QQ.to_sympy(min(others)), name=_EXCESS)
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


def _vector(entries: list[Any]) -> DomainMatrix:
    return DomainMatrix([[QQ.from_sympy(e)] for e in entries], (len(entries), 1), QQ).to_sparse()


def _entry(values: DomainMatrix, state: int) -> Rational:
    return QQ.to_sympy(column(values)[state])
