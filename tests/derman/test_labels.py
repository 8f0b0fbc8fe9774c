import pandas as pd
import pytest

from symrenew.numeric import DomainError, derman

SPARES = pd.DataFrame({"cost": [1, 2], "rate": [5, 2], "stock": [3, 1]}, index=["plain", "fine"])


def test_series_in_different_orders_are_refused():
    assert derman.solve(SPARES.cost, SPARES.rate).actions == (0, 1)
    with pytest.raises(DomainError, match="rates and costs have different indexes"):
        derman.solve(SPARES.cost, SPARES.rate[::-1])
    with pytest.raises(DomainError, match="stock and costs have different indexes"):
        derman.solve_dp(SPARES.cost, SPARES.rate, 2, stock=SPARES.stock[::-1])
