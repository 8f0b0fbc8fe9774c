"""What a statement costs, as formulas, and where that is least."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from sympy import Expr, S, Symbol, Tuple, oo

from ..expressions.errors import DerivationError, unknown_name
from ..expressions.names import parameter_name
from ..expressions.relations import equal
from ..expressions.walking import free_in
from ..inference.equations import named
from ..kernel import Proof, Standing, admit
from ..minimising import Ratio
from ..proving.budget import guarded
from ..results.formula import Formula
from ..results.optimum import Optimum
from . import rules
from .accounts import Account, derived
from .means import AtTheEnd
from .named_distributions import Naming
from .parts import End, Running
from .reading import Reading, read
from .rules import Accounts

if TYPE_CHECKING:
    from .cycle import Cycle

_ADVICE = "leave its distributions general, or use cycles.simulate"


@dataclass(frozen=True)
class _Criterion:
    letter: str
    title: str
    premise: str
    noun: str
    sides: Callable[[Account], tuple[Proof, Proof]]
    """N and D, whose ratio is to be least."""
    worth: Callable[[Expr, Expr, Expr], Expr]
    """From N, D and the discount rate."""
    is_maximised: bool = False


def _cost_and_length(account: Account) -> tuple[Proof, Proof]:
    expected = "expected discounted" if account.accounts.alpha != 0 else "expected"
    length = account.total(f"The {expected} length of a cycle is", "D", "length")
    return account.total(f"The {expected} cost of a cycle is", "N", "cost"), length


def _down_and_up(account: Account) -> tuple[Proof, Proof]:
    up = account.total("The expected uptime in a cycle is", "D", "up")
    return account.total("The expected downtime in a cycle is", "N", "down"), up


_CRITERIA = {
    "cost_rate": _Criterion(
        "C",
        "Long-run expected cost per unit time",
        "By the renewal–reward theorem, the long-run expected cost per unit time is",
        "expected cost rate",
        _cost_and_length,
        lambda N, D, alpha: N / D,
    ),
    "present_value": _Criterion(
        "V",
        "Expected present value of the costs of all cycles, from the start of one",
        "The expected discount factor of a cycle is 1 − αD, so the sum over all cycles is",
        "expected discounted cost",
        _cost_and_length,
        lambda N, D, alpha: N / (alpha * D),
    ),
    "availability": _Criterion(
        "A",
        "Long-run fraction of the time for which the system is up",
        "By the renewal–reward theorem, the availability is",
        "availability",
        _down_and_up,
        lambda N, D, alpha: D / (D + N),
        is_maximised=True,
    ),
}


CRITERIA = tuple(_CRITERIA)


@lru_cache(maxsize=256)
def criterion(model: Cycle, kind: str) -> Formula:
    with guarded(f"deriving the {kind.replace('_', ' ')}", _ADVICE):
        own, accounts, cases, premise = _ratio(model, kind)
        reading = accounts.reading
        N, D = reading.name("N"), reading.name("D")
        values = [
            rules.substitution(reading.d.context, premise, named(N, cost), named(D, length))
            for cost, length in cases
        ]
        return _formula(model, reading, values, own.title)


@lru_cache(maxsize=256)
def mean_length(model: Cycle) -> Formula:
    def work(account: Account) -> Proof:
        return account.total("The expected length of a cycle is", "D", "length")

    return _mean(model, work, "D", "Expected length of a cycle, including its downtime")


@lru_cache(maxsize=256)
def probability(model: Cycle, end: str) -> Formula:
    names = [own.name for own in model.ends]
    if end not in names:
        raise DerivationError(unknown_name("end", end, names))

    def work(account: Account) -> Proof:
        if account.accounts.probability(names.index(end)) == 1:
            return rules.certainty(account.context, account.accounts)
        return account.mean(account.accounts.mean(AtTheEnd(names.index(end), S.One)))

    return _mean(model, work, "P", f"Probability that a cycle ends with “{end}”")


@lru_cache(maxsize=256)
def optimum(model: Cycle, decision: str, kind: str) -> Optimum:
    with guarded(f"deriving the optimal {decision}", "use cycles.solve"):
        own, accounts, cases, premise = _ratio(model, kind, is_balanced=True)
        reading, naming = accounts.reading, Naming(accounts.reading)
        x, context = reading.symbols[decision], reading.d.context
        cost, length = (_in_all_cases(reading, sides) for sides in zip(*cases, strict=True))
        N, D = cost.conclusion.rhs, length.conclusion.rhs
        ratio = Ratio(
            N,
            D,
            x,
            -oo,
            oo,
            naming.for_the_optimum,
            _prices(reading, kind, x),
            premise.conclusion.lhs.name,
            own.noun,
            lambda value: own.worth(value, S.One, accounts.alpha),
            own.is_maximised,
            (reading.name("N"), reading.name("D")),
        )
        known = (
            *naming.definitions_for(Tuple(N, D)),
            *rules.signs(context, accounts, cost, length),
        )
        known = tuple(reading.d.settled(proof) for proof in known)
        return reading.d.optimum(
            ratio, *known, finish=partial(_for_the_model, model=model, but=decision)
        )


def _ratio(
    model: Cycle, kind: str, is_balanced: bool = False
) -> tuple[_Criterion, Accounts, list[Sequence[Proof]], Proof]:
    if kind not in CRITERIA:
        raise DerivationError(unknown_name("criterion", kind, CRITERIA))
    own, reading, alpha = _CRITERIA[kind], read(model), S.Zero
    if kind == "present_value":
        alpha = Symbol("alpha", positive=True)
        if "alpha" in model.symbols:
            raise DerivationError(
                "alpha is the discount rate: give the model's symbol another name"
            )
        reading.d.describe(letters={alpha: "the discount rate"})
    name = reading.name(own.letter)
    accounts = Accounts(reading, alpha, is_balanced)
    cases = derived(accounts, own.sides)
    worth = own.worth(reading.name("N"), reading.name("D"), alpha)
    reading.d.record(
        own.premise, premise := admit(Standing.PREMISE, equal(name, worth), own.premise)
    )
    return own, accounts, cases, premise


def _mean(model: Cycle, work: Callable[[Account], Proof], letter: str, title: str) -> Formula:
    with guarded("deriving the mean", _ADVICE):
        reading = read(model)
        cases = derived(Accounts(reading), lambda account: [work(account)])
        return _formula(
            model, reading, [named(reading.name(letter), own) for (own,) in cases], title
        )


def _formula(model: Cycle, reading: Reading, cases: Sequence[Proof], title: str) -> Formula:
    d, naming = reading.d, Naming(reading)
    proof = _in_all_cases(reading, cases)
    if known := naming.definitions_for(proof.conclusion):
        d.record("Hence, for any distributions,", proof)
        context = replace(d.context, lemmas=known)
        proof = _in_all_cases(
            reading, [rules.with_named_distributions(context, naming, own) for own in cases]
        )
    d.record(
        "Substituting the given distributions gives" if known else "Combining these gives", proof
    )
    return _for_the_model(replace(d.result(*proof.conclusion.args), title=f"{title}."), model)


def _in_all_cases(reading: Reading, cases: Sequence[Proof]) -> Proof:
    if not (cases[1:] or cases[0].given):
        return cases[0]
    return rules.in_all_cases(replace(reading.d.context, lemmas=tuple(cases)))


def _for_the_model(formula: Formula, model: Cycle, but: str = "") -> Formula:
    """With its parameters in the statement's order, and room for the values that it lacks."""
    order = [*model.symbols, "alpha"]
    parameters = sorted(formula.parameters, key=lambda p: order.index(parameter_name(p)))
    used = {*formula.symbols, *(distribution.name for distribution in formula.laws), but}
    unused = (name for name in (*order, *model.general_distributions) if name not in used)
    return replace(formula, parameters=tuple(parameters), unused=tuple(unused))


def _amounts(reading: Reading, kind: str) -> list[Expr]:
    """The costs, or for availability the downtimes."""
    parts = reading.model.parts
    if kind == "availability":
        return [part.downtime for part in parts if isinstance(part, End)]
    return [part.rate if isinstance(part, Running) else part.cost for part in parts]


def _prices(reading: Reading, kind: str, x: Symbol) -> tuple[Symbol, ...]:
    own = free_in(Tuple(*_amounts(reading, kind))) - {x}
    return tuple(s for s in reading.symbols.values() if s in own and not s.is_integer)
