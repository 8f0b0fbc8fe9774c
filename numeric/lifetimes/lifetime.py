"""One view of a lifetime law, whichever library it comes from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ..calculus.panels import Curve, Primitive, primitive
from ..inputs.errors import DomainError
from ..inputs.reading import Array
from .curves import Curves, Family, Offered
from .from_fitted import from_lifelines, from_reliability, from_relife, from_surpyval
from .from_scipy import Unusable, from_scipy
from .from_sympy import from_sympy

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

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the fleet, and () for one law."""
        return np.shape(self.lower)

    @property
    def family(self) -> Family | None:
        """The shape and scale, if the law is a plain Weibull or gamma."""
        return self._complete.own.family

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

    def member(self, index: tuple[int, ...]) -> "Lifetime":
        """One law of a fleet. Each call of its functions evaluates the whole fleet."""
        if not self.shape:
            return self
        sf, cdf, pdf = (partial(_of_member, f, index) for f in (self.sf, self.cdf, self.pdf))
        return _lifetime(Offered(self.lower[index], self.upper[index], sf, cdf, pdf))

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
    try:
        adapted = law if isinstance(law, Lifetime) else _lifetime(_read(law))
    except Unusable as cause:
        raise DomainError(f"{name} {cause}") from None
    invalid = ~np.less(adapted.lower, adapted.upper)
    if np.any(invalid):
        raise DomainError(f"the parameters of {name} are not valid for its family{_at(invalid)}")
    if np.any(adapted.lower < 0):
        raise DomainError(
            f"{name} has mass below zero{_at(adapted.lower < 0)}: its support starts at "
            f"{np.min(adapted.lower)}. Truncate it at 0, or choose a law of positive ages"
        )
    if adapted.shape and not fleet:
        raise DomainError(f"{name} must be one distribution, not an array of them")
    return adapted


def parameters_of(law: Any) -> tuple[list[Any], Callable[..., Any]]:
    """The parameters of a frozen SciPy or ReLife law as they were given, labels and all.

    With them comes a function that makes the law from others. Any other law has none to give.
    """
    if hasattr(law, "dist") and hasattr(law, "kwds") and hasattr(law, "pdf"):
        return [*law.args, *law.kwds.values()], partial(_refrozen, law)
    if type(law).__name__ == "_FrozenParametricLifetimeModel":
        return list(law.args), law.unfrozen.freeze
    return [], lambda: law


def _refrozen(law: Any, *values: Any) -> Any:
    """A copy, because freezing anew takes SciPy half a millisecond."""
    twin = object.__new__(type(law))
    named = dict(zip(law.kwds, values[len(law.args) :], strict=True))
    vars(twin).update(vars(law), args=values[: len(law.args)], kwds=named)
    return twin


def _read(law: Any) -> Offered:
    if isinstance(law, type):
        raise Unusable(f"is the class {law.__name__}: fit it, or call it with its parameters")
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


def _of_member(curve: Curve, index: tuple[int, ...], values: Array) -> Array:
    return curve(values.reshape(*values.shape, *[1] * len(index)))[(..., *index)]


def _at(wrong: Any) -> str:
    if not np.ndim(wrong):
        return ""
    return f" at index {', '.join(map(str, np.argwhere(wrong)[0]))}"
