"""Reading a ``sympy.stats`` variable whose parameters are numbers."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from ..calculus.panels import Curve
from ..inputs.reading import Array
from .building import ByDensity
from .curves import Offered
from .from_scipy import DISCRETE, Unusable, log_logistic, standard

_STANDARD: dict[str, Any] = {
    "Arcsin": lambda a, b: standard("beta", 0.5, 0.5, loc=a, scale=b - a),
    "Beta": lambda a, b: standard("beta", a, b),
    "Exponential": lambda rate: standard("expon", scale=1 / rate),
    "Gamma": lambda shape, scale: standard("gamma", shape, scale=scale),
    "LogLogistic": lambda scale, shape: log_logistic(shape, scale),
    "LogNormal": lambda mu, sigma: standard("lognorm", sigma, scale=np.exp(mu)),
    "Uniform": lambda a, b: standard("uniform", loc=a, scale=b - a),
    "Weibull": lambda scale, shape: standard("weibull_min", shape, scale=scale),
}
_AGE = sympy.Symbol("age", positive=True)


@lru_cache(maxsize=32)
def from_sympy(variable: Any) -> Offered:
    distribution = getattr(getattr(variable, "pspace", None), "distribution", None)
    if distribution is None:
        raise Unusable(f"must be a single sympy.stats variable, not the expression {variable}")
    if not variable.pspace.is_Continuous:
        raise Unusable(DISCRETE)
    density = distribution.pdf(_AGE)
    free = sympy.Tuple(density, distribution.set).free_symbols - {_AGE}
    if free:
        names = ", ".join(sorted(map(str, free)))
        raise Unusable(f"has the free symbols {names}: give its parameters as numbers")
    family = type(distribution).__name__.removesuffix("Distribution")
    if family in _STANDARD:
        return _STANDARD[family](*map(float, distribution.args))
    lower, upper = float(distribution.set.inf), float(distribution.set.sup)
    if lower < 0:
        raise Unusable(f"has mass below zero: its support starts at {lower}")
    within = sympy.Piecewise((density, distribution.set.as_relational(_AGE)), (0, True))
    return _integrated(density if distribution.set.is_Interval else within, lower, upper)


def _integrated(density: sympy.Expr, lower: float, upper: float) -> Offered:
    law = ByDensity(_Density(density), lower, upper)
    try:
        mass = law.mass
    except (NameError, TypeError, NotImplementedError) as error:
        raise Unusable(f"has a density that NumPy and SciPy cannot compute: {error}") from None
    if not abs(mass - 1) < 1e-9:
        raise Unusable(f"has a density that integrates to {mass:.10g}, not to 1")
    return Offered(lower, upper, law.sf, law.cdf, law.pdf)


@dataclass(frozen=True)
class _Density:
    """Holds the expression, which pickles, and not its compiled form, which does not."""

    expr: sympy.Expr

    def __call__(self, age: Array) -> Array:
        return np.real(_compiled(self.expr)(age)) + np.zeros_like(age)


@lru_cache(maxsize=32)
def _compiled(density: sympy.Expr) -> Curve:
    return sympy.lambdify(_AGE, density.evalf(17), ["scipy", "numpy"])
