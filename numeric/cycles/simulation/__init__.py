"""Playing out a model's statement. A run is one cycle, and no calculus is used."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from symrenew.symbolic.cycles import parts
from symrenew.symbolic.expressions.errors import unknown_name

from ...inputs.errors import DomainError
from ...inputs.reading import Array, one_of, whole
from ...showing.evidence import Event, estimate
from ...showing.results import MOST_RUNS, Estimate
from ..model import Setting, read_setting
from .playing import Outcomes, play

if TYPE_CHECKING:
    from symrenew.symbolic.cycles import Cycle

CRITERIA = ("cost_rate", "present_value", "availability", "mean_length", "probability")
_STRAINED_RUNS = 2000


def simulate(
    model: "Cycle",
    /,
    *,
    criterion: str = "cost_rate",
    end: str | None = None,
    runs: int = 100_000,
    seed: int = 0,
    **values: Any,
) -> Estimate:
    """Estimate a criterion, given a number for each symbol and a lifetime for each general law.

    ``criterion`` is "cost_rate", "present_value" (with ``alpha``), "availability", "mean_length"
    or "probability" (with the name of an ``end``). A decision may be inf, for "never".
    """
    one_of("criterion", criterion, CRITERIA)
    setting = read_setting(model, values, criterion)
    names = [own.name for own in model.ends]
    if (end is None) == (criterion == "probability"):
        raise TypeError(f'criterion="probability" and end= go together; the ends are {names}')
    if end is not None and end not in names:
        raise DomainError(unknown_name("end", str(end), names))
    chosen = None if end is None else names.index(end)
    return estimated(setting, criterion, chosen, *played(setting, runs, seed))


def played(setting: Setting, runs: int, seed: int) -> tuple[Outcomes, np.random.Generator]:
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    return play(setting, generator, runs), generator


def estimated(
    setting: Setting,
    criterion: str,
    chosen: int | None,
    out: Outcomes,
    generator: np.random.Generator,
) -> Estimate:
    def events(out: Outcomes) -> Iterator[Event | None]:
        return _events(setting, criterion, out, *_totals(setting, criterion, chosen, out))

    numerators, denominators = _totals(setting, criterion, chosen, out)
    if denominators is not None and not denominators.any():
        raise DomainError("every cycle has the length 0 at these values")
    seen = list(events(out))
    if None in seen:  # whether it was missed or cannot happen shows under strain
        with suppress(DomainError):
            possible = events(play(setting, generator, _STRAINED_RUNS, strained=True))
            pairs = zip(seen, possible, strict=True)
            seen = [own or (other and other._replace(seen=0)) for own, other in pairs]
    return estimate(numerators, denominators, events=filter(None, seen))


def _totals(
    setting: Setting, criterion: str, chosen: int | None, out: Outcomes
) -> tuple[Array, Array | None]:
    """The criterion is the mean of the first, over that of the second if there is one."""
    if criterion == "probability":
        return (out.ending == chosen).astype(float), None
    if criterion == "mean_length":
        return out.length, None
    if criterion == "present_value":  # V = E[cost + e^(−αL) V], so no run is cut short
        return out.cost, -np.expm1(-setting.alpha * out.length)
    return out.up if criterion == "availability" else out.cost, out.length


def _events(
    setting: Setting, criterion: str, out: Outcomes, numerators: Array, denominators: Array | None
) -> Iterator[Event | None]:
    """Each ending and each charge, any of which may be rare. None for one that was not seen."""
    for index, end in enumerate(setting.model.ends):
        if not (rows := out.ending == index).any():
            yield None
            continue
        length = 1.0 if denominators is None else denominators[rows].mean()
        name, count = f"the end {end.name!r}", int(rows.sum())
        yield Event(name, count, lambda: 1, numerators[rows].mean(), length)
    for part, (count, total) in out.charged.items():
        if criterion in ("cost_rate", "present_value"):
            is_each = isinstance(part, parts.Each)
            name = f"an event of {part.stream.name}" if is_each else "a running cost"  # type: ignore[union-attr]
            yield Event(name, int(count), lambda: 1, total / count) if count else None
