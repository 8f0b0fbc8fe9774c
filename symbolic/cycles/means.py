"""The mean of what a cycle pays, as a symbol that the rules equate with a formula."""

from dataclasses import dataclass

from sympy import Basic, Expr, S, Symbol, Tuple, oo

from ..expressions.general_distribution import GeneralDistribution
from ..expressions.solutions import Evaluate, Expectation
from .parts import FirstAbove, Stream, within
from .sampling import Runs


@dataclass(frozen=True)
class AtTheEnd:
    """Paid if the end of this index is the one that comes first."""

    index: int
    amount: Expr

    def paid(self, runs: Runs) -> Runs.Amounts:
        return runs.at_the_end(self.index, self.amount)


@dataclass(frozen=True)
class Accrued:
    """Paid per unit time, from ``since`` until the end or ``until``."""

    amount: Expr
    since: Expr = S.Zero
    until: Expr = oo

    def paid(self, runs: Runs) -> Runs.Amounts:
        return runs.accrued(self.amount, self.since, self.until)


@dataclass(frozen=True)
class ForEach:
    """Paid for each event strictly before the end."""

    stream: Stream
    amount: Expr

    def paid(self, runs: Runs) -> Runs.Amounts:
        return runs.for_each(self.stream, self.amount)


@dataclass(frozen=True)
class Moment:
    """A power of the whole cost of a cycle, times a power of its length."""

    costs: tuple[AtTheEnd | Accrued | ForEach, ...]
    downtimes: tuple[AtTheEnd, ...]
    of_the_cost: int
    """0, 1 or 2."""
    of_the_length: int

    def paid(self, runs: Runs) -> Runs.Amounts:
        total = sum((own.paid(runs) for own in self.downtimes), runs.end) ** self.of_the_length
        # A running cost is only estimated, so its square takes two independent estimates.
        for draws in (runs, runs.again())[: self.of_the_cost]:
            total = total * sum(charge.paid(draws) for charge in self.costs)
        return total


Charge = AtTheEnd | Accrued | ForEach | Moment


@dataclass(frozen=True)
class Payment:
    """The earliest of the clocks ends the cycle. Amounts are functions of the age."""

    clocks: tuple[Expr, ...]
    charges: tuple[Charge, ...]
    age: Symbol
    distributions: tuple[GeneralDistribution, ...]


class Mean(Expectation):
    __slots__ = ("payment",)
    payment: Payment

    def __new__(cls, payment: Payment) -> "Mean":
        mean = Symbol.__xnew__(cls, f"the mean of {', '.join(map(str, payment.charges))}")
        mean.payment = payment
        return mean

    def __getnewargs_ex__(self) -> tuple[tuple[Payment], dict[str, object]]:
        return (self.payment,), {}

    def _hashable_content(self) -> tuple[str | Basic, ...]:
        return self.name, self.inputs

    @property
    def inputs(self) -> Basic:
        parts = within((self.payment.clocks, self.payment.charges))
        return Tuple(*(part for part in parts if isinstance(part, Basic)))

    def simulated(self, evaluate: Evaluate) -> tuple[float, float]:
        own = self.payment
        levels = {
            part: None for part in within((own.clocks, own.charges)) if isinstance(part, FirstAbove)
        }
        charges = [charge.paid for charge in own.charges]
        return Runs.estimate(own.clocks, own.age, own.distributions, evaluate, [*levels], charges)
