"""What ``solve`` was asked, from which a result can compute its criterion again."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from symrenew.symbolic.cycles import Cycle

from ..calculus.estimates import Estimate, Index, Mask
from ..calculus.sublevels import FAR, MOVES_OUT, sublevel_range
from ..compiling.sampling.columns import numbers_in
from ..compiling.sampling.formulas import blocks
from ..inputs.errors import DomainError
from ..inputs.reading import Array
from .constraints import Constraint
from .model import Setting
from .objective import Criterion, Objective, form_of
from .search import WALL, Axis
from .weibull import shape_of

_AT_ONCE = (500, 100, 1)
"""The number of assets in a block, for each number of decisions."""
_SETTLED = 1e-8


@dataclass(frozen=True)
class Problem:
    model: Cycle
    """The setting's model, or a copy in which some named distributions are left general."""
    criterion: str
    decisions: tuple[str, ...]
    setting: Setting
    is_careful: bool = False
    constraints: tuple[Constraint, ...] = ()

    @property
    def form(self) -> Criterion:
        return form_of(
            self.model, self.criterion, self.decisions, self.constraints, frozenset(self._shapes)
        )

    @property
    def _shapes(self) -> dict[str, Array]:
        """Those of the Weibull lives."""
        families = {name: life.family for name, life in self.setting.general.items()}
        return {name: own.shape for name, own in families.items() if own and own.name == "weibull"}

    @property
    def is_closed(self) -> bool:
        return not (self.form.nesting or self.form.distributions)

    def objectives(self) -> Iterator[tuple[Index, Objective]]:
        """For each block of assets."""
        form, setting = self.form, self.setting
        numbers = {form.symbols[n]: v for n, v in setting.values.items() if n in form.symbols}
        numbers |= {shape_of(name): shape for name, shape in self._shapes.items()}
        lives = {own.name: setting.lifetime(own.name) for own in form.distributions}
        most = _AT_ONCE[len(self.decisions) - 1]
        for assets, values in blocks(numbers, lives, setting.shape, most):
            yield assets, Objective(form, values, assets.size, self.is_careful)

    def axis(self, name: str, point: Mapping[str, float]) -> Axis:
        """For one asset, with the decisions that are searched earlier as in the point."""
        earlier = self.form.decisions[: self.form.decisions.index(name)]
        return self._at({own: point[own] for own in earlier}).axis(name)

    def along(self, name: str, x: Array, point: Mapping[str, float]) -> Estimate:
        """One asset's criterion as one decision leaves the point. NaN outside the conditions."""
        others = self._at({own: place for own, place in point.items() if own != name})
        value, error = others.along(name)(np.zeros(1, np.intp), x)
        whole = others.at(np.zeros(x.size, np.intp), **{name: x})
        return Estimate(np.where(_is_allowed(whole, value), self.form.sign * value, np.nan), error)

    def at(self, point: Mapping[str, Array]) -> Array:
        """Each asset's criterion, at a value of every decision for each. At ∞ it is the limit."""
        found = np.empty(math.prod(self.setting.shape))
        for assets, objective in self.objectives():
            own = {name: places[assets] for name, places in point.items()}
            found[assets] = value = self._far_out(objective, own, FAR**MOVES_OUT)
            if never := [name for name, places in own.items() if np.isinf(places).any()]:
                nearer = self._far_out(objective, own, FAR ** (MOVES_OUT - 1))
                if not np.allclose(value, nearer, rtol=_SETTLED, atol=0):
                    raise DomainError(
                        f"the criterion does not settle as {never[0]} grows: give a finite value"
                    )
        return self.form.sign * found

    def _far_out(self, objective: Objective, point: Mapping[str, Array], factor: float) -> Array:
        """With that multiple of a typical place for ∞."""
        rows = np.arange(objective.size)
        for name in self.form.decisions:
            far = factor * abs(objective.axis(name).typical())
            x = np.where(point[name] == np.inf, far, point[name])
            before, objective = objective, objective.at(rows, **{name: x})
            if name in self.form.integers and np.any(x % 1):
                raise DomainError(f"{name} must be a whole number")
        value = before.along(name)(rows, x).value
        if not _is_allowed(objective, value).all():
            raise DomainError(f"the model does not allow this value of {', '.join(point)}")
        return value

    def _at(self, point: Mapping[str, float]) -> Objective:
        ((_, objective),) = self.objectives()
        own = {name: np.array([float(place)]) for name, place in point.items()}
        return objective.at(np.zeros(1, np.intp), **own)


def near_range(objective: Objective, best: Array, levels: Array) -> Array:
    """The ends of the range around ``best`` in which one decision's criterion is within a level."""
    (name,) = objective.open_decisions
    axis, curve = objective.axis(name), objective.along(name)
    origin = axis.origin[:, 0]

    def shifted(rows: Index, x: Array) -> Array:
        return curve(rows, x + origin[rows]).value

    ends = axis.lower[:, 0] - origin, axis.upper[:, 0] - origin
    typical = axis.typical() - origin
    start = np.where(best > origin, best - origin, 1e-3 * typical)
    has_jumps = bool(axis.teeth) or bool(np.any(axis.corners > axis.lower))
    return origin + np.array(
        sublevel_range(shifted, start, typical, levels, ends, float(axis.is_integer), has_jumps)
    )


def _is_allowed(point: Objective, value: Array) -> Mask:
    """Whether each decision is within its range, and the criterion has a value there."""
    is_allowed = abs(value) < WALL
    for name in point.form.decisions:
        lower, upper = (end[:, 0] for end in point.range(name))
        place = numbers_in(point.values, point.form.symbols[name])
        is_allowed &= (lower <= place) & (place <= upper)
    return is_allowed
