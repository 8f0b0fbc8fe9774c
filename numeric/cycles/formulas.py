"""A model's criterion as a formula, in general distributions if its named ones give none."""

from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import lru_cache
from typing import Any

from sympy import Basic

from symrenew.symbolic import DerivationError, Formula
from symrenew.symbolic.cycles import Cycle, parts

from ..compiling.function import CompiledFormula
from .model import Setting


@lru_cache(maxsize=256)
def derivable(model: Cycle, criterion: str, decisions: tuple[str, ...]) -> Cycle:
    """The model, or a copy with some distributions left general, whose criterion has a formula."""
    named = named_distributions(model, decisions)
    renewing = {s.name for s in model.sources if isinstance(s, parts.Renewals)} & named
    refusals = []
    for names in dict.fromkeys(map(frozenset, ((), renewing, named))):
        try:
            getattr(own := generalised(model, names), criterion)()
        except DerivationError as refusal:
            refusals.append(refusal)
        else:
            return own
    if "cycles.simulate" not in str(refusals[-1]):
        refusals[-1].add_note("cycles.simulate needs no formula, and may still play the model")
    raise refusals[-1]


def named_distributions(model: Cycle, decisions: Collection[str]) -> frozenset[str]:
    """The sources that name a distribution in which there is no decision."""
    free = {model.symbols[name] for name in decisions}
    distributions = {source.name: getattr(source, "law", None) for source in model.sources}
    known = (name for name, distribution in distributions.items() if distribution is not None)
    return frozenset(
        name for name in known if not free & set(parts.parameters_of(distributions[name]))
    )


def generalised(model: Cycle, names: Collection[str]) -> Cycle:
    def without(part: Any) -> Any:
        if isinstance(part, Basic):
            return part.xreplace({t: parts.Time(without(t.event)) for t in part.atoms(parts.Time)})
        if hasattr(part, "law"):
            return replace(part, law=None) if part.name in names else part
        if not is_dataclass(part):
            return part
        return replace(part, **{f.name: without(getattr(part, f.name)) for f in fields(part)})  # type: ignore[type-var]

    if not names:
        return model
    own, up_until = map(without, model.parts), without(model.up_until)
    return Cycle(*own, up_until=up_until, given=model.given, source=model.source)


def value_at(formula: Formula, setting: Setting, more: Mapping[str, float] | None = None) -> float:
    """The formula may be that of a model with fewer named distributions than the setting's."""
    values = {**setting.values, **(more or {})}
    arguments: dict[str, Any] = {name: values[name] for name in formula.symbols}
    arguments |= {
        distribution.name: setting.lifetime(distribution.name) for distribution in formula.laws
    }
    return float(compiled(formula)(**arguments))


compiled = lru_cache(maxsize=256)(CompiledFormula)
