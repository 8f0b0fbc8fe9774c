"""An (nᵢ, N) policy with its value."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, require, shared_index
from ..showing import plotting
from ..showing.results import Result, Table
from .model import System

_MOST_SHOWN = 20
_MEANINGS = {
    "net_value": ("net value per unit time", "discounted net value"),
    "good_time": ("share of good time", "discounted good time"),
    "ratio": ("good time per unit cost", "discounted good time per unit cost"),
    "imputed": ("G⁺", "discounted G⁺"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Policy(Result):
    """Replace Part 0 with a failed Part i from the age ``n[i]`` on, and alone at the age ``N``."""

    n: Array
    N: float
    value: float
    criterion: str
    alpha: float
    parts: tuple[str, ...] | None = None
    age_error: float | None = None
    """From ``solve_dp``: covers the absolute error of ``N`` and of each ``n[i]``."""
    value_error: float | None = None
    """From ``solve_dp``: covers the absolute error of ``value``."""
    nearby: Array | None = None
    """From ``solve``: a row of factors, and the values when all ages are multiplied by them."""

    def __post_init__(self) -> None:
        self.n.setflags(write=False)

    @property
    def error(self) -> float | None:
        """From ``solve_dp``: covers the absolute error of every number in the result."""
        if self.age_error is None or self.value_error is None:
            return None
        return max(self.age_error, self.value_error)

    def table(self) -> Table:
        rows: list[list[Any]] = [
            [f"{name} fails", age] for name, age in zip(self._names(), self.n.tolist(), strict=True)
        ]
        if len(rows) > _MOST_SHOWN:
            rows[_MOST_SHOWN // 2 :] = [[f"… {len(rows) - _MOST_SHOWN // 2:,} more", None]]
        note = f"{self._meaning()[0].upper()}{self._meaning()[1:]}: {self.value:.7g}."
        if self.criterion == "good_time":
            note += ' Money plays no part in it: for that, choose criterion="net_value".'
        if self.error is not None:
            note += f" Ages within {self.age_error:.1g}, value within {self.value_error:.1g}."
        columns = ["replace Part 0 when", "from the age"]
        return Table("", columns, [*rows, ["nothing fails", self.N]], note)

    def plot(self, ax: Any = None) -> Any:
        """Each part's threshold and, above them, the criterion as all ages move in proportion."""
        ax = plotting.axes(ax, "age of Part 0", "failed part")
        longest = float(np.max([age for age in (*self.n, self.N) if age < np.inf], initial=0))
        end = 2 * longest or 1.0
        self._draw_thresholds(ax, end)
        count = self.n.size
        ax.set(xlim=(0, end), ylim=(0.5, 0.5 + count * (1 if self.nearby is None else 1.9)))
        if self.nearby is not None:
            self._draw_criterion(ax.twinx(), longest * self.nearby[0], self.nearby[1])
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        return ax

    def _draw_thresholds(self, ax: Any, end: float) -> None:
        few = self.n.size <= _MOST_SHOWN
        ages, last = np.minimum(self.n if few else np.sort(self.n), end), min(self.N, end)
        rows = np.arange(1, ages.size + 1)
        spans = ((0 * ages, ages, "replace it alone", 1), (ages, last, "with Part 0", 3))
        for low, high, label, fill in spans:
            style = {"color": plotting.FILLS[fill], "label": label, "linewidth": 0}
            if few:
                ax.barh(rows, high - low, 0.7, low, **style)
            else:
                ax.fill_betweenx(rows, low, high, step="mid", **style)
        if few:
            ax.set_yticks(rows, [plotting.as_typed(name) for name in self._names()])
        else:
            ax.set(yticks=[1, ages.size], ylabel="failed part, in order of $n_i$")
        if self.N < np.inf:
            ax.axvline(self.N, color="black", linestyle="--", linewidth=1, label="$N$")

    def _draw_criterion(self, ax: Any, ages: Array, values: Array) -> None:
        low, high = values.min(), values.max()
        spread = (high - low) or abs(high) or 1.0
        ax.plot(ages, values, color=plotting.BLUE)
        ax.set(ylim=(low - 1.45 * spread, high + 0.1 * spread), ylabel=self._meaning())
        ax.set_yticks([low, high], [f"{low:.4g}", f"{high:.4g}"])
        ax.spines["top"].set_visible(False)

    def _names(self) -> list[str]:
        return list(self.parts or (f"Part {k}" for k in range(1, self.n.size + 1)))

    def _meaning(self) -> str:
        return _MEANINGS[self.criterion][self.alpha > 0]


def read_policy(policy: Any, system: System) -> tuple[Array, float]:
    """The ages of a ``Policy``, or of a caller's pair (n, N)."""
    if isinstance(policy, Policy):
        given, planned, names = policy.n, policy.N, policy.parts
    elif isinstance(policy, tuple | list) and len(policy) == 2:
        given, planned = policy
        names = shared_index({"n": given})
    else:
        raise DomainError("policy must be a result of solve or solve_dp, or a pair (n, N)")
    n = numbers("n", given, "nonnegative", infinite=True)
    N = number("N", planned, "nonnegative", infinite=True)
    if n.ndim and n.shape != system.lam.shape:
        raise DomainError(f"n has the shape {n.shape}, but there are {system.lam.size} parts")
    if names and system.parts and names != system.parts:
        raise DomainError("n and the model's lists have different indexes: align them first")
    require("n", n, n <= N, f"at most N = {N!r}")
    return np.broadcast_to(n, system.lam.shape), N
