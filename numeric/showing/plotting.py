"""The look that all figures share. Matplotlib is imported only when one is drawn."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .results import ThresholdRule

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
"""From Okabe and Ito's palette, which stays distinct under colour blindness."""
FILLS = ("#F2F2F2", "#BFDFF3", "#F5C565", "#4FA98C", "#B9709A", "#0072B2")
"""For areas: each darker than the last, so that they differ in grey too."""
DASHES = ("-", "--", "-.", ":")
DP_MARKS = {"linestyle": "", "marker": "o", "markersize": 4, "color": "black", "fillstyle": "none"}
SIZE = (6.0, 3.6)


def matplotlib_missing() -> ImportError:
    return ImportError(
        'Figures need Matplotlib: pip install matplotlib, or in a clone pip install ".[plot]"'
    )


def axes(ax: Any, xlabel: str, ylabel: str) -> Any:
    """The caller's axes or new ones, labelled."""
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError:
            raise matplotlib_missing() from None
        _, ax = pyplot.subplots(figsize=SIZE, layout="constrained")
    if not ax.has_data():
        ax.set_prop_cycle(color=COLOURS)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def as_typed(label: str) -> str:
    """A caller's text, safe from Matplotlib's math mode and from its hiding of ``_names``."""
    return (" " if label.startswith("_") else "") + label.replace("$", r"\$")


def shade_actions(ax: Any, rule: ThresholdRule, end: float, name: Callable[[int], str]) -> None:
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


def plot_value(ax: Any, value: Callable[[Any], Any], end: float, from_dp: bool) -> None:
    """A value function: a line for a closed form, and circles for a DP to lay over it."""
    times = np.linspace(0, end, 31 if from_dp else 401)[1:]
    style: dict[str, Any] = DP_MARKS if from_dp else {"color": BLUE}
    ax.plot(times, value(times), label="dynamic program" if from_dp else "closed form", **style)
