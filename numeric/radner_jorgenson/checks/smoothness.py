"""§3.1 on the dynamic program's values, by fitting a polynomial on each side of an age."""

import math
from collections.abc import Iterator

import numpy as np

from ...checking.checks import Check, compare, holds
from ...inputs.reading import Array
from ..dp import program_for, solve_dp
from ..dp.sweep import Sweep
from ..examples import example, system_of

_REACH, _AGES = 0.1, 200


def smoothness() -> Iterator[Check]:
    model = example(shape=2.5, alpha=0.1)
    system, best = system_of(model), solve_dp(**model)
    corners = [*best.n, best.N]
    between = np.convolve(np.sort([0, *corners]), [0.5, 0.5], "valid")
    near = np.add.outer([*corners, *between], np.linspace(-_REACH, _REACH, 2 * _AGES))
    program = program_for(system)
    values = program.settled(np.union1d(program.grid, near), (program.floor + program.ceiling) / 2)
    assert values is not None
    slopes = (math.isclose(*_one_sided(values, age, 1), abs_tol=1e-6) for age in corners)
    yield holds("g(x, 0) has no corner at nᵢ or N", "§3.1", slopes)
    curves = (math.isclose(*_one_sided(values, age, 2), abs_tol=1e-5) for age in between)
    yield holds("g″(x, 0) does not jump between them", "§3.1", curves)
    for part, age in enumerate(best.n):
        corner = np.exp(-system.alpha * system.Ki[part]) * _one_sided(values, age, 1)[0]
        name = f"jump of g″(x, 0) at n{'₁₂'[part]}"
        yield compare(name, "§3.1", system.lam[part] * corner, _jump(values, age), rtol=1e-4)
    slope_of_R = -model["lifetime"].pdf(best.N)
    yield compare("jump of g″(x, 0) at N", "§3.1", slope_of_R, _jump(values, best.N), rtol=1e-4)


def _jump(values: Sweep, age: float) -> float:
    return float(np.diff(_one_sided(values, age, 2))[0])


def _one_sided(values: Sweep, age: float, order: int) -> Array:
    """The derivative of g(x, 0) from the left and from the right."""
    offsets = values.ages - age
    sides = ((way * offsets > 0) & (way * offsets <= _REACH) for way in (-1, 1))
    fits = (np.polynomial.Polynomial.fit(offsets[side], values.w[side], 5) for side in sides)
    return np.array([fit.deriv(order)(0) for fit in fits])
