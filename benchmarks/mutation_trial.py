"""What becomes of a mutant. It is imported in a forked process, and never written to a file."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from multiprocessing.connection import Connection, wait
from typing import Any

import numpy as np
from mutation_baseline import Baseline, Call, key_of, passes, reload
from mutation_operators import Mutant
from sympy import Expr, expand
from sympy.core.relational import Relational

from symrenew.numeric import catalogue as numeric
from symrenew.numeric import compile_formula
from symrenew.symbolic import AuditError, Formula, Standing, Step, catalogue
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.kernel import OF_THE_MODEL

_POINTS = 100


class Fate(StrEnum):
    AUDIT = "the audit refutes a conclusion"
    RAISED = "a derivation raises otherwise, or loses its proof"
    CLAIM = "a printed claim disagrees"
    CHECK = "a numeric check fails"
    UNCHANGED = "nothing changes"
    UNREACHED = "no derivation runs the line"
    STEPS = "the same results by other steps"
    REWRITTEN = "the same values in another form"
    RESTATED = "another statement, which passes its audit and its checks"
    TIMEOUT = "OUT OF TIME"
    SURVIVED = "SURVIVED"


def fates(
    run: Callable[[Mutant], tuple[Fate, str]], mutants: Sequence[Mutant], seconds: float, jobs: int
) -> Iterator[tuple[Mutant, Fate, str]]:
    """Each mutant with its outcome, and the results that it changed."""

    def work(mutant: Mutant, sender: Connection) -> None:
        signal.setitimer(signal.ITIMER_PROF, seconds)  # which ends the process
        sender.send(run(mutant))

    context, waiting, running = multiprocessing.get_context("fork"), list(mutants), {}
    while waiting or running:
        while waiting and len(running) < jobs:
            mutant, (receiver, sender) = waiting.pop(0), context.Pipe(duplex=False)
            process = context.Process(target=work, args=(mutant, sender), daemon=True)
            process.start()
            sender.close()
            running[receiver] = mutant, process
        for receiver in wait(list(running)):
            mutant, process = running.pop(receiver)
            process.join()
            if process.exitcode not in (0, -signal.SIGPROF):
                raise SystemExit(f"the trial ended with status {process.exitcode}: {mutant}")
            yield mutant, *((Fate.TIMEOUT, "") if process.exitcode else receiver.recv())


def trial(base: Baseline, mutant: Mutant) -> tuple[Fate, str]:
    line = mutant.path, mutant.line
    touches_all = line in base.on_import.lines or any(c.reaches(line) for c in base.on_import.calls)
    touched = [call for call in base.calls.values() if touches_all or call.reaches(line)]
    in_checks = any(line in run.lines for run in base.groups.values())
    if not (touched or in_checks):
        return Fate.UNREACHED, ""
    kept = {key: call.result for key, call in base.calls.items() if call not in touched}

    def unless_kept(derive: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        return kept.get(key_of(derive, args, kwargs)) or derive(*args, **kwargs)

    try:
        reload(base.paper, {mutant.path: mutant.compiled()}, unless_kept)
        groups = {group.__name__: group for group in numeric.check_groups(base.paper)}
    except Exception:
        return Fate.RAISED, ""
    quickest_first = sorted(groups, key=lambda name: base.groups[name].seconds)
    changed: list[tuple[Call, Any]] = []
    for call in sorted((call for call in touched if call.is_outermost), key=_effort):
        try:
            result = getattr(catalogue.paper(base.paper), call.name)(*call.args, **call.kwargs)
            if not (call.args or call.kwargs) and (fault := _fault(result)):
                return fault, ""
        except AuditError:
            return Fate.AUDIT, ""
        except Exception:
            return Fate.RAISED, ""
        if not _same(_whole(call.result), _whole(result)):
            changed.append((call, result))
        if not _same(_statement(call.result), _statement(result)):
            asking = [name for name in quickest_first if call in base.groups[name].calls]
            if not all(passes(groups.pop(name)) for name in asking if name in groups):
                return Fate.CHECK, ""
    # A group may have had its result from a cache, and so not be on record as asking for it.
    rest = [groups[name] for name in quickest_first if name in groups]
    if (changed or touches_all or in_checks) and not all(map(passes, rest)):
        return Fate.CHECK, ""
    restated = [(c, new) for c, new in changed if not _same(_statement(c.result), _statement(new))]
    different = [(call, new) for call, new in restated if not _same_values(call.result, new)]
    for fate, pairs in (
        (Fate.SURVIVED, different),
        (Fate.REWRITTEN, restated),
        (Fate.STEPS, changed),
    ):
        if pairs:
            return fate, ", ".join(dict.fromkeys(call.name for call, _ in pairs))
    return Fate.UNCHANGED, ""


def _effort(call: Call) -> tuple[bool, float]:
    """The defaults first, which can lose a proof or a claim, and then the quickest."""
    return bool(call.args or call.kwargs), sum(used.seconds for used in (call, *call.calls))


def _fault(result: Any) -> Fate | None:
    """As `reproduce` asks: a formula is proved, no step is only checked, and the claims hold."""
    if isinstance(result, Formula) and result.standing is not Standing.PROVED:
        return Fate.RAISED
    if any(proof.rule == Standing.CHECKED for proof in result.proof.unproved):
        return Fate.RAISED
    return Fate.CLAIM if any(c.agrees != (c.erratum is None) for c in result.claims) else None


def _statement(result: Any) -> list[Any]:
    """What a caller gets. For a theorem that includes its definitions, premises and citations."""
    shared = [result.equation, sorted(result.conditions, key=str)]
    if isinstance(result, Formula):
        return [*shared, *_interface(result), len(result.finite_if)]
    under = [step for step in result.steps if step.standing in (*OF_THE_MODEL, Standing.CITED)]
    return [*shared, *map(_said, under)]


def _interface(formula: Formula) -> list[Any]:
    return [formula.lhs, formula.parameters, formula.defaults, formula.unbounded, formula.sorted_by]


def _whole(result: Any) -> list[Any]:
    steps = [*result.steps, *getattr(result, "stable_steps", ())]
    claims = [[claim.printed, claim.derived] for claim in result.claims]
    stable = getattr(result, "stable", None)
    return [_statement(result), stable, result.where, claims, *map(_said, steps)]


def _said(step: Step) -> list[Any]:
    return [step.equation, step.given, step.standing, step.for_all, step.via, step.solves]


def _same(old: Any, new: Any) -> bool:
    """Up to the names of bound variables, and to multiplying out."""
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    if old == new or str(old) == str(new):
        return True
    if isinstance(old, Relational | Shape) and type(old) is type(new):
        return _same(old.args, new.args)
    return isinstance(old, Expr) and isinstance(new, Expr) and expand(old - new) == 0


def _same_values(old: Any, new: Any) -> bool:
    """Whether two formulas agree at seeded points, and also on which are refused or infinite."""
    if not (isinstance(old, Formula) and _same(_interface(old), _interface(new))):
        return False
    generator, at = np.random.default_rng(0), {}
    for name, symbol in old.symbols.items():
        values = 10 ** generator.uniform(-1, 0.8, _POINTS if symbol.is_Symbol else (_POINTS, 3))
        at[name] = np.ceil(3 * values) if symbol.is_integer else values
    try:
        before, after = (compile_formula(f)(**at, errors="nan") for f in (old, new))
    except Exception:
        return False
    return not np.isnan(before).all() and np.allclose(before, after, 1e-8, 0, equal_nan=True)
