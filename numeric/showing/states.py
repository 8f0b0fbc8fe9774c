"""Figures whose axis is the states of a Markov chain."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..inputs.reading import Array
from .plotting import as_typed, axes, legend, line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

OPACITY = 0.3
"""Of the colour that marks an action, so that lines stay visible on it."""
_MOST_MARKERS = 60
_MOST_TICKS = 12
_MOST_BANDS = 2_000


def plot_by_state(
    ax: "Axes | None",
    labels: tuple[str, str],
    values: Array,
    actions: NDArray[np.integer],
    names: Sequence[str],
    states: Sequence[Hashable],
    style: Mapping[str, object],
) -> "Axes":
    """A value for each state, on a background that shows its action."""
    ax = axes(ax, *labels)
    # A figure cannot show more bands than it has pixels.
    starts = np.arange(0, actions.size, -(-actions.size // _MOST_BANDS))
    edges = np.repeat(np.append(starts, actions.size) - 0.5, 2)[1:-1]
    for colour, action in enumerate(np.unique(actions)):
        ax.fill_between(
            edges,
            0,
            1,
            np.repeat(actions[starts] == action, 2).tolist(),
            transform=ax.get_xaxis_transform(),
            facecolor=f"C{action if len(names) <= 10 else colour}",
            alpha=OPACITY,
            label=as_typed(names[action]),
        )
    marker = "o" if values.size <= _MOST_MARKERS else ""
    line(ax, np.arange(values.size), values, style, marker=marker, markersize=4)
    ax.set_xlim(edges[0], edges[-1])
    mark_states(ax.xaxis, states)
    return legend(ax)


def mark_states(axis: "Axis", states: Sequence[Hashable]) -> None:
    """Put the ticks at states, under their labels if they have any."""
    from matplotlib.ticker import MaxNLocator

    if states:
        longest = max(len(str(state)) for state in states[:: -(-len(states) // _MOST_TICKS)])
        most = (
            _MOST_TICKS
            if axis is axis.axes.yaxis
            else min(_MOST_TICKS, max(2, 70 // (longest + 2)))
        )
        shown = range(0, len(states), -(-len(states) // most))
        axis.set_ticks(shown, [as_typed(str(states[k])) for k in shown])
    else:
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
