"""Table 1, computed. The paper's K and L are sixty-fourths, rounded to four digits."""

import math

from ..showing.results import Table
from .formulas import x1_star, x2_star, x12_prime, x12_star, x12_star_star
from .solver import solve

ROWS = (
    (1, 15, "2,C", {"x₂*": "0.2711", "x₁₂*": "1.782"}),
    (4, 12, "1,B", {"x₁*": "0.2877", "x₁₂**": "0.4904"}),
    (12, 4, "1,A", {"x₁*": "0.2877"}),
    (4, 28, "2,C", {"x₂*": "0.6120", "x₁₂*": "3.959"}),
    (12, 20, "1,B", {"x₁*": "0.6931", "x₁₂**": "1.0397"}),
    (24, 8, "1,A", {"x₁*": "0.6931"}),
    (8, 40, "3,C", {"x₂*": "1.0739"}),
    (17, 31, "2,C", {"x₂*": "1.3511", "x₁₂*": "5.597"}),
    (20, 28, "1,B", {"x₁*": "1.3863", "x₁₂**": "1.5890"}),
    (32, 16, "1,A", {"x₁*": "1.3863"}),
)
"""64K, 64L, and the regions and thresholds as printed, for λ = C = 1."""

COLUMNS = {
    "x₁*": x1_star,
    "x₂*": x2_star,
    "x₁₂′": x12_prime,
    "x₁₂*": x12_star,
    "x₁₂**": x12_star_star,
}


def regions(K: float, L: float) -> str:
    return ",".join(str(solve(K, L, 1, 1, n).region) for n in (2, math.inf))


def table_1() -> Table:
    rows = []
    for k, l, _, _ in ROWS:
        K, L = k / 64, l / 64
        values = {name: float(f(K, L, 1, 1, errors="nan")) for name, f in COLUMNS.items()}
        del values[max("x₁*", "x₂*", key=values.__getitem__)]
        used = [values[c] if math.isfinite(values.get(c, math.inf)) else None for c in COLUMNS]
        rows.append([f"{k}/64", f"{l}/64", regions(K, L), *used])
    return Table(
        "Table 1 of Namekata, Tabata and Nishida, computed for λ = C = 1",
        ["K", "L", "regions", *COLUMNS],
        rows,
        note="In the rows 1′ the paper omits x₁₂′ and x₁₂*, between which two units are best.",
        digits=5,
    )
