"""The steps from a statement to the mean cost and the mean length of its cycle."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from sympy import Add, Basic, Expr, S, Symbol, count_ops, exp, expand_mul, factor_terms, oo

from ..expressions.relations import equal
from ..expressions.walking import free_in
from ..results.steps import Standing, Step
from . import charges
from .ordering import Scope, by_cases
from .parts import Each, End, Every, Running, Time
from .reading import Reading
from .reducing import Reducer, gathered


@dataclass
class Account:
    """The means of one case, each derived when it is first asked for."""

    reading: Reading
    scope: Scope
    alpha: Expr
    """The discount rate, or 0."""
    is_balanced: bool = False
    """Whether to use that the discounted chances add up to 1 − αL. That cancels for a great αL."""
    steps: list[Step] = field(default_factory=list)
    values: dict[Symbol, Expr] = field(default_factory=dict)
    renamed: dict[Symbol, Symbol] = field(default_factory=dict)

    @property
    def _ends(self) -> Sequence[End]:
        return self.reading.model.ends

    @property
    def _clocks(self) -> tuple[Expr, ...]:
        return tuple(end.at for end in self._ends)

    @property
    def _discount(self) -> Expr:
        return exp(-self.alpha * self.reading.laws.t)

    def total(self, reason: str, letter: str, in_names: Expr) -> Expr:
        if in_names in self.values and self.steps[-1].equation.lhs == in_names:  # it needs one name
            self.renamed[in_names] = name = self.reading.name(letter)
            self.values[name] = value = self.values[in_names]
            self.steps[-1] = replace(self.steps[-1], reason=reason, equation=equal(name, value))
            return value
        value = gathered(in_names.xreplace(self.values), self.reading.laws.records)
        value = min(
            value, expand_mul(value), key=lambda form: count_ops(form) + len(Add.make_args(form))
        )
        via = None if value == in_names else in_names
        self.steps.append(
            Step(reason, equal(self.reading.name(letter), value), Standing.PROVED, via=via)
        )
        return value

    def chance(self, k: int) -> Expr:
        if len(self._ends) == 1 and self.alpha == 0:
            return S.One
        reason = f"The {self._mean('chance')} that a cycle ends as “{self._ends[k].name}” is"
        return self._named(reason, f"P{k + 1}", charges.at_the_end, k, self._discount)

    def running_time(self) -> Expr:
        reason = (
            f"The {self._mean('time')} until the end is the integral of the chance that it has "
            "not yet come"
        )
        return self._named(reason, "L", charges.running, self._discount)

    def up_time(self) -> Expr:
        if (failure := self.reading.model.up_until) is oo:
            return self.running_time()
        reason = "The mean time for which the system is up is"
        return self._named(reason, "U", charges.running, S.One, clocks=(*self._clocks, failure))

    def downtime(self) -> Expr:
        spans = [end.downtime for end in self._ends]
        if self.alpha != 0:
            spans = [(1 - exp(-self.alpha * span)) / self.alpha for span in spans]
        return self._at_the_ends(spans, "downtime", "W")

    def cost(self) -> Expr:
        costs = self._at_the_ends([end.cost for end in self._ends], "cost", "E")
        return costs + Add(*self._along_the_way())

    def _at_the_ends(self, amounts: Sequence[Expr], what: str, letter: str) -> Expr:
        """The chances add up to 1, so that of the last end is not needed if nothing discounts."""
        fixed = [self._is_fixed(amount) for amount in amounts]
        base = amounts[-1] if all(fixed) and (self.alpha == 0 or self.is_balanced) else S.Zero
        terms = [base, -self.alpha * base * self.running_time() if self.alpha * base != 0 else 0]
        for k, amount in enumerate(amounts):
            if not fixed[k]:
                reason = f"The {self._mean(what)} of the end “{self._ends[k].name}” is"
                terms.append(
                    self._named(
                        reason, f"{letter}{k + 1}", charges.at_the_end, k, amount * self._discount
                    )
                )
            elif amount != base:
                terms.append((amount - base) * self.chance(k))
        return Add(*terms)

    def _along_the_way(self) -> Iterator[Expr]:
        parts = (part for part in self.reading.model.parts if not isinstance(part, End))
        for k, part in enumerate(parts, start=1):
            amount = part.cost if isinstance(part, Each) else part.rate
            price, weight = (amount, S.One) if self._is_fixed(amount) else (S.One, amount)
            what = "cost" if weight != 1 else "number" if isinstance(part, Each) else "length"
            if amount == 0:
                continue
            if isinstance(part, Each):
                events = (
                    "ticks" if isinstance(part.stream, Every) else f"events of {part.stream.name}"
                )
                reason = f"The {self._mean(what)} of the {events} before the end is"
                yield price * self._named(
                    reason, f"G{k}", charges.for_each, part.stream, weight * self._discount
                )
            elif isinstance(part, Running) and part.since == 0 and weight == 1:
                yield price * self.running_time()
            else:
                reason = f"The {self._mean(what)} of the time that is paid for is"
                yield price * self._named(
                    reason, f"G{k}", charges.running, weight * self._discount, since=part.since
                )

    def _named(
        self, reason: str, letter: str, rule: Callable[..., Expr], *args: object, **options: object
    ) -> Expr:
        """What is short to write needs no name."""
        name, laws = self.reading.name(letter), self.reading.laws
        if name not in self.values:
            raw = rule(options.pop("clocks", self._clocks), *args, laws, self.scope, **options)
            value = _tidied(Reducer(tuple(laws.general.values()), self.scope.domain)(raw))
            if value.is_Atom:
                return value
            self.values[name] = value
            self.steps.append(
                Step(reason, equal(name, value), Standing.PROVED, via=None if raw == value else raw)
            )
        return self.renamed.get(name, name)

    def _is_fixed(self, amount: Expr) -> bool:
        return not (amount.has(Time) or self.reading.laws.t in free_in(amount))

    def _mean(self, what: str) -> str:
        return (
            f"discounted {what}"
            if self.alpha != 0
            else what
            if what == "chance"
            else f"mean {what}"
        )


Case = tuple[tuple[Basic, ...], tuple[Expr, ...]]


def derived(
    reading: Reading,
    work: Callable[[Account], tuple[Expr, ...]],
    alpha: Expr = S.Zero,
    is_balanced: bool = False,
) -> list[Case]:
    """The outcome of ``work`` in each order of the model's times, with its steps written down."""

    def one_case(scope: Scope) -> tuple[Account, tuple[Expr, ...]]:
        account = Account(reading, scope, alpha, is_balanced)
        return account, work(account)

    cases = by_cases(one_case, reading.scope)
    for conditions, (account, _) in cases:
        reading.d._ledger.steps += [replace(step, given=conditions) for step in account.steps]
    return [(conditions, outcome) for conditions, (_, outcome) in cases]


def _tidied(value: Expr) -> Expr:
    forms = (value, expand_mul(value, deep=False), factor_terms(value))
    return min(forms, key=count_ops)
