"""What accrues over one cycle of an (nᵢ, N) policy, by quadrature over the age of Part 0."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...checking.gauss import integral
from ...inputs.reading import Array


@dataclass(frozen=True)
class Cycle:
    n: Array
    N: float
    lam: Array
    kinks: tuple[float, ...] = ()

    def in_place(self, x: float | Array) -> Any:
        """The probability that no failure has ended the cycle by the age x."""
        return np.exp(-integral(lambda age: self.ending(age).sum(axis=-1), 0, x, self.n))

    def ending(self, x: Array) -> Array:
        """The rate at which each part ends the cycle at the age x."""
        return self.lam * (x[..., None] > self.n)

    def mean(self, running: Callable[[Array], Any], low: float = 0, high: float = np.inf) -> float:
        """The total of what accrues at the rate ``running`` between two ages."""
        end = min(high, self.N, self.n.max() + 50 / self.lam.sum())
        return integral(lambda x: running(x) * self.in_place(x), low, end, [*self.n, *self.kinks])

    def reaches_the_end(self) -> float:
        return self.in_place(self.N) if self.N < np.inf else 0.0
