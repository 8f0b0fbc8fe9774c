"""The intensity h of a stream of independent events, its integral H, and R = exp(−H)."""

from dataclasses import dataclass

from sympy import Expr, Integral, S, Sum, Symbol, exp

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
    is_geometric: bool
    """Whether maintenance also reduces the age that earlier maintenance has left."""
    factor: Expr
    index: Symbol
    """For the sum over the periods."""

    @classmethod
    def of(cls, stream: Repairs, unit: Letters, scope: Scope) -> "Maintained":
        if not isinstance(stream.pm, Every):
            raise NoRule(f"maintenance of {stream.name} at random times")
        is_geometric = stream.kijima == 2 and not scope.is_first(S.One, stream.q)
        index, _ = scope.fresh("rs", integer=True, nonnegative=True)
        return cls(unit, stream.pm.period, stream.q, is_geometric, stream.hazard_factor, index)

    def h(self, t: Expr) -> Expr:
        j = TicksUpTo(t, self.period)
        return self.factor**j * self.unit.h(t - j * self.period + self._virtual_age(j))

    def H(self, t: Expr) -> Expr:
        j = TicksUpTo(t, self.period)
        whole = Sum(self._in_a_period(self.index, self.period), (self.index, 0, j - 1))
        return whole + self._in_a_period(j, t - j * self.period)

    def R(self, t: Expr) -> Expr:
        return exp(-self.H(t))

    def _virtual_age(self, j: Expr) -> Expr:
        """Just after the j-th maintenance."""
        return self.q * self.period * ((1 - self.q**j) / (1 - self.q) if self.is_geometric else j)

    def _in_a_period(self, j: Expr, time: Expr) -> Expr:
        """The expected number of failures within this time of the j-th maintenance."""
        start = self._virtual_age(j)
        return self.factor**j * (self.unit.H(start + time) - self.unit.H(start))
