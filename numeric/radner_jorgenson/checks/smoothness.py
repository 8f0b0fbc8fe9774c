"""§3.1 on the dynamic program's values, by fitting a polynomial on each side of an age."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from symrenew.symbolic import radner_jorgenson as derived

from ...checking.checks import Check, compare, holds
from ...checking.statements import satisfied
from ...inputs.reading import Array
from ..dp import program_for
from ..dp.sweep import Sweep
from ..examples import example, system_of
from .theorems import solved_letters

_REACH, _AGES = 0.1, 200


def smoothness() -> Iterator[Check]:
    model = example(costs=True, shape=2.5, criterion="net_value", alpha=0.1)
    system = system_of(model)
    at = solved_letters(model, system.lifetime)
    N, corners = at["N"], [*at["kinks"], at["N"]]
    between = np.convolve(np.sort([0, *corners]), [0.5, 0.5], "valid")
    near = np.add.outer([*corners, *between], np.linspace(-_REACH, _REACH, 2 * _AGES))
    program = program_for(system)
    values = program.settled(np.union1d(program.grid, near), (program.floor + program.ceiling) / 2)
    assert values is not None
    slopes = (math.isclose(*_one_sided(values, age, 1), abs_tol=1e-6) for age in corners)
    yield holds("g(x, 0) has no corner at nᵢ or N", "§3.1", slopes)
    curves = (math.isclose(*_one_sided(values, age, 2), abs_tol=1e-5) for age in between)
    yield holds("g″(x, 0) does not jump between them", "§3.1", curves)
    parts = [_at_the_corner(at, values, part) for part in range(1, len(corners))]
    yield satisfied(derived.curvature_jump(), parts)
    slope_of_R = -model["V"] * model["lifetime"].pdf(N)
    yield compare("g″(x, 0) jumps by R′ at N", "§3.1", slope_of_R, _jump(values, N), rtol=1e-4)


def _at_the_corner(at: dict[str, Any], values: Sweep, part: int) -> dict[str, Any]:
    """g is extended smoothly past nᵢ, so that a difference quotient finds its left derivative."""
    age = at["n"][part]
    below, g0 = _fits(values, age)[0], at["g_00"] - values.w[0]

    def g(x: Any, state: int) -> Any:
        return g0 + below(x - age) if abs(x - age) < _REACH else at["g()"](x, state)

    rates = {"lam": at["lam"][1:].sum(), "lami": at["lam"][part]}
    return at | rates | {"g()": g, "x": age, "i": part, "Delta": _jump(values, age)}


def _jump(values: Sweep, age: float) -> float:
    return float(np.diff(_one_sided(values, age, 2))[0])


def _one_sided(values: Sweep, age: float, order: int) -> Array:
    return np.array([fit.deriv(order)(0) for fit in _fits(values, age)])


def _fits(values: Sweep, age: float) -> list[Polynomial]:
    """g(x, 0) − g₀ just below the age and just above it, as a function of x − age."""
    offsets = values.ages - age
    sides = ((way * offsets > 0) & (way * offsets <= _REACH) for way in (-1, 1))
    return [Polynomial.fit(offsets[side], values.w[side], 5) for side in sides]
