"""A stated model's formulas beside its simulation, and its theorem beside the search."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic import DerivationError
from symrenew.symbolic.cycles import Cycle, parts
from symrenew.symbolic.cycles.criteria import CRITERIA

from ..checking.checks import (
    STANDARD_ERRORS,
    Check,
    Checks,
    compare,
)
from ..inputs.floating import with_default_errstate
from ..inputs.reading import one_of, whole
from ..inputs.types import LifetimeLike
from ..showing.results import MOST_RUNS, Estimate
from .formulas import derivable, value_at
from .model import Setting, read_setting
from .optimum_checks import VALUE_TOLERANCE, listed, skipped, theorem_against_search
from .simulation import estimated, played
from .solution import MEASURES, Solution
from .solver import Decisions, decision_names, solved

_TAIL = math.erfc(STANDARD_ERRORS / math.sqrt(2)) / 2
"""How often a correct simulation strays past its tolerance on one side."""


@with_default_errstate
def check(
    model: Cycle,
    /,
    *decisions: Decisions,
    criterion: str = "cost_rate",
    runs: int = 100_000,
    seed: int = 0,
    **values: float | LifetimeLike,
) -> Checks:
    """Compare a model's formulas with a simulation, and its theorem with a search.

    The criterion, the mean length and the probability of each end are simulated at the optimum.
    The optimum's decision, value, theorem and ``moves`` are compared with ``solve``. With several
    decisions, the theorem for each holds the others at their optimal values.

    Parameters
    ----------
    model : Cycle
        The statement.
    *decisions : Symbol or str
        As for ``solve``. With none, only the formulas are checked.
    criterion : str, optional
        As for ``solve``.
    runs : int, optional
        The number of simulated cycles.
    seed : int, optional
        The seed of the random numbers.
    **values
        For one asset, a number for each other symbol and a lifetime for each general distribution.

    Returns
    -------
    Checks
        It is true if all checks pass.

    Examples
    --------
    >>> from scipy import stats
    >>> from symrenew.symbolic import textbook
    >>> bool(check(textbook.age_replacement(), "T", X=stats.gamma(3), cp=1, cf=5))
    True
    """
    one_of("criterion", criterion, CRITERIA)
    runs, seed = whole("runs", runs, least=2, most=MOST_RUNS), whole("seed", seed)
    names = decision_names(model, decisions)
    setting = read_setting(model, values, criterion, names)
    derived = derivable(model, criterion, names)
    notes = ["No decision was named, so no optimum is checked."] * (not names)
    optima: list[Check] = []
    if names:
        best = solved(setting, criterion, names)
        for name in names:
            optima += theorem_against_search(derived, setting, best, name, values, notes)
        if (point := _well_inside(best)) != best._point:
            notes.append(f"The optimum is at an end, so the simulation is at {listed(point)}.")
        setting = read_setting(model, values | point, criterion)
    means = _formulas_against_simulation(derived, setting, criterion, runs, seed, notes)
    return Checks((*means, *optima), tuple(notes))


def _formulas_against_simulation(
    model: Cycle, setting: Setting, criterion: str, runs: int, seed: int, notes: list[str]
) -> list[Check]:
    out, generator = played(setting, criterion, runs, seed)
    causes: list[str] = []
    kinds = (criterion, "mean_length")
    found = [estimated(setting, kind, None, out, generator, causes.append) for kind in kinds]
    notes += [f"{cause[0].upper()}{cause[1:]}: use more runs." for cause in dict.fromkeys(causes)]
    closed = value_at(getattr(model, criterion)(), setting)
    checks = [_mean(MEASURES[criterion], closed, found[0], model)]
    for end in (None, *(model.ends if len(model.ends) > 1 else ())):
        what = "mean length" if end is None else f"probability of “{end.name}”"
        try:
            formula = model.mean_length() if end is None else model.probability(end.name)
        except DerivationError as refusal:
            notes.append(skipped(f"The {what}", refusal))
            continue
        closed = value_at(formula, setting)
        if end is None:
            checks.append(_mean(what, closed, found[1], model))
        else:
            checks.append(_probability(what, closed, out.ending == model.ends.index(end)))
    return checks


def _mean(what: str, closed: float, found: Estimate, model: Cycle) -> Check:
    """Runs that are all alike may still have missed a rare kind, which no standard error shows."""
    check = compare(what, "", closed, found)
    is_random = not all(isinstance(source, parts.Every) for source in model.sources)
    unseen = -math.log(_TAIL) / found.runs * abs(found.mean) * is_random
    return replace(check, tolerance=max(check.tolerance, unseen))


def _probability(what: str, closed: float, happened: Any) -> Check:
    """By the binomial distribution, since an end that no run saw has a standard error of 0."""
    runs, seen = happened.size, int(happened.sum())
    if closed > seen / runs:  # the ends of Clopper and Pearson's interval
        edge = 1 - scipy.special.betaincinv(runs - seen, seen + 1, _TAIL) if seen < runs else 1
    else:
        edge = scipy.special.betaincinv(seen, runs - seen + 1, _TAIL) if seen else 0
    tolerance = abs(float(edge) - seen / runs) + VALUE_TOLERANCE
    return Check(what, "", closed, seen / runs, "simulation", tolerance)


def _well_inside(best: Solution) -> dict[str, float]:
    """The decisions, with a typical value for one at an end, where a cycle may have no length."""
    chosen: dict[str, float] = {}
    for name in best._problem.form.decisions:
        with np.errstate(all="ignore"):
            axis, place = best._problem.axis(name, chosen), best._point[name]
        lower, upper = axis.lower.item(), axis.upper.item()
        is_inside = lower <= place <= upper if isinstance(place, int) else lower < place < upper
        chosen[name] = place if is_inside else float(axis.typical()[0])
    return chosen
