"""Playing out cycles. Events are drawn in rounds, and only for the runs that still need some."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr, Tuple

from symrenew.symbolic.cycles import parts

from ...inputs.errors import DomainError
from ...inputs.reading import Array, within_limit
from ..model import Setting
from .draws import Draws, begin
from .times import Times, before

MOST_IN_A_CYCLE = 2**20
_MOST_UNDER_MAINTENANCE = 2**13
"""These are drawn one at a time."""
MOST_EVENTS = 200_000_000
_TRIAL, _BATCH = 64, 50_000
"""The sizes of the batches of runs. A small first one shows whether the rest can be done."""
_CELLS = 1_000_000
_STRATA = 4


@dataclass(frozen=True)
class Outcomes:
    """The results of the runs, with an entry for each."""

    ending: Any
    length: Array
    """The length of the cycle, including its downtime."""
    up: Array
    cost: Array
    """Discounted to the start of the cycle."""
    charged: dict[parts.Each | parts.Running, Array]
    """Over all runs: how often each was charged, and how much."""
    rarity: Array
    """Under strain: about the probability of draws as extreme as the run's. Otherwise empty."""
    noise: Array
    """A running cost is itself estimated. If that is done twice, half the difference of the two."""


def play(
    setting: Setting,
    generator: np.random.Generator,
    runs: int,
    strained: bool = False,
    twice: bool = False,
) -> Outcomes:
    """With ``strained``, the sources are made early or late to show what can happen at all."""
    charged = {p: np.zeros(2) for p in setting.model.parts if not isinstance(p, parts.End)}
    length, up, cost = np.zeros((3, runs))
    rarity, noise = np.ones(runs * strained), np.zeros(runs * twice)
    out = Outcomes(np.zeros(runs, int), length, up, cost, charged, rarity, noise)
    done, drawn, most = 0, 0, 4096 if strained else MOST_IN_A_CYCLE
    while done < runs:
        batch = np.arange(done, min(done + (_BATCH if done else _TRIAL), runs))
        with np.errstate(all="ignore"):
            drawn += _finish(begin(setting, generator, batch, out.rarity), out, most)
        done += batch.size
        within_limit("the number of events that these runs need", drawn / done * runs, MOST_EVENTS)
    return out


def _finish(draws: Draws, out: Outcomes, most: int) -> int:
    """Record these runs. Returns the number of events that were drawn for them."""
    drawn = 0
    while True:
        times = Times(draws)
        ending, end, is_done, wanted = _progress(times)
        _record(times, np.flatnonzero(is_done), ending[is_done], end[is_done], out)
        if is_done.all():
            return drawn
        draws = draws.of(~is_done)
        widths = {stream: events.times.shape[1] for stream, events in draws.streams.items()}
        if draws.runs.size > 1 and draws.runs.size * sum(widths.values()) > _CELLS:
            halves = np.array_split(np.arange(draws.runs.size), 2)
            return drawn + sum(_finish(draws.of(half), out, most) for half in halves)
        for stream in wanted:
            limit = min(most, _MOST_UNDER_MAINTENANCE) if getattr(stream, "pm", None) else most
            if widths[stream] >= limit:
                raise DomainError(
                    f"a cycle needs more than {limit:,} events of {stream.name}: "
                    "it may never end, or is too long to simulate"
                )
            draws.extend(stream, count := max(widths[stream], 2))
            drawn += count * draws.runs.size


def _progress(times: Times) -> tuple[Any, Array, Any, list[parts.Stream]]:
    """Each run's ending, its time and whether all is known; and the streams to draw on."""
    model, draws = times.draws.setting.model, times.draws
    spans = [times.of(end.at, f"the time of the end {end.name!r}") for end in model.ends]
    lows, highs = map(np.array, zip(*spans, strict=True))
    end, earliest = highs.min(axis=0), lows.min(axis=0)
    if np.any(earliest == np.inf):
        listed = ", ".join(f"{end.name!r} at {end.at}" for end in model.ends)
        raise DomainError(f"the cycle never ends at these values: every end is infinite ({listed})")
    is_possible = ~before(end, lows)
    ending = is_possible.argmax(axis=0)
    has_ended = (lows == highs)[ending, np.arange(end.size)] & ~before(earliest, end)
    # Each expression, with the runs in which it is still open and matters.
    open_ = [(e.at, is_possible[k] & ~has_ended) for k, e in enumerate(model.ends)]
    starts = [(model.up_until, "up_until")]
    short: list[tuple[parts.Stream, Any]] = []
    for part in model.parts:
        if isinstance(part, parts.End):
            amounts, matters = Tuple(part.cost, part.downtime), ending == model.ends.index(part)
        elif isinstance(part, parts.Running):
            amounts, matters = part.rate, np.True_
            starts.append((part.since, "the start of a running cost"))
        else:
            amounts, matters = part.cost, np.True_
            short.append((part.stream, has_ended & _falls_short(times, part.stream, end)))
        for time in sorted(amounts.atoms(parts.Time), key=str):
            open_.append((time, has_ended & matters & ~times.span(time).is_known))
    for start, what in starts:
        span = times.of(start, what)
        open_.append((start, has_ended & ~span.is_known & (span.low < end)))
    for expr, rows in open_:
        inside = (part for part in parts.within(expr) if isinstance(part, parts.Time))
        short += [(parts.source_of(t), rows & ~times.span(t).is_known) for t in inside]  # type: ignore[misc]
    wanted = [s for s in draws.streams if any(s == own and rows.any() for own, rows in short)]
    is_done = has_ended & ~np.any([rows for _, rows in open_ + short], axis=0)
    _require_drawable(times, wanted, earliest[~is_done], has_ended[~is_done], ending[~is_done])
    return ending, end, is_done, wanted


