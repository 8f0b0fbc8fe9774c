"""Playing out a model's statement. A run is one cycle, and no calculus is used."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from symrenew.symbolic.cycles import parts
from symrenew.symbolic.expressions.errors import unknown_name

from ...inputs.errors import DomainError
from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array, one_of, whole
from ...inputs.types import LifetimeLike
from ...showing.evidence import Event, estimate
from ...showing.results import MOST_RUNS, Estimate
from ..model import Setting, read_setting
from .playing import Outcomes, play

if TYPE_CHECKING:
    from symrenew.symbolic.cycles import Cycle

CRITERIA = (
    "cost_rate",
    "present_value",
    "availability",
    "one_cycle_cost",
    "variance_rate",
    "mean_length",
    "probability",
)
_STRAINED_RUNS = 2000
_FAR = 10
"""A cycle is extreme if it is this many times further from the mean than any that was seen."""

Totals = tuple[Array, Array | None]


@with_default_errstate
def simulate(
    model: "Cycle",
    /,
    *,
    criterion: str = "cost_rate",
    end: str | None = None,
    runs: int = 100_000,
    seed: int = 0,
    **values: float | LifetimeLike,
) -> Estimate:
    """Estimate a criterion of a stated model by simulation, with no use of its formulas.

    Parameters
    ----------
    model : Cycle
        The statement.
    criterion : str, optional
        "cost_rate", "present_value", "availability", "one_cycle_cost", "variance_rate",
        "mean_length" or "probability". A present value needs the discount rate ``alpha`` among the
        values.
    end : str, optional
        For the criterion "probability", the name of an ``End``.
    runs : int, optional
        The number of cycles.
    seed : int, optional
        The seed of the random numbers.
    **values
        A number for each symbol, and a lifetime for each general distribution. A time may be
        ``inf``, which means "never".

    Returns
    -------
    Estimate
        The mean and its standard error.

    Examples
    --------
    >>> from scipy import stats
    >>> from symrenew.symbolic import textbook
    >>> life = stats.weibull_min(2.5, scale=1000)
    >>> print(f"{simulate(textbook.age_replacement(), X=life, T=800, cp=1, cf=5).mean:.4f}")
    0.0040
    """
    one_of("criterion", criterion, CRITERIA)
    setting = read_setting(model, values, criterion)
    names = [own.name for own in model.ends]
    if (end is None) == (criterion == "probability"):
        raise TypeError(f'criterion="probability" and end= go together; the ends are {names}')
    if end is not None and end not in names:
        raise DomainError(unknown_name("end", str(end), names))
    chosen = None if end is None else names.index(end)
    return estimated(setting, criterion, chosen, *played(setting, criterion, runs, seed))


def played(
    setting: Setting, criterion: str, runs: int, seed: int
) -> tuple[Outcomes, np.random.Generator]:
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    return play(setting, generator, runs, twice=criterion == "variance_rate"), generator


def estimated(
    setting: Setting,
    criterion: str,
    chosen: int | None,
    out: Outcomes,
    generator: np.random.Generator,
    report: Callable[[str], None] | None = None,
) -> Estimate:
    """``report`` takes the cause of a widened error, in place of a warning."""
    numerators, denominators = totals = _totals(setting, criterion, chosen, out, out)
    if denominators is not None and not denominators.any():
        raise DomainError("every cycle has the length 0 at these values")
    seen = list(_events(setting, criterion, out, *totals))
    with suppress(DomainError):  # whether something was missed or cannot happen shows under strain
        strained = play(setting, generator, _STRAINED_RUNS, strained=True)
        extremes = _totals(setting, criterion, chosen, strained, out)
        pairs = zip(seen, _events(setting, criterion, strained, *extremes), strict=True)
        seen = [own or (other and other._replace(seen=0)) for own, other in pairs]
        seen.append(_extreme_cycle(totals, extremes, strained.rarity))
    return estimate(numerators, denominators, events=filter(None, seen), report=report)


def _extreme_cycle(totals: Totals, extremes: Totals, rarity: Array) -> Event | None:
    """Of the strained cycles that are far from any seen, the one that would add most."""
    costs, lengths = totals[0], np.ones(totals[0].size) if totals[1] is None else totals[1]
    far_costs, far_lengths = (
        extremes[0],
        np.ones(rarity.size) if extremes[1] is None else extremes[1],
    )
    far_lengths = np.minimum(far_lengths, lengths.sum())  # it can at most bring the mean down to 0
    mean = costs.mean() / lengths.mean()
    excess = np.abs(far_costs - mean * far_lengths)
    is_far = (excess > _FAR * np.abs(costs - mean * lengths).max()) & (excess < np.inf)
    if not is_far.any():
        return None
    counts = np.minimum(costs.size * rarity, 1)
    k = np.argmax(np.where(is_far, excess, 0) * counts)
    return Event("a cycle with extreme times", 0, lambda: counts[k], far_costs[k], far_lengths[k])


def _totals(
    setting: Setting, criterion: str, chosen: int | None, out: Outcomes, typical: Outcomes
) -> Totals:
    """The criterion is the mean of the first, over that of the second if there is one.

    ``typical`` are the runs that were not strained.
    """
    if criterion == "one_cycle_cost":
        if not out.length.all():
            raise DomainError("a cycle has the length 0 at these values, and so no cost rate")
        return out.cost / out.length, None
    if criterion == "variance_rate":
        rate = typical.cost.sum() / (typical.length.sum() or 1)
        excess, usual = (own.cost - rate * own.length for own in (out, typical))
        # The last term adds up to 0. It gives the standard error the share of the estimated rate.
        slope = 2 * (usual * typical.length).sum() / (typical.length.sum() or 1)
        return excess**2 - (out.noise**2 if out.noise.size else 0) - slope * excess, out.length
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
        if criterion in ("cost_rate", "present_value", "one_cycle_cost", "variance_rate"):
            is_each = isinstance(part, parts.Each)
            name = f"an event of {part.stream.name}" if is_each else "a running cost"  # type: ignore[union-attr]
            each = total / (count or 1)
            effects = {"one_cycle_cost": each / (out.length.mean() or 1), "variance_rate": each**2}
            yield (
                Event(name, int(count), lambda: 1, effects.get(criterion, each)) if count else None
            )
