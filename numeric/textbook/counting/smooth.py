"""Counts for distributions with a density, on lattices that are refined until they settle."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from ...calculus.estimates import Index, Mask
from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array, within_limit
from ...lifetimes.cured import of_failures
from ...lifetimes.lifetime import Lifetime
from ...lifetimes.residual import Whose, hazard_ahead
from ...showing.progress import with_progress
from .first_units import FirstUnits
from .process import UNDERFLOW, Units, distinct
from .successors import Successors

MOST_SPANS = 20_000
"""In the horizon. A span is the lesser of the limit and the distribution's interquartile range."""
TOLERANCE = 2e-7
"""Of the difference between two lattices, and of the last term on the finer, which is returned."""
_FASTEST = 16
"""If an error falls by more than this factor from one lattice to the next, the two may agree by
accident, as they can beside a pole of the density. A further lattice is then tried."""
_CAUTION = 4
"""A factor on the estimated errors where the support ends between the edges of cells. The counts
then converge irregularly."""
_FEWEST_CELLS, _MOST_CELLS = 4, 2**18
_CERTAIN = 38
"""The cumulative hazard from which the probability of a failure rounds to 1."""
_BATCH = 2**15
"""The cells in a batch of processes and units, chosen so that its arrays stay in the cache."""


def require_feasible(life: Lifetime, units: Units, horizon: float, whose: Whose) -> None:
    spans = horizon / np.minimum(_spreads(life)[units.member], units.limit)
    if spans.max(initial=0) > MOST_SPANS:
        what = "the last time, in age limits or in the lifetime's interquartile ranges"
        within_limit(f"{what}{whose(int(spans.argmax()))},", spans.max(), MOST_SPANS)


def expected(life: Lifetime, units: Units, times: Array, whose: Whose) -> Array:
    def allowed(counts: Array) -> Array:
        return TOLERANCE * np.abs(counts) + 1e-300

    return _settled(FirstUnits.expected, allowed, life, units, times, whose)[0].clip(0)


def at_least(life: Lifetime, units: Units, times: Array, whose: Whose, tolerance: float) -> Array:
    """The probabilities and their errors, along a first axis."""
    return _settled(FirstUnits.at_least, lambda _: tolerance, life, units, times, whose).clip(0, 1)


def _settled(
    read: Callable[[FirstUnits], Array],
    allowed: Callable[[Array], Array | float],
    life: Lifetime,
    units: Units,
    times: Array,
    whose: Whose,
) -> Array:
    """The counts for each unit and time, and their errors, which are at most those ``allowed``.

    Only the entries that have not settled go on to a finer lattice. Those in the first quarter of
    the horizon wait for a further round, in which they have a shorter lattice of their own.
    """
    # Processes with like numbers of failures become neighbours, and so share their batches.
    lives = life.take(units.member)
    failing = lives.cdf(np.minimum(units.limit, times.max()))
    has_inner_end = (lives.lower > 0) | (lives.upper < times.max() + units.age)
    caution = np.where(has_inner_end, _CAUTION, 1)
    _, process = distinct(failing, units.member, units.limit, units.alpha)
    with np.errstate(divide="ignore"):
        span = np.minimum(np.minimum(_spreads(life)[units.member], units.limit), 2 / units.alpha)
        times = np.minimum(times, UNDERFLOW / units.alpha[:, None])
    lasting = _lasting(life, units, times.max(axis=1))
    found, is_open = np.zeros((2, 1, times.size)), np.ones(times.shape, bool)
    while is_open.any():
        latest = np.zeros(process.size)
        np.maximum.at(latest, process, np.where(is_open, times, 0).max(axis=1))
        is_late = times >= latest[process, None] / 4
        horizon = np.where(latest[process] > 0, latest[process], span)
        coarsest = 2 ** np.ceil(np.log2(np.maximum(horizon / span, _FEWEST_CELLS)))
        cells = _FEWEST_CELLS
        while (is_unsettled := is_open & is_late).any():
            if cells > _MOST_CELLS:
                unit, column = np.argwhere(is_unsettled)[-1]
                raise ConvergenceError(
                    f"the forecast for the time {times[unit, column]:g} has not settled"
                    f"{whose(units.asset[unit])}: the lifetime is too narrow or too rough for so "
                    "long a time"
                )
            chosen = np.flatnonzero(is_unsettled.any(axis=1) & (coarsest <= cells))
            reach = int(cells * np.minimum(lasting / horizon, 1)[chosen].max(initial=0)) + 1
            for rows, is_own in _batches(chosen, process, cells, reach, times.shape[1]):
                heads, wanted = rows[:, 0], is_open[rows] & is_own[..., None]
                columns = np.flatnonzero(wanted.any(axis=(0, 1)))
                wanted, asked = wanted[..., columns], times[heads[:, None], columns]
                successors = Successors(life, units[heads], horizon[heads], cells)
                asked = np.minimum(asked, horizon[heads, None])
                first = FirstUnits(successors, units[rows], lasting[rows], asked, wanted)
                counts, doubts = read(first)
                entries = (rows[..., None] * times.shape[1] + columns)[wanted]
                found = _padded(found, len(counts))
                counts, doubts = (_padded(part, found.shape[1]) for part in (counts, doubts))
                before, earlier_errors = found.take(entries, axis=2)
                unit = entries // times.shape[1]
                errors = np.maximum(np.abs(counts - before), doubts) * caution[unit]
                is_first = coarsest[unit] == cells
                is_near = np.maximum(errors, earlier_errors / _FASTEST) <= allowed(counts)
                is_open.ravel()[entries] = is_first | ~is_near.all(axis=0)
                news = [*counts, *(errors * ~is_first)]
                for row, values in zip(found.reshape(-1, times.size), news, strict=True):
                    row[entries] = values
            cells *= 2
    return found.reshape(2, -1, *times.shape).transpose(0, 2, 3, 1)


