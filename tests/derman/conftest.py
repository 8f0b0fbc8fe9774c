import numpy as np
import pytest


@pytest.fixture
def draw():
    """Seeded costs, rates and a discount rate, with the rates spread over ``decades``."""
    generator = np.random.default_rng(1976)

    def categories(count, decades):
        rates = 10 ** generator.uniform(0, decades, count)
        costs = rates ** -generator.uniform(0.1, 0.95) * generator.lognormal(0, 0.1, count)
        costs, rates = (
            costs * 10 ** generator.uniform(-3, 7),
            rates * 10 ** generator.uniform(-9, 3),
        )
        return costs, rates, generator.choice([0, 0.4 * rates.min()])

    return categories
