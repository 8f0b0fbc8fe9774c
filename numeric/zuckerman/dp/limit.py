"""The damage from which it no longer pays to keep the system for one more shock.

That is where the cost of failure per unit of time, h(x) = λ(x) K E[1 − r(x + Y)], reaches
g = α(U + C). If the limit is a tiny fraction of one shock, both are very close to h(0). To avoid
cancellation, h(x) − h(0) is compared with g − h(0).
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

ROOT_TOLERANCE = 1e-14
"""The relative tolerance of the root."""
_EPS = float(np.finfo(float).eps)
_DENSITY_ERROR = 1e-8
"""The relative error allowed for a density, which may have been found by differencing."""


def last_shock_limit(model: Shocks, K: float, excess: float, side: int = 0) -> float:
    """The least damage at which h − h(0) reaches ``excess``, which is g − h(0).

    With a ``side`` of 1 or −1, the greatest or least that the errors in h allow.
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
        return K * (rate * (growth - side * error) + (rate - first_rate) * first_risk) - excess

    scan = model.scan if model.level == np.inf else np.r_[model.scan, np.nextafter(model.level, 0)]
    first = bisect_left(scan.tolist(), 0.0, key=loss)
    if first in (0, scan.size):
        return model.level if first else 0.0
    return scipy.optimize.brentq(
        loss, *scan[first - 1 : first + 1], (), 1e-300, ROOT_TOLERANCE, 2000
    )


def _growth(
    model: Shocks, damage: float, first_risk: float, tolerance: float
) -> tuple[float, float]:
    """How much likelier the next shock is to be fatal than for a new system, and the error."""
    distribution, risk = model.damage, float(risks(model, np.array([damage]), tolerance)[0])
    if isinstance(distribution, Atoms):
        return risk - first_risk, 0.0
    if model.given_survival:
        return risk - first_risk, 30 * tolerance * risk + RISK_ROUNDING
    return _across_level(distribution, model.level, damage, risk - first_risk, 4 * TIE * risk)


def _across_level(
    distribution: Lifetime, level: float, damage: float, difference: float, error: float
) -> tuple[float, float]:
    """P(level − damage < Y ≤ level) and its error, by Simpson's rule if that is more accurate."""
    shocks = np.minimum(level - damage * np.array([1, 0.5, 0]), np.nextafter(level, 0))
    low, middle, high = np.asarray(distribution.pdf(shocks), float).tolist()
    error += _EPS * level * low
    simpson = damage * (low + 4 * middle + high) / 6
    own_error = damage * abs(low - 2 * middle + high) + _DENSITY_ERROR * simpson
    if own_error < error and abs(simpson - difference) <= error:
        return simpson, own_error
    return difference, error
