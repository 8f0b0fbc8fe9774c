"""One view of a lifetime law, whichever library it comes from."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from ..calculus.panels import Curve, Primitive, primitive
from ..inputs.errors import DomainError
from ..inputs.reading import Array, as_array, shared_index
from .curves import Curves, Family, Members, NoDensity, Offered, Unusable, picked
from .from_fitted import from_lifelines, from_reliability, from_relife, from_surpyval, own_survival
from .from_scipy import PARAMETER, from_scipy
from .from_sympy import from_sympy
from .members import one_by_one, scattered
from .vetting import FAR_ENOUGH, accurate_between, screen, vetted

__all__ = ["Curve", "Family", "Lifetime", "Primitive", "as_lifetime", "parameters_of"]

_READERS: dict[str, Callable[[Any], Offered]] = {
    "sympy": from_sympy,
    "relife": from_relife,
    "reliability": from_reliability,
    "lifelines": from_lifelines,
    "surpyval": from_surpyval,
}


@dataclass(frozen=True, eq=False, repr=False)
class Lifetime:
    """A continuous law on [0, ∞). For a fleet, the functions broadcast against its parameters.

    They take arrays of any shape, and any age: 0, inf and those outside the support too.
    """

    sf: Curve
    cdf: Curve
    pdf: Curve
    ppf: Curve
    isf: Curve
    mean: Callable[[], Any]
    lower: Any
    upper: Any
    _curves: Curves | None = field(default=None, kw_only=True)
    _members: dict[int, "Lifetime"] = field(default_factory=dict, init=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the fleet, and () for one law."""
        return np.shape(self.lower)

    @property
    def family(self) -> Family | None:
        """The shape and scale, if the law is a plain Weibull or gamma."""
        return self._complete.own.family

    @cached_property
    def reach(self) -> Any:
        """The greatest age at which the hazard is known. Later ones are extrapolated."""
        whole = self._complete
        if whole.own.reach is not None:
            return whole.own.reach
        if not self.shape or np.all(self.upper < np.inf):
            return np.inf
        try:
            screen(whole)
        except Unusable:  # the member at fault says so when it is taken alone
            return 0.0
        return accurate_between(whole)[1]

    @property
    def doubt(self) -> float:
        """The relative error of the hazard at ``reach``."""
        return self._complete.own.doubt

    @cached_property
    def needs_mending(self) -> bool:
        """Whether a fleet's functions fail so early that its members must be taken one by one."""
        if not self.shape or np.ndim(self._complete.own.reach):  # it was taken from another
            return False
        return bool(np.any(self.cumulative_hazard(self.reach) < FAR_ENOUGH))

    def hazard(self, t: Any) -> Any:
        return self._complete.hazard(t)

    def cumulative_hazard(self, t: Any) -> Any:
        return self._complete.cumulative_hazard(t)

    def landmarks(self) -> Array:
        """Ascending ages along a new first axis, from ``lower`` to a survival of 5e-296."""
        return self._complete.landmarks()

    def integral(self, integrand: Curve, shape: tuple[int, ...] = (), floor: Any = 0) -> Primitive:
        """The integral from age 0, as a function of its end, on panels that follow this law.

        ``integrand`` is nonnegative and may broadcast the fleet to ``shape``. The result has
        13 digits, of itself or of ``floor``.
        """
        shape = np.broadcast_shapes(shape, self.shape)
        edges = np.stack([np.broadcast_to(age, shape) for age in (0.0, *self.landmarks())])
        with np.errstate(all="ignore"):
            return primitive(integrand, edges, floor=floor)

    def take(self, members: Members) -> "Lifetime":
        """These members of the flattened fleet, as a fleet of their shape. One law stays itself.

        The members of a fleet whose functions fail early in the tail are repaired one by one.
        """
        if not self.shape:
            return self
        if self.needs_mending:
            return _lifetime(one_by_one(self._member, members))
        reach = picked(self.reach, self.shape, members)[()]
        return _lifetime(replace(self._taken(members), reach=reach))

    def member(self, index: tuple[int, ...]) -> "Lifetime":
        """One law of a fleet."""
        return self._member(int(np.ravel_multi_index(index, self.shape))) if self.shape else self

    def _member(self, place: int) -> "Lifetime":
        if place not in self._members:
            own = self._taken(np.array(place))
            self._members[place] = _lifetime(vetted(own) if own.reach is None else own)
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


def as_lifetime(law: Any, name: str = "lifetime", *, fleet: bool = False) -> Lifetime:
    """Adapt ``law``. Unless ``fleet``, it must be one law and not an array of them."""
    if numbers := _plain_numbers(law):
        return _remembered(law, numbers, name)
    return _checked(law, name, fleet)


def _plain_numbers(law: Any) -> tuple[Any, ...] | None:
    """The parameters of one frozen law of SciPy's own, whose functions depend on nothing else."""
    if type(getattr(law, "dist", None)).__module__ != "scipy.stats._continuous_distns":
        return None
    is_plain = all(type(v) in (float, int, np.float64) for v in (*law.args, *law.kwds.values()))
    return (law.dist, law.args, *law.kwds.items()) if is_plain else None


@lru_cache(maxsize=32)
def _remembered(law: Any, numbers: tuple[Any, ...], name: str) -> Lifetime:
    """A law that is passed again keeps its tables, unless its numbers have been changed."""
    return _checked(law, name, fleet=False)


