"""A stated model together with the caller's values, checked."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import Basic, Symbol, Tuple

from symrenew.symbolic.cycles import parts
from symrenew.symbolic.expressions.errors import unknown_name

from ..inputs.errors import DomainError
from ..inputs.reading import Sign, number
from ..lifetimes.lifetime import Lifetime, as_lifetime
from .expressions import evaluated
from .named_laws import named_lifetime

if TYPE_CHECKING:
    from symrenew.symbolic.cycles import Cycle

SAME = 2e-14
"""Numbers that differ by less than this share are tied, as 3 × 0.1 and 0.3 are."""


@dataclass(frozen=True)
class Setting:
    """A model with a number for each symbol and a lifetime for each law."""

    model: "Cycle"
    numbers: Mapping[Symbol, float]
    laws: Mapping[str, Lifetime]
    """By the name of their source, whether general or named."""
    alpha: float
    """The discount rate, which is 0 unless the criterion is a present value."""

    @cached_property
    def values(self) -> dict[str, float]:
        """The numbers by their names, with the discount rate if there is one."""
        symbols = self.model.symbols.items()
        found = {name: self.numbers[symbol] for name, symbol in symbols if symbol in self.numbers}
        return found | ({"alpha": self.alpha} if self.alpha else {})

    def fixed(self, expr: Basic) -> float:
        """The value of an expression that holds neither a random time nor the age."""
        return float(evaluated(expr, self.numbers.__getitem__))

    def count(self, expr: Basic) -> float:
        return float(np.rint(self.fixed(expr)))


def read_setting(
    model: "Cycle", values: Mapping[str, Any], criterion: str, decisions: Collection[str] = ()
) -> Setting:
    """The ``decisions`` get no numbers, and whatever involves them is left unchecked."""
    require_names(model, values, criterion, decisions)
    may_be_never = unbounded_symbols(model)
    numbers = {}
    for name, symbol in model.symbols.items():
        if name in decisions:
            continue
        value = number(name, values[name], _sign(symbol), infinite=symbol in may_be_never)
        if name in model.whole_numbers and not (value.is_integer() or value == np.inf):
            raise DomainError(f"{name} must be a whole number, but {name} = {value!r}")
        if (symbol.is_nonpositive and value > 0) or (symbol.is_nonzero and not value):
            raise DomainError(f"{name} = {value!r} does not have its symbol's sign")
        numbers[symbol] = value
    alpha = number("alpha", values["alpha"], "positive") if criterion == "present_value" else 0.0
    laws: dict[str, Lifetime] = {}
    setting = Setting(model, numbers, laws, alpha)
    for complaint, involved in _breaches(setting, frozenset(decisions)):
        listed = [f"{n} = {numbers[s]:g}" for n, s in model.symbols.items() if involved.has(s)]
        raise DomainError(f"{complaint}: {', '.join(listed)}".removesuffix(": "))
    for source in model.sources:
        if source.name in model.general_laws:
            laws[source.name] = as_lifetime(values[source.name], source.name)
        elif (law := getattr(source, "law", None)) is not None:
            own = parts.parameters_of(law)
            if all(symbol in numbers for symbol in own):
                laws[source.name] = named_lifetime(source.name, law, {s: numbers[s] for s in own})
    return setting


def require_cycle(model: Any) -> None:
    if not (hasattr(model, "ends") and hasattr(model, "general_laws")):
        raise TypeError(f"the model must be a Cycle, not {type(model).__name__}")


def require_names(
    model: "Cycle", given: Collection[str], criterion: str, decisions: Collection[str] = ()
) -> None:
    """Refuse a value that is missing, and one for which the model has no use."""
    require_cycle(model)
    wanted = [*model.symbols, *model.general_laws, *["alpha"] * (criterion == "present_value")]
    wanted = [name for name in wanted if name not in decisions]
    for name in given:
        if name in decisions:
            raise TypeError(f"{name} is a decision, and so takes no value")
        if name == "alpha" and name not in wanted:
            raise TypeError('alpha is the discount rate, and needs criterion="present_value"')
        if name not in wanted and name in (source.name for source in model.sources):
            raise TypeError(f"{name} takes no value: the model states its law")
        if name not in wanted:
            raise TypeError(unknown_name("value", name, wanted))
    if missing := [name for name in dict.fromkeys(wanted) if name not in given]:
        raise TypeError(f"the model needs a value for {', '.join(missing)}")


@lru_cache(maxsize=256)
def unbounded_symbols(model: "Cycle") -> set[Symbol]:
    """Those for which inf means "never": they set a time, and no law, rate or number of units."""
    starts = [part.since for part in model.parts if isinstance(part, parts.Running)]
    periods = [source for source in model.sources if isinstance(source, parts.Every)]
    others = [source for source in model.sources if source not in periods]
    timing = parts.within((*(end.at for end in model.ends), *starts, model.up_until, *periods))
    return {p for p in timing if isinstance(p, Symbol)} - set(parts.within(tuple(others)))


def _sign(symbol: Symbol) -> Sign:
    return "positive" if symbol.is_positive else "nonnegative" if symbol.is_nonnegative else "any"


@lru_cache(maxsize=256)
def _free_of(model: "Cycle", decisions: frozenset[str]) -> tuple[list[Basic], list[Any]]:
    """The conditions and the records of the statement that hold none of the decisions."""
    free = {model.symbols[name] for name in decisions}
    records = (part for part in parts.within(model) if is_dataclass(part))
    return (
        [condition for condition in model.given if not free & condition.free_symbols],
        [part for part in records if not free.intersection(parts.within(part))],
    )


def _breaches(setting: Setting, decisions: frozenset[str]) -> Iterator[tuple[str, Basic]]:
    """What the values break, each with the expression at fault."""
    fixed, (conditions, records) = setting.fixed, _free_of(setting.model, decisions)
    for condition in conditions:
        left, right = map(fixed, condition.args)
        is_tie = np.isclose(left, right, rtol=SAME, atol=0)
        if not (condition.rel_op in ("<=", ">=", "==") if is_tie else fixed(condition)):
            yield f"the condition {condition} does not hold", condition
    for part in records:
        if isinstance(part, parts.Poisson | parts.Shocks) and not 0 < fixed(part.rate) < np.inf:
            yield f"the rate of {part.name} must be positive and finite", part.rate
        if isinstance(part, parts.Every) and not fixed(part.period) > 0:
            yield f"the period of {part.name} must be positive", part.period
        if isinstance(part, parts.FirstPicked) and not 0 <= fixed(part.chance) <= 1:
            yield f"the chance for {part.source.name} must lie from 0 to 1", part.chance
        if isinstance(part, parts.FirstAbove) and not fixed(part.level) >= 0:
            yield f"the level of {part.source.name} must not be negative", part.level
        if isinstance(part, parts.Nth | parts.Units | parts.KthFailure):
            count = part.k if isinstance(part, parts.KthFailure) else part.n
            name = part.name if isinstance(part, parts.Units) else part.source.name
            nearest = setting.count(count)
            if not (nearest >= 1 and np.isclose(fixed(count), nearest, rtol=SAME, atol=0)):
                yield f"the count {count} of {name} must be a whole number of at least 1", count
        if isinstance(part, parts.KthFailure) and fixed(part.k) > fixed(part.source.n):
            complaint = f"{part.source.name} has too few units for failure number {part.k}"
            yield complaint, Tuple(part.k, part.source.n)
