"""Reading a ``sympy.stats`` variable whose parameters are numbers."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from symrenew.symbolic.supports import family_of, support_of

from ..calculus.panels import AgeFunction
from ..inputs.reading import Array
from .curves import Curves, NoDensity, Offered, Unusable
from .from_scipy import DISCRETE, standard
from .tables import from_density

_STANDARD: dict[str, Any] = {
    "Arcsin": lambda a, b: standard("beta", 0.5, 0.5, loc=a, scale=b - a),
    "Beta": lambda a, b: standard("beta", a, b),
    "Exponential": lambda rate: standard("expon", scale=1 / rate),
    "Gamma": lambda shape, scale: standard("gamma", shape, scale=scale),
    "LogLogistic": lambda scale, shape: standard("fisk", shape, scale=scale),
    "LogNormal": lambda mu, sigma: standard("lognorm", sigma, scale=np.exp(mu)),
    "Normal": lambda mu, sigma: standard("norm", loc=mu, scale=sigma),
    "Uniform": lambda a, b: standard("uniform", loc=a, scale=b - a),
    "UniformSum": lambda n: standard("irwinhall", n),
    "Weibull": lambda scale, shape: standard("weibull_min", shape, scale=scale),
}
_AGE = sympy.Symbol("age", positive=True)


@lru_cache(maxsize=32)
def from_sympy(variable: Any) -> Offered:
    distribution = getattr(getattr(variable, "pspace", None), "distribution", None)
    if distribution is None:
        raise Unusable(f"must be a single sympy.stats variable, not the expression {variable}")
    if not variable.pspace.is_Continuous:
        raise NoDensity(DISCRETE)
    density = distribution.pdf(_AGE)
    free = sympy.Tuple(density, distribution.set).free_symbols - {_AGE}
    if free:
        names = ", ".join(sorted(map(str, free)))
        raise Unusable(f"has the free symbols {names}: give its parameters as numbers")
    family = family_of(distribution)
    if family in _STANDARD:
        given = _STANDARD[family](*map(float, distribution.args))
        _require_same(given, density)
        return given
    support = support_of(distribution)
    lower, upper = float(support.inf), float(support.sup)
    if lower < 0:
        raise Unusable(f"has mass below zero: its support starts at {lower}")
    if not support.is_Interval:
        density = sympy.Piecewise((density, support.as_relational(_AGE)), (0, True))
    if any(not total.limits[0][2].is_finite for total in density.atoms(sympy.Sum)):
        raise Unusable("has a density that is an infinite series, which NumPy cannot compute")
    try:
        return from_density(_Density(density), lower, upper)
    except (NameError, TypeError, NotImplementedError) as error:
        raise Unusable(f"has a density that NumPy and SciPy cannot compute: {error}") from None


def _require_same(distribution: Offered, density: sympy.Expr) -> None:
    """Compare the densities, since SymPy's survival function may be an unevaluated integral."""
    if 0 <= distribution.lower < distribution.upper:
        ages = Curves(distribution).ppf([0.1, 0.5, 0.9])
        own = [float(density.evalf(subs={_AGE: age})) for age in ages]
        if not np.allclose(distribution.pdf(ages), own, rtol=1e-6, atol=0):
            raise Unusable("was misread: its own density is not that of the family it names")


@dataclass(frozen=True)
class _Density:
    """Holds the expression, which pickles, and not its compiled form, which does not."""

    expr: sympy.Expr

    def __call__(self, age: Array) -> Array:
        return np.real(_compiled(self.expr)(age)) + np.zeros_like(age)


@lru_cache(maxsize=32)
def _compiled(density: sympy.Expr) -> AgeFunction:
    return sympy.lambdify(_AGE, density.evalf(17), ["scipy", "numpy"])