def _falls_short(times: Times, stream: parts.Stream, end: Array) -> Any:
    """Whether events before the end may be missing."""
    events = times.draws.streams[stream].times
    return before(np.minimum(events[:, -1], times.horizon(stream)) if events.size else 0.0, end)


def _require_drawable(
    times: Times, wanted: list[parts.Stream], earliest: Array, has_ended: Any, ending: Any
) -> None:
    setting = times.draws.setting
    for stream in (
        stream for stream in wanted if isinstance(stream, parts.Repairs) and not stream.pm
    ):
        upper, last = setting.distributions[stream.name].upper, times.horizon(stream)
        by_others = np.array([stream not in parts.within(end.at) for end in setting.model.ends])
        if np.any(has_ended & by_others[ending] & (earliest >= upper)):
            raise DomainError(
                f"{stream.name} fails infinitely often by the age {upper:g}, at which its "
                "distribution ends, and a cycle lasts that long"
            )
        if np.any(earliest >= last):
            raise DomainError(
                f"a cycle lasts past the age {last:g}, where the hazard of {stream.name} is unknown"
            )


def _record(times: Times, rows: Any, ending: Any, end: Array, out: Outcomes) -> None:
    setting = times.draws.setting
    model, alpha = setting.model, setting.alpha
    cost, downtime, noise = np.zeros((3, rows.size))

    def amount(expr: Expr, what: str, which: Any, age: Array) -> Array:
        found = times.amount(expr, rows[which], age)
        if not np.isfinite(found).all():
            at = age[~np.isfinite(found)][0]
            raise DomainError(f"{what}, {expr}, has no finite value at the age {at:g}")
        return found

    for part in model.parts:
        if isinstance(part, parts.End):
            which = np.flatnonzero(ending == model.ends.index(part))
            what, age = f"of the end {part.name!r}", end[which]
            cost[which] += amount(part.cost, f"the cost {what}", which, age) * np.exp(-alpha * age)
            downtime[which] = amount(part.downtime, f"the downtime {what}", which, age)
            if np.any(downtime < 0):
                raise DomainError(
                    f"the downtime {what}, {part.downtime}, is negative, as {downtime.min():g}"
                )
            continue
        if isinstance(part, parts.Each):
            drawn = times.draws.streams[part.stream]
            events, is_real = (
                drawn.times[rows],
                drawn.among_the_real(np.ones(drawn.times.shape, bool))[rows],
            )
            which, column = np.nonzero(before(events, end[:, None]) & is_real)
            age, what = events[which, column], f"the cost for each of {part.stream.name}"
            paid = amount(part.cost, what, which, age) * np.exp(-alpha * age)
            count = which.size
        else:
            since = times.span(part.since).low[rows]
            count = (running := np.flatnonzero(before(since, end))).size
            estimates = []
            for _ in range(1 + bool(out.noise.size)):
                age, weight = _ages_between(times.draws, part.rate, since[running], end[running])
                which = np.tile(running, len(age))
                estimates.append(
                    amount(part.rate, "the running cost", which, age.ravel()) * weight.ravel()
                )
            paid = np.mean(estimates, axis=0)
            noise += np.bincount(which, estimates[0] - paid, rows.size)
        cost += np.bincount(which, paid, rows.size)
        out.charged[part] += count, paid.sum()
    runs = times.draws.runs[rows]
    out.ending[runs], out.length[runs], out.cost[runs] = ending, end + downtime, cost
    if out.noise.size:
        out.noise[runs] = noise
    out.up[runs] = np.minimum(end, times.span(model.up_until).low[rows])


def _ages_between(draws: Draws, rate: Expr, start: Array, end: Array) -> tuple[Array, Array]:
    """Random ages down each column, with weights that make a rate's total unbiased.

    They come in mirrored pairs, one in each stratum, and crowd towards any pole at the start.
    """
    share, weight = np.full((1, start.size), 0.5), np.ones((1, 1))
    if rate.has(parts.age):
        within = draws.generator.random((_STRATA, start.size))
        roots = np.vstack([np.arange(_STRATA)[:, None] + u for u in (within, 1 - within)]) / _STRATA
        share, weight = roots**2, roots / _STRATA
    if not (alpha := draws.setting.alpha):
        return start + share * (end - start), weight * (end - start)
    lost = -np.expm1(-alpha * (end - start))
    return start - np.log1p(-share * lost) / alpha, weight * np.exp(-alpha * start) * lost / alpha
