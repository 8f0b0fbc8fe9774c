"""One view of a lifetime law, whichever library it comes from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import DomainError
from .inputs import Array

Curve = Callable[[Any], Any]


@dataclass(frozen=True)
class Lifetime:
    """A continuous law on [0, ∞). For a fleet, the functions broadcast against its parameters."""

    sf: Curve
    cdf: Curve
    pdf: Curve
    ppf: Curve
    isf: Curve
    mean: Callable[[], Any]
    lower: Any
    upper: Any

    def sample(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return np.asarray(self.ppf(generator.random(size)), float)


def as_lifetime(law: Any, name: str = "lifetime", *, fleet: bool = False) -> Lifetime:
    """Adapt ``law``. Unless ``fleet``, it must be one law and not an array of them."""
    if isinstance(law, Lifetime):
        adapted = law
    elif hasattr(law, "ccdf"):
        adapted = Lifetime(
            law.ccdf, law.cdf, law.pdf, law.icdf, law.iccdf, law.mean, *law.support()
        )
    elif hasattr(law, "isf") and hasattr(law, "pdf"):
        adapted = Lifetime(law.sf, law.cdf, law.pdf, law.ppf, law.isf, law.mean, *law.support())
    else:
        raise DomainError(f"{name} must be a continuous distribution, not {type(law).__name__}")
    if np.any(np.isnan(adapted.lower)):
        raise DomainError(f"the parameters of {name} are not valid for its family")
    if np.any(adapted.lower < 0):
        raise DomainError(
            f"{name} has mass below zero: its support starts at {np.min(adapted.lower)}"
        )
    if np.ndim(adapted.lower) and not fleet:
        raise DomainError(f"{name} must be one distribution, not an array of them")
    return adapted
