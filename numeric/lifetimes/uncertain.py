"""A lifetime whose parameters are unknown but fixed, as draws from their distribution."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..calculus.estimates import Index
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, whole, within_limit
from ..inputs.types import Covariates, LifetimeLike, Numbers
from .assets import MOST_ASSETS, Assets, assets_of, labelled, lives_at
from .covariates import rows_of
from .drawing import drawn_lifetimes
from .lifetime import Lifetime, as_lifetime


@dataclass(frozen=True, eq=False, repr=False)
class Uncertain:
    """What ``uncertain`` returns.

    Attributes
    ----------
    draws : Lifetime
        The distribution at each draw of the parameters. The draws are its last axis.
    """

    draws: Lifetime
    _positions: Numbers
    """0, 1, … for the assets, under their labels. Solvers align it like any other number."""
    _is_drawn: bool
    """Whether symrenew made the draws. A caller's own may be paired with those of another life."""

    def __repr__(self) -> str:
        assets = f" for each of {np.size(self._positions):,} assets" * bool(
            np.ndim(self._positions)
        )
        return f"<uncertain lifetime: {self.draws.shape[-1]:,} draws{assets}>"


@with_default_errstate
def uncertain(
    fit: LifetimeLike, draws: int = 2000, seed: int = 0, *, covariates: "Covariates | None" = None
) -> Uncertain:
    """A lifetime whose parameters are unknown but fixed.

    The textbook's three policies and ``cycles.solve`` take it in place of a distribution. They then
    minimise the mean of the criterion over the draws, and their results have ``interval`` and
    ``regret``.

    Parameters
    ----------
    fit : fitted model or distribution
        A fit of ReLife, lifelines, SurPyval or ``reliability``, whose parameters are drawn from its
        covariance. Or a distribution with array parameters, such as a posterior sample, whose last
        axis holds the draws.
    draws : int, default 2000
        The number of draws from a fit.
    seed : int, default 0
        The seed of the random numbers.
    covariates : DataFrame, array, Series or dict, optional
        For a regression, as in ``as_lifetime``. All rows share the same draws.

    Returns
    -------
    Uncertain

    Examples
    --------
    >>> from scipy import stats
    >>> from symrenew.numeric import textbook
    >>> life = uncertain(stats.weibull_min([2, 2.5, 3], scale=1000))
    >>> round(textbook.age_replacement(life, cp=1, cf=5).age)
    501
    """
    draws, seed = whole("draws", draws, 2, MOST_ASSETS), whole("seed", seed)
    if covariates is None and (given := as_lifetime(fit, "the fit", fleet=True)).shape:
        if given.labels is not None:
            raise DomainError("for a regression, call uncertain(fit, covariates=frame)")
        return Uncertain(given, _numbered(given.shape[:-1]), _is_drawn=False)
    drawn = drawn_lifetimes(fit, draws, seed, covariates)
    positions: Numbers = _numbered(drawn.shape[:-1])
    if covariates is not None and rows_of(covariates).labels is not None:
        positions = labelled(np.asarray(positions), covariates.iloc[:, 0].rename(None))  # type: ignore[union-attr]
    return Uncertain(drawn, positions, _is_drawn=True)


def with_draws(values: Mapping[str, object], lives: Mapping[str, object]) -> tuple[Assets, Assets]:
    """The assets of a call, and the same with a row for each asset and a column for each draw."""
    unknown = {name: life for name, life in lives.items() if isinstance(life, Uncertain)}
    known = {name: life for name, life in lives.items() if name not in unknown}
    assets = assets_of({**values, **{name: own._positions for name, own in unknown.items()}}, known)
    count, *others = {life.draws.shape[-1] for life in unknown.values()}
    if others:
        raise DomainError(f"the uncertain lifetimes {', '.join(unknown)} need equally many draws")
    size = math.prod(assets.shape)
    within_limit("the number of assets times that of draws", size * count, MOST_ASSETS)
    column = np.arange(size)[:, None]
    rows = assets.at(column)
    drawn = {name: lives_at(life, assets.shape, column) for name, life in assets.lives.items()}
    for name, life in unknown.items():
        starts = np.broadcast_to(rows.values[name], column.shape).astype(np.intp) * count
        drawn[name] = life.draws.take(starts + _order(life, [*unknown.values()]))
    numbers = {name: rows.values[name] for name in values}
    outer = replace(assets, values={name: assets.values[name] for name in values})
    return outer, Assets(numbers, drawn, (size, count), None)


def _order(life: Uncertain, others: list[Uncertain]) -> Index:
    """Fits that were drawn with one seed would otherwise err in step."""
    count, rank = life.draws.shape[-1], others.index(life)
    return (
        np.random.default_rng(rank).permutation(count)
        if rank and life._is_drawn
        else np.arange(count)
    )


def _numbered(shape: tuple[int, ...]) -> Array:
    return np.arange(math.prod(shape), dtype=float).reshape(shape)
