"""The look that all figures share. Matplotlib is imported only when one is drawn."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.reading import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

    from .results import ThresholdRule

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
"""For the report: Okabe and Ito's palette, which stays distinct under colour blindness."""
FILLS = ("#F2F2F2", "#BFDFF3", "#F5C565", "#4FA98C", "#B9709A", "#0072B2")
"""For areas: each darker than the last, so that they differ in grey too."""
DASHES = ("-", "--", "-.", ":")
DP_MARKERS = {
    "linestyle": "",
    "marker": "o",
    "markersize": 4,
    "color": "black",
    "fillstyle": "none",
}
SIZE = (6.0, 3.6)
_LETTERS_IN_A_ROW = 70


def matplotlib_missing() -> ImportError:
    return ImportError(
        'Figures need Matplotlib: pip install matplotlib, or in a clone pip install ".[plot]"'
    )


def axes(ax: "Axes | None", xlabel: str, ylabel: str) -> "Axes":
    """The caller's axes or new ones, labelled."""
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError:
            raise matplotlib_missing() from None
        _, ax = pyplot.subplots(figsize=SIZE, layout="constrained")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def line(
    ax: "Axes", x: ArrayLike, y: ArrayLike, style: Mapping[str, object], **defaults: object
) -> "Line2D":
    """In the next colour of the cycle. The caller's ``style`` overrides the ``defaults``."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    (drawn,) = ax.plot(
        x, y, **normalize_kwargs(defaults, Line2D) | normalize_kwargs(dict(style), Line2D)
    )
    return drawn


def legend(ax: "Axes") -> "Axes":
    """Inside the axes if there is room beside the curves, and otherwise above them."""
    labels = ax.get_legend_handles_labels()[1]
    if not labels:
        return ax
    ax.autoscale_view()
    box = ax.legend(frameon=False).get_window_extent()
    paths = (own.get_transform().transform_path(own.get_path()) for own in ax.lines)
    is_shaded = ax.images or ax.collections or ax.patches
    if is_shaded or any(path.intersects_bbox(box, False) for path in paths):
        columns = max(_LETTERS_IN_A_ROW // (6 + max(map(len, labels))), 1)
        ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns)
    return ax


def as_typed(label: str) -> str:
    """A caller's text, safe from Matplotlib's math mode and from its hiding of ``_names``."""
    return (" " if label.startswith("_") else "") + label.replace("$", r"\$")


def shade_actions(
    ax: "Axes", rule: "ThresholdRule", end: float, name: Callable[[int], str]
) -> None:
    """Shade each action's interval of time left, and mark the thresholds."""
    named = set()
    for low, high, action in rule.intervals(end):
        label = None if action in named else as_typed(name(action))
        named.add(action)
        fill = FILLS[action % len(FILLS)]
        ax.axvspan(low, high, color=fill, alpha=0.55, linewidth=0, label=label)
        if low > 0:
            ax.axvline(low, color="0.3", linewidth=0.7, linestyle=":")
    ax.set_xlim(0, end)


def plot_value(
    ax: "Axes", value: Callable[[Array], ArrayLike], end: float, from_dp: bool, **style: object
) -> None:
    """A value function: a line for a closed form, and circles for a DP to lay over it."""
    times = np.linspace(0, end, 31 if from_dp else 401)[1:]
    label = "dynamic program" if from_dp else "closed form"
    line(ax, times, value(times), style, label=label, **(DP_MARKERS if from_dp else {}))
