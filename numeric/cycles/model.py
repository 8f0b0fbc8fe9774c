"""A stated model together with the caller's values, checked."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from sympy import Basic, Expr, Symbol, Tuple

from symrenew.symbolic.cycles import parts
from symrenew.symbolic.expressions.errors import unknown_name

from ..calculus.estimates import Mask
from ..inputs.errors import DomainError
from ..inputs.reading import Array, Sign, numbers, require, scalar_or_array
from ..lifetimes.assets import Labelled, asset_names, assets_of
from ..lifetimes.lifetime import Lifetime, as_lifetime
from .expressions import evaluated
from .named_distributions import named_lifetime

if TYPE_CHECKING:
    from symrenew.symbolic.cycles import Cycle

SAME = 2e-14
"""Numbers that differ by less than this share are tied, as 3 × 0.1 and 0.3 are."""
_POSITIVE = {
    parts.Poisson: ["rate"],
    parts.Shocks: ["rate"],
    parts.Wear: ["shape", "rate"],
    parts.Renewals: ["ratio"],
    parts.Repairs: ["hazard_factor"],
}
_AGES = 2.0 ** np.arange(-100, 100, 1 / 16)


@dataclass(frozen=True)
class Setting:
    """A model with a number for each symbol and a lifetime for each distribution.

    Those of a fleet are arrays, which broadcast to its shape.
    """

    model: "Cycle"
    numbers: Mapping[Symbol, float | Array]
    general: Mapping[str, Lifetime]
    """By the name of their source."""
    alpha: float | Array
    """The discount rate, which is 0 unless the criterion is a present value."""
    shape: tuple[int, ...] = ()
    labels: "Labelled | None" = None

    @cached_property
    def values(self) -> dict[str, float | Array]:
        """The numbers by their names, with the discount rate if there is one."""
        symbols = self.model.symbols.items()
        found = {name: self.numbers[symbol] for name, symbol in symbols if symbol in self.numbers}
        return found | ({"alpha": self.alpha} if np.any(self.alpha) else {})

    @cached_property
    def distributions(self) -> dict[str, Lifetime]:
        """By the name of their source, whether general or named. Some may wait for a decision."""
        stated = self._stated_distributions.items()
        named = (
            name
            for name, distribution in stated
            if {*parts.parameters_of(distribution)} <= {*self.numbers}
        )
        return {name: self.lifetime(name) for name in (*self.general, *named)}

    @cached_property
    def _stated_distributions(self) -> dict[str, Expr]:
        distributions = {own.name: getattr(own, "law", None) for own in self.model.sources}
        return {
            name: distribution
            for name, distribution in distributions.items()
            if distribution is not None
        }

    def lifetime(self, name: str) -> Lifetime:
        if name in self.general:
            return self.general[name]
        distribution = self._stated_distributions[name]
        return named_lifetime(
            name, distribution, {s: self.numbers[s] for s in parts.parameters_of(distribution)}
        )

    def fixed(self, expr: Basic) -> float:
        """For one asset, the value of an expression with neither a random time nor the age."""
        return float(self.each(expr))

    def each(self, expr: Basic) -> Array:
        """The same for every asset."""
        return evaluated(expr, self.numbers.__getitem__)

    def count(self, expr: Basic) -> float:
        return float(np.rint(self.fixed(expr)))

    def which(self, asset: int) -> str:
        """The end of a message about an asset of the flattened fleet."""
        names = asset_names(
            np.broadcast_to(0.0, self.shape) if self.labels is None else self.labels
        )
        return f" for the asset {next(islice(names, asset, None))}" if self.shape else ""


def read_setting(
    model: "Cycle",
    values: Mapping[str, object],
    criterion: str,
    decisions: Collection[str] = (),
    fleet: bool = False,
) -> Setting:
    """The ``decisions`` get no numbers, and whatever involves them is left unchecked."""
    require_names(model, values, criterion, decisions)
    given = {
        name: value for name, value in values.items() if name not in model.general_distributions
    }
    assets = assets_of(given, {name: values[name] for name in model.general_distributions})
    axes = None if fleet else 0
    lives = {name: as_lifetime(life, name, fleet=fleet) for name, life in assets.lives.items()}
    may_be_never, found = unbounded_symbols(model), {}
    for name, symbol in model.symbols.items():
        if name not in decisions:
            numbers(name, values[name], _sign(symbol), ndim=axes, infinite=symbol in may_be_never)
            own = assets.values[name]
            is_counted = name in model.whole_numbers
            require(
                name, own, (own == np.floor(own)) | (not is_counted), "an integer", assets.labels
            )
            has_its_sign = (
                (own <= 0) | (not symbol.is_nonpositive),
                (own != 0) | (not symbol.is_nonzero),
            )
            require(name, own, np.logical_and(*has_its_sign), "of its symbol's sign", assets.labels)
            found[symbol] = scalar_or_array(own)
    is_discounted = criterion == "present_value"
    alpha = (
        numbers("alpha", assets.values["alpha"], "positive", ndim=axes) if is_discounted else 0.0
    )
    setting = Setting(model, found, lives, scalar_or_array(alpha), assets.shape, assets.labels)
    for complaint, involved, holds in _requirements(setting, frozenset(decisions)):
        if not np.all(holds):
            asset = int(np.broadcast_to(holds, setting.shape).argmin())
            listed = (
                f"{name} = {np.broadcast_to(found[symbol], setting.shape).flat[asset]:g}"
                for name, symbol in model.symbols.items()
                if involved.has(symbol)
            )
            raise DomainError(
                f"{complaint}{setting.which(asset)}: {', '.join(listed)}".removesuffix(": ")
            )
    if not setting.shape:
        _ = setting.distributions  # reading a named distribution tests it
    return setting


def require_cycle(model: object) -> None:
    if not (hasattr(model, "ends") and hasattr(model, "general_distributions")):
        raise TypeError(f"the model must be a Cycle, not {type(model).__name__}")


def require_names(
    model: "Cycle", given: Collection[str], criterion: str, decisions: Collection[str] = ()
) -> None:
    """Refuse a value that is missing, and one for which the model has no use."""
    require_cycle(model)
    wanted = [
        *model.symbols,
        *model.general_distributions,
        *["alpha"] * (criterion == "present_value"),
    ]
    wanted = [name for name in wanted if name not in decisions]
    for name in given:
        if name in decisions:
            raise TypeError(f"{name} is a decision, and so takes no value")
        if name == "alpha" and name not in wanted:
            raise TypeError('alpha is the discount rate, and needs criterion="present_value"')
        if name not in wanted and name in (source.name for source in model.sources):
            raise TypeError(f"{name} takes no value: the model states its distribution")
        if name not in wanted:
            raise TypeError(unknown_name("value", name, wanted))
    if missing := [name for name in dict.fromkeys(wanted) if name not in given]:
        raise TypeError(f"the model needs a value for {', '.join(missing)}")


@lru_cache(maxsize=256)
def unbounded_symbols(model: "Cycle") -> set[Symbol]:
    """Those for which inf means "never": they set a time, and no distribution, rate or count."""
    starts = [part.since for part in model.parts if isinstance(part, parts.Running)]
    periods = [source for source in model.sources if isinstance(source, parts.Every)]
    others = [source for source in model.sources if source not in periods]
    timing = parts.within((*(end.at for end in model.ends), *starts, model.up_until, *periods))
    return {p for p in timing if isinstance(p, Symbol)} - set(parts.within(tuple(others)))


def _sign(symbol: Symbol) -> Sign:
    return "positive" if symbol.is_positive else "nonnegative" if symbol.is_nonnegative else "any"


@lru_cache(maxsize=256)
def _free_of(model: "Cycle", decisions: frozenset[str]) -> tuple[list[Basic], list[object]]:
    """The conditions and the records of the statement that hold none of the decisions."""
    free = {model.symbols[name] for name in decisions}
    records = (part for part in parts.within(model) if is_dataclass(part))
    return (
        [condition for condition in model.given if not free & condition.free_symbols],
        [part for part in records if not free.intersection(_own_symbols(part))],
    )


def _own_symbols(record: object) -> Iterator[object]:
    """A time of a stream, or its maintenance, may hold a decision that its own numbers lack."""
    if isinstance(record, parts.NextAfter):
        return parts.within(record.detection)
    if isinstance(record, parts.Repairs):
        return parts.within((record.q, record.hazard_factor))
    return parts.within(record)


def _requirements(setting: Setting, decisions: frozenset[str]) -> Iterator[tuple[str, Basic, Mask]]:
    """Each complaint, the expression that it is about, and the assets that give no cause for it."""
    each, (conditions, records) = setting.each, _free_of(setting.model, decisions)
    for condition in conditions:
        is_tie = np.isclose(each(condition.lhs), each(condition.rhs), rtol=SAME, atol=0)
        holds = np.where(is_tie, condition.rel_op in ("<=", ">=", "=="), each(condition) == 1)
        yield f"the condition {condition} does not hold", condition, holds
    ending = {getattr(end.at, "event", None) for end in setting.model.ends}
    for part in records:
        for field in _POSITIVE.get(type(part), ()):
            value, what = (
                vars(part)[field],
                f"the {field.replace('_', ' ')} of {vars(part)['name']}",
            )
            if value.has(parts.age):
                yield (
                    f"{what} must not be negative at any age",
                    value,
                    _at_all_ages(value, setting, np.inf),
                )
            else:
                yield (
                    f"{what} must be positive and finite",
                    value,
                    (each(value) > 0) & (each(value) < np.inf),
                )
        if isinstance(part, parts.Repairs):
            yield (
                f"q of {part.name} must lie from 0 to 1",
                part.q,
                (each(part.q) >= 0) & (each(part.q) <= 1),
            )
        if isinstance(part, parts.NextAfter):
            holds = (each(part.detection) > 0) & (each(part.detection) <= 1)
            yield (
                f"the detection for {part.source.name} must be above 0, and 1 at most",
                part.detection,
                holds,
            )
        if isinstance(part, parts.Every):
            yield f"the period of {part.name} must be positive", part.period, each(part.period) > 0
        if isinstance(part, parts.FirstPicked):
            holds = _at_all_ages(part.chance, setting, 1)
            yield f"the probability for {part.source.name} must lie from 0 to 1", part.chance, holds
        if isinstance(part, parts.FirstAbove):
            complaint = f"the level of {part.source.name} must not be negative"
            yield complaint, part.level, each(part.level) >= 0
        if isinstance(part, parts.Nth | parts.Units | parts.KthFailure):
            count = part.k if isinstance(part, parts.KthFailure) else part.n
            name = part.name if isinstance(part, parts.Units) else part.source.name
            # An end at event 0 would leave no cycle.
            least, nearest = (
                int(not isinstance(part, parts.Nth) or part in ending),
                np.rint(each(count)),
            )
            holds = (nearest >= least) & np.isclose(each(count), nearest, rtol=SAME, atol=0)
            yield (
                f"the count {count} of {name} must be an integer of at least {least}",
                count,
                holds,
            )
        if isinstance(part, parts.KthFailure):
            complaint = f"{part.source.name} has too few units for failure number {part.k}"
            yield complaint, Tuple(part.k, part.source.n), each(part.k) <= each(part.source.n)


def _at_all_ages(expr: Expr, setting: Setting, most: float) -> Mask:
    """Whether it stays from 0 to ``most``. For a fleet, the formula's own conditions test that."""
    if not expr.has(parts.age):
        return (setting.each(expr) >= 0) & (setting.each(expr) <= most)
    if setting.shape:
        return np.ones((), bool)
    values = evaluated(expr, {**setting.numbers, parts.age: _AGES}.__getitem__)
    return np.asarray(~np.any((values < -SAME) | (values > most + SAME)))