def _batches(
    chosen: Index, process: Index, cells: int, reach: int, times: int
) -> Iterator[tuple[Index, Mask]]:
    """Tables of the chosen units in which each row shares a process, and masks of their entries.

    A short row is filled up with its last unit. ``reach`` is the number of cells in which a unit
    in service can fail.
    """
    chosen = chosen[np.argsort(process[chosen], kind="stable")]
    rank = np.arange(chosen.size) - np.searchsorted(process[chosen], process[chosen])
    starts = np.flatnonzero(rank % max(max(_BATCH, 4 * cells) // reach, 1) == 0)
    lengths = np.diff(starts, append=chosen.size)
    octaves = np.ceil(np.log2(lengths))
    for octave in np.unique(octaves):
        rows = np.flatnonzero(octaves == octave)
        places = np.arange(lengths[rows].max())
        stride = max(_BATCH // (4 * cells + places.size * reach + times), 1)
        for some in with_progress(np.split(rows, range(stride, rows.size, stride)), "blocks"):
            last = lengths[some, None] - 1
            yield chosen[starts[some, None] + np.minimum(places, last)], places <= last


def _lasting(life: Lifetime, units: Units, horizon: Array) -> Array:
    """For each unit, a time by which it has surely been replaced, or else the horizon."""
    lasting = np.minimum(units.wait, horizon)
    going, spent = np.flatnonzero(lasting > 0), life.take(units.member).cumulative_hazard(units.age)
    for _ in range(MOST_SPANS.bit_length()):
        own = life.take(units.member[going]), units.age[going], spent[going]
        going = going[hazard_ahead(*own, lasting[going] / 2) > _CERTAIN]
        if not going.size:
            break
        lasting[going] /= 2
    return lasting


@lru_cache(maxsize=4)
def _spreads(life: Lifetime) -> Array:
    """The interquartile range of each member."""
    members = np.arange(np.prod(life.shape, dtype=int))
    parts = (
        of_failures(life).take(some) for some in np.array_split(members, members.size // 1000 + 1)
    )
    return np.concatenate([np.ptp(part.ppf(np.array([[0.25], [0.75]])), axis=0) for part in parts])


def _padded(counts: Array, rows: int) -> Array:
    """With rows of zeros added along the last axis but one, up to this number."""
    missing = rows - counts.shape[-2]
    if missing <= 0:
        return counts
    return np.concatenate([counts, np.zeros((*counts.shape[:-2], missing, counts.shape[-1]))], -2)
