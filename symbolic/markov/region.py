"""Proofs that one polynomial inequality follows from others. Each method is exact and may fail."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from .polynomials import Point, Polynomial, number_in, sign_of
from .roots import End, on_a_line, sign_patterns

_DEPTH = 3
_MOST_PARTNERS = 6


class Inequality(NamedTuple):
    """The polynomial is positive, or if not ``is_strict``, nonnegative."""

    polynomial: Polynomial
    is_strict: bool = False

    def is_met_by(self, sign: int) -> bool:
        return sign >= self.is_strict


class _Range(NamedTuple):
    """Bounds on one variable, in terms of those before it."""

    low: Inequality | None
    high: Inequality | None


@dataclass(frozen=True)
class Region:
    """The points that meet the ``domain`` and the further ``conditions``."""

    domain: tuple[Inequality, ...]
    point: Point
    """One of them. It guides the search for a proof, and no proof relies on it."""
    conditions: tuple[Inequality, ...] = ()

    def where(self, conditions: Sequence[Inequality]) -> "Region":
        narrower = replace(self, conditions=tuple(conditions))
        vars(narrower)["_ranges"] = self._ranges
        return narrower

    def sign(self, polynomial: Polynomial, is_strict: bool = False) -> int:
        """1 or −1 if it is shown to have that sign, or else to be 0, and otherwise 0."""
        way = sign_of(polynomial(*self.point))
        ways = [way] if way else [1, -1]
        return next(
            (own for own in ways if self.implies(Inequality(own * polynomial, is_strict), 0)), 0
        )

    def implies(self, claim: Inequality, depth: int = _DEPTH) -> bool:
        polynomial = claim.polynomial
        if not claim.is_met_by(sign_of(polynomial(*self.point))):
            return False
        if polynomial.is_constant() or self._is_plain(claim) or self._is_a_combination(claim):
            return True
        if len(used := _variables(polynomial)) == 1 and self._holds_on_a_line(claim, *used):
            return True
        factors = polynomial.factor()[1]
        if sum(power for _, power in factors) > 1 and self._has_signed_factors(claim):
            return True
        return any(self._follows_from(claim, *pair, depth) for pair in self._partners(claim, depth))

    def cancels(
        self,
        claim: Inequality,
        known: Polynomial,
        slopes: tuple[Polynomial, Polynomial],
        depth: int,
    ) -> bool:
        """Whether a·claim − b·known ≥ 0 for some a > 0 and b ≥ 0 in the ratio of the slopes."""
        if slopes[0].is_zero() or slopes[1].is_zero():
            return False
        common = slopes[0].gcd(slopes[1])
        way = sign_of((slopes[1] / common)(*self.point))
        b, a = (way * slope / common for slope in slopes)
        point = self.point
        if (
            not way
            or b(*point) < 0
            or a(*point) * claim.polynomial(*point) < b(*point) * known(*point)
        ):
            return False
        rest = Inequality(a * claim.polynomial - b * known, claim.is_strict)
        needs = (Inequality(a, True), 0), (Inequality(b), 0), (rest, depth - 1)
        return all(self.implies(*need) for need in needs)

    def _has_signed_factors(self, claim: Inequality) -> bool:
        size, factors = claim.polynomial.factor()
        way = sign_of(size)
        for factor, power in factors:
            if way and (power % 2 or claim.is_strict):
                way *= self.sign(factor, claim.is_strict) ** int(power)
        return way > 0

    def _partners(self, claim: Inequality, depth: int) -> Iterator[tuple[Polynomial, int]]:
        """Known inequalities, each with a variable that is linear in it and in the claim."""
        degrees = claim.polynomial.degrees()
        for known, _ in self.conditions[: _MOST_PARTNERS * (depth > 0)]:
            yield from (
                (known, x) for x, own in enumerate(known.degrees()) if own == degrees[x] == 1
            )

    def _follows_from(self, claim: Inequality, known: Polynomial, x: int, depth: int) -> bool:
        """One step of Fourier–Motzkin elimination."""
        return self.cancels(
            claim, known, (claim.polynomial.derivative(x), known.derivative(x)), depth
        )

    def _holds_on_a_line(self, claim: Inequality, x: int) -> bool:
        known = [own for own in (*self.domain, *self.conditions) if _variables(own[0]) == [x]]
        lines = [on_a_line(own.polynomial, x) for own in (claim, *known)]
        return all(
            claim.is_met_by(sign) or not all(map(Inequality.is_met_by, known, signs))
            for sign, *signs in sign_patterns(lines, *self._ends(x))
        )

    def _ends(self, x: int) -> list[End]:
        ends = (own and own.polynomial for own in self._ranges[x])
        return [None if end is None or not end.is_constant() else number_in(end) for end in ends]

    def _is_a_combination(self, claim: Inequality) -> bool:
        """Whether it is a sum of known inequalities with nonnegative numbers as weights."""
        one = Inequality(claim.polynomial.context().constant(1), True)
        known = (*self.domain, *self.conditions, one)
        monomials = {powers for own in known for powers in own.polynomial.monoms()}
        if len(monomials) > 4 * len(known) + 50 or not monomials >= {*claim.polynomial.monoms()}:
            return False
        columns = [own.polynomial.to_dict() for own in (*known, claim)]
        weights = _nonnegative_solution(
            [[own.get(m, fmpq(0)) for own in columns] for m in sorted(monomials)]
        )
        return weights is not None and (
            not claim.is_strict or any(known[k].is_strict for k in weights)
        )

    def _is_plain(self, claim: Inequality) -> bool:
        """Map each variable's range onto [0, ∞], and find no negative coefficient."""
        polynomial = claim.polynomial
        ring, corners = polynomial.context(), []
        for x, (low, high) in reversed(list(enumerate(self._ranges))):
            if (degree := polynomial.degrees()[x]) <= 0:
                continue
            variables, start = list(ring.gens()), low or high
            if start is None:
                corners.append([(x, 0)])
                continue
            span = high.polynomial - low.polynomial if low and high else 1 if low else -1
            variables[x] = start.polynomial + span * variables[x]
            polynomial, ends = polynomial.compose(*variables), [(start, 0)]
            if low and high:  # x = 1/(1 + t)
                terms = polynomial.terms()
                turned = {(*e[:x], degree - e[x], *e[x + 1 :]): size for e, size in terms}
                variables[x] = ring.gen(x) + 1
                polynomial, ends = (
                    ring.from_dict(turned).compose(*variables),
                    [(high, 0), (low, degree)],
                )
            corners.append([(x, power) for end, power in ends if not end.is_strict])
        free = [x for x, own in enumerate(self._ranges) if not any(own)]
        if any(size < 0 or any(e[x] % 2 for x in free) for e, size in polynomial.terms()):
            return False
        # It is positive if one term is left at each corner that belongs to the region.
        monomials = polynomial.monoms()
        return not claim.is_strict or all(
            any(all(powers[x] == power for x, power in corner) for powers in monomials)
            for corner in product(*filter(None, corners))
        )

    @cached_property
    def _ranges(self) -> list[_Range]:
        """Of several bounds on a variable, the nearest to the point is taken."""
        waiting, found = list(self.domain), []
        for x in reversed(range(len(self.point))):
            sides: dict[int, list[Inequality]] = {1: [], -1: []}
            for polynomial, is_strict in waiting:
                slope = polynomial.derivative(x)
                if _variables(polynomial)[-1:] == [x] and slope.is_constant():
                    end = polynomial.context().gen(x) - polynomial / slope
                    sides[sign_of(number_in(slope))].append(Inequality(end, is_strict))
            low, high = (
                max(own, key=lambda end: (way * end[0](*self.point), end[1]), default=None)
                for way, own in sides.items()
            )
            if low and high:
                waiting.append(Inequality(high[0] - low[0], low.is_strict or high.is_strict))
            found.append(_Range(low, high))
        return found[::-1]


def _variables(polynomial: Polynomial) -> list[int]:
    return [x for x, degree in enumerate(polynomial.degrees()) if degree > 0]


def _nonnegative_solution(rows: list[list[fmpq]]) -> list[int] | None:
    """The columns that a nonnegative solution uses, if there is one. The last is the right side.

    This is the first phase of the simplex method, with Bland's rule.
    """
    table = fmpq_mat([[-entry for entry in row] if row[-1] < 0 else row for row in rows])
    last = table.ncols() - 1
    basis = [last + k for k in range(len(rows))]
    while True:
        gains = fmpq_mat([[int(column >= last) for column in basis]]) * table
        entering = next((j for j in range(last) if gains[0, j] > 0), None)
        if entering is None:
            used = [column for i, column in enumerate(basis) if table[i, last] > 0]
            return None if gains[0, last] else used
        column = [table[i, entering] for i in range(len(rows))]
        options = (i for i, entry in enumerate(column) if entry > 0)
        i = min(options, key=lambda i: (table[i, last] / column[i], basis[i]))
        pivot_row = fmpq_mat([[table[i, j] / column[i] for j in range(last + 1)]])
        column[i] -= 1
        table -= fmpq_mat(len(rows), 1, column) * pivot_row
        basis[i] = entering
