"""What a model is made of. This is data, which the derivations and the simulator both read."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, fields, is_dataclass
from numbers import Real
from typing import Any, TypeAlias

from sympy import Basic, Expr, S, Symbol, oo, sympify

from ..expressions.errors import DerivationError

Scalar: TypeAlias = Expr | float

age = Symbol("age", positive=True)
"""The time since the cycle began, for use in any cost, rate, probability or downtime."""


@dataclass(frozen=True)
class Life:
    """One random time. Without a ``law`` it is general."""

    name: str
    law: Expr | None


@dataclass(frozen=True)
class Units:
    """Like units that start together, each with a life of its own."""

    name: str
    law: Expr | None
    n: Expr


class Stream:
    """A sequence of events, which starts afresh with each cycle."""

    name: str

    def nth(self, N: Scalar) -> "Time":
        """The time of the N-th event.

        Parameters
        ----------
        N : Expr or int
            The number of the event, counted from 1. The time of event 0 is 0.

        Returns
        -------
        Time
        """
        return Time(Nth(self, as_count(N, f"the number of an event of {self.name}", least=0)))

    def next_after(self, time: Scalar, detection: Scalar = 1) -> "Time":
        """The time of the first event strictly after a given time.

        Parameters
        ----------
        time : Expr or float
            A fixed or random time.
        detection : Expr or float, default 1
            The probability that an event after that time counts, independently of all else. For
            inspections, it is the probability that one finds an existing defect.

        Returns
        -------
        Time
        """
        what = f"in {self.name}.next_after"
        detection = as_share(
            as_positive(detection, f"the detection {what}"), f"the detection {what}"
        )
        return Time(NextAfter(self, as_time(time, f"the time {what}"), detection))

    def first_with_chance(self, chance: Scalar) -> "Time":
        """The time of the first selected event, where each is selected independently.

        An event that is selected at one probability is selected at every greater one.

        Parameters
        ----------
        chance : Expr or float
            The probability that an event is selected. It may depend on ``age``.

        Returns
        -------
        Time
        """
        what = f"the probability in {self.name}.first_with_chance"
        chance = as_fixed(chance, what, may_age=True)
        if chance.is_negative or (chance - 1).is_positive:
            raise DerivationError(f"a probability lies from 0 to 1, and {chance} does not")
        return Time(FirstPicked(self, chance))


@dataclass(frozen=True)
class Repairs(Stream):
    """The failures of a unit that each repair leaves as old as it was."""

    name: str
    law: Expr | None
    pm: Stream | None = None
    """The times of imperfect preventive maintenance, whose effect the next three describe."""
    q: Expr = S.One
    kijima: int = 1
    hazard_factor: Expr = S.One


@dataclass(frozen=True)
class Renewals(Stream):
    """The failures of a unit that is replaced by a new one at each."""

    name: str
    law: Expr | None
    ratio: Expr = S.One
    """Each gap is distributed as the one before it, divided by this."""


@dataclass(frozen=True)
class Poisson(Stream):
    name: str
    rate: Expr


@dataclass(frozen=True)
class Every(Stream):
    period: Expr

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"every({self.period})"


@dataclass(frozen=True)
class Shocks(Stream):
    """A Poisson stream. Each event does a damage of the ``law``, and the damages add up."""

    name: str
    rate: Expr
    law: Expr | None

    def first_above(self, level: Scalar) -> "Time":
        """The time of the shock that takes the total damage above a level.

        Parameters
        ----------
        level : Expr or float
            A nonnegative amount of damage.

        Returns
        -------
        Time
        """
        return Time(FirstAbove(self, _not_negative(level, f"the level of {self.name}")))


@dataclass(frozen=True)
class Wear:
    """A gamma process: wear that grows from 0 by independent, gamma distributed increments."""

    name: str
    shape: Expr
    """For one unit of time."""
    rate: Expr

    def first_above(self, level: Scalar) -> "Time":
        """The time at which the wear first exceeds a level.

        Parameters
        ----------
        level : Expr or float
            A nonnegative amount of wear.

        Returns
        -------
        Time
        """
        return Time(FirstAbove(self, _not_negative(level, f"the level of {self.name}")))


@dataclass(frozen=True)
class KthFailure:
    source: Units
    k: Expr


@dataclass(frozen=True)
class Nth:
    source: Stream
    n: Expr


@dataclass(frozen=True)
class NextAfter:
    source: Stream
    time: Expr
    detection: Expr = S.One


@dataclass(frozen=True)
class FirstPicked:
    source: Stream
    chance: Expr


@dataclass(frozen=True)
class FirstAbove:
    source: Shocks | Wear
    level: Expr


Source: TypeAlias = Life | Units | Stream | Wear
"""Sources that differ are independent."""
Event: TypeAlias = Life | KthFailure | Nth | NextAfter | FirstPicked | FirstAbove


class Time(Symbol):
    """When an event happens. It is a SymPy symbol, so ``Min``, ``Max`` and ``+`` combine times."""

    __slots__ = ("event",)
    event: Event

    def __new__(cls, event: Event) -> "Time":
        time = Symbol.__xnew__(cls, _called(event), positive=True)
        time.event = event
        return time

    def __getnewargs_ex__(self) -> tuple[tuple[Event], dict[str, Any]]:
        return (self.event,), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        inside = (part for part in _values_in(self.event) if isinstance(part, Basic))
        return (self.name, repr(self.event), *inside)


@dataclass(frozen=True)
class End:
    """One way in which a cycle can end.

    The earliest end applies. In a tie, the one that is listed first applies.

    Parameters
    ----------
    name : str
        What pages and ``Cycle.probability`` call it.
    at : Expr or float
        Its time, which may be random.
    cost : Expr or float, default 0
        The cost, which is paid at that time. It may depend on ``age``.
    downtime : Expr or float, default 0
        The time from this end to the start of the next cycle.
    """

    name: str
    at: Expr
    cost: Expr = S.Zero
    downtime: Expr = S.Zero

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise DerivationError(f"an End begins with its name, as text, not {self.name!r}")
        what = f"of the end {self.name!r}"
        downtime = _amount(self.downtime, f"the downtime {what}")
        if downtime.is_negative:
            raise DerivationError(f"the downtime {what} is negative: {downtime}")
        cost = _amount(self.cost, f"the cost {what}")
        _put(self, at=as_time(self.at, f"the time {what}"), cost=cost, downtime=downtime)


@dataclass(frozen=True)
class Each:
    """A cost for each event of a stream that occurs strictly before the end of the cycle.

    Parameters
    ----------
    stream : Stream
        The events, such as ``repairs("X")``.
    cost : Expr or float
        The cost of one event. It may depend on ``age``.
    """

    stream: Stream
    cost: Expr

    def __post_init__(self) -> None:
        if not isinstance(self.stream, Stream):
            raise DerivationError(f"Each needs a stream, such as repairs(…), not {self.stream!r}")
        _put(self, cost=_amount(self.cost, f"the cost for each of {self.stream.name}"))


@dataclass(frozen=True)
class Running:
    """A cost that accrues continuously until the end of the cycle.

    Parameters
    ----------
    rate : Expr or float
        The cost per unit time. It may depend on ``age``.
    since : Expr or float, default 0
        The time from which it accrues, which may be random.
    """

    rate: Expr
    since: Expr = S.Zero

    def __post_init__(self) -> None:
        since = as_time(self.since, "the start of a running cost")
        _put(self, rate=_amount(self.rate, "a running cost"), since=since)


def as_time(value: Any, what: str) -> Expr:
    time = oo if value in (oo, float("inf")) else _amount(value, what)
    if time.has(age):
        raise DerivationError(
            f"{what} cannot depend on the age, since it is itself a value of the age"
        )
    if time.is_negative:
        raise DerivationError(f"{what} is negative: {time}")
    return time


def source_of(time: Time) -> Source:
    return time.event if isinstance(time.event, Life) else time.event.source


def within(part: Any) -> Iterator[Any]:
    """The part, and all that it is made of: records, times and other symbols."""
    yield part
    if isinstance(part, Time):
        yield from within(part.event)
    elif isinstance(part, tuple):
        for entry in part:
            yield from within(entry)
    elif is_dataclass(part):
        for field in fields(part):
            value = getattr(part, field.name)
            yield from within(parameters_of(value) if field.name == "law" else value)
    elif isinstance(part, Basic) and not part.is_Symbol:
        yield from within(tuple(sorted(part.free_symbols, key=str)))


def changed(part: Any, change: Callable[[Expr], Expr]) -> Any:
    """The record with a change made to each expression in it, those inside its times too."""
    if isinstance(part, tuple):
        return tuple(changed(entry, change) for entry in part)
    if is_dataclass(part):
        new = copy(part)
        own = (field.name for field in fields(part) if field.name != "law")
        vars(new).clear()
        vars(new).update({f.name: getattr(part, f.name) for f in fields(part)})
        vars(new).update({name: changed(getattr(part, name), change) for name in own})
        return new
    if isinstance(part, Basic):
        times = {time: Time(changed(time.event, change)) for time in part.atoms(Time)}
        whole = change(part)
        return whole.xreplace({old: new for old, new in times.items() if old != new})
    return part


def parameters_of(distribution: Expr | None) -> tuple[Symbol, ...]:
    """Its symbols, but for the variable itself or the age t."""
    if distribution is None:
        return ()
    if hasattr(distribution, "pspace"):
        found = distribution.pspace.distribution.free_symbols
    else:
        found = {symbol for symbol in distribution.free_symbols if symbol.name != "t"}
    return tuple(sorted(found, key=str))


def _values_in(record: Any) -> Iterator[Any]:
    for value in (getattr(record, field.name) for field in fields(record)):
        yield from _values_in(value) if is_dataclass(value) else [value]


def _called(event: Event) -> str:
    if isinstance(event, Life):
        return event.name
    method = {
        KthFailure: "failure",
        Nth: "nth",
        NextAfter: "next_after",
        FirstPicked: "first_with_chance",
        FirstAbove: "first_above",
    }[type(event)]
    detection = getattr(event, "detection", 1)
    arguments = [getattr(event, fields(event)[1].name), *[detection] * (detection != 1)]
    return f"{event.source.name}.{method}({', '.join(map(str, arguments))})"


def _put(record: Any, **values: Expr) -> None:
    for name, value in values.items():
        object.__setattr__(record, name, value)


def _amount(value: Any, what: str) -> Expr:
    if isinstance(value, Stream):
        raise DerivationError(f"{what} is a stream: take one event of it, as by .nth(1)")
    if isinstance(value, Wear):
        raise DerivationError(
            f"{what} is a gamma process: take a time of it, by .first_above(level)"
        )
    if isinstance(value, bool) or not isinstance(value, Expr | Real):
        raise DerivationError(f"{what} must be a number or a SymPy expression, not {value!r}")
    found = sympify(value, strict=True)
    if found.has(S.NaN, S.ComplexInfinity) or found.is_infinite or found.is_real is False:
        raise DerivationError(f"{what} must be real and finite, not {value}")
    if any(hasattr(symbol, "pspace") for symbol in found.free_symbols):
        raise DerivationError(f"{what} holds a sympy.stats variable: wrap it as life(name, …)")
    return found


def as_fixed(value: Scalar, what: str, may_age: bool = False) -> Expr:
    found = _amount(value, what)
    if found.has(Time) or (found.has(age) and not may_age):
        raise DerivationError(f"{what} must be known at the start, and {found} is not")
    return found


def as_share(value: Scalar, what: str) -> Expr:
    found = as_fixed(value, what)
    if found.is_negative or (found - 1).is_positive:
        raise DerivationError(f"{what} must lie from 0 to 1, and {found} does not")
    return found


def _not_negative(value: Any, what: str) -> Expr:
    if (found := as_fixed(value, what)).is_negative:
        raise DerivationError(f"{what} is negative: {found}")
    return found


def as_positive(value: Scalar, what: str, may_age: bool = False) -> Expr:
    if (found := as_fixed(value, what, may_age)).is_nonpositive:
        raise DerivationError(f"{what} must be positive, not {found}")
    return found


def as_count(value: Scalar, what: str, least: int = 1) -> Expr:
    found = as_positive(value, what) if least else _not_negative(value, what)
    if found.is_number and not found.is_Integer:
        raise DerivationError(f"{what} must be an integer, not {found}")
    return found
