"""Mutants of the rules that all stated models share, tried on a set of such models."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import CodeType
from typing import Any

import mutation_baseline
from mutation_baseline import Line, Marked
from mutation_operators import Mutant
from mutation_trial import Fate
from scipy import stats
from sympy import Max, Min, Piecewise, Symbol, exp, symbols
from sympy import stats as named

import symrenew.symbolic

SYMBOLIC = Path(symrenew.symbolic.__file__).parent
_OF_CYCLES = """charges criteria deferred intensities levels moments named_distributions race races
    reducing rules sums_of_gaps time_distributions"""
FILES = sorted(
    [
        *(SYMBOLIC / "cycles" / f"{name}.py" for name in _OF_CYCLES.split()),
        *SYMBOLIC.glob("minimising/*.py"),
    ]
)


@dataclass(frozen=True)
class Problem:
    model: Callable[[], Any]
    values: dict[str, Any]
    decision: str | None = "T"
    """With none, only the cost rate is derived."""
    criterion: str = "cost_rate"


def problems() -> dict[str, Problem]:
    """From the modules that are loaded now."""
    from symrenew.symbolic import cycles as cy
    from symrenew.symbolic import textbook
    from symrenew.symbolic.cycles import Cycle, Each, End, Running

    T, K, L, cf, cp, cr, t = symbols("T K L cf cp cr t", positive=True)
    N, X, repairs = Symbol("N", integer=True, positive=True), cy.life("X"), cy.repairs("X")
    wear, planned = {"X": stats.weibull_min(2.5, scale=10)}, End("preventive", T, cp)
    age, repair = wear | {"cp": 1, "cf": 5}, wear | {"cp": 5, "cr": 1}

    def stated(values: dict[str, Any], *parts: Any, **options: Any) -> Problem:
        return Problem(lambda: Cycle(*parts, **options), values)

    def priced(values: dict[str, Any], *parts: Any) -> Problem:
        return Problem(lambda: Cycle(*parts), values, None)

    shocks, renewals, exponential = cy.shocks("S", 2, exp(-t)), cy.renewals("X"), exp(-t / K)
    prices = {"cp": 1, "cf": 5}
    return {
        "damage or age": priced(
            prices | {"T": 2}, End("failure", shocks.first_above(4), cf), planned
        ),
        "renewal after T": priced(
            wear | {"cp": 1, "T": 7}, End("next", renewals.next_after(T), cp)
        ),
        "picked renewal": priced(
            wear | {"cp": 1}, End("picked", renewals.first_with_chance(0.3), cp)
        ),
        "delay time": Problem(
            lambda: textbook.delay_time(exponential, exp(-t)), {"K": 9, "ci": 1, "cr": 5, "cf": 40}
        ),
        "parallel": Problem(
            lambda: textbook.parallel_units(exponential), {"K": 9, "cu": 1, "cf": 10}, "N"
        ),
        "N-th Weibull failure": Problem(
            lambda: textbook.nth_failure(exp(-(t**2))), {"cp": 5.5, "cr": 1}, "N"
        ),
        "bounded uniform": stated(
            prices | {"K": 3},
            End("failure", cy.life("X", named.Uniform("U", 1, 9)), cf),
            planned,
            given=[T <= K],
        ),
        "age": Problem(textbook.age_replacement, age),
        "discounted": Problem(
            textbook.age_replacement, age | {"alpha": 0.05}, "T", "present_value"
        ),
        "availability": Problem(
            textbook.age_with_downtime, wear | {"dp": 1, "df": 5}, "T", "availability"
        ),
        "Weibull": Problem(
            lambda: textbook.age_replacement(exp(-((t / K) ** L))),
            {"cp": 1, "cf": 5, "K": 10, "L": 2},
        ),
        "uniform": Problem(
            lambda: textbook.age_replacement(named.Uniform("U", 1, 9)), {"cp": 1, "cf": 5}
        ),
        "block": Problem(lambda: textbook.block_replacement((1 + t) * exp(-t)), {"cp": 1, "cf": 9}),
        "last": Problem(textbook.replacement_last, age | {"Y": stats.expon(scale=3)}),
        "opportunities": Problem(textbook.opportunity_replacement, age | {"lam": 0.5}),
        "N-th failure": Problem(textbook.nth_failure, repair, "N"),
        "age or count": Problem(textbook.age_or_count, age | {"cr": 0.5, "N": 3}),
        "imperfect repair": Problem(textbook.imperfect_repair, age | {"cr": 0.5, "p": 0.3}),
        "inspection": Problem(
            lambda: textbook.inspection(exp(-t / K)), {"K": 10, "ci": 1, "cd": 2, "cr": 5}
        ),
        "damage": Problem(
            lambda: textbook.cumulative_damage(exp(-t)), {"lam": 2, "K": 10, "cp": 1, "cf": 5}, "Z"
        ),
        "maintenance": Problem(
            textbook.hybrid_maintenance, repair | {"cm": 0.5, "q": 0.5, "b": 1.1, "T": 4}, "N"
        ),
        "geometric": Problem(
            textbook.geometric_repairs,
            wear | {"Y": stats.expon(), "a": 1.1, "b": 0.9, "cd": 10, "cp": 30},
            "N",
        ),
        "wear": Problem(
            textbook.gamma_wear,
            prices | {"a": 0.5, "b": 1, "K": 9, "Z": 6, "T": 2, "ci": 0.1},
            None,
        ),
        "missed": Problem(
            textbook.imperfect_inspection,
            wear | {"T": 2, "p": 0.8, "ci": 1, "cd": 2, "cr": 5},
            None,
        ),
        "variance": Problem(textbook.age_replacement, age | {"T": 5}, None, "variance_rate"),
        "2 of 3": stated(age, End("failure", cy.kth_failure("X", 2, 3), cf), planned),
        "spare": stated(
            repair | {"cr": 4, "L": 2}, End("arrival", Min(X, T) + L, cp), Running(cr, since=X)
        ),
        "after T": stated(repair, End("worn", repairs.next_after(T), cp), Each(repairs, cr)),
        "warranty": stated(
            repair | {"K": 4}, planned, Each(repairs, Piecewise((0, cy.age < K), (cr, True)))
        ),
        "bounded": stated(age | {"K": 3}, End("failure", X, cf), planned, given=[T <= K]),
        "least age": stated(repair | {"K": 4}, End("preventive", Max(T, K), cp), Each(repairs, cr)),
        "periods": Problem(
            lambda: Cycle(End("preventive", 2 * N, cp), Each(repairs, cr), given=[N <= K]),
            repair | {"K": 9.5},
            "N",
        ),
    }


def said(problem: Problem) -> str:
    """All four views of its optimum, as they are printed."""
    if problem.decision is None:
        return str(problem.model().cost_rate())
    best = problem.model().optimum(problem.decision, problem.criterion)
    return "\n".join(map(str, (best.theorem, best.decision, best.value, best.moves)))


def passes(problem: Problem) -> bool:
    from symrenew.numeric import cycles

    values = problem.values | {"criterion": problem.criterion}
    return bool(cycles.check(problem.model(), *filter(None, [problem.decision]), **values))


def baseline() -> dict[str, tuple[str, set[Line]]]:
    """What is said of each problem, and the lines on which that depends."""
    found, lines = {}, set[Line]()
    mutation_baseline.came_to = lambda path, line: lines.add((Path(path), line))
    marked = {path: Marked(path, keeps_caches=True).compiled() for path in FILES}
    for name in problems():
        lines.clear()
        _reload(marked)
        found[name] = said(problem := problems()[name]), set(lines)
        if not passes(problem):
            raise SystemExit(f"the problem {name!r} fails its check without a mutation")
    return found


def trial(base: dict[str, tuple[str, set[Line]]], mutant: Mutant) -> tuple[Fate, str]:
    touched = [name for name, (_, lines) in base.items() if (mutant.path, mutant.line) in lines]
    try:
        _reload({mutant.path: mutant.compiled()})
        own = problems()
        changed = [name for name in touched if said(own[name]) != base[name][0]]
        if not all(passes(own[name]) for name in changed):
            return Fate.CHECK, ""
    except Exception as error:
        return Fate.AUDIT if type(error).__name__ == "AuditError" else Fate.RAISED, ""
    return Fate.RESTATED if changed else Fate.UNCHANGED if touched else Fate.UNREACHED, ", ".join(
        changed
    )


def _reload(files: dict[Path, CodeType]) -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] == "symrenew"]:
        del sys.modules[name]
    mutation_baseline.load_from(files)
