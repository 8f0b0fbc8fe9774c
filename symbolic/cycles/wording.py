"""A statement in words, as a paper lists its assumptions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from sympy import Expr, Max, Min, Mul, Piecewise, S, Symbol, oo

from ..results.sources import Sentence
from ..typeset.notation import ascending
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
    Wear,
    age,
    changed,
    within,
)

if TYPE_CHECKING:
    from .cycle import Cycle

Survival = Callable[[Expr], Expr]

_PARAMETERS = {
    "Weibull": ("scale", "shape"),
    "Gamma": ("shape", "scale"),
    "Uniform": ("lower limit", "upper limit"),
    "LogNormal": ("log-mean", "log-standard deviation"),
}
_COMMON_NOUNS = ("Exponential", "Gamma", "Uniform", "LogNormal", "Beta", "Triangular")


def in_words(model: "Cycle", survivals: Mapping[str, Survival] | None = None) -> Iterator[Sentence]:
    """``survivals`` has the survival functions of named distributions, to be shown with them."""
    t = Symbol(next(name for name in ("t", "u", "s", "age") if name not in model.symbols))
    model = changed(model, lambda expr: expr.xreplace({age: t}))
    sources = [source for source in model.sources if not isinstance(source, Every)]
    for source in sources:
        yield _of_a_source(source, (survivals or {}).get(source.name), t)
        if isinstance(source, Repairs) and source.pm:
            yield _of_maintenance(source, model)
    if sources[1:]:
        apart = (", apart from the effect of maintenance",) * any(
            getattr(s, "pm", None) in sources for s in sources
        )
        yield (
            "Here",
            *_joined([(Symbol(source.name),) for source in sources]),
            "are independent",
            *apart,
            ".",
        )
    ends = [("at", *_when(end.at, model), *_what_happens(end)) for end in model.ends]
    if ends[1:]:
        tie = "whichever occurs first. A tie goes to the one that is listed first."
        yield ("A cycle ends", *_joined(ends, "or"), ",", tie)
    else:
        yield ("A cycle ends", *ends[0], ".")
    for part in model.parts:
        if isinstance(part, Each):
            event = _event_of(part.stream, model)
            yield ("Each", *event, "before the end of the cycle costs", *_amount(part.cost), ".")
        if isinstance(part, Running):
            start = ("from", *_when(part.since, model), "until the end of the cycle")
            yield (
                "A cost accrues at the rate",
                *_amount(part.rate),
                *start * (part.since != 0),
                ".",
            )
    if model.up_until is not oo:
        yield ("From", *_when(model.up_until, model), "on, the system is down.")
    counted = (p for p in within(model.parts) if isinstance(p, Time) and isinstance(p.event, Nth))
    for time in dict.fromkeys(time for time in counted if _is_in_an_amount(time, model)):
        yield ("Here", time, "is the time of", *_when(time, model), ".")
    if t in within(model.parts):
        yield ("Here", t, "is the time since the start of the cycle.")
    yield ("Successive cycles are independent and identically distributed.",)
    if model.given:
        yield ("We require", *_joined([(condition,) for condition in model.given]), ".")


def events_of(stream: Stream, model: "Cycle") -> str:
    """Such as "failures", for a sentence about their number."""
    if isinstance(stream, Every):
        return "periodic events"
    noun, *rest = _event_of(stream, model)
    return " ".join([f"{noun}s", *map(str, rest)])


def _amount(amount: Expr) -> Sentence:
    """One that is given in cases is spelled out, since a brace would break up the line."""
    if not isinstance(amount, Piecewise):
        return (amount,)
    cases = [
        (value, "otherwise") if condition is S.true else (value, "if", ascending(condition))
        for value, condition in amount.args
    ]
    return _joined(cases)


def _what_happens(end: End) -> Sentence:
    cost = (", with cost", *_amount(end.cost)) * (end.cost != 0)
    downtime = ("and downtime" if cost else ", with downtime", *_amount(end.downtime)) * (
        end.downtime != 0
    )
    return (f"({end.name}", *cost, *downtime, ")")


def _of_a_source(source: Source, survival: Survival | None, t: Symbol) -> Sentence:
    name = Symbol(source.name)
    has = ("has", *_of_a_distribution(getattr(source, "law", None), survival, t), ".")
    if isinstance(source, Life):
        return ("The random time", name, *has)
    if isinstance(source, Units):
        units = "identical units start together and fail independently. The lifetime"
        return ("In each cycle,", source.n, units, name, "of one unit", *has)
    if isinstance(source, Repairs):
        repaired = "A unit is minimally repaired at each failure. Its time to first failure"
        return (repaired, name, *has)
    if isinstance(source, Wear):
        law = ("has the gamma distribution with shape", source.shape * t, "and rate", source.rate)
        return ("The wear", name, "has independent increments. At the age", t, "it", *law, ".")
    if isinstance(source, Renewals) and source.ratio != 1:
        n = Symbol("j" if "n" in map(str, source.ratio.free_symbols) else "n")
        gaps = "form a geometric process. The gaps between them are independent, and the"
        scaled = ("-th is distributed as", name / source.ratio ** (n - 1), ", where", name)
        return ("The events of type", name, gaps, n, *scaled, *has)
    if isinstance(source, Renewals):
        return ("A unit is replaced by a new one at each failure. Its lifetime", name, *has)
    assert isinstance(source, Poisson | Shocks)
    arrive = ("arrive in a Poisson process with rate", source.rate)
    if isinstance(source, Poisson):
        return ("Events of type", name, *arrive, ".")
    damage = ", and their damages are independent and add up. The damage"
    return ("Shocks", *arrive, damage, name, "of one shock", *has)


def _of_maintenance(source: Repairs, model: "Cycle") -> Sentence:
    assert source.pm
    v, x = (
        Symbol(next(n for n in names if n not in model.symbols))
        for names in (("v", "w", "v_0"), ("x", "y", "x_0"))
    )
    becomes = v + source.q * x if source.kijima == 1 else Mul(source.q, v + x, evaluate=False)
    factor = (", and the failure rate is multiplied by", source.hazard_factor)
    return (
        "The unit is preventively maintained at each",
        *_event_of(source.pm, model),
        ". If its virtual age was",
        v,
        "after the last maintenance, a time",
        x,
        "ago, it becomes",
        becomes,
        *factor * (source.hazard_factor != 1),
        ".",
    )


def _is_in_an_amount(time: Time, model: "Cycle") -> bool:
    amounts = (
        getattr(part, name, S.Zero) for part in model.parts for name in ("cost", "downtime", "rate")
    )
    return any(amount.has(time) for amount in amounts)


def _of_a_distribution(given: Expr | None, survival: Survival | None, t: Symbol) -> Sentence:
    if given is None:
        return ("an arbitrary distribution with a density",)
    if not hasattr(given, "pspace"):
        return ("the survival function", given)
    own = given.pspace.distribution
    kind = type(own).__name__.removesuffix("Distribution")
    names = _PARAMETERS.get(kind, getattr(own, "_argnames", ()))
    listed = _joined([(str(name), value) for name, value in zip(names, own.args, strict=False)])
    words = (f"the {kind.lower() if kind in _COMMON_NOUNS else kind} distribution with", *listed)
    if survival is None or survival(t).has(Piecewise):
        return words
    return (*words, ", whose survival function is", survival(t))


def _when(time: Expr, model: "Cycle") -> Sentence:
    if all(isinstance(own.event, Life) for own in time.atoms(Time)):
        return ("time", time)
    if not isinstance(time, Time):
        parts = [_when(part, model) for part in time.args]
        if isinstance(time, Min | Max):
            word = ("earlie" if isinstance(time, Min) else "late") + ("st" if parts[2:] else "r")
            return (f"the {word} of", *_joined(parts))
        return ("the sum of", *_joined(parts)) if time.is_Add else ("time", time)
    event = time.event
    assert not isinstance(event, Life)
    if isinstance(event, FirstAbove) and isinstance(event.source, Wear):
        return ("the time when", Symbol(event.source.name), "first exceeds", event.level)
    assert not isinstance(event.source, Wear)
    one = _event_of(event.source, model)
    if isinstance(event, KthFailure | Nth):
        return ("the", *_ordinal(event.k if isinstance(event, KthFailure) else event.n), *one)
    if isinstance(event, NextAfter):
        counts = ("to detect it, which each does independently with probability", event.detection)
        return (
            "the first",
            *one,
            "after",
            *_when(event.time, model),
            *counts * (event.detection != 1),
        )
    if isinstance(event, FirstPicked):
        selected = "to be selected, each being selected independently with probability"
        return ("the first", *one, selected, event.chance)
    assert isinstance(event, FirstAbove)
    return ("the first", *one, "that takes the total damage above", event.level)


def _ordinal(number: Expr) -> Sentence:
    if number in (1, 2, 3):
        return (("first", "second", "third")[int(number) - 1],)
    if number.is_Integer:
        is_teen = 10 < number % 100 < 14
        ending = "th" if is_teen else {1: "st", 2: "nd", 3: "rd"}.get(int(number) % 10, "th")
        return (f"{number}{ending}",)
    return (number, "-th") if number.is_Atom else ("(", number, ")-th")


def _event_of(source: Units | Stream, model: "Cycle") -> Sentence:
    """With the source's name only if the model has another source of such events."""
    if isinstance(source, Every):
        return ("multiple of", source.period)
    if isinstance(source, Poisson) or getattr(source, "ratio", 1) != 1:
        return ("event", "of type", Symbol(source.name))
    alike = Shocks if isinstance(source, Shocks) else Units | Repairs | Renewals
    is_alone = sum(isinstance(other, alike) for other in model.sources) == 1
    name = () if is_alone else ("of type", Symbol(source.name))
    return ("shock" if alike is Shocks else "failure", *name)


def _joined(phrases: Sequence[Sentence], link: str = "and") -> Sentence:
    *early, last = phrases
    listed = [part for phrase in early for part in (*phrase, ",")][:-1]
    return (*listed, *[link] * bool(early), *last)
