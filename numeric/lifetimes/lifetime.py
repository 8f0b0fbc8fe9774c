"""One view of a lifetime distribution, whichever library it comes from."""

import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.panels import AgeFunction, Primitive, primitive
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.places import naming_labels, place_of
from ..inputs.reading import Array, as_array, shared_index
from ..inputs.types import Covariates, LifetimeLike
from .building import truncated
from .covariates import Rows, rows_of
from .curves import Curves, Family, Limit, Members, NoDensity, Offered, Unusable, picked
from .final_hazard import final_hazard
from .from_fitted import from_lifelines, from_reliability, from_relife, from_surpyval, own_survival
from .from_scipy import PARAMETER, from_scipy
from .from_sympy import from_sympy
from .members import one_by_one, scattered
from .parameters import library_of, parameters_of
from .regressions import Estimated, read_regression
from .vetting import FAR_ENOUGH, fleet_range, vetted

if TYPE_CHECKING:
    import pandas

__all__ = ["AgeFunction", "Family", "Lifetime", "Primitive", "as_lifetime", "parameters_of"]

_READERS: dict[str, Callable[[Any], Offered | None]] = {
    "sympy": from_sympy,
    "relife": from_relife,
    "reliability": from_reliability,
    "lifelines": from_lifelines,
    "surpyval": from_surpyval,
}
_NO_MASS = 1e-9
"""A smaller probability of a negative life counts as none."""


