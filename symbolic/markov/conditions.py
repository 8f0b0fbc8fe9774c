"""The improvement inequalities of a policy, reduced, and without those that the others imply."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from ..expressions.errors import DerivationError
from .domain import irredundant
from .equations import Choices, System, Values
from .polynomials import Polynomial, sign_of
from .region import Inequality, Region

_MOST_PARTNERS = 4


@dataclass(frozen=True)
class _Candidate:
    """An excess or a drift, which must have a sign."""

    whole: Inequality
    sensitivity: Polynomial
    region: Region

    @cached_property
    def reduced(self) -> Inequality:
        """Without the factors that keep their sign in the region."""
        polynomial, is_strict = self.whole
        size, factors = polynomial.factor()
        rest = polynomial.context().constant(sign_of(size))
        for factor, power in factors:
            way = sign_of(factor(*self.region.point))
            is_square = power % 2 == 0 and not is_strict
            if way and (is_square or self.region.sign(factor, is_strict)):
                rest *= way**power
            else:
                rest *= factor ** (2 - power % 2)
        return Inequality(rest, is_strict)

    @property
    def slack(self) -> fmpq:
        """About how far the gain is from a value at which the inequality fails."""
        slope = abs(self.sensitivity(*self.region.point))
        return self.whole.polynomial(*self.region.point) / (slope or 1)

    def follows_from(self, others: list["_Candidate"]) -> bool:
        """An excess is linear in the gain, so a multiple of another may cancel most of it."""
        for other in others[:_MOST_PARTNERS]:
            slopes = self.sensitivity, other.sensitivity
            if self.region.cancels(self.whole, other.whole.polynomial, slopes, 1):
                return True
        return self.region.where([other.reduced for other in others]).implies(self.reduced)


def nonzero_factors(denominator: Polynomial, region: Region) -> Iterator[tuple[Polynomial, int]]:
    """Each factor that may vanish in the region, with its sign at the region's point."""
    for factor, _ in denominator.factor()[1]:
        if not region.sign(factor, is_strict=True):
            yield factor, sign_of(factor(*region.point))


def optimal_if(system: System, policy: Choices, values: Values, region: Region) -> list[Inequality]:
    """No action may have a negative drift, nor a negative excess unless its drift is positive."""
    point, zero = region.point, system.ring.constant(0)
    signs = [Inequality(way * f, True) for f, way in nonzero_factors(values.denominator, region)]
    region = Region((*region.domain, *signs), point)
    candidates = []
    for equation in (own for k, own in enumerate(system.equations) if k != policy[own.state]):
        way = sign_of(values.denominator(*point) * equation.scale(*point))
        drift = way * system.drift(values, equation)
        candidates.append(_Candidate(Inequality(drift, drift(*point) > 0), zero, region))
        if drift(*point) <= 0:
            excess, slope = (way * own(equation) for own in (values.excess, values.sensitivity))
            candidates.append(_Candidate(Inequality(excess), slope, region))
    for polynomial, is_strict in (*region.domain, *(own.whole for own in candidates)):
        if sign_of(polynomial(*point)) < is_strict:
            raise DerivationError(
                "at this point a probability or a duration is 0, and the chain differs from that "
                "nearby: take a point inside the range, or state the model with that 0"
            )
    candidates = [own for own in candidates if not own.whole.polynomial.is_constant()]
    candidates.sort(key=lambda own: own.slack)
    return [*signs, *(own.reduced for own in irredundant(candidates, _Candidate.follows_from))]
