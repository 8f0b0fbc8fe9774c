"""Reading a caller's shock rate, damage law and survival function."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.floating import filtered
from ..inputs.reading import Array, as_array, number, plain
from ..lifetimes.lifetime import Lifetime, as_lifetime
from .damage import Atoms, atoms_of, in_units, is_discrete, typical_size

REACHED = 1 - 1e-11
"""Discrete damage has reached a level when it is this share of it: the rest is rounding."""

_SCAN = np.r_[0, 2.0 ** np.arange(-20, 60.1, 0.25)]
"""Where the assumptions are first tried, in typical shocks."""
_FADED = 1e-250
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
    given_rate: Callable[[Any], Any] | float
    given_survival: Callable[[Any], Any] | None
    """None if the system survives everything below the level."""

    def rate(self, damage: Array) -> Array:
        """λ. The caller's function is only asked below the level."""
        if not callable(self.given_rate):
            return np.full(damage.shape, self.given_rate)
        damage = np.minimum(damage, np.nextafter(self.level, 0))
        rates = called_on("rate", self.given_rate, damage, overflow=np.inf)
        _require("rate", damage, rates, (rates > 0) & (rates < np.inf), "positive and finite")
        return rates

    def survival(self, damage: Array) -> Array:
        """r."""
        slack = REACHED if isinstance(self.damage, Atoms) and not self.given_survival else 1
        below = damage < self.level * slack
        chances = below.astype(float)
        if self.given_survival:
            chances[below] = _chances(self.given_survival, damage[below])
        return chances

    def require_assumptions(self, damages: Array) -> None:
        """Refuse a breach of (a) or (b) between any two of these ascending damages."""
        _require_a(damages, self.survival(damages))
        rates = self.rate(damages)
        breach = "assumption (b) does not hold: rate must not fall"
        _require_ascending(breach, "rate", damages, rates, rates * _ROUNDING)


def read_model(rate: Any, damage: Any, survival: Any) -> Shocks:
    law: Any
    if is_discrete(damage):
        law, typical = None, typical_size(damage)
    elif isinstance(damage, Number | str | np.ndarray | list | tuple) or _is_sympy_number(damage):
        typical = number("damage", damage, "positive")
        law = in_units(np.array([typical]), np.ones(1))
    else:
        law = as_lifetime(damage, "damage")
        typical = float(law.isf(0.25))
    scan = typical * _SCAN
    if hasattr(survival, "cdf") or hasattr(survival, "pspace"):  # the law of the strength
        survival = as_lifetime(survival, "survival").sf
    if callable(survival):
        scan, fatal, level = _scanned(survival, scan)
        is_step = level < np.inf and _chances(survival, np.nextafter([level], 0))[0] == 1
        survival = None if is_step and isinstance(law, Lifetime) else survival
    else:
        fatal = level = number("survival, as a failure level,", survival, "positive")
        survival, scan = None, scan[scan < level]
    if callable(rate):
        scan = _where_defined(scan, called_on("rate", rate, scan, overflow=np.inf), typical)
    else:
        rate = number("rate", rate, "positive")
    model = Shocks(law or atoms_of(damage, fatal), typical, level, scan, rate, survival)
    model.require_assumptions(scan)
    return model


def _scanned(survival: Callable[[Any], Any], scan: Array) -> tuple[Array, float, float]:
    """The scan below the failure level, the first damage at which r is 0, and that level.

    A function that only underflows to 0 has no level.
    """
    typical = scan[-1] / _SCAN[-1]
    scan = _where_defined(scan, called_on("survival", survival, scan, overflow=0.0), typical)
    chances = _chances(survival, scan)
    _require_a(scan, chances)
    if chances[-1] == 1:
        raise DomainError("survival is 1 at every damage, so the system never fails")
    if chances[0] == 0:
        raise DomainError("survival is 0 for a new system: it must be positive at damage 0")
    if chances[-1] > 0:
        return scan, np.inf, np.inf
    first = int(np.argmin(chances > 0))
    safe, fatal = border(lambda z: _chances(survival, z) == 0, scan[first - 1], scan[first])
    if safe == 0:
        raise DomainError("survival is 0 at any damage above 0: give a positive failure level")
    if _chances(survival, np.array([safe]))[0] < _FADED:
        return scan, fatal, np.inf
    return scan[:first], fatal, fatal


def border(is_past: Callable[[Array], Any], low: float, high: float) -> tuple[float, float]:
    """The two neighbouring floats in [low, high] between which ``is_past`` turns true."""
    while (inner := _between(low, high)).size:
        first = int(np.argmax(np.r_[is_past(inner), True]))
        low, high = np.r_[low, inner, high][first : first + 2]
    return float(low), float(high)


def _between(low: float, high: float) -> Array:
    """Evenly spaced in their bits, so that 13 rounds find any float."""
    first, last = np.array([low, high]).view(np.int64).tolist()
    bits = {first + (last - first) * k // 32 for k in range(1, 32)} - {first}
    return np.array(sorted(bits), np.int64).view(np.float64)


def _where_defined(scan: Array, values: Array, typical: float) -> Array:
    """The scan up to where a function overflows, which is no error far from any real damage."""
    lost = ~np.isfinite(values) & (scan > 16 * typical)
    return scan[: np.argmax(lost)] if lost.any() else scan


def _chances(survival: Callable[[Any], Any], damage: Array) -> Array:
    chances = called_on("survival", survival, damage, overflow=0.0)
    _require("survival", damage, chances, (chances >= 0) & (chances <= 1), "between 0 and 1")
    return chances


def called_on(name: str, function: Callable[[Any], Any], damage: Array, overflow: float) -> Array:
    """Call a function on the whole array if it can take one, and otherwise on each number."""

    def single(point: float) -> Any:
        try:
            return function(point)
        except OverflowError:
            return overflow

    flat, what = damage.ravel(), f"the values of {name}"
    with np.errstate(all="ignore"), filtered("ignore", Warning):
        try:
            values = np.asarray(plain(what, function(flat.copy()))) if flat.size > 1 else None
        except Exception:  # a real fault shows again below, on a plain number
            values = None
        if values is None or values.shape != flat.shape:
            values = np.array(plain(what, [single(point) for point in flat.tolist()]))
    if values.shape != flat.shape:
        raise DomainError(f"{name} must give one number for one damage")
    values = values.astype(float) if values.dtype == bool else values
    return as_array(what, values).reshape(damage.shape)


def _require(name: str, damage: Array, values: Array, holds: Any, quality: str) -> None:
    if not holds.all():
        k = np.argmin(holds)
        found = f"{name}({damage.flat[k]:.9g}) = {values.flat[k]:.9g}"
        raise DomainError(f"{name} must be {quality}, but {found}")


def _require_a(damages: Array, chances: Array) -> None:
    breach = "assumption (a) does not hold: survival must not rise"
    _require_ascending(breach, "survival", damages, chances, _ROUNDING, sign=-1)


def _require_ascending(
    breach: str, name: str, damages: Array, values: Array, slack: Any, sign: int = 1
) -> None:
    signed = sign * values
    fallen = signed + slack < np.maximum.accumulate(signed)
    if fallen.any():
        later = int(np.argmax(fallen))
        pair = (int(np.argmax(signed[:later])), later)
        found = " and ".join(f"{name}({damages[k]:.9g}) = {values[k]:.9g}" for k in pair)
        raise DomainError(f"{breach} with the damage, but {found}")


def _is_sympy_number(value: Any) -> bool:
    return getattr(value, "is_number", False) is True
