"""The intensity h of a stream of independent events, its integral H, and R = exp(−H)."""

from dataclasses import dataclass

from sympy import Expr, Integral, Sum, Symbol, exp

from ..expressions.binding import substituted
from ..expressions.walking import free_in
from .deferred import TicksUpTo
from .letters import Letters
from .ordering import NoRule, Scope
from .parts import Every, Repairs


@dataclass(frozen=True)
class Rate:
    """That of a Poisson stream, as a function of ``age``."""

    rate: Expr
    age: Symbol
    variable: Symbol
    """For the integral."""

    @property
    def is_constant(self) -> bool:
        return self.age not in free_in(self.rate)

    def h(self, t: Expr) -> Expr:
        return substituted(self.rate, {self.age: t})

    def H(self, t: Expr) -> Expr:
        if self.is_constant:
            return self.rate * t
        return Integral(self.h(self.variable), (self.variable, 0, t))

    def R(self, t: Expr) -> Expr:
        return exp(-self.H(t))


@dataclass(frozen=True)
class Maintained:
    """That of a unit's failures under periodic imperfect maintenance."""

    unit: Letters
    period: Expr
    q: Expr
    kijima: int
    factor: Expr
    indices: tuple[Symbol, Symbol]
    """For the sums over the periods, and over the maintenances before one."""

    @classmethod
    def of(cls, stream: Repairs, unit: Letters, scope: Scope) -> "Maintained":
        if not isinstance(stream.pm, Every):
            raise NoRule(f"maintenance of {stream.name} at random times")
        outer, scope = scope.fresh("rs", integer=True, nonnegative=True)
        indices = outer, scope.fresh("is", integer=True, positive=True)[0]
        return cls(unit, stream.pm.period, stream.q, stream.kijima, stream.hazard_factor, indices)

    def h(self, t: Expr) -> Expr:
        j = TicksUpTo(t, self.period)
        return self.factor**j * self.unit.h(t - j * self.period + self._virtual_age(j))

    def H(self, t: Expr) -> Expr:
        j, r = TicksUpTo(t, self.period), self.indices[0]
        whole = Sum(self._in_a_period(r, self.period), (r, 0, j - 1))
        return whole + self._in_a_period(j, t - j * self.period)

    def R(self, t: Expr) -> Expr:
        return exp(-self.H(t))

    def _virtual_age(self, j: Expr) -> Expr:
        """Just after the j-th maintenance."""
        i = self.indices[1]
        return self.period * (self.q * j if self.kijima == 1 else Sum(self.q**i, (i, 1, j)))

    def _in_a_period(self, j: Expr, time: Expr) -> Expr:
        """The expected number of failures within this time of the j-th maintenance."""
        start = self._virtual_age(j)
        return self.factor**j * (self.unit.H(start + time) - self.unit.H(start))
