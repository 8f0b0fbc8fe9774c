"""A statement in words, as a paper lists its assumptions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from sympy import Expr, Max, Min, Symbol, oo

from ..results.sources import Sentence
from .letters import Letters
from .parts import (
    Each,
    End,
    Every,
    FirstAbove,
    FirstPicked,
    KthFailure,
    Life,
    NextAfter,
    Nth,
    Poisson,
    Renewals,
    Repairs,
    Running,
    Shocks,
    Source,
    Stream,
    Time,
    Units,
    age,
    changed,
)

if TYPE_CHECKING:
    from .cycle import Cycle

_MEANINGS = {
    "survival": "the survival function",
    "hazard": "the hazard",
    "cumulative_hazard": "the cumulative hazard",
    "renewal_function": "the renewal function",
    "renewal_density": "the renewal density",
}


def in_words(model: "Cycle") -> Iterator[Sentence]:
    t = Symbol(next(name for name in ("t", "u", "s", "age") if name not in model.symbols))
    model = changed(model, lambda expr: expr.xreplace({age: t}))
    yield from (_of_a_source(s) for s in model.sources if not isinstance(s, Every))
    if sum(not isinstance(source, Every) for source in model.sources) > 1:
        yield ("These are independent.",)
    for part in model.parts:
        if isinstance(part, End):
            down = (", and a downtime of", part.downtime) * (part.downtime != 0)
            cost = ("the cost", part.cost) if part.cost != 0 else ("no cost",)
            yield (
                f"A cycle ends as “{part.name}” at",
                *_when(part.at),
                ", with",
                *cost,
                *down,
                ".",
            )
    if model.ends[1:]:
        yield ("The earliest end counts, and in a tie the first of these.",)
    for part in model.parts:
        if isinstance(part, Each):
            yield ("Each", *_event_of(part.stream), "before the end costs", part.cost, ".")
        if isinstance(part, Running):
            start = ("From", *_when(part.since), "on, each") if part.since != 0 else ("Each",)
            yield (*start, "unit of time costs", part.rate, ".")
    if model.up_until is not oo:
        yield ("From", *_when(model.up_until), "on, the system counts as down.")
    if any(
        isinstance(value, Expr) and value.has(t) for p in model.parts for value in vars(p).values()
    ):
        yield ("Here", t, "is the time since the cycle began.")
    yield ("Then a new cycle begins, which is like the last and independent of it.",)
    if model.given:
        yield ("It is given that", *_joined([(condition,) for condition in model.given]), ".")


def letters_of(letters: Mapping[str, Letters], sources: Sequence[Source]) -> dict[str, str]:
    renewing = {source.name for source in sources if isinstance(source, Renewals | Shocks)}
    return {
        getattr(own.law, kind): f"{meaning} of {name}"
        for name, own in letters.items()
        for kind, meaning in _MEANINGS.items()
        if name in renewing or not kind.startswith("renewal")
    }


def _of_a_source(source: Source) -> Sentence:
    name, law = Symbol(source.name), _of_a_law(getattr(source, "law", None))
    if isinstance(source, Life):
        return (name, "is a random time with", *law, ".")
    if isinstance(source, Units):
        return (
            name,
            "stands for",
            source.n,
            "units that start together, with independent lives of",
            *law,
            ".",
        )
    if isinstance(source, Repairs | Renewals):
        mended = "minimally repaired" if isinstance(source, Repairs) else "replaced by a new one"
        return (
            name,
            f"is the stream of failures of a unit that is {mended} at each, and whose life has",
            *law,
            ".",
        )
    assert isinstance(source, Poisson | Shocks)
    damage = (", whose damages add up and have", *law) if isinstance(source, Shocks) else ()
    return (name, "is a Poisson stream at the rate", source.rate, *damage, ".")


def _of_a_law(law: Expr | None) -> Sentence:
    if law is None:
        return ("any distribution that has a density",)
    if not hasattr(law, "pspace"):
        return ("the survival function", law)
    own = law.pspace.distribution
    names = getattr(own, "_argnames", ())
    names = {
        "WeibullDistribution": ("scale", "shape"),
        "GammaDistribution": ("shape", "scale"),
    }.get(kind := type(own).__name__, names)
    listed = _joined([(str(name), value) for name, value in zip(names, own.args, strict=False)])
    kind = kind.removesuffix("Distribution").replace("Exponential", "exponential")
    return (f"the {kind} distribution of", *listed)


def _when(time: Expr) -> Sentence:
    if not isinstance(time, Time) and time.has(Time):
        if all(isinstance(own.event, Life) for own in time.atoms(Time)) and not time.has(Min, Max):
            return (time,)
        parts = [_when(part) for part in time.args]
        if isinstance(time, Min | Max):
            word = ("earlie" if isinstance(time, Min) else "late") + ("st" if parts[2:] else "r")
            return (f"the {word} of", *_joined(parts))
        return ("the sum of", *_joined(parts)) if time.is_Add else (time,)
    event = getattr(time, "event", None)
    if isinstance(event, KthFailure):
        return ("failure number", event.k, "among", Symbol(event.source.name))
    if isinstance(event, Nth):
        return (*_event_of(event.source), "number", event.n)
    if isinstance(event, NextAfter):
        return ("the first", *_event_of(event.source), "after", *_when(event.time))
    if isinstance(event, FirstPicked):
        return (
            "the first",
            *_event_of(event.source),
            "that is picked, each with the probability",
            event.chance,
        )
    if isinstance(event, FirstAbove):
        return (
            "the shock that takes the damage of",
            Symbol(event.source.name),
            "above",
            event.level,
        )
    return (time,)


def _event_of(stream: Stream) -> Sentence:
    if isinstance(stream, Every):
        return ("multiple of", stream.period)
    kind = (
        "shock"
        if isinstance(stream, Shocks)
        else "event"
        if isinstance(stream, Poisson)
        else "failure"
    )
    return (f"{kind} of", Symbol(stream.name))


def _joined(phrases: Sequence[Sentence]) -> Sentence:
    *early, last = phrases
    listed = [part for phrase in early for part in (*phrase, ",")][:-1]
    return (*listed, *["and"] * bool(early), *last)
