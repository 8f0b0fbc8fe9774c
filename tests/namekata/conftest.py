import numpy as np
import pytest


@pytest.fixture
def random_models():
    """Seeded (K, L, C, lam) across all regions, in units of time and money of every size."""

    def draw(count, seed):
        generator = np.random.default_rng(seed)
        for _ in range(count):
            C, lam = 10 ** generator.uniform(-6, 9), 10 ** generator.uniform(-9, 3)
            l = generator.uniform(0, 0.7)
            k = generator.choice([0.15, 0.9]) * generator.uniform(0.02, 1)
            yield k * C / lam, l * C / lam, C, lam

    return draw
