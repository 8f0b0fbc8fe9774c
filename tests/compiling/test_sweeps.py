"""A long sweep takes a shorter way, and must give and refuse what a short one does."""

import numpy as np
import pytest

from symrenew.numeric import DomainError, derman, namekata

LONG, SHORT = 150_000, 10_000
SPANS = {
    derman.t1: [(1, 1.5), (2, 2.5), (5, 6), (1, 1.9)],
    namekata.x1_star: [(0.1, 0.2), (0.3, 0.4), (2, 3), (1, 2)],
    namekata.x2_star: [(0.01, 0.02), (0.3, 0.4), (2, 3), (1, 2)],
    namekata.x12_star_star: [(0.2, 0.25), (0.3, 0.4), (2, 2.5), (1.8, 2)],
}
each_function = pytest.mark.parametrize("function", SPANS, ids=lambda f: f.__name__)


def columns_for(function):
    return [np.random.default_rng(k).uniform(*s, LONG) for k, s in enumerate(SPANS[function])]


def in_short_sweeps(function, columns):
    rows = np.array(np.broadcast_arrays(*columns))
    parts = np.split(rows, LONG // SHORT, axis=1)
    return np.concatenate([function(*part, errors="nan") for part in parts])


@each_function
@pytest.mark.parametrize("scalars", [(), (0,), (2, 3), (0, 1, 3)])
def test_the_same_values_and_the_inputs_untouched(function, scalars):
    columns = [c[0] if k in scalars else c for k, c in enumerate(columns_for(function))]
    before = [np.copy(column) for column in columns]
    np.testing.assert_allclose(function(*columns), in_short_sweeps(function, columns), rtol=2e-15)
    for column, copy in zip(columns, before, strict=True):
        np.testing.assert_array_equal(column, copy)


@each_function
@pytest.mark.parametrize("odd", [np.nan, np.inf, -np.inf, -1e-3, 0, 1e-300, 1e300])
def test_one_odd_entry_in_any_column(function, odd):
    for k in range(4):
        columns = columns_for(function)
        columns[k][100_000] = odd
        expected = in_short_sweeps(function, columns)
        np.testing.assert_allclose(function(*columns, errors="nan"), expected, rtol=2e-15)
        if np.isnan(expected).any():
            with pytest.raises(DomainError, match="100000"):
                function(*columns)


def test_never_begins_at_the_same_border():
    K, L, C, lam = columns_for(namekata.x1_star)
    for side in (0, 1, 9):
        at_border = np.nextafter((K + L) * lam, side) if side != 1 else (K + L) * lam
        columns = [K, L, np.where(np.arange(LONG) % 1000, C, at_border), lam]
        expected = in_short_sweeps(namekata.x1_star, columns)
        assert (np.isinf(namekata.x1_star(*columns)) == np.isinf(expected)).all()
