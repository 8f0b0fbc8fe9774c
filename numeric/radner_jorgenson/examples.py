"""Models for the checks and figures, as keywords of ``solve``. The paper has no example."""

from typing import Any

import numpy as np
import scipy

from .model import System, Valuation, read_system

LAM, LAM0 = np.array([0.3, 0.7]), 0.2


def example(costs: bool = False, shape: float = 1, **changes: object) -> dict[str, Any]:
    """Two monitored parts, and a Weibull Part 0 that is exponential by default."""
    model = {"lifetime": scipy.stats.weibull_min(shape, scale=1 / LAM0), "lam": LAM}
    model |= {"K0": 0.5, "Ki": [0.2, 0.3], "K0i": [0.55, 0.7]}
    if costs:
        model |= {"C0": 3, "Ci": [0.5, 1], "C0i": [3.1, 3.6], "V": 8, "A": 4}
    return model | changes


def random_model(generator: np.random.Generator) -> dict[str, Any]:
    """A model that meets assumption (2), under any criterion."""
    count, draw = generator.integers(1, 5), generator.uniform
    alpha = generator.choice([0, draw(0.01, 0.3)])
    K0, Ki, C0, Ci = draw(0.1, 0.6), draw(0.05, 0.5, count), draw(1, 4), draw(0.2, 2, count)
    return {
        "lifetime": scipy.stats.weibull_min(draw(0.7, 4), scale=draw(3, 9)),
        "lam": draw(0.05, 0.8, count),
        "K0": K0,
        "Ki": Ki,
        "K0i": Ki + draw(0.1, 0.95, count) * K0,
        "C0": C0,
        "Ci": Ci,
        "C0i": Ci + draw(0.1, 0.95, count) * np.exp(-alpha * Ki) * C0,
        "criterion": str(generator.choice(["net_value", "good_time", "ratio", "imputed"])),
        "alpha": alpha,
        "V": draw(8, 20),
        "A": draw(2, 9),
    }


def system_of(model: dict[str, Any]) -> System:
    valuation = Valuation(**{name: model[name] for name in Valuation._fields if name in model})
    lifetime, lam, K0, Ki, K0i = (model[name] for name in ("lifetime", "lam", "K0", "Ki", "K0i"))
    return read_system(lifetime, lam, K0, Ki, K0i, valuation)