@dataclass(frozen=True, eq=False, repr=False)
class Lifetime:
    """A continuous distribution on [0, ∞), or a fleet of them.

    Its functions take arrays of any shape, and any age: 0, inf and those outside the support too.
    For a fleet they broadcast against its parameters.
    """

    sf: AgeFunction
    cdf: AgeFunction
    pdf: AgeFunction
    ppf: AgeFunction
    isf: AgeFunction
    mean: Callable[[], Array]
    lower: Array
    upper: Array
    _curves: Curves | None = field(default=None, kw_only=True)
    _positions: "pandas.Series | None" = field(default=None, kw_only=True)
    """For a labelled fleet: 0, 1, … under its labels. Solvers align it like any other parameter."""
    _members: dict[int, "Lifetime"] = field(default_factory=dict, init=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the fleet, and () for one distribution."""
        return np.shape(self.lower)

    @property
    def labels(self) -> "pandas.Index | None":
        """The index of the covariates that the fleet was made from, if they had one."""
        return None if self._positions is None else self._positions.index

    @property
    def family(self) -> Family | None:
        """The shape and scale, if the distribution is a plain Weibull or gamma."""
        return self._complete.own.family

    @property
    def onset(self) -> Array:
        """The least age at which the hazard is known. Earlier ones are extrapolated."""
        return self._range[0]

    @property
    def reach(self) -> Array:
        """The greatest age at which the hazard is known. Later ones are extrapolated."""
        return self._range[1]

    @cached_property
    @np.errstate(all="ignore")
    def _range(self) -> tuple[Array, Array]:
        own = self._complete.own
        if own.reach is not None:
            return np.asarray(own.onset), np.asarray(own.reach)
        return fleet_range(self._complete) if self.shape else (np.array(0.0), np.array(np.inf))

    def require_known(self, optimum: Array | float) -> None:
        """Refuse an optimal age at which the cdf is lost to rounding."""
        if np.any(is_early := (self.lower < optimum) & (optimum < self.onset)):
            raise DomainError(
                f"the optimal age{_at(is_early)} lies where the lifetime's cdf is lost to "
                "rounding: give its density, or a cdf that keeps its digits near 0"
            )

    @cached_property
    @np.errstate(all="ignore")
    def final_hazard(self) -> Limit:
        """The limit of the failure rate at infinite age, and a bound on its error.

        The error is inf if the rate is still increasing where it is last known, towards a limit
        that cannot be told. The limit is then given as inf.
        """
        whole = self._complete
        if self.needs_fixing:
            return self.take(np.arange(np.prod(self.shape)).reshape(self.shape)).final_hazard
        own = whole.own.final_hazard
        limit, error = own() if own else final_hazard(whole, self.reach)
        return np.broadcast_to(limit, self.shape)[()], np.broadcast_to(error, self.shape)[()]

    @property
    def doubt(self) -> float:
        """The relative error of the hazard at ``reach``."""
        return self._complete.own.doubt

    @cached_property
    def needs_fixing(self) -> bool:
        """Whether a fleet's functions fail so early that its members must be taken one by one."""
        if not self.shape or isinstance(self._complete.own.reach, np.ndarray):  # taken from another
            return False
        return bool(np.any(self.cumulative_hazard(self.reach) < FAR_ENOUGH))

    def hazard(self, t: ArrayLike) -> Array:
        """Return the failure rate f/R at these ages."""
        return self._complete.hazard(t)

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """Return −ln R at these ages, also where R itself underflows."""
        return self._complete.cumulative_hazard(t)

    def breakpoints(self) -> Array:
        """Ascending ages along a new first axis, from ``lower`` to a survival of 5e-296."""
        return self._complete.breakpoints()

    def integral(
        self, integrand: AgeFunction, shape: tuple[int, ...] = (), floor: Array | float = 0
    ) -> Primitive:
        """The integral from age 0, as a function of its upper limit.

        ``integrand`` is nonnegative and may broadcast the fleet to ``shape``. The result has 13
        digits, of itself or of ``floor``.
        """
        shape = np.broadcast_shapes(shape, self.shape)
        edges = np.stack([np.broadcast_to(age, shape) for age in (0.0, *self.breakpoints())])
        with np.errstate(all="ignore"):
            return primitive(integrand, edges, floor=floor)

    def take(self, members: Members) -> "Lifetime":
        """These members of the flattened fleet, as a fleet of their shape. One distribution stays
        itself.

        The members of a fleet whose functions fail early in the tail are repaired one by one.
        """
        if not self.shape:
            return self
        if self._complete.own.is_total:
            return _lifetime(self._taken(members))
        if self.needs_fixing:
            return _lifetime(one_by_one(self._member, members))
        onset, reach = (picked(age, self.shape, members)[()] for age in self._range)
        return _lifetime(replace(self._taken(members), onset=onset, reach=reach))

    def member(self, index: tuple[int, ...]) -> "Lifetime":
        """One distribution of a fleet."""
        return self._member(int(np.ravel_multi_index(index, self.shape))) if self.shape else self

    @with_default_errstate
    def _member(self, place: int) -> "Lifetime":
        if place not in self._members:
            try:
                own = self._taken(np.array(place))
                self._members[place] = _lifetime(vetted(own) if own.reach is None else own)
            except Unusable as cause:
                where = place_of([*map(int, np.unravel_index(place, self.shape))])
                raise DomainError(f"the lifetime{where} {cause}") from None
        return self._members[place]

    def _taken(self, members: Members) -> Offered:
        own = self._complete.own
        return own.take(members) if own.take else scattered(self._complete, members)

    def sample(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return np.asarray(self.ppf(generator.random(size)), float)

    def __repr__(self) -> str:
        if self.shape:
            return f"<fleet of lifetimes, of shape {self.shape}>"
        return f"<lifetime from {self.lower:g} to {self.upper:g}>"

    @property
    def _complete(self) -> Curves:
        own = (self.sf, self.cdf, self.pdf, self.ppf, self.isf, self.mean)
        return self._curves or Curves(Offered(self.lower, self.upper, *own))


@with_default_errstate
def as_lifetime(
    law: LifetimeLike,
    name: str = "lifetime",
    *,
    fleet: bool = False,
    covariates: "Covariates | None" = None,
) -> Lifetime:
    """Read a distribution or a fitted model in the way that the solvers do.

    Parameters
    ----------
    law : distribution
        A continuous distribution of SciPy or ``sympy.stats``, or a model fitted by ReLife,
        ``reliability``, lifelines or SurPyval.
    name : str, optional
        What messages call it.
    fleet : bool, optional
        Whether to accept an array of distributions. Rows of covariates imply it.
    covariates : DataFrame, array, Series or dict, optional
        For a parametric regression of ReLife, lifelines or SurPyval. A DataFrame or a 2-D array
        gives a fleet with a distribution for each row, and results get the frame's index. A Series
        or a dict gives one distribution. Columns are matched by name if the fit has kept names,
        and are otherwise taken in order.

    Returns
    -------
    Lifetime
        It has ``sf``, ``cdf``, ``pdf``, ``hazard``, ``cumulative_hazard``, ``ppf``, ``isf`` and
        ``mean``. Solvers accept it too, and it keeps its tables from one call to the next.

    Examples
    --------
    >>> from scipy import stats
    >>> life = as_lifetime(stats.weibull_min(2, scale=1000))
    >>> life.hazard([0, 500, 1000]), life.mean().round(1)
    (array([0.   , 0.001, 0.002]), np.float64(886.2))
    """
    if covariates is not None:
        try:
            return regression_at(law, rows_of(covariates), name)[1]
        except Unusable as cause:
            raise DomainError(f"{name} {cause}") from None
    if numbers := _plain_numbers(law):
        return _remembered(cast(Hashable, law), numbers, name)
    return _checked(law, name, fleet)


def _plain_numbers(distribution: Any) -> tuple[Any, ...] | None:
    """The parameters of one frozen distribution of SciPy's own, whose functions depend on nothing
    else.
    """
    if type(getattr(distribution, "dist", None)).__module__ != "scipy.stats._continuous_distns":
        return None
    is_plain = all(
        type(v) in (float, int, np.float64)
        for v in (*distribution.args, *distribution.kwds.values())
    )
    return (distribution.dist, distribution.args, *distribution.kwds.items()) if is_plain else None


@lru_cache(maxsize=32)
def _remembered(distribution: Any, numbers: tuple[Any, ...], name: str) -> Lifetime:
    """A distribution that is passed again keeps its tables, unless its numbers have changed."""
    return _checked(distribution, name, fleet=False)


def _checked(distribution: Any, name: str, fleet: bool) -> Lifetime:
    try:
        adapted = (
            distribution
            if isinstance(distribution, Lifetime)
            else _adapted(distribution, name, fleet)
        )
    except Unusable as cause:
        kind = NoDensity if isinstance(cause, NoDensity) else DomainError
        raise kind(f"{name} {cause}") from None
    _require_ages(adapted, name, fleet)
    return adapted


def regression_at(fit: object, rows: Rows, name: str) -> tuple[Estimated, Lifetime]:
    """A regression at these covariates, and its labelled lifetimes at the estimated parameters."""
    model, own_prediction = read_regression(fit, rows)
    with naming_labels(() if rows.labels is None else [rows.labels]):
        life = at_parameters(model, model.estimate, name)
    quantiles = np.reshape(life.isf(_column_of_probabilities(life)), (3, -1))
    ages = np.unique(np.median(quantiles, axis=1))
    with np.errstate(all="ignore"):
        _require_agreement(ages[:, None], life.sf(ages[:, None]), own_prediction(ages))
    if rows.labels is None:
        return model, life
    positions = sys.modules["pandas"].Series(
        np.arange(len(rows.labels)), rows.labels.copy(deep=True)
    )
    return model, replace(life, _positions=positions)


def at_parameters(model: Estimated, values: Array, name: str, most: float = _NO_MASS) -> Lifetime:
    """A fit's distributions at these parameters, with at ``most`` that mass below zero."""
    with np.errstate(all="ignore"):  # A parameter that overflows is refused as not valid.
        offered = model.distribution(values)
    return from_offered(_from_zero(offered, most), name, fleet=True)


def fleet_of_lifetimes(lives: list[Lifetime], members: Members) -> Lifetime:
    """With the shape of ``members``, which count along the list."""
    return _lifetime(one_by_one(lives.__getitem__, members))


def from_offered(distribution: Offered, name: str = "lifetime", fleet: bool = False) -> Lifetime:
    """A distribution that a reader has taken out of a library's model."""
    _require_ages(distribution := _from_zero(distribution), name, fleet)
    is_unvetted = not np.ndim(distribution.lower) and distribution.reach is None
    return _lifetime(vetted(distribution) if is_unvetted else distribution)


def _adapted(distribution: Any, name: str, fleet: bool) -> Lifetime:
    if isinstance(distribution, type):
        raise Unusable(
            f"is the class {distribution.__name__}: fit it, or call it with its parameters"
        )
    if hasattr(distribution, "_is_drawn"):
        raise Unusable(
            "is uncertain, which only the textbook's three policies and cycles.solve take: pass "
            "the fit itself, or the fleet of its .draws"
        )
    given, make = parameters_of(distribution)
    shared_index({f"parameter {k + 1} of {name}": value for k, value in enumerate(given)})
    given = [np.array(as_array(PARAMETER, value))[()] for value in given]  # a copy of its own
    distribution = make(*given) if given else distribution
    offered = _with_members(make, given)
    _require_ages(offered, name, fleet)
    is_single = not np.ndim(offered.lower)
    adapted = _lifetime(vetted(offered) if is_single and offered.reach is None else offered)
    # A classic SciPy distribution is its own functions, one of SymPy has been compared by its
    # density, and a fleet without quantiles was not translated.
    is_compared = (
        hasattr(distribution, "_parse_args")
        or hasattr(distribution, "kwds")
        or hasattr(distribution, "pspace")
    )
    if not is_compared and (is_single or offered.ppf):
        _require_same_survival(adapted, distribution)
    return adapted


def _with_members(make: Callable[..., object], given: list[Array]) -> Offered:
    offered = _read(make(*given))
    if offered.take or not given:
        return offered
    return replace(offered, take=partial(_remade, make, given, np.shape(offered.lower)))


def _remade(
    make: Callable[..., object], given: list[Array], shape: tuple[int, ...], members: Members
) -> Offered:
    return _with_members(make, [picked(value, shape, members)[()] for value in given])


def _require_same_survival(adapted: Lifetime, model: Any) -> None:
    """Another release of a library may keep a parameter where we do not look."""
    ages = adapted.isf(_column_of_probabilities(adapted))
    with np.errstate(all="ignore"):
        _require_agreement(ages, adapted.sf(ages), own_survival(model, ages))


def _column_of_probabilities(life: Lifetime) -> Array:
    return np.reshape([0.9, 0.5, 0.1], (3, *[1] * len(life.shape)))


def _require_agreement(ages: Array, ours: Array, own: Array) -> None:
    ages, own = np.broadcast_to(ages, ours.shape), np.reshape(own, ours.shape)
    if np.any(gaps := np.abs(own - ours) > 1e-6):
        raise Unusable(
            f"was misread: at the age {ages[gaps][0]:.6g} its own survival is {own[gaps][0]:.6g}, "
            f"and its parameters give {ours[gaps][0]:.6g}. Pass it as a SciPy distribution"
        )


def _require_ages(distribution: Lifetime | Offered, name: str, fleet: bool) -> None:
    invalid = ~np.less(distribution.lower, distribution.upper)
    if np.any(invalid):
        raise DomainError(f"the parameters of {name} are not valid for its family{_at(invalid)}")
    if np.any(distribution.lower < 0):
        raise DomainError(
            f"{name} has mass below zero: its support starts at {np.min(distribution.lower)}"
        )
    if np.ndim(distribution.lower) and not fleet:
        raise DomainError(f"{name} must be one distribution, not an array of them")


def _read(distribution: Any) -> Offered:
    offered = _READERS.get(library_of(distribution), from_scipy)(distribution)
    if offered is None:
        raise Unusable(
            "must be a continuous distribution of SciPy or sympy.stats, or a model fitted by "
            f"ReLife, reliability, lifelines or SurPyval, not {type(distribution).__name__}"
        )
    return _from_zero(offered)


def _from_zero(distribution: Offered, most: float = _NO_MASS) -> Offered:
    """Truncate at 0 if next to no mass lies below, as for a normal life far above zero."""
    if not np.any(distribution.lower < 0) or not np.all(distribution.lower < distribution.upper):
        return distribution
    below = Curves(distribution).cdf(0.0)
    if np.any(is_refused := ~(below < most)):
        raise Unusable(
            f"has mass below zero{_at(is_refused)}: a probability of {np.max(below):.2g}, as its "
            f"support starts at {np.min(distribution.lower)}. Truncate it at 0, or give your own "
            "rv_continuous a=0"
        )
    return truncated(distribution, 0.0, np.inf)


def _lifetime(offered: Offered) -> Lifetime:
    c = Curves(offered)
    ends = offered.lower, offered.upper
    return Lifetime(c.sf, c.cdf, c.pdf, c.ppf, c.isf, c.mean, *ends, _curves=c)


def _at(is_wrong: ArrayLike) -> str:
    return place_of(np.argwhere(is_wrong)[0].tolist())
