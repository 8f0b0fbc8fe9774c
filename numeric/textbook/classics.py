"""The compiled optimum of a classic, which answers for every distribution."""

import inspect
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from symrenew.symbolic import Formula
from symrenew.symbolic.cycles import Cycle

from ..compiling.function import Argument, CompiledFormula, Errors
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..inputs.types import Numbers
from ..lifetimes.assets import Assets


class ByKeyword(CompiledFormula):
    """The order of a stated model's parameters follows its statement, and so would mislead."""

    @cached_property
    def __signature__(self) -> inspect.Signature:
        parameters = CompiledFormula(self.formula).__signature__.parameters.values()
        return inspect.Signature([own.replace(kind=own.KEYWORD_ONLY) for own in parameters])

    def __call__(self, *args: Argument, errors: Errors = "raise", **kwargs: Argument) -> Numbers:
        if args:
            call = ", ".join(f"{name}=…" for name in self._names)
            raise TypeError(f"give the arguments by keyword, as in {self.__name__}({call})")
        return super().__call__(errors=errors, **kwargs)


class Classic(ByKeyword):
    """Where the hypothesis of its theorem fails, a search of the statement gives the optimum."""

    def __init__(
        self,
        optimum: Callable[[], Formula],
        model: Callable[[], Cycle],
        decision: str = "T",
        criterion: str = "cost_rate",
        meanings: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(optimum, meanings=meanings)
        self._statement = model, decision, criterion

    def __reduce__(self) -> tuple[object, ...]:
        return Classic, (self._origin, *self._statement)

    def _on_assets(self, assets: Assets, nan_outside: bool) -> Array:
        from ..cycles import solve  # few calls need it

        assert self._sweep
        is_valid = self._sweep.admitted(assets, nan_outside)
        try:
            found = super()._on_assets(assets, nan_outside=True)
        except ConvergenceError:
            found = np.full(assets.shape, np.nan)
        if (places := np.flatnonzero(np.isnan(found) & is_valid)).size:
            (_, decision, criterion), own = self._statement, assets.at(places)
            values: dict[str, Any] = {**own.values, **own.lives}
            best = solve(self._model_stated, decision, criterion=criterion, **values)
            found.flat[places] = best.decisions[decision]
        return found

    @cached_property
    def _model_stated(self) -> Cycle:
        return self._statement[0]()
