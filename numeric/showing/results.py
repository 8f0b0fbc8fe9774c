"""What results share: one table gives their text, their HTML and their LaTeX."""

from dataclasses import dataclass
from functools import cached_property
from inspect import isfunction
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symrenew.symbolic.typeset.tables import Table

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.labels import Single, with_labels
from ..inputs.reading import Array, numbers, require, scalar_or_array
from ..inputs.types import Labelled
from .frames import frame_of
from .plotting import axes, line

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

PREVIEW_ROWS = 12
MOST_RUNS = 100_000_000

__all__ = ["MOST_RUNS", "Estimate", "Result", "Table", "ThresholdRule"]


class Result:
    """Subclasses are dataclasses with ``frozen=True, repr=False``, and define ``table``."""

    def __init_subclass__(cls) -> None:
        """Every public method and property is an entry point."""
        for name, member in list(vars(cls).items()):
            if name.startswith("_"):
                continue
            if isfunction(member):
                setattr(cls, name, with_default_errstate(member))
            elif isinstance(member, property) and member.fget:
                setattr(cls, name, member.getter(with_default_errstate(member.fget)))
            elif isinstance(member, cached_property):
                member.func = with_default_errstate(member.func)

    def table(self) -> Table:
        """Return the whole result as a table."""
        raise NotImplementedError

    def latex(self, *, standalone: bool = False) -> str:
        """Return the table in LaTeX, with booktabs rules.

        Parameters
        ----------
        standalone : bool
            Whether to wrap it in a whole document.
        """
        return self.table().latex(standalone=standalone)

    def to_frame(self) -> "pandas.DataFrame":
        """Return the whole result as a pandas DataFrame."""
        table = self.table()
        columns = zip(*table.rows, strict=True) if table.rows else [()] * len(table.columns)
        named = {name or "quantity": own for name, own in zip(table.columns, columns, strict=True)}
        return frame_of(
            {name: np.array(own, object) for name, own in named.items()},
            [(None, range(len(table.rows)))],
        ).infer_objects()

    def _preview(self) -> Table:
        """What a terminal or a notebook shows. A fleet overrides this with its first rows."""
        return self.table()

    def __repr__(self) -> str:
        return self._preview().text()

    def _repr_html_(self) -> str:
        return self._preview()._repr_html_()


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """A simulated mean.

    Attributes
    ----------
    mean : float
        The estimate.
    standard_error : float
        Its standard error, which is widened if the runs saw too few of a costly event.
    runs : int
        The number of independent runs.
    """

    mean: float
    standard_error: float
    runs: int

    @classmethod
    def of(cls, samples: Array) -> "Estimate":
        error = samples.std(ddof=1) / np.sqrt(samples.size)
        return cls(float(samples.mean()), float(error), samples.size)

    @classmethod
    def of_ratio(cls, numerators: Array, denominators: Array) -> "Estimate":
        """The ratio of two means over independent cycles, with the delta method's error."""
        ratio = numerators.mean() / denominators.mean()
        deviations = cls.of((numerators - ratio * denominators) / denominators.mean())
        return cls(float(ratio), deviations.standard_error, deviations.runs)

    def table(self) -> Table:
        row = [self.mean, float(f"{self.standard_error:.2g}"), self.runs]
        return Table("", ["mean", "standard error", "runs"], [row])

    def to_frame(self) -> "pandas.DataFrame":
        """Return one row, with all digits of the error."""
        return frame_of(
            {"mean": self.mean, "standard error": self.standard_error, "runs": self.runs}, []
        )

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the mean with its 95% interval.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``.
        """
        ax = axes(ax, "mean and 95% interval", "")
        colour = line(ax, [self.mean], [0], style, marker="o", linestyle="").get_color()
        half_width = 1.96 * self.standard_error
        ax.errorbar([self.mean], [0], xerr=half_width, fmt="none", capsize=4, color=colour)
        ax.set_yticks([0], [f"{self.runs:,} runs"])
        return ax


@dataclass(frozen=True, repr=False)
class ThresholdRule(Result):
    """A rule that chooses an action by the time left.

    Parameters
    ----------
    thresholds : sequence of float
        The times left at which the action changes, in ascending order.
    actions : sequence of int
        One more than there are thresholds. ``actions[k]`` is taken when the time left is above
        ``thresholds[k - 1]`` and at most ``thresholds[k]``.

    Examples
    --------
    >>> ThresholdRule([2.5], [0, 1]).action([1, 2.5, 4])
    array([0, 0, 1])
    """

    thresholds: tuple[float, ...]
    actions: tuple[int, ...]

    def __post_init__(self) -> None:
        thresholds = numbers("thresholds", self.thresholds, "nonnegative", ndim=1, infinite=True)
        actions = numbers("actions", self.actions, "nonnegative", ndim=1)
        require("actions", actions, actions % 1 == 0, "integers")
        require("thresholds", thresholds, thresholds >= np.r_[0, thresholds[:-1]], "ascending")
        if actions.size != thresholds.size + 1:
            raise DomainError(
                f"{thresholds.size} thresholds need {thresholds.size + 1} actions, "
                f"but there are {actions.size}"
            )
        object.__setattr__(self, "thresholds", tuple(thresholds.tolist()))
        object.__setattr__(self, "actions", tuple(map(int, actions)))

    def action(self, t: ArrayLike) -> "int | NDArray[np.int_] | Labelled":
        """Return the action for each time left ``t``. A threshold belongs to the interval below."""

        def chosen(times: ArrayLike) -> object:
            left = numbers("t", times, "nonnegative", infinite=True)
            return scalar_or_array(np.asarray(self.actions)[np.searchsorted(self.thresholds, left)])

        return with_labels(chosen, [Single("t")], [t])

    def intervals(self, end: float = np.inf) -> list[tuple[float, float, int]]:
        """List the two ends of each interval of time left up to ``end``, with its action."""
        spans = zip(pairwise([0.0, *self.thresholds, np.inf]), self.actions, strict=True)
        return [(low, min(high, end), action) for (low, high), action in spans if low < end]

    def table(self) -> Table:
        return Table("", ["time left above", "up to", "action"], self.intervals())
