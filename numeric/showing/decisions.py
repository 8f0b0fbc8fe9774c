"""What results with a decision share: how sure it is, and how much it matters."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number
from ..inputs.types import Numbers
from ..lifetimes.assets import labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHARE = 0.01
LEVEL = 0.95
INTERVAL_COLUMNS = ("95% from", "95% to")


class Interval(NamedTuple):
    """A range of a decision. For a fleet each end is an array, with the fleet's labels.

    Attributes
    ----------
    lower, upper : float or array
        Its ends. ``inf`` means never.
    """

    lower: Numbers
    upper: Numbers


@dataclass(frozen=True, eq=False)
class Draws:
    """The optimum of each draw. Each array has a row for each asset and a column for each draw."""

    decisions: dict[str, Array]
    values: Array

    def interval(self, name: str, level: float, like: Numbers) -> Interval:
        share = number("level", level, "positive")
        if not share < 1:
            raise DomainError(f"level must be a probability such as 0.95, but is {level}")
        # Without interpolation, an end is a draw's own optimum, also beside "never".
        ends = np.quantile(
            self.decisions[name], [(1 - share) / 2, (1 + share) / 2], axis=1, method="inverted_cdf"
        )
        return Interval(*(shaped_like(like, end) for end in ends))

    def note(self) -> str:
        return f"The criterion is the mean over {self.values.shape[1]:,} draws of the parameters."


def require_draws(draws: Draws | None, method: str) -> Draws:
    if draws is None:
        raise DomainError(f"{method} needs a lifetime with uncertainty: solve with uncertain(fit)")
    return draws


def read_share(share: float) -> float:
    return number("share", share, "positive")


def equivalent_annual(present_value: Numbers, alpha: Numbers) -> Numbers:
    if not np.any(alpha):
        raise DomainError("this result is not discounted, and is a cost per unit time already")
    return shaped_like(present_value, np.asarray(present_value) * np.where(alpha, alpha, 1))


def shaped_like(result: Numbers, entries: Array) -> Numbers:
    """With the shape and the labels of another result."""
    is_labelled = hasattr(result, "axes") or hasattr(result, "dims")
    return labelled(np.reshape(entries, np.shape(result)), result if is_labelled else None)


def around(best: Numbers, lower: Array, upper: Array) -> Interval:
    """The range holds the optimum, also if that is 0 or inf, or if the ends are NaN."""
    places = np.ravel(best)
    return Interval(
        shaped_like(best, np.fmin(lower, places)), shaped_like(best, np.fmax(upper, places))
    )


def shade(ax: "Axes", ends: Interval, colour: object, share: float = SHARE) -> None:
    """The near-optimal range, as far as the axes reach. They keep their limits."""
    limits, label = ax.get_xlim(), f"within {share:.0%} of the optimum"
    lower, upper = np.clip(np.array(ends), limits[0], 100 * limits[1])
    if lower < min(upper, limits[1]):
        is_named = label in ax.get_legend_handles_labels()[1]
        ax.axvspan(
            lower, upper, color=colour, alpha=0.12, linewidth=0, label=None if is_named else label
        )
        ax.set_xlim(limits)
