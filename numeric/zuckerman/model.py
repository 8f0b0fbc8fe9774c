"""Reading a caller's shock rate, damage distribution and survival function."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Number
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Mask
from ..inputs.errors import DomainError
from ..inputs.floating import filtered
from ..inputs.reading import Array, as_array, number, plain
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import Lifetime, as_lifetime
from .damage import Atoms, atoms_of, in_units, is_discrete, typical_size

DamageFunction: TypeAlias = Callable[..., ArrayLike]
"""A caller's function of the damage. It takes one number, and may take an array too."""
RateLike: TypeAlias = float | DamageFunction
DamageLike: TypeAlias = float | LifetimeLike
SurvivalLike: TypeAlias = float | DamageFunction | LifetimeLike

REACHED = 1 - 1e-11
"""To allow for rounding, discrete damage has reached a level once it is this share of it."""

_SCAN = np.r_[0, 2.0 ** np.arange(-20, 60.1, 0.25)]
"""The damages at which the assumptions are first tested, in multiples of a typical shock."""
_UNDERFLOW = 1e-250
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Shocks:
    """The model, with functions that take arrays and check what they return."""

    damage: Atoms | Lifetime
    typical: float
    """The damage of a typical shock."""
    level: float
    """The damage from which failure is certain, or inf."""
    scan: Array
    """Damages below the level, over all scales at which the caller's functions have values."""
    given_rate: DamageFunction | float
    given_survival: DamageFunction | None
    """None if the system survives everything below the level."""

    def rate(self, damage: Array) -> Array:
        """The shock rate λ. The caller's function is evaluated only below the failure level."""
        if not callable(self.given_rate):
            return np.full(damage.shape, self.given_rate)
        damage = np.minimum(damage, np.nextafter(self.level, 0))
        rates = called_on("rate", self.given_rate, damage, overflow=np.inf)
        _require("rate", damage, rates, (rates > 0) & (rates < np.inf), "positive and finite")
        return rates

    def survival(self, damage: Array) -> Array:
        """The probability r of surviving a shock that leads to this damage."""
        slack = REACHED if isinstance(self.damage, Atoms) and not self.given_survival else 1
        below = damage < self.level * slack
        probabilities = below.astype(float)
        if self.given_survival:
            probabilities[below] = _probabilities(self.given_survival, damage[below])
        return probabilities

    def require_assumptions(self, damages: Array) -> None:
        """Refuse a model in which r increases (a) or λ decreases (b) on these ascending damages."""
        _require_a(damages, self.survival(damages))
        rates = self.rate(damages)
        violation = "assumption (b) does not hold: rate must be nondecreasing"
        _require_ascending(violation, "rate", damages, rates, rates * _ROUNDING)


def read_model(rate: RateLike, damage: DamageLike, survival: SurvivalLike) -> Shocks:
    distribution: Atoms | Lifetime | None
    if is_discrete(damage):
        distribution, typical = None, typical_size(damage)
    elif isinstance(damage, Number | str | np.ndarray | list | tuple) or _is_sympy_number(damage):
        typical = number("damage", damage, "positive")
        distribution = in_units(np.array([typical]), np.ones(1))
    else:
        distribution = as_lifetime(cast(LifetimeLike, damage), "damage")
        typical = float(distribution.isf(0.25))
    scan = typical * _SCAN
    if hasattr(survival, "cdf") or hasattr(survival, "pspace"):  # the distribution of the strength
        survival = as_lifetime(survival, "survival").sf
    function: DamageFunction | None = None
    if callable(survival):
        scan, fatal, level = _scanned(survival, scan)
        is_step = level < np.inf and _probabilities(survival, np.nextafter([level], 0))[0] == 1
        function = None if is_step and isinstance(distribution, Lifetime) else survival
    else:
        fatal = level = number("survival, as a failure level,", survival, "positive")
        scan = scan[scan < level]
    if callable(rate):
        scan = _where_defined(scan, called_on("rate", rate, scan, overflow=np.inf), typical)
    else:
        rate = number("rate", rate, "positive")
    model = Shocks(distribution or atoms_of(damage, fatal), typical, level, scan, rate, function)
    model.require_assumptions(scan)
    return model


