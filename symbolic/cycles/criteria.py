"""What a statement costs, as formulas, and where that is least."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from sympy import Expr, Integral, Mul, S, Symbol, Tuple, oo

from ..distributions.general import at
from ..expressions.binding import outermost, outside_binders
from ..expressions.errors import DerivationError, unknown_name
from ..expressions.names import parameter_name
from ..expressions.relations import at_most, equal
from ..expressions.walking import free_in
from ..inference.equations import named
from ..kernel import Proof, Standing, admit
from ..minimising import Ratio
from ..minimising.ends import is_wild, limit_at
from ..proving.budget import guarded
from ..proving.cases import where_it_is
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
class Criterion:
    letter: str
    title: str
    premise: str
    noun: str
    means: Callable[[Account], Sequence[Proof]]
    worth: Callable[..., Expr]
    """From the discount rate and those means."""
    is_maximised: bool = False
    letters: str = "ND"
    """Of the means. The criterion is best where N/D, or N if it is alone, is least."""


def _cost_and_length(account: Account) -> tuple[Proof, Proof]:
    expected = "expected discounted" if account.accounts.alpha != 0 else "expected"
    length = account.total(f"The {expected} length of a cycle is", "D", "length")
    return account.total(f"The {expected} cost of a cycle is", "N", "cost"), length


def _down_and_up(account: Account) -> tuple[Proof, Proof]:
    up = account.total("The expected uptime in a cycle is", "D", "up")
    return account.total("The expected downtime in a cycle is", "N", "down"), up


def _two_moments(account: Account) -> list[Proof]:
    return [
        *_cost_and_length(account),
        account.moment("The mean square of the cost of a cycle is", "A", 2, 0),
        account.moment("The mean of its cost times its length is", "B", 1, 1),
        account.moment("The mean square of its length is", "E", 0, 2),
    ]


_CRITERIA = {
    "cost_rate": Criterion(
        "C",
        "Long-run expected cost per unit time",
        "By the renewal–reward theorem, the long-run expected cost per unit time is",
        "expected cost rate",
        _cost_and_length,
        lambda alpha, N, D: N / D,
    ),
    "present_value": Criterion(
        "V",
        "Expected present value of the costs of all cycles, from the start of one",
        "The expected discount factor of a cycle is 1 − αD, so the sum over all cycles is",
        "expected discounted cost",
        _cost_and_length,
        lambda alpha, N, D: N / (alpha * D),
    ),
    "availability": Criterion(
        "A",
        "Long-run fraction of the time for which the system is up",
        "By the renewal–reward theorem, the availability is",
        "availability",
        _down_and_up,
        lambda alpha, N, D: D / (D + N),
        is_maximised=True,
    ),
    "one_cycle_cost": Criterion(
        "C",
        "Expected cost per unit time of a single cycle",
        "The criterion is that mean,",
        "expected one-cycle cost rate",
        lambda account: [
            account.moment("The mean of a cycle's cost divided by its length is", "N", 1, -1)
        ],
        lambda alpha, N: N,
        letters="N",
    ),
    "variance_rate": Criterion(
        "V",
        "Long-run variance of the cost per unit time",
        "By Smith's theorem on cumulative processes, the long-run variance per unit time is",
        "variance rate",
        _two_moments,
        lambda alpha, N, D, A, B, E: (A - 2 * B * N / D + E * (N / D) ** 2) / D,
        letters="NDABE",
    ),
}


CRITERIA = tuple(_CRITERIA)


def described(kind: str) -> Criterion:
    if kind not in CRITERIA:
        raise DerivationError(unknown_name("criterion", kind, CRITERIA))
    return _CRITERIA[kind]


@lru_cache(maxsize=256)
def criterion(model: Cycle, kind: str) -> Formula:
    with guarded(f"deriving the {kind.replace('_', ' ')}", _ADVICE):
        own, accounts, cases, premise = _ratio(model, kind)
        reading = accounts.reading
        names = [*map(reading.name, own.letters)]
        values = [
            rules.substitution(reading.d.context, premise, *map(named, names, means))
            for means in cases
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
    if kind == "variance_rate":
        raise DerivationError("there is no theorem on the least variance: use cycles.solve")
    with guarded(f"deriving the optimal {decision}", "use cycles.solve"):
        own, accounts, cases, premise = _ratio(model, kind, is_balanced=True)
        reading, naming = accounts.reading, Naming(accounts.reading)
        x, context = reading.symbols[decision], reading.d.context
        means = [_in_all_cases(reading, sides) for sides in zip(*cases, strict=True)]
        N, D, *_ = *(proof.conclusion.rhs for proof in means), S.One
        if not (is_a_ratio := len(means) == 2):
            _require_a_finite_mean(N, reading, naming)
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
            lambda value: own.worth(accounts.alpha, value, *[S.One] * is_a_ratio),
            own.is_maximised,
            (reading.name("N"), reading.name("D")) if is_a_ratio else None,
        )
        known = (
            *naming.definitions_for(Tuple(N, D)),
            *(rules.signs(context, accounts, *means) if is_a_ratio else ()),
        )
        known = tuple(reading.d.settled(proof) for proof in known)
        return reading.d.optimum(
            ratio, *known, finish=partial(for_the_model, model=model, but=(decision,))
        )


def _require_a_finite_mean(mean: Expr, reading: Reading, naming: Naming) -> None:
    """The mean of 1 over a cycle's length is infinite unless its density vanishes at 0."""
    for body, t, start, _ in map(outermost, outside_binders(mean, Integral)):
        if start == 0 and 1 / t in Mul.make_args(body):
            density = naming.for_the_optimum.spelled(t * body)
            limit = limit_at(density, t, S.Zero, 1, reading.d.domain)
            limit = (
                at(density, t, S.Zero, reading.distributions.records) if limit is None else limit
            )
            if not is_wild(limit) or limit.is_Piecewise or limit is oo:
                complaint = (
                    "the one-cycle cost is infinite, since very short cycles are too probable"
                )
                reading.d.require(
                    where_it_is(limit, lambda own: at_most(own, 0), reading.d.domain), complaint
                )


def _ratio(
    model: Cycle, kind: str, is_balanced: bool = False
) -> tuple[Criterion, Accounts, list[Sequence[Proof]], Proof]:
    own, reading, alpha = described(kind), read(model), S.Zero
    if kind == "present_value":
        alpha = Symbol("alpha", positive=True)
        if "alpha" in model.symbols:
            raise DerivationError(
                "alpha is the discount rate: give the model's symbol another name"
            )
        reading.d.describe(letters={alpha: "the discount rate"})
    name = reading.name(own.letter)
    accounts = Accounts(reading, alpha, is_balanced)
    cases = derived(accounts, own.means)
    worth = own.worth(alpha, *map(reading.name, own.letters))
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
    return for_the_model(replace(d.result(*proof.conclusion.args), title=f"{title}."), model)


def _in_all_cases(reading: Reading, cases: Sequence[Proof]) -> Proof:
    if not (cases[1:] or cases[0].given):
        return cases[0]
    return rules.in_all_cases(replace(reading.d.context, lemmas=tuple(cases)))


def for_the_model(formula: Formula, model: Cycle, but: Sequence[str] = ()) -> Formula:
    """With its parameters in the statement's order, and room for the values that it lacks."""
    order = [*model.symbols, "alpha"]
    parameters = sorted(formula.parameters, key=lambda p: order.index(parameter_name(p)))
    used = {*formula.symbols, *(distribution.name for distribution in formula.laws), *but}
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
