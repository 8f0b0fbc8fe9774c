"""Which parts of a formula are sampled, and the values of its symbols in blocks of assets."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np
from sympy import Basic, Dummy, Expr, Integral, Sum, Symbol, Tuple, lowergamma
from sympy.core.function import AppliedUndef

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.binding import is_endless, outermost
from symrenew.symbolic.expressions.general_distribution import GeneralDistribution
from symrenew.symbolic.expressions.root import Implicit, LeastInteger
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.walking import has_any, parts_in
from symrenew.symbolic.proving.answers import is_in_an_order
from symrenew.symbolic.results.sources import Source

from ...calculus.estimates import Estimate, Index
from ...inputs.reading import Array
from ...lifetimes.blocks import blocks_of
from ...lifetimes.lifetime import Lifetime
from ..calls import Routine
from ..floats.arrays import arrays_for
from ..model import model_of
from ..rewriting.distributions import readied
from ..rewriting.leaves import symbol_for
from .columns import Column, at, flattened
from .distributions import column_of
from .program import SOLVED, symbols_of, with_closed_parts

_EXPLICIT_ERROR = 1e-13
_POINTS_AT_ONCE = 10_000


def is_sampled(expr: Basic) -> bool:
    """Whether it holds a general distribution, or what would take too long in ball arithmetic.

    That is an infinite sum, a sum over a whole range, a root of a double integral, or an integral
    over the order of an incomplete gamma function.
    """
    searched = Tuple(*parts_in(expr, Shape, Implicit))
    shapes = Tuple(*parts_in(expr, Shape, LeastInteger))
    if any(has_any(own.function, Integral) for own in parts_in(searched, Integral)):
        return True
    if any(
        is_in_an_order(*outermost(own)[:2])
        for own in parts_in(expr, Integral)
        if own.has(lowergamma)
    ):
        return True
    has_series = any(map(is_endless, parts_in(expr, Sum))) or has_any(shapes, Sum)
    return has_series or has_any(expr, AppliedUndef)


@lru_cache(maxsize=1024)
def for_sampling(
    expr: Basic,
    distributions: tuple[GeneralDistribution, ...],
    varying: frozenset[Symbol] = frozenset(),
) -> Basic:
    """In the form that ``program`` takes.

    An explicit integral, sum or root that no ``varying`` symbol moves is compiled as a formula of
    its own. It thus keeps its interval bounds, and more precision where floats fail.
    """

    def explicit(part: Expr) -> Expr | None:
        return _as_a_formula(part) if isinstance(part, SOLVED) and not is_sampled(part) else None

    return readied(with_closed_parts(expr, varying, explicit), distributions)


def blocks(
    numbers: Mapping[Symbol, Array | float],
    lives: Mapping[str, Lifetime],
    shape: tuple[int, ...],
    most: int = _POINTS_AT_ONCE,
) -> Iterator[tuple[Index, dict[Symbol, Column]]]:
    """Places in the flattened result, and the values there."""
    columns = flattened(numbers, shape)
    for places, charts in blocks_of([*lives.values()], shape, most):
        own = {symbol_for(name): column_of(*pair) for name, pair in zip(lives, charts, strict=True)}
        yield places, at(columns, places) | own


@lru_cache(maxsize=256)
def _as_a_formula(part: Expr) -> Expr:
    symbols = symbols_of(part)
    formula = Formula(
        source=Source(""), steps=(), lhs=Dummy(), expr=part, parameters=symbols, unbounded=symbols
    )
    arrays = arrays_for(model_of(formula, "formula"))

    def values(*columns: Array) -> Estimate:
        value = arrays.evaluate([np.asarray(own, float) for own in columns], nan_outside=True)
        return Estimate(value, np.where(np.isinf(value), 0.0, _EXPLICIT_ERROR * abs(value)))

    return Routine(values).estimate(*symbols)
