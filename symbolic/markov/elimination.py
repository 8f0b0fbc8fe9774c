"""Exact solutions of the linear equations of a Markov chain."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple, TypeAlias

from flint import fmpq_mat

from .polynomials import Polynomial, common_factor, number_in, within_limit

Row: TypeAlias = dict[int, Polynomial]
"""The equation Σ row[j]·x(j) = 0. A key below 0 stands for a right side, for which x is 1."""


class Solution(NamedTuple):
    numerators: dict[int, Row]
    """Of each unknown, for each right side."""
    denominator: Polynomial


def solved(rows: Mapping[int, Row], sides: range) -> Solution:
    """The pivots are the diagonal entries. For a chain that ends, none of them vanishes."""
    is_numeric = all(own.is_constant() for row in rows.values() for j, own in row.items() if j >= 0)
    return (_in_numbers if is_numeric else _in_polynomials)(rows, sides)


def _in_numbers(rows: Mapping[int, Row], sides: range) -> Solution:
    """FLINT's solver, with a column for each monomial of each right side."""
    places = {unknown: k for k, unknown in enumerate(rows)}
    columns: dict[Hashable, int] = {}
    terms = [
        (places[i], columns.setdefault((side, powers), len(columns)), -size)
        for i, row in rows.items()
        for side in sides
        for powers, size in row[side].terms()
    ]
    left, right = fmpq_mat(len(rows), len(rows)), fmpq_mat(len(rows), len(columns))
    for i, row in rows.items():
        for j in row.keys() - sides:
            left[places[i], places[j]] = number_in(row[j])
    for place, column, size in terms:
        right[place, column] = size
    (found, denominator), ring = (
        left.solve(right).numer_denom(),
        next(iter(rows.values()))[sides[0]].context(),
    )

    def numerator(place: int, side: int) -> Polynomial:
        own = {key[1]: found[place, k] for key, k in columns.items() if key[0] == side}  # type: ignore[index]
        return ring.from_dict(own)

    numerators = {
        i: {side: numerator(place, side) for side in sides} for i, place in places.items()
    }
    return Solution(numerators, ring.constant(denominator))


def _in_polynomials(given: Mapping[int, Row], sides: range) -> Solution:
    """Sparse elimination without fractions, and then substitution over one common denominator."""
    rows, users = {i: dict(row) for i, row in given.items()}, defaultdict(set)
    for i, row in rows.items():
        for j in row.keys() - {i}:
            users[j].add(i)
    done = []
    while rows:
        # Markowitz's rule: take the pivot that fills in the least.
        unknown = min(rows, key=lambda i: len(users[i]) * sum(map(len, rows[i].values())))
        row = rows.pop(unknown)
        done.append((unknown, row))
        for user in users.pop(unknown):
            rows[user] = _without(unknown, rows[user], row)
            for j in row.keys() - {user, unknown}:
                users[j].add(user)
        for j in row:
            users[j].discard(unknown)
    numerators: dict[int, Row] = {}
    denominator = done[0][1][sides[0]].context().constant(1)
    for unknown, row in reversed(done):
        pivot, known = -row.pop(unknown), row.keys() - sides
        tops = {
            side: sum((row[j] * numerators[j][side] for j in known), row[side] * denominator)
            for side in sides
        }
        common = common_factor([pivot, *tops.values()])
        common *= pivot.leading_coefficient()
        if not (further := pivot / common).is_one():
            denominator *= further
            for own in numerators.values():
                own |= {side: top * further for side, top in own.items()}
        numerators[unknown] = {side: within_limit(top / common) for side, top in tops.items()}
    return Solution(numerators, denominator)


def _without(unknown: int, row: Row, pivot_row: Row) -> Row:
    common = row[unknown].gcd(pivot_row[unknown])
    own, other = pivot_row[unknown] / common, row[unknown] / common
    new = {j: own * entry for j, entry in row.items()}
    for j, entry in pivot_row.items():
        new[j] = within_limit(new.get(j, 0) - other * entry)
    del new[unknown]
    common = common_factor(new.values())
    common *= max(new.values(), key=len).leading_coefficient()
    return {j: entry / common for j, entry in new.items()}
