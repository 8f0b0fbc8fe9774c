"""Reading the distributions that have no density: tables, estimated curves, cures and dead
arrivals.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from ..calculus.lattices import common_step
from ..inputs.errors import DomainError
from ..inputs.reading import Array
from .cured import with_cure
from .curves import FARTHEST, NoDensity, Unusable
from .from_fitted import failing_part, own_survival
from .from_scipy import ancestry
from .late_entry import counts_by_greenwood, require_early_record, require_observed
from .lifetime import Lifetime, as_lifetime, from_offered
from .stepped import Stepped
from .vetting import NO_SHARE

MOST_PERIODS = 2**20


class General(NamedTuple):
    working: Lifetime | Stepped
    """The distribution of a unit that works when it is fitted."""
    dead: float = 0.0
    """The share that is dead on arrival."""


def as_general(distribution: Any) -> General:
    """Adapt ``distribution``, which may be a fleet if it has a density."""
    try:
        return General(as_lifetime(distribution, fleet=True))
    except NoDensity as refusal:
        try:
            general = _table(distribution) or _curve(distribution) or _defective(distribution)
        except Unusable as cause:
            raise DomainError(f"lifetime {cause}") from None
        if general is None:
            raise refusal from None
        return general


def _table(distribution: Any) -> General | None:
    family = getattr(distribution, "dist", distribution)
    if not ancestry(family) & {"rv_discrete", "DiscreteDistribution"} or not hasattr(
        distribution, "pmf"
    ):
        return None
    if distribution is family and getattr(family, "numargs", None):
        raise Unusable(f"is a family: call it with its parameters ({family.shapes})")
    first, last = distribution.support()
    if np.ndim(first):
        raise Unusable("must be one table of periods, not an array of them")
    if np.isnan(first):
        raise Unusable("has parameters that are not valid for its family")
    if first < 0:
        raise Unusable(f"has mass below zero: its support starts at {first}")
    if hasattr(family, "xk"):
        ages = np.asarray(family.xk + (first - family.xk[0]), float)
        if not np.isfinite(ages).all():
            raise Unusable("is a table with an age that is not finite")
        return _stepped(ages, family.pk / family.pk.sum(), period=_period(ages))
    ages, probabilities = _listed(distribution, first, last)
    # So far from the cut, the probabilities that were dropped are below rounding.
    reach = (
        ages[probabilities > 1e20 * max(probabilities[-1], 1e-300)][-1]
        if ages[-1] < last
        else np.inf
    )
    return _stepped(ages, probabilities, period=_period(first + np.arange(3.0)), reach=reach)


def _listed(distribution: Any, first: float, last: float) -> tuple[Array, Array]:
    size = 64
    while True:
        ages = first + np.arange(min(size, last - first + 1), dtype=float)
        probabilities = distribution.pmf(ages)
        negligible = 1e-250 if size < MOST_PERIODS else 1e-40
        if abs(probabilities.sum() - 1) < 1e-6 and (
            ages[-1] >= last or probabilities[-1] < negligible
        ):
            return ages, probabilities / probabilities.sum()
        if size == MOST_PERIODS:
            raise Unusable(
                f"is a table whose probabilities do not die away within {MOST_PERIODS:,} periods, "
                "or do not add up to 1"
            )
        size *= 4


def _period(ages: Array) -> float:
    period = common_step(ages[ages > 0], ages[-1] / MOST_PERIODS) if ages[-1] else 1.0
    if period is None:
        raise Unusable(
            f"is a table whose ages are not multiples of one period, {MOST_PERIODS:,} at most"
        )
    return period


def _curve(model: Any) -> General | None:
    if (points := _points(model)) is None:
        return None
    ages, alive = (np.asarray(values, float) for values in points)
    if ages[0] < 0:
        raise Unusable(f"has mass below zero: its data start at {ages[0]}")
    probabilities = -np.diff(alive, prepend=1)
    if not (np.isfinite(ages).all() and np.all(probabilities >= 0)):
        raise Unusable("is a curve with a missing value, or a survival that increases")
    end = float(ages[-1]) if alive[-1] > 0 else np.inf
    return _stepped(ages, probabilities, float(alive[-1]), end=end)


def _points(model: Any) -> tuple[Any, Any] | None:
    """The observed ages, to the last, and the survival just after each."""
    kinds = ancestry(model)
    if kinds & {"KaplanMeierFitter", "NelsonAalenFitter"}:
        return _lifelines_points(model)
    if "NonParametric" in kinds:
        if model.model == "Turnbull":
            raise Unusable(_NO_AGES)
        if data := getattr(model, "data", None):
            exits = np.reshape(data["x"], (len(data["x"]), -1))[:, 0]
            require_observed(data["t"][:, 0], exits, model.x[model.d > 0])
        else:
            require_early_record(model.x, model.r, model.d)
        return model.x, model.R
    if kinds & {"ECDFResult", "EmpiricalDistributionFunction"}:
        curve = getattr(model, "sf", model)
        return curve.quantiles, curve._sf
    if type(model).__module__.startswith("relife") and kinds & {"KaplanMeier", "ECDF"}:
        ages, alive, errors = model.sf()
        if "KaplanMeier" in kinds:
            require_early_record(ages[1:], *counts_by_greenwood(alive, errors))
        return ages, alive
    return None


_NO_AGES = "is a non-parametric estimate from failures of unknown age: fit a parametric model"


def _lifelines_points(model: Any) -> tuple[Any, Any]:
    if not hasattr(model, "event_table"):
        raise Unusable("has not been fitted")
    if model._censoring_type.value != "right":
        raise Unusable(_NO_AGES)
    events = model.event_table
    if hasattr(model, "survival_function_"):
        curve = model.survival_function_.iloc[:, 0]
    else:
        curve = np.exp(-model.cumulative_hazard_.iloc[:, 0])
    failures = events.index[events["observed"] > 0]
    if model.entry is not None:
        require_observed(np.asarray(model.entry), np.asarray(model.durations), failures.to_numpy())
    if not failures.isin(curve.index).all():
        raise Unusable("is a curve whose timeline skips some failures: fit it without `timeline`")
    alive = np.r_[1, curve.loc[failures]]
    return np.r_[failures, events.index[-1]], np.r_[alive[1:], alive[-1]]


def _stepped(ages: Array, probabilities: Array, outlasting: float = 0.0, **rest: float) -> General:
    dead, later = float(probabilities[ages == 0].sum()), (ages > 0) & (probabilities > 0)
    if not later.any():
        raise Unusable("has no failure at an age above 0, and so says nothing of wear")
    working = probabilities[later].sum() + outlasting
    shares: Any = {"outlasting": outlasting / working, **rest}
    return General(Stepped(ages[later], probabilities[later] / working, **shares), dead)


def _defective(model: Any) -> General | None:
    failing: Any
    if parts := failing_part(model):
        offered, cured, dead = parts
        failing = from_offered(offered)
    elif "rv_continuous" in ancestry(getattr(model, "dist", model)):
        lower, upper = model.support()
        if np.ndim(lower):
            return None
        ends = np.array([np.nextafter(lower, upper) if lower else 1 / FARTHEST, FARTHEST])
        with np.errstate(all="ignore"):
            dead, cured = (float(s) * (s > 1e-9) for s in (model.cdf(ends[0]), model.sf(ends[1])))
        if (dead and lower) or not 0 < cured + dead < 1:
            return None
        failing = as_lifetime(_rescaled(model, cured, dead))
    else:
        return None
    general = General(with_cure(failing, cured / (1 - dead)), dead * (dead >= NO_SHARE))
    ages = failing.ppf([0.1, 0.5, 0.9])
    if not np.allclose(
        own_survival(model, ages), (1 - general.dead) * general.working.sf(ages), 0, 1e-6
    ):
        raise Unusable("was misread: its own survival is not the one that its parameters give")
    return general


def _rescaled(model: Any, cured: float, dead: float) -> Any:
    """The units of a SciPy distribution that work at first and fail in the end."""
    share = 1 - cured - dead

    class Failing(scipy.stats.rv_continuous):
        def _cdf(self, age: Array) -> Array:
            return (model.cdf(age) - dead) / share

    lower, upper = model.support()
    return Failing(a=lower, b=upper)
