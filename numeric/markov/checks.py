"""The derived optimum of a Markov decision model, beside policy iteration and a simulation."""

from collections.abc import Hashable
from dataclasses import replace

from symrenew.symbolic import DerivationError
from symrenew.symbolic.markov import Model
from symrenew.symbolic.markov.statement import Entry, PolicyLike
from symrenew.symbolic.markov.values import number_at, read_values

from ..checking.checks import Check, Checks, compare
from ..inputs.floating import with_default_errstate
from .dp.equations import EPSILON
from .process import as_domain_errors
from .simulation import simulate
from .solution import solve

_ROUNDING = 1e-12
"""Of reading the model's floats as decimals."""


@with_default_errstate
def check(
    model: Model,
    /,
    *,
    discount: Entry = 1,
    start: Hashable | None = None,
    runs: int = 10_000,
    seed: int = 0,
    **values: Entry,
) -> Checks:
    """Compare the derived least cost with that of ``solve``, and with a simulation of its policy.

    If the model is too large for a derivation, ``solve`` is compared with the simulation alone.

    Parameters
    ----------
    model : Model
        The statement.
    discount : float or Expr, default 1
        The discount factor for one unit of time. 1 gives the average cost per unit time.
    start : hashable, optional
        The state from which the cost is counted. By default it is the first.
    runs : int, optional
        The number of simulated runs.
    seed : int, optional
        The seed of the random numbers.
    **values
        A number for each symbol.

    Returns
    -------
    Checks
        It is true if all checks pass.

    Examples
    --------
    >>> keep, replace = [[0.5, 0.5], [0, 1]], [[1, 0], [1, 0]]
    >>> bool(check(Model.from_arrays([[0, 3], [6, 3]], [keep, replace])))
    True
    """
    best = solve(model, discount=discount, **values)
    with as_domain_errors():
        first = model.states[model.pairs.start(start)]
    noun = "The least discounted cost" if best.gain is None else "The least average cost"
    found = best.value[first] if best.gain is None else best.gain
    rounding = _ROUNDING + (EPSILON / (1 - best.discount) if best.gain is None else 0)
    tolerance = best.error + rounding * abs(found)

    def simulated(name: str, value: float, policy: PolicyLike) -> Check:
        run = simulate(
            model, policy, discount=discount, start=first, runs=runs, seed=seed, **values
        )
        own = compare(name, "", value, run)
        return replace(own, tolerance=max(own.tolerance, tolerance))

    try:
        derived = model.optimum(values, discount=discount, start=first)
        own = {name: values[name] for name in derived.value.symbols}
        exact = number_at(derived.value.expr, read_values(derived.value.symbols, own))
        assert exact is not None  # the conditions hold at this point
    except DerivationError as error:
        return Checks(
            (simulated(f"{noun} by solve", found, best.policy),),
            (f"Nothing was derived: {error}.",),
        )
    iterated = replace(compare(noun, "", exact, found, "policy iteration"), tolerance=tolerance)
    return Checks(
        (iterated, simulated("The cost of the derived policy", float(exact), derived.policy)), ()
    )
