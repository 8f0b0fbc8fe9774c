"""An (nᵢ, N) policy with its value."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, require, shared_index
from ..showing import plotting
from ..showing.results import Result, Table
from .model import System, Valuation

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_MOST_SHOWN = 20
_MEANINGS = {
    "net_value": ("net value per unit time", "discounted net value"),
    "good_time": ("share of good time", "discounted good time"),
    "ratio": ("good time per unit cost", "discounted good time per unit cost"),
    "imputed": ("G⁺", "discounted G⁺"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Policy(Result):
    """The result of ``solve`` or ``solve_dp``: when to replace Part 0.

    Attributes
    ----------
    n : ndarray
        If Part i fails once Part 0 has reached the age ``n[i]``, both are replaced. The parts are
        in the order given.
    N : float
        The age at which Part 0 is replaced alone, preventively. It is inf if that never pays.
    value : float
        The value of the criterion.
    valuation : named tuple
        The arguments ``C0``, ``Ci``, ``C0i``, ``criterion``, ``alpha``, ``V`` and ``A``.
        ``price`` and ``simulate`` take their defaults from it.
    parts : tuple of str or None
        The names of the monitored parts, if the input had labels.
    age_error : float or None
        From ``solve_dp``: the absolute error of ``N`` and of each ``n[i]``.
    value_error : float or None
        From ``solve_dp``: the absolute error of ``value``.
    nearby : ndarray or None
        From ``solve``: a row of factors, and a row of the values when all ages are multiplied by
        each factor. ``plot`` draws them.

    Examples
    --------
    >>> from scipy import stats
    >>> from symrenew.numeric import radner_jorgenson
    >>> best = radner_jorgenson.solve(stats.expon(scale=5), lam=0.3, K0=0.5, Ki=0.2, K0i=0.55)
    >>> best.criterion, bool(best.n[0] < best.N)
    ('good_time', True)
    """

    n: Array
    N: float
    value: float
    valuation: Valuation
    parts: tuple[str, ...] | None = None
    age_error: float | None = None
    value_error: float | None = None
    nearby: Array | None = None

    def __post_init__(self) -> None:
        self.n.setflags(write=False)

    @property
    def criterion(self) -> str:
        """The name of the criterion that was maximised."""
        return self.valuation.criterion

    @property
    def alpha(self) -> float:
        """The discount rate, or 0 for a long-run average."""
        return self.valuation.alpha

    @property
    def error(self) -> float | None:
        """The larger of ``age_error`` and ``value_error``, or None for a result of ``solve``."""
        if self.age_error is None or self.value_error is None:
            return None
        return max(self.age_error, self.value_error)

    def to_frame(self) -> "pandas.DataFrame":
        """Return the rows of the table, each with the value of the policy."""
        return super().to_frame().assign(value=self.value)

    def table(self) -> Table:
        """Return the age for each monitored part, then N, with notes on the value."""
        events = [*(f"{name} fails" for name in self._names()), "nothing fails"]
        rows = list(zip(events, [*self.n.tolist(), self.N], strict=True))
        meaning = self._meaning()
        discounting = f", at the discount rate {self.alpha:g}" if self.alpha else ""
        notes = [f"{meaning[0].upper()}{meaning[1:]}{discounting}: {self.value:.7g}."]
        if self.n.min() == np.inf:
            notes.append("Replacing Part 0 saves nothing over running it to failure.")
        elif self.N == np.inf:
            notes.append("Never replace Part 0 alone: wait for a monitored part to fail.")
        if self.criterion == "good_time":
            notes.append('This criterion ignores costs. To count them, use criterion="net_value".')
        if self.error is not None:
            notes.append(f"Ages within {self.age_error:.1g}, value within {self.value_error:.1g}.")
        return Table("", ["replace Part 0 when", "from the age"], rows, "\n".join(notes))

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw a bar for each monitored part, divided at its age nᵢ, and a line at N.

        For a result of ``solve``, a curve above the bars shows the value of the criterion when all
        the ages are scaled by one factor.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``, for the line at N and the curve.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax = plotting.axes(ax, "age of Part 0", "failed part")
        longest = float(np.max([age for age in (*self.n, self.N) if age < np.inf], initial=0))
        end = 2 * longest or 1.0
        self._draw_thresholds(ax, end)
        colour = self._draw_N(ax, style).get_color()
        count = self.n.size
        ax.set(xlim=(0, end), ylim=(0.5, 0.5 + count * (1 if self.nearby is None else 1.9)))
        if self.nearby is not None:
            self._draw_criterion(
                ax.twinx(), longest * self.nearby[0], self.nearby[1], style, colour
            )
        # The bars fill the axes, so the legend goes above them.
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        return ax

    def _preview(self) -> Table:
        table, shown = self.table(), _MOST_SHOWN // 2
        if self.n.size <= _MOST_SHOWN:
            return table
        gap = (f"… {self.n.size - shown:,} more", None)
        return replace(table, rows=[*table.rows[:shown], gap, table.rows[-1]])

    def _draw_N(self, ax: "Axes", style: Mapping[str, object]) -> "Line2D":
        if self.N == np.inf:  # an entry in the legend, and nothing on the axes
            return plotting.line(ax, [], [], style, linestyle="", label="$N = ∞$")
        upright = {"linestyle": "--", "linewidth": 1, "transform": ax.get_xaxis_transform()}
        return plotting.line(ax, [self.N] * 2, [0, 1], style, label="$N$", **upright)

    def _draw_thresholds(self, ax: "Axes", end: float) -> None:
        few = self.n.size <= _MOST_SHOWN
        ages, last = np.minimum(self.n if few else np.sort(self.n), end), min(self.N, end)
        rows = np.arange(1, ages.size + 1)
        spans = ((0 * ages, ages, "replace it alone", 1), (ages, last, "with Part 0", 3))
        for low, high, label, fill in spans:
            style: dict[str, Any] = {"color": plotting.FILLS[fill], "label": label, "linewidth": 0}
            if few:
                ax.barh(rows, high - low, 0.7, low, **style)
            else:
                ax.fill_betweenx(rows, low, high, step="mid", **style)
        if few:
            ax.set_yticks(rows, [plotting.as_typed(name) for name in self._names()])
        else:
            ax.set(yticks=[1, ages.size], ylabel="failed part, in order of $n_i$")

    def _draw_criterion(
        self, ax: "Axes", ages: Array, values: Array, style: Mapping[str, object], colour: object
    ) -> None:
        low, high = values.min(), values.max()
        spread = (high - low) or abs(high) or 1.0
        plotting.line(ax, ages, values, style, color=colour)
        ax.set(ylim=(low - 1.45 * spread, high + 0.1 * spread), ylabel=self._meaning())
        ax.set_yticks([low, high], [f"{low:.4g}", f"{high:.4g}"])
        ax.spines["top"].set_visible(False)

    def _names(self) -> list[str]:
        return list(self.parts or (f"Part {k}" for k in range(1, self.n.size + 1)))

    def _meaning(self) -> str:
        return _MEANINGS[self.criterion][self.alpha > 0]


PolicyLike: TypeAlias = Policy | tuple[ArrayLike, float]


def valuation_for(policy: PolicyLike, **given: Any) -> Valuation:
    """The caller's arguments. For each that is None, the policy's own value or the default."""
    own = policy.valuation if isinstance(policy, Policy) else Valuation()
    return own._replace(**{name: value for name, value in given.items() if value is not None})


def read_policy(policy: PolicyLike, system: System) -> tuple[Array, float]:
    """The ages of a ``Policy``, or of a caller's pair (n, N)."""
    given: ArrayLike
    if isinstance(policy, Policy):
        given, final, names = policy.n, policy.N, policy.parts
    elif isinstance(policy, tuple | list) and len(policy) == 2:
        given, final = policy
        names = shared_index({"n": given})
    else:
        raise DomainError("policy must be a result of solve or solve_dp, or a pair (n, N)")
    n = numbers("n", given, "nonnegative", infinite=True)
    N = number("N", final, "nonnegative", infinite=True)
    if n.ndim and n.shape != system.lam.shape:
        raise DomainError(f"n has the shape {n.shape}, but there are {system.lam.size} parts")
    if names and system.parts and names != system.parts:
        raise DomainError("n and the model's lists have different indexes: align them first")
    require("n", n, n <= N, f"at most N = {N!r}", given)
    return np.broadcast_to(n, system.lam.shape), N
