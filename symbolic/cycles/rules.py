"""The rules for a stated model, as the kernel knows them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import (
    Add,
    And,
    Basic,
    Expr,
    Piecewise,
    S,
    count_ops,
    exp,
    expand_mul,
    factor_terms,
    oo,
)

from ..expressions.errors import DerivationError
from ..expressions.relations import at_most, equal, less, negated
from ..expressions.walking import free_in
from ..inference.scope import domain_of
from ..kernel import Context, Inference, Proof, rule, rules
from ..proving.domain import Domain
from ..proving.feasibility import is_proved_empty
from . import charges
from .means import Accrued, AtTheEnd, Charge, ForEach, Mean, Moment, Payment
from .moments import moment
from .named_distributions import Naming
from .ordering import Scope
from .parts import Each, End, Every, Nth, Renewals, Running, Time, changed, within
from .reading import Reading
from .reducing import Reducer, gathered

Stated = tuple[tuple[Charge, ...], tuple[Expr, ...]]
"""Some charges, and the clocks."""


@dataclass(frozen=True)
class Accounts:
    """The totals of a statement, from its definition and as sums of simpler means."""

    reading: Reading
    alpha: Expr = S.Zero
    """The discount rate."""
    is_balanced: bool = False
    """Whether to use that the discounted probabilities add up to 1 − αL, which loses digits if αL
    is near 1."""

    @property
    def discount(self) -> Expr:
        return exp(-self.alpha * self.reading.distributions.t)

    def mean(self, *charges: Charge) -> Mean:
        clocks, distributions = (
            tuple(end.at for end in self.reading.model.ends),
            self.reading.distributions,
        )
        return Mean(Payment(clocks, charges, distributions.t, tuple(distributions.records)))

    def total(self, kind: str) -> Mean:
        """The "cost", the "length", or the time "up" or "down", as the statement defines it."""
        model, worth, waits = self.reading.model, self.discount, self._waits
        if kind != "cost":
            up, down = (
                [Accrued(worth, until=model.up_until)],
                [Accrued(worth, since=model.up_until)],
            )
            own: dict[str, Sequence[Charge]] = {
                "length": [Accrued(worth), *waits],
                "up": up,
                "down": [*down * (model.up_until is not oo), *waits],
            }
            return self.mean(*own[kind])
        return self.mean(*self._costs)

    def moment(self, of_the_cost: int, of_the_length: int) -> Mean:
        return self.mean(Moment(self._costs, self._waits, of_the_cost, of_the_length))

    @property
    def _waits(self) -> tuple[AtTheEnd, ...]:
        spans = enumerate(self._downtimes)
        return tuple(AtTheEnd(k, self.discount * span) for k, span in spans if span != 0)

    @property
    def _costs(self) -> tuple[AtTheEnd | Accrued | ForEach, ...]:
        model, worth = self.reading.model, self.discount
        paid: list[AtTheEnd | Accrued | ForEach] = []
        paid += (AtTheEnd(k, worth * end.cost) for k, end in enumerate(model.ends))
        paid += (ForEach(p.stream, worth * p.cost) for p in model.parts if isinstance(p, Each))
        paid += (Accrued(worth * p.rate, p.since) for p in model.parts if isinstance(p, Running))
        return tuple(charge for charge in paid if charge.amount != 0)

    def in_parts(self, kind: str) -> Expr:
        """With each fixed price taken out of its mean."""
        model = self.reading.model
        if kind == "cost":
            return self._at_the_ends([end.cost for end in model.ends]) + Add(*self._along_the_way())
        up = self.mean(Accrued(self.discount, until=model.up_until))
        length = self.running_time + self._at_the_ends(self._downtimes)
        return {"length": length, "up": up, "down": length - up}[kind]

    @property
    def running_time(self) -> Mean:
        return self.mean(Accrued(self.discount))

    def probability(self, index: int) -> Expr:
        is_sure = len(self.reading.model.ends) == 1 and self.alpha == 0
        return S.One if is_sure else self.mean(AtTheEnd(index, self.discount))

    @property
    def _downtimes(self) -> list[Expr]:
        spans = [end.downtime for end in self.reading.model.ends]
        return (
            spans if self.alpha == 0 else [(1 - exp(-self.alpha * s)) / self.alpha for s in spans]
        )

    def _at_the_ends(self, amounts: Sequence[Expr]) -> Expr:
        """The probabilities add up to 1, so without discounting the last one is not needed."""
        fixed = [self._is_fixed(amount) for amount in amounts]
        base = amounts[-1] if all(fixed) and (self.alpha == 0 or self.is_balanced) else S.Zero
        terms = [base, -self.alpha * base * self.running_time]
        for k, amount in enumerate(amounts):
            paid = (amount - base) * self.probability(k)
            terms.append(paid if fixed[k] else self.mean(AtTheEnd(k, amount * self.discount)))
        return Add(*terms)

    def _along_the_way(self) -> Iterator[Expr]:
        for part in (part for part in self.reading.model.parts if not isinstance(part, End)):
            amount = part.cost if isinstance(part, Each) else part.rate
            price, weight = (amount, S.One) if self._is_fixed(amount) else (S.One, amount)
            weight *= self.discount
            yield price * self.mean(
                ForEach(part.stream, weight)
                if isinstance(part, Each)
                else Accrued(weight, part.since)
            )

    def _is_fixed(self, amount: Expr) -> bool:
        return not (amount.has(Time) or self.reading.distributions.t in free_in(amount))


@rule("linearity")
def linearity(context: Context, accounts: Accounts, kind: str) -> Inference:
    return Inference(equal(accounts.total(kind), accounts.in_parts(kind)))


@rule("linearity")
def certainty(context: Context, accounts: Accounts) -> Inference:
    """The probabilities of the ends add up to 1."""
    ends = range(len(accounts.reading.model.ends))
    return Inference(equal(accounts.mean(*(AtTheEnd(k, S.One) for k in ends)), 1))


@rules("linearity")
def signs(context: Context, accounts: Accounts, cost: Proof, length: Proof) -> Iterator[Inference]:
    """A cycle takes time, and a sum of amounts that are never negative is not negative."""
    if length.conclusion.lhs in map(accounts.total, ("length", "up")):
        yield Inference(less(0, length.conclusion.rhs))
    own = cost.conclusion.lhs.payment.charges
    if all(charge.amount.is_nonnegative for charge in own) or cost.conclusion.lhs == accounts.total(
        "down"
    ):
        yield Inference(at_most(0, cost.conclusion.rhs))


@rule("race")
def race(context: Context, reading: Reading, mean: Mean) -> Inference:
    """The mean of one charge, by independence, conditioning, order and counting.

    Its hypotheses are those that the statement implies: times are not negative, rates are positive,
    and probabilities and counts lie in their ranges. An order that the context leaves open raises.
    """
    distributions, scope = (
        reading.distributions,
        Scope(domain_of(context), frozenset(reading.taken)),
    )
    (charge,), clocks = _without_event_zero((mean.payment.charges, mean.payment.clocks), scope)
    if isinstance(charge, Moment):
        value = moment(clocks, charge, distributions, scope)
    elif isinstance(charge, AtTheEnd):
        value = charges.at_the_end(clocks, charge.index, charge.amount, distributions, scope)
    elif isinstance(charge, ForEach):
        value = charges.for_each(clocks, charge.stream, charge.amount, distributions, scope)
    else:
        clocks += (charge.until,) * (charge.until is not oo)
        value = charges.running(clocks, charge.amount, distributions, scope, charge.since)
    return Inference(equal(mean, value), reading.implied)


@rule("reduction")
def reduction(context: Context, reading: Reading, equation: Proof) -> Inference:
    """With the integrals and sums done, as far as they can be for any distribution."""
    mean, raw = equation.conclusion.args
    value = Reducer(tuple(reading.distributions.general.values()), domain_of(context))(raw)
    return Inference(
        equal(mean, min(value, expand_mul(value, deep=False), factor_terms(value), key=count_ops))
    )


@rule("substitution")
def substitution(context: Context, equation: Proof, *values: Proof) -> Inference:
    """With the left side of each of ``values`` replaced by its right."""
    left, right = equation.conclusion.args
    return Inference(equal(left, right.xreplace(dict(own.conclusion.args for own in values))))


@rule("substitution")
def total_of(context: Context, equation: Proof, *values: Proof) -> Inference:
    """The same for a sum of means, in which like integrals then cancel."""
    left, right = equation.conclusion.args
    value = gathered(
        right.xreplace(dict(own.conclusion.args for own in values)), context.distributions
    )
    forms = value, expand_mul(value)
    return Inference(
        equal(left, min(forms, key=lambda form: count_ops(form) + len(Add.make_args(form))))
    )


@rule("cases")
def in_all_cases(context: Context) -> Inference:
    """The lemmas give one thing a value, each in its own case, and the cases leave nothing out."""
    *early, last = lemmas = context.lemmas
    is_one_thing = len({lemma.conclusion.lhs for lemma in lemmas}) == 1
    if not (is_one_thing and _cover([lemma.given for lemma in lemmas], domain_of(context))):
        raise DerivationError(
            f"the cases for {last.conclusion.lhs} are not shown to be all that there are"
        )
    pieces = ((lemma.conclusion.rhs, And(*lemma.given)) for lemma in early)
    return Inference(equal(last.conclusion.lhs, Piecewise(*pieces, (last.conclusion.rhs, True))))


@rule("named distribution")
def with_named_distributions(context: Context, naming: Naming, equation: Proof) -> Inference:
    """The lemmas define the functions of those distributions."""
    left, right = equation.conclusion.args
    return Inference(equal(left, naming.put_in(right, domain_of(context).where(*equation.given))))


def _without_event_zero(parts: Stated, scope: Scope) -> Stated:
    """With 0 for the time of event 0. The rules for periods and for renewals cover it as it is."""
    counted = (
        time
        for time in within(parts)
        if isinstance(time, Time)
        and isinstance(time.event, Nth)
        and not isinstance(time.event.source, Every | Renewals)
        and not scope.is_first(S.One, time.event.n)
    )
    zeros = dict.fromkeys(counted, S.Zero)
    return changed(parts, lambda expr: expr.xreplace(zeros)) if zeros else parts


def _cover(cases: Sequence[tuple[Basic, ...]], domain: Domain) -> bool:
    if () in cases:
        return True
    for side in (cases[0][0], negated(cases[0][0])):
        own = [case[1:] for case in cases if case[0] == side]
        if not (_cover(own, domain.where(side)) if own else is_proved_empty(side, domain)):
            return False
    return True
