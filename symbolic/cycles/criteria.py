"""What a statement costs, as formulas, and where that is least."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import And, Basic, Expr, Piecewise, S, Symbol, Tuple

from ..deriving.minimising import Ratio, minimise
from ..expressions.errors import DerivationError, unknown_name
from ..expressions.relations import equal
from ..expressions.walking import free_in
from ..proving.budget import guarded
from ..results.formula import Formula, parameter_name
from ..results.optimum import Optimum
from ..results.steps import Standing, Step
from .cycle import CRITERIA, Cycle
from .means import Account, Case, derived
from .named_distributions import Naming
from .parts import End, Running
from .ranges import one_case
from .reading import Reading, read

_ADVICE = "leave its laws general, or use cycles.simulate"


@dataclass(frozen=True)
class _Criterion:
    letter: str
    title: str
    premise: str
    words: str
    sides: Callable[[Account], tuple[Expr, Expr]]
    """N and D, whose ratio is to be least."""
    worth: Callable[[Expr, Expr, Expr], Expr]
    """From N, D and the discount rate."""


def _cost_and_length(account: Account) -> tuple[Expr, Expr]:
    mean = "discounted" if account.alpha != 0 else "mean"
    length = account.running_time() + account.downtime()
    length = account.total(f"The {mean} length of a cycle is", "D", length)
    return account.total(f"The {mean} cost of a cycle is", "N", account.cost()), length


def _down_and_up(account: Account) -> tuple[Expr, Expr]:
    up = account.up_time()
    down = account.running_time() - up + account.downtime()
    up = account.total("The mean time up in a cycle is", "D", up)
    return account.total("The mean time down is", "N", down), up


_CRITERIA = {
    "cost_rate": _Criterion(
        "C",
        "Long-run cost per unit time",
        "By the renewal–reward theorem, the long-run cost per unit time is",
        "the cost per unit time is least",
        _cost_and_length,
        lambda N, D, alpha: N / D,
    ),
    "present_value": _Criterion(
        "V",
        "Present value of all cycles, from the start of one",
        "A cycle discounts all later ones by the factor 1 − αD, so that their present value is",
        "the present value is least",
        _cost_and_length,
        lambda N, D, alpha: N / (alpha * D),
    ),
    "availability": _Criterion(
        "A",
        "Long-run share of the time for which the system is up",
        "By the renewal–reward theorem, the availability is",
        "the availability is greatest",
        _down_and_up,
        lambda N, D, alpha: D / (D + N),
    ),
}


@lru_cache(maxsize=256)
def criterion(model: Cycle, kind: str) -> Formula:
    with guarded(f"deriving the {kind.replace('_', ' ')}", _ADVICE):
        own, reading, alpha, cases, name = _ratio(model, kind)
        values = [(conditions, own.worth(N, D, alpha)) for conditions, (N, D) in cases]
        return _formula(model, reading, name, values, own.title)


@lru_cache(maxsize=256)
def mean_length(model: Cycle) -> Formula:
    def work(account: Account) -> tuple[Expr]:
        length = account.running_time() + account.downtime()
        return (account.total("The mean length of a cycle is", "D", length),)

    return _mean(model, work, "D", "Mean length of a cycle, with its downtime")


@lru_cache(maxsize=256)
def probability(model: Cycle, end: str) -> Formula:
    names = [own.name for own in model.ends]
    if end not in names:
        raise DerivationError(unknown_name("end", end, names))

    def work(account: Account) -> tuple[Expr]:
        return (account.chance(names.index(end)).xreplace(account.values),)

    return _mean(model, work, "P", f"Chance that a cycle ends as “{end}”")


@lru_cache(maxsize=256)
def optimum(model: Cycle, decision: str, kind: str) -> Optimum:
    with guarded(f"deriving the best {decision}", "use cycles.solve"):
        own, reading, alpha, cases, name = _ratio(model, kind, is_balanced=True)
        x = reading.symbols[decision]
        (cost, length), lower, upper = one_case(reading, cases, x)
        ratio = Ratio(
            cost,
            length,
            x,
            lower,
            upper,
            Naming(reading).for_the_optimum,
            _prices(reading, kind, x),
            name.name,
            own.words,
            lambda value: own.worth(value, S.One, alpha),
            all(amount.is_nonnegative for amount in _amounts(reading, kind)),
        )
        best = minimise(reading.d, ratio)
        return replace(
            best,
            decision=_for_the_model(best.decision, model, decision),
            _value=lambda: _for_the_model(best.value, model, decision),
        )


def _ratio(
    model: Cycle, kind: str, is_balanced: bool = False
) -> tuple[_Criterion, Reading, Expr, list[Case], Symbol]:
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
    cases = derived(reading, own.sides, alpha, is_balanced)
    N, D = reading.name("N"), reading.name("D")
    reading.d._ledger.write(
        Step(own.premise, equal(name, own.worth(N, D, alpha)), Standing.PREMISE)
    )
    return own, reading, alpha, cases, name


def _mean(model: Cycle, work: Callable[[Account], tuple[Expr]], letter: str, title: str) -> Formula:
    with guarded("deriving the mean", _ADVICE):
        reading = read(model)
        values = [(conditions, value) for conditions, (value,) in derived(reading, work)]
        return _formula(model, reading, reading.name(letter), values, title)


def _formula(
    model: Cycle,
    reading: Reading,
    name: Symbol,
    cases: Sequence[tuple[tuple[Basic, ...], Expr]],
    title: str,
) -> Formula:
    d = reading.d
    general = _joined(cases)
    value = _joined([(c, Naming(reading).put_in(v, d.domain.where(*c))) for c, v in cases])
    if value != general:
        d._by_rule("So for any laws", equal(name, general))
    d._by_rule(
        "Put in the laws of the model" if value != general else "Put these together",
        equal(name, value),
    )
    return _for_the_model(replace(d.result(name, value), title=f"{title}."), model)


def _joined(cases: Sequence[tuple[tuple[Basic, ...], Expr]]) -> Expr:
    *early, (_, last) = cases
    return Piecewise(*((value, And(*conditions)) for conditions, value in early), (last, True))


def _for_the_model(formula: Formula, model: Cycle, but: str = "") -> Formula:
    """With its parameters in the statement's order, and room for the values that it lacks."""
    order = [*model.symbols, "alpha"]
    parameters = sorted(formula.parameters, key=lambda p: order.index(parameter_name(p)))
    used = {*formula.symbols, *(law.name for law in formula.laws), but}
    unused = (name for name in (*order, *model.general_laws) if name not in used)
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
