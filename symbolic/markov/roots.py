"""The real roots of polynomials in one variable, isolated by Descartes' rule of signs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, pairwise

from flint import fmpq, fmpq_poly

from .polynomials import Point, Polynomial, sign_of

End = fmpq | None
"""None is an infinite end."""


@dataclass(eq=False)
class RealRoot:
    """The only root of an irreducible polynomial from ``low`` to ``high``, which close in on it."""

    polynomial: fmpq_poly
    low: fmpq
    high: fmpq

    @classmethod
    def at(cls, number: fmpq) -> "RealRoot":
        return cls(fmpq_poly([-number, 1]), number, number)

    def __lt__(self, other: "RealRoot") -> bool:
        while self.low <= other.high and other.low <= self.high:
            shared = max(self.low, other.low), min(self.high, other.high)
            if self.polynomial == other.polynomial and _changes_sign(self.polynomial, *shared):
                return False  # they are the same
            max(self, other, key=lambda root: root.high - root.low).bisect()
        return self.high < other.low

    def bisect(self) -> None:
        middle = (self.low + self.high) / 2
        if _changes_sign(self.polynomial, self.low, middle):
            self.high = middle
        else:
            self.low = middle

    def bracket(self, digits: int) -> tuple[fmpq, fmpq]:
        """Decimals around it and no other root, with at least so many significant digits."""
        if self.low == self.high:
            return self.low, self.high
        for own in count(digits):
            while (self.high - self.low) * 10**own > min(abs(self.low), abs(self.high)):
                self.bisect()
            places = len(str(self.low.q)) - len(str(abs(self.low.p)))
            step = fmpq(10) ** -(own + places - (abs(self.low) * fmpq(10) ** places >= 1))
            low, high = (self.low / step).floor() * step, (self.high / step).ceil() * step
            if _variations(self.polynomial, low, high) == 1:
                break
        return low, high


def on_a_line(polynomial: Polynomial, variable: int, point: Point = ()) -> fmpq_poly:
    """As a polynomial in one variable, with any others at their values in ``point``."""
    others: dict[str | int, fmpq] = {k: value for k, value in enumerate(point) if k != variable}
    terms = {int(powers[variable]): size for powers, size in polynomial.subs(others).terms()}
    return fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])


def real_roots(
    polynomials: Iterable[fmpq_poly], low: End = None, high: End = None
) -> list[RealRoot]:
    """The distinct roots from ``low`` to ``high``, in ascending order."""
    factors = {own for polynomial in polynomials for own in _factors(tuple(polynomial.coeffs()))}
    return sorted(root for factor in factors for root in _roots(factor, low, high))


def between(below: RealRoot | None, above: RealRoot | None) -> fmpq:
    """A rational number strictly between two roots."""
    if below and above:
        assert below < above  # the comparison also separates their brackets
        return (below.high + above.low) / 2
    if below:
        return below.high + max(abs(below.high), fmpq(1))
    return above.low - max(abs(above.low), fmpq(1)) if above else fmpq(0)


def sign_patterns(polynomials: Sequence[fmpq_poly], low: End, high: End) -> Iterator[list[int]]:
    """The signs that the polynomials take together, at all places from ``low`` to ``high``."""
    limits = [fmpq_poly([-end, 1]) for end in (low, high) if end is not None]
    roots = real_roots([*polynomials, *limits], low, high)
    ends = [*[None] * (low is None), *roots, *[None] * (high is None)]
    for below, above in pairwise(ends):
        place = between(below, above)
        signs = [sign_of(own(place)) for own in polynomials]
        yield signs
        for root in filter(None, (below, above)):
            vanish = (own % root.polynomial == 0 for own in polynomials)
            yield [0 if is_zero else sign for sign, is_zero in zip(signs, vanish, strict=True)]
    if low is not None and low == high:
        yield [sign_of(own(low)) for own in polynomials]


@lru_cache(maxsize=4096)
def _factors(coefficients: tuple[fmpq, ...]) -> tuple[tuple[fmpq, ...], ...]:
    factors = (own for own, _ in fmpq_poly(list(coefficients)).factor()[1])
    return tuple(tuple((own / own[own.degree()]).coeffs()) for own in factors)


@lru_cache(maxsize=4096)
def _brackets(monic: tuple[fmpq, ...], low: End, high: End) -> tuple[tuple[fmpq, fmpq], ...]:
    if len(monic) == 2:
        is_inside = (low is None or low <= -monic[0]) and (high is None or -monic[0] <= high)
        return ((-monic[0], -monic[0]),) * is_inside
    # Fujiwara's bound on the size of all roots, rounded up to a power of 2.
    sizes = enumerate(reversed(monic[:-1]), start=1)
    bound = fmpq(2) ** (
        2 + max((a.p.bit_length() - a.q.bit_length() + 1) // k for k, a in sizes if a)
    )
    polynomial, found = fmpq_poly(list(monic)), []
    waiting = [(-bound if low is None else low, bound if high is None else high)]
    for start, end in waiting:
        changes = _variations(polynomial, start, end) if start < end else 0
        found += [(start, end)] * (changes == 1)
        waiting += [(start, (start + end) / 2), ((start + end) / 2, end)] * (changes > 1)
    return tuple(found)


def _roots(monic: tuple[fmpq, ...], low: End, high: End) -> list[RealRoot]:
    return [RealRoot(fmpq_poly(list(monic)), *ends) for ends in _brackets(monic, low, high)]


def _variations(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> int:
    """A bound on the number of roots between two places, which is exact if it is 0 or 1."""
    stretched = polynomial(fmpq_poly([low, high - low]))
    moved = fmpq_poly(stretched.coeffs()[::-1])(fmpq_poly([1, 1])).numer()
    signs = [size > 0 for size in moved.coeffs() if size]
    return sum(one != other for one, other in pairwise(signs))


def _changes_sign(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> bool:
    return sign_of(polynomial(low)) * sign_of(polynomial(high)) <= 0
