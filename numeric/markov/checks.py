"""The derived optimum of a Markov decision model, beside policy iteration and a simulation."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from symrenew.symbolic import DerivationError
from symrenew.symbolic.markov import Model
from symrenew.symbolic.markov.statement import Entry, PolicyLike
from symrenew.symbolic.markov.values import named_symbols, number_at, read_discount, read_values

from ..checking.checks import Check, Checks, compare
from ..inputs.floating import with_default_errstate
from .dp.equations import EPSILON, Equations
from .process import as_domain_errors, read_process
from .simulation import simulate
from .solution import solve

_ROUNDING = 1e-12
"""Of reading the model's floats as decimals. That of the discount factor comes on top."""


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
    own = Equations.of(read_process(model, discount, values)).of_policy(best.policy.entries)
    size = (abs(own.costs) / np.where(own.weights, own.weights, np.inf)).max(initial=abs(found))
    rounding = _ROUNDING * abs(found) + EPSILON * size / (1 - best.discount or 1)
    tolerance = best.error + rounding

    def simulated(name: str, value: float, policy: PolicyLike) -> Check:
        run = simulate(
            model, policy, discount=discount, start=first, runs=runs, seed=seed, **values
        )
        check = compare(name, "", value, run)
        return replace(check, tolerance=max(check.tolerance, tolerance))

    try:
        derived = model.optimum(values, discount=discount, start=first)
        symbols = named_symbols([*model.pairs.symbols, *read_discount(discount).free_symbols])
        exact = number_at(derived.value.expr, read_values(symbols, values))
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
