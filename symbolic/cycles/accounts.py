"""The steps from a statement to the mean cost and the mean length of its cycle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr, Symbol, oo

from ..expressions.walking import parts_in
from ..inference.equations import named
from ..kernel import Context, Proof
from . import rules
from .means import Accrued, AtTheEnd, ForEach, Mean, Moment
from .named_distributions import Naming
from .ordering import Scope, by_cases
from .parts import Shocks
from .rules import Accounts
from .wording import events_of

Line = tuple[str, Proof, Expr | None]
"""A step's reason, its proof, and what stands between its two sides."""


@dataclass
class Account:
    """The means of one case, each derived when it is first asked for."""

    accounts: Accounts
    context: Context
    lines: list[Line] = field(default_factory=list)
    values: dict[Mean, Proof] = field(default_factory=dict)
    names: dict[Expr, Expr] = field(default_factory=dict)
    """What a page writes for each mean."""

    def total(self, reason: str, letter: str, kind: str) -> Proof:
        split = rules.linearity(self.context, self.accounts, kind)
        parts = sorted(parts_in(split.conclusion.rhs, Mean), key=self._rank)
        is_alone = parts == [split.conclusion.rhs] and parts[0] not in self.values
        name = self.accounts.reading.name(letter)
        values = [self.mean(part, *(reason, name) * is_alone) for part in parts]
        proof = rules.total_of(self.context, split, *values)
        if not (is_alone and self.names[parts[0]] == name):
            in_names = split.conclusion.rhs.xreplace(self.names)
            self.lines.append(
                (reason, named(name, proof), None if in_names == proof.conclusion.rhs else in_names)
            )
        return proof

    def moment(self, reason: str, letter: str, *powers: int) -> Proof:
        """The mean of a power of the cost times a power of the length."""
        return self.mean(self.accounts.moment(*powers), reason, self.accounts.reading.name(letter))

    def mean(self, mean: Mean, reason: str = "", name: Symbol | None = None) -> Proof:
        """What is short to write needs no name."""
        reading = self.accounts.reading
        if mean not in self.values:
            raw = rules.race(self.context, reading, mean)
            self.values[mean] = proof = rules.reduction(self.context, reading, raw)
            self.names[mean] = value = proof.conclusion.rhs
            if not value.is_Atom:
                own, letter = (reason, "") if name else self._described(mean)
                self.names[mean] = name = name or reading.name(letter)
                via = None if raw.conclusion == proof.conclusion else raw.conclusion.rhs
                self.lines.append((reason or own, named(name, proof), via))
        return self.values[mean]

    def _rank(self, mean: Mean) -> tuple[int, int, str]:
        (charge,) = mean.payment.charges
        if isinstance(charge, AtTheEnd):
            return 1, charge.index, ""
        return 2 * (not self._is_a_time(mean)), 0, str(charge)

    def _is_a_time(self, mean: Mean) -> bool:
        (charge,) = mean.payment.charges
        return isinstance(charge, Accrued) and (charge.amount, charge.since) == (
            self.accounts.discount,
            0,
        )

    def _described(self, mean: Mean) -> tuple[str, str]:
        """The reason of its step, and its letter."""
        (charge,), accounts = mean.payment.charges, self.accounts
        the = "The expected" if accounts.alpha == 0 else "The expected discounted"
        assert not isinstance(charge, Moment)
        is_plain = charge.amount == accounts.discount
        if isinstance(charge, AtTheEnd):
            end, k = accounts.reading.model.ends[charge.index], charge.index + 1
            if is_plain:
                discounted = "" if accounts.alpha == 0 else "discounted "
                return (
                    f"The {discounted}probability that a cycle ends with “{end.name}” is",
                    f"P{k}",
                )
            what, letter = (
                ("cost", "E")
                if charge.amount == end.cost * accounts.discount
                else ("downtime", "W")
            )
            return f"{the} {what} of “{end.name}” in a cycle is", f"{letter}{k}"
        if isinstance(charge, Accrued) and self._is_a_time(mean):
            if charge.until is not oo:
                return "The expected time for which the system is up is", "U"
            return f"{the} length of a cycle, without its downtime, is", "L"
        letter = (
            f"G{1 + sum(getattr(name, 'name', '').startswith('G') for name in self.names.values())}"
        )
        if isinstance(charge, ForEach):
            events = events_of(charge.stream, accounts.reading.model)
            return f"{the} {'number' if is_plain else 'cost'} of {events} in a cycle is", letter
        if is_plain:
            return f"{the} time in a cycle for which a running cost accrues is", letter
        return f"{the} running cost in a cycle is", letter


def derived(
    accounts: Accounts, work: Callable[[Account], Sequence[Proof]]
) -> list[Sequence[Proof]]:
    """The outcome of ``work`` in each order of the model's times, with its steps written down."""
    reading = accounts.reading
    # The race rules treat exponential damage as such.
    damages = {source.name for source in reading.model.sources if isinstance(source, Shocks)}
    known = Naming(reading).definitions(damages & reading.distributions.exponential.keys())

    def one_case(scope: Scope) -> tuple[Account, Sequence[Proof]]:
        given = tuple(c for c in scope.domain.conditions if c not in reading.d.context.assumptions)
        account = Account(accounts, replace(reading.d.context, lemmas=known, given=given))
        return account, work(account)

    cases = [outcome for _, outcome in by_cases(one_case, reading.scope)]
    for line in (line for account, _ in cases for line in account.lines):
        reading.d.record(*line)
    return [outcome for _, outcome in cases]