def _scanned(survival: DamageFunction, scan: Array) -> tuple[Array, float, float]:
    """The scan below the failure level, the first damage at which r is 0, and that level.

    A function that only underflows to 0 has no level.
    """
    typical = scan[-1] / _SCAN[-1]
    scan = _where_defined(scan, called_on("survival", survival, scan, overflow=0.0), typical)
    probabilities = _probabilities(survival, scan)
    _require_a(scan, probabilities)
    if probabilities[-1] == 1:
        raise DomainError("survival is 1 at every damage, so the system never fails")
    if probabilities[0] == 0:
        raise DomainError("survival is 0 for a new system: it must be positive at damage 0")
    if probabilities[-1] > 0:
        return scan, np.inf, np.inf
    first = int(np.argmin(probabilities > 0))
    safe, fatal = border(lambda z: _probabilities(survival, z) == 0, scan[first - 1], scan[first])
    if safe == 0:
        raise DomainError("survival is 0 at any damage above 0: give a positive failure level")
    if _probabilities(survival, np.array([safe]))[0] < _UNDERFLOW:
        return scan, fatal, np.inf
    return scan[:first], fatal, fatal


def border(is_past: Callable[[Array], Mask], low: float, high: float) -> tuple[float, float]:
    """The two neighbouring floats in [low, high] between which ``is_past`` turns true."""
    while (inner := _between(low, high)).size:
        first = int(np.argmax(np.r_[is_past(inner), True]))
        low, high = np.r_[low, inner, high][first : first + 2]
    return float(low), float(high)


def _between(low: float, high: float) -> Array:
    """Floats evenly spaced in their bit patterns, so that 13 rounds can isolate any float."""
    first, last = np.array([low, high]).view(np.int64).tolist()
    bits = {first + (last - first) * k // 32 for k in range(1, 32)} - {first}
    return np.array(sorted(bits), np.int64).view(np.float64)


def _where_defined(scan: Array, values: Array, typical: float) -> Array:
    """Cut the scan where a function overflows, if that is far beyond a typical shock."""
    lost = ~np.isfinite(values) & (scan > 16 * typical)
    return scan[: np.argmax(lost)] if lost.any() else scan


def _probabilities(survival: DamageFunction, damage: Array) -> Array:
    probabilities = called_on("survival", survival, damage, overflow=0.0)
    _require(
        "survival",
        damage,
        probabilities,
        (probabilities >= 0) & (probabilities <= 1),
        "between 0 and 1",
    )
    return probabilities


def called_on(name: str, function: DamageFunction, damage: Array, overflow: float) -> Array:
    """Call a function on the whole array if it can take one, and otherwise on each number."""

    def single(point: float) -> ArrayLike:
        try:
            return function(point)
        except OverflowError:
            return overflow

    flat, what = damage.ravel(), f"the values of {name}"
    with np.errstate(all="ignore"), filtered("ignore", Warning):
        try:
            values = np.asarray(plain(what, function(flat.copy()))) if flat.size > 1 else None
        except Exception:  # a real error is raised again below, by the call on one number
            values = None
        if values is None or values.shape != flat.shape:
            values = np.array(plain(what, [single(point) for point in flat.tolist()]))
    if values.shape != flat.shape:
        raise DomainError(f"{name} must give one number for one damage")
    values = values.astype(float) if values.dtype == bool else values
    return as_array(what, values).reshape(damage.shape)


def _require(name: str, damage: Array, values: Array, holds: Mask, quality: str) -> None:
    if not holds.all():
        k = np.argmin(holds)
        found = f"{name}({damage.flat[k]:.9g}) = {values.flat[k]:.9g}"
        raise DomainError(f"{name} must be {quality}, but {found}")


def _require_a(damages: Array, probabilities: Array) -> None:
    violation = "assumption (a) does not hold: survival must be nonincreasing"
    _require_ascending(violation, "survival", damages, probabilities, _ROUNDING, sign=-1)


def _require_ascending(
    violation: str, name: str, damages: Array, values: Array, slack: float | Array, sign: int = 1
) -> None:
    signed = sign * values
    fallen = signed + slack < np.maximum.accumulate(signed)
    if fallen.any():
        later = int(np.argmax(fallen))
        pair = (int(np.argmax(signed[:later])), later)
        found = " and ".join(f"{name}({damages[k]:.9g}) = {values[k]:.9g}" for k in pair)
        raise DomainError(f"{violation} in the damage, but {found}")


def _is_sympy_number(value: object) -> bool:
    return getattr(value, "is_number", False) is True
