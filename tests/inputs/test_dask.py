import numpy as np
import pytest
from distributed import Client, LocalCluster

from symrenew.numeric import compile_formula, derman, namekata


@pytest.mark.slow
def test_a_sweep_on_worker_processes():
    slope = compile_formula(namekata.x1_star.formula.diff("K"))
    pieces = np.array_split(np.linspace(0, 0.9, 1000), 4)
    fixed = {"C": 2.0, "lam": 1.5}
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        for function in (namekata.x1_star, slope):
            values = client.gather(client.map(function, [0.2] * 4, pieces, **fixed))
            expected = function(0.2, np.concatenate(pieces), **fixed)
            np.testing.assert_array_equal(np.concatenate(values), expected)
        policy = client.submit(derman.solve, [1, 2], [5, 2]).result()
    assert policy.thresholds == derman.solve([1, 2], [5, 2]).thresholds
