"""Every continuous law of SciPy and sympy.stats on [0, ∞), against quadrature of its density."""

import itertools
import warnings

import numpy as np
import pytest
import sympy
import sympy.stats
from scipy import integrate, stats
from scipy.stats._distr_params import distcont
from sympy.stats import crv_types

from symrenew.numeric import DomainError, as_lifetime, textbook

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error")]

SCALE = 1e6
INF = np.inf
HARDER = [("burr", (3, 2 / 3)), ("beta", (2, 0.5)), ("mielke", (2, 0.7)), ("ksone", (20,))]
SCIPY = {
    f"{name}{shapes}": getattr(stats, name)(*shapes, scale=SCALE)
    for name, shapes in [*distcont, *HARDER]
    if getattr(stats, name).support(*shapes)[0] >= 0
}
SCIPY.pop("ksone(1000,)", None)  # each of its values is a sum of a thousand terms
SYMPY = {
    "Arcsin": (1, 3),
    "Benini": (2, 1.5, 3),
    "Beta": (2, 3),
    "BetaNoncentral": (2, 3, 1),
    "BetaPrime": (3, 4),
    "BoundedPareto": (2, 1, 5),
    "Chi": (3,),
    "ChiNoncentral": (3, 2),
    "ChiSquared": (5,),
    "Dagum": (2, 3, 1e6),
    "Davis": (2, 4, 1),
    "Erlang": (3, 1e-6),
    "Exponential": (1e-6,),
    "FDistribution": (5, 9),
    "Frechet": (3, 1e6, 2e5),
    "Gamma": (0.5, 1e6),
    "GammaInverse": (4, 1e6),
    "GaussianInverse": (2, 9),
    "Gompertz": (1e-6, 0.1),
    "Kumaraswamy": (2, 3),
    "Levy": (0, 2),
    "LogCauchy": (1, 0.5),
    "LogLogistic": (1e6, 3),
    "LogNormal": (14, 0.4),
    "LogitNormal": (0.3, 0.8),
    "Lomax": (2.5, 1e6),
    "Maxwell": (1e6,),
    "Nakagami": (2, 3),
    "Pareto": (1e6, 3),
    "PowerFunction": (2, 1, 4),
    "QuadraticU": (1, 4),
    "RaisedCosine": (3, 2),
    "Rayleigh": (1e6,),
    "Reciprocal": (1, 9),
    "ShiftedGompertz": (1e-6, 4),
    "Trapezoidal": (1, 2, 4, 7),
    "Triangular": (0, 5, 2),
    "Uniform": (1, 4),
    "UniformSum": (4,),
    "VonMises": (3, 2),
    "Weibull": (1e6, 2.5),
}
ON_THE_WHOLE_LINE = """Cauchy ExGaussian ExponentialPower FisherZ Gumbel Laplace Logistic Moyal
    Normal StudentT WignerSemicircle"""
REFUSED = {
    "studentized_range": "takes .* ms at each age",
    "BetaNoncentral": "infinite series",
    "LogCauchy": "integrates to 0.999",
}
FINAL_HAZARDS = {
    "chi2": 0.5 / SCALE,
    "ncx2": 0.5 / SCALE,
    **dict.fromkeys(["erlang", "expon", "gamma", "halflogistic"], 1 / SCALE),
    "fatiguelife": lambda c: 1 / (2 * c**2 * SCALE),
    "genexpon": lambda a, b, c: (a + b) / SCALE,
    "geninvgauss": lambda p, b: b / 2 / SCALE,
    "invgauss": lambda mu: 1 / (2 * mu**2 * SCALE),
    "recipinvgauss": 0.5 / SCALE,
    "wald": 0.5 / SCALE,
    "ChiSquared": 0.5,
    **dict.fromkeys(["Erlang", "Exponential", "Gamma", "ShiftedGompertz"], 1e-6),
    "GaussianInverse": 9 / 8,
    **dict.fromkeys(
        """chi exponpow exponweib foldnorm gengamma gompertz halfnorm kstwobign maxwell nakagami
        rayleigh rice weibull_min Chi ChiNoncentral Gompertz Maxwell Nakagami Rayleigh
        Weibull""".split(),  # noqa: SIM905
        INF,
    ),
}
"""Of the unbounded laws. For the others it is 0."""


def area(function, ages):
    """In the logarithm of the age, so that a tail of any weight is smooth."""

    def weighted(u):
        return np.nan_to_num(np.exp(u) * function(np.exp(u)))

    with warnings.catch_warnings(action="ignore"):
        pairs = itertools.pairwise(np.log(ages))
        return sum(integrate.quad(weighted, *pair, epsabs=0, epsrel=1e-10)[0] for pair in pairs)


def check(name, model, density, shapes=()):
    if name in REFUSED:
        with pytest.raises(DomainError, match=REFUSED[name]):
            as_lifetime(model)
        return
    law = as_lifetime(model)
    marks = law.ppf([1e-3, 0.1, 0.5, 0.9, 0.999])
    assert area(density, marks) == pytest.approx(0.998, rel=1e-8)
    assert area(density, marks[:3]) == pytest.approx(0.499, rel=1e-8)
    if law.upper == INF:
        far = law.isf([1e-18, 1e-20, 1e-24, 1e-30])
        assert area(density, far) == pytest.approx(1e-18, rel=1e-7, abs=0)
        assert law.hazard(far[0]) == pytest.approx(density(far[0]) * 1e18, rel=1e-7, abs=0)

    best = textbook.age_replacement(law, 1e7, 9e7)
    assert best.cost <= best.cost_at(law.ppf(np.linspace(0.001, 0.999, 200))).min() * (1 + 1e-12)
    ages = np.r_[law.ppf(1e-6), marks[:3]]
    length = 1e-6 * ages[0] + area(lambda t: t * density(t), ages) + marks[2] / 2
    assert best.cost_at(marks[2]) == pytest.approx(5e7 / length, rel=1e-7)

    final = FINAL_HAZARDS.get(name, 0) if law.upper == INF else INF
    if name == "gengamma" and shapes[1] < 0:
        final = 0
    repair = textbook.minimal_repair(law, 1, 0.4)
    final = final(*shapes) if callable(final) else final
    assert repair.run_to_failure == pytest.approx(0.4 * final, rel=1e-4, abs=0)
    assert repair.cost <= repair.cost_at(marks).min() * (1 + 1e-12)


@pytest.mark.parametrize("model", SCIPY.values(), ids=SCIPY)
def test_scipy(model):
    check(model.dist.name, model, model.pdf, model.args)


@pytest.mark.parametrize("name", SYMPY)
def test_sympy(name):
    model, age = getattr(sympy.stats, name)("X", *SYMPY[name]), sympy.Symbol("age", positive=True)
    expr = model.pspace.distribution.pdf(age)
    density = None if name in REFUSED else sympy.lambdify(age, expr, [{"floor": int}, "mpmath"])
    check(name, model, lambda t: float(density(t)))


def test_no_distribution_of_sympy_is_left_out():
    kinds = crv_types.SingleContinuousDistribution.__subclasses__()
    names = {kind.__name__ for kind in kinds if kind.__module__ == crv_types.__name__}
    known = {f"{name}Distribution" for name in (*SYMPY, *ON_THE_WHOLE_LINE.split())}
    assert names - known == {"ContinuousDistributionHandmade"}