def _checked(law: Any, name: str, fleet: bool) -> Lifetime:
    try:
        adapted = law if isinstance(law, Lifetime) else _adapted(law, name, fleet)
    except Unusable as cause:
        kind = NoDensity if isinstance(cause, NoDensity) else DomainError
        raise kind(f"{name} {cause}") from None
    _require_ages(adapted, name, fleet)
    return adapted


def parameters_of(law: Any) -> tuple[list[Any], Callable[..., Any]]:
    """The parameters of a frozen SciPy law, or ReLife's covariates and ages, as they were given.

    With them comes a function that makes the law from others. Any other law has none to give.
    """
    if hasattr(law, "dist") and hasattr(law, "kwds") and hasattr(law, "pdf"):
        return [*law.args, *law.kwds.values()], partial(_refrozen, law)
    if type(law).__name__ == "_FrozenParametricLifetimeModel":
        inner, make = parameters_of(law.unfrozen)
        return [*law.args, *inner], partial(_with_covariates, make, len(law.args))
    if type(law).__name__ == "_LeftTruncatedModel":
        inner, make = parameters_of(law.baseline)
        return [law.a0, *inner], partial(_at_age, make)
    return [], partial(_itself, law)


def from_offered(law: Offered) -> Lifetime:
    """One law that a reader has taken out of a library's model."""
    _require_ages(law, "lifetime", fleet=False)
    return _lifetime(vetted(law) if law.reach is None else law)


def _with_covariates(make: Callable[..., Any], count: int, *values: Any) -> Any:
    return make(*values[count:]).freeze(*values[:count])


def _at_age(make: Callable[..., Any], a0: Any, *values: Any) -> Any:
    return make(*values).apply_condition(a0=a0)


def _itself(law: Any) -> Any:
    return law


def _refrozen(law: Any, *values: Any) -> Any:
    """A copy, because freezing anew takes SciPy half a millisecond."""
    twin = object.__new__(type(law))
    named = dict(zip(law.kwds, values[len(law.args) :], strict=True))
    vars(twin).update(vars(law), args=values[: len(law.args)], kwds=named)
    return twin


def _adapted(law: Any, name: str, fleet: bool) -> Lifetime:
    if isinstance(law, type):
        raise Unusable(f"is the class {law.__name__}: fit it, or call it with its parameters")
    given, make = parameters_of(law)
    shared_index({f"parameter {k + 1} of {name}": value for k, value in enumerate(given)})
    given = [np.array(as_array(PARAMETER, value))[()] for value in given]  # a copy of its own
    law = make(*given)
    offered = _made(make, given)
    _require_ages(offered, name, fleet)
    is_single = not np.ndim(offered.lower)
    adapted = _lifetime(vetted(offered) if is_single and offered.reach is None else offered)
    # A classic SciPy law is its own functions, a SymPy law has been compared by its density, and
    # a fleet without quantiles was not translated.
    is_compared = hasattr(law, "_parse_args") or hasattr(law, "kwds") or hasattr(law, "pspace")
    if not is_compared and (is_single or offered.ppf):
        _require_same_survival(adapted, law)
    return adapted


def _made(make: Callable[..., object], given: list[Array]) -> Offered:
    offered = _read(make(*given))
    if offered.take or not given:
        return offered
    return replace(offered, take=partial(_remade, make, given, np.shape(offered.lower)))


def _remade(
    make: Callable[..., object], given: list[Array], shape: tuple[int, ...], members: Members
) -> Offered:
    return _made(make, [picked(value, shape, members)[()] for value in given])


def _require_same_survival(adapted: Lifetime, model: Any) -> None:
    """Another release of a library may keep a parameter where we do not look."""
    ages = adapted.isf(np.reshape([0.9, 0.5, 0.1], (3, *[1] * len(adapted.shape))))
    with np.errstate(all="ignore"):
        ours, own = adapted.sf(ages), np.reshape(own_survival(model, ages), ages.shape)
    if np.any(gaps := np.abs(own - ours) > 1e-6):
        raise Unusable(
            f"was misread: at the age {ages[gaps][0]:.6g} its own survival is {own[gaps][0]:.6g}, "
            f"and its parameters give {ours[gaps][0]:.6g}. Pass it as a SciPy distribution"
        )


def _require_ages(law: Lifetime | Offered, name: str, fleet: bool) -> None:
    invalid = ~np.less(law.lower, law.upper)
    if np.any(invalid):
        raise DomainError(f"the parameters of {name} are not valid for its family{_at(invalid)}")
    if np.any(law.lower < 0):
        raise DomainError(
            f"{name} has mass below zero{_at(law.lower < 0)}: its support starts at "
            f"{np.min(law.lower)}. Truncate it at 0, or give your own rv_continuous a=0"
        )
    if np.ndim(law.lower) and not fleet:
        raise DomainError(f"{name} must be one distribution, not an array of them")


def _read(law: Any) -> Offered:
    for kind in type(law).__mro__:
        if reader := _READERS.get(kind.__module__.partition(".")[0]):
            return reader(law)
    offered = from_scipy(law)
    if offered is None:
        raise Unusable(
            "must be a continuous distribution of SciPy or sympy.stats, or a model fitted by "
            f"ReLife, reliability, lifelines or SurPyval, not {type(law).__name__}"
        )
    return offered


def _lifetime(offered: Offered) -> Lifetime:
    c = Curves(offered)
    ends = offered.lower, offered.upper
    return Lifetime(c.sf, c.cdf, c.pdf, c.ppf, c.isf, c.mean, *ends, _curves=c)


def _at(wrong: Any) -> str:
    if not np.ndim(wrong):
        return ""
    return f" at index {', '.join(map(str, np.argwhere(wrong)[0]))}"
