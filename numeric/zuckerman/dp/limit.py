"""The damage from which one more shock stops paying.

That is where the cost of failure per unit of time, h(x) = λ(x) K E[1 − r(x + Y)], reaches
g = α(U + C). Both are measured from h(0): if the limit is a tiny part of one shock, they share
nearly all their digits with it.
"""

from bisect import bisect_left

import numpy as np
import scipy

from ...lifetimes.lifetime import Lifetime
from ..damage import Atoms
from ..model import Shocks
from ..policy import TIE
from .quadrature import TOLERANCE
from .states import RISK_ROUNDING, risks

PLACED = 1e-14
_EPS = float(np.finfo(float).eps)
_DENSITY_ERROR = 1e-8
"""Relative. A law's density may be a difference quotient."""


def last_shock_limit(model: Shocks, K: float, excess: float, lean: int = 0) -> float:
    """The least damage at which h − h(0) reaches ``excess``, which is g − h(0).

    With a ``lean`` of 1 or −1, the greatest or least that the errors in h allow.
    """
    new = np.zeros(1)
    first_rate, first_risk = float(model.rate(new)[0]), float(risks(model, new)[0])
    tolerance = TOLERANCE
    if 100 * excess < first_rate * K * first_risk:
        tolerance = max(TOLERANCE * 100 * excess / (first_rate * K * first_risk), 2 * _EPS)
        first_risk = float(risks(model, new, tolerance)[0])

    def loss(damage: float) -> float:
        """Positive where replacing now beats replacing after the next shock."""
        rate = float(model.rate(np.array([damage]))[0])
        growth, error = _growth(model, damage, first_risk, tolerance)
        error += 4 * _EPS * first_risk * callable(model.given_rate)
        return K * (rate * (growth - lean * error) + (rate - first_rate) * first_risk) - excess

    scan = model.scan if model.level == np.inf else np.r_[model.scan, np.nextafter(model.level, 0)]
    first = bisect_left(scan.tolist(), 0.0, key=loss)
    if first in (0, scan.size):
        return model.level if first else 0.0
    return scipy.optimize.brentq(loss, *scan[first - 1 : first + 1], (), 1e-300, PLACED, 2000)


def _growth(
    model: Shocks, damage: float, first_risk: float, tolerance: float
) -> tuple[float, float]:
    """How much likelier the next shock is to be fatal than for a new system, and the error."""
    law, risk = model.damage, float(risks(model, np.array([damage]), tolerance)[0])
    if isinstance(law, Atoms):
        return risk - first_risk, 0.0
    if model.given_survival:
        return risk - first_risk, 30 * tolerance * risk + RISK_ROUNDING
    return _across_level(law, model.level, damage, risk - first_risk, 4 * TIE * risk)


def _across_level(
    law: Lifetime, level: float, damage: float, difference: float, error: float
) -> tuple[float, float]:
    """The chance of a shock from level − damage to level, by the density if that is better."""
    shocks = np.minimum(level - damage * np.array([1, 0.5, 0]), np.nextafter(level, 0))
    low, middle, high = np.asarray(law.pdf(shocks), float).tolist()
    error += _EPS * level * low
    simpson = damage * (low + 4 * middle + high) / 6
    own_error = damage * abs(low - 2 * middle + high) + _DENSITY_ERROR * simpson
    if own_error < error and abs(simpson - difference) <= error:
        return simpson, own_error
    return difference, error
