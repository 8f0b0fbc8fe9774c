"""What the tables and figures of optima share, for one asset or a fleet."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.reading import Array
from .plotting import line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NO_SAVING = 1e-4
"""A table points out an optimum that saves less than this share of the cost."""


def discounting_note(alpha: ArrayLike) -> list[str]:
    low, high = np.min(alpha, initial=np.inf), np.max(alpha, initial=0)
    if not high:
        return []
    if low == high:
        return [f"The discount rate is {high:.6g} per unit time."]
    unless = " A rate of 0 gives the cost per unit time." * bool(low == 0)
    return [f"The discount rates range from {low:.6g} to {high:.6g} per unit time.{unless}"]


def first_assets_note(shown: int, count: int) -> list[str]:
    return [f"The first {shown} of {count:,} assets; .table() has them all."] * (count > shown)


def plot_optima(ax: "Axes", places: Array, values: Array, style: Mapping[str, object]) -> None:
    """A dot for each asset. Those whose optimum is "never" stand at the right edge."""
    is_finite = np.isfinite(places)
    dots = {
        "linestyle": "",
        "marker": ".",
        "label": "optimum of each asset" * bool(is_finite.any()),
    }
    colour = line(ax, places[is_finite], values[is_finite], style, **dots).get_color()
    if (never := values[~is_finite]).size:
        edge = {"transform": ax.get_yaxis_transform(), "clip_on": False, "color": colour}
        line(ax, np.ones(never.size), never, edge, linestyle="", marker=">", label="never (inf)")
    if not is_finite.any():
        ax.set_xticks([])
    elif 0 < 100 * places.min() < places[is_finite].max():
        ax.set_xscale("log")
