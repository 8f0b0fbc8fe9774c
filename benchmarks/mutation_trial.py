"""What becomes of one mutant. It is imported in a forked process, and never written to a file."""

import multiprocessing
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import wraps
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

import numpy as np
from mutation_operators import Mutant
from sympy import Expr, expand
from sympy.core.relational import Relational

from symrenew.numeric import Verdict, compile_formula
from symrenew.numeric import catalogue as numeric
from symrenew.symbolic import Formula, Standing, catalogue
from symrenew.symbolic.results.steps import unproved

_POINTS = 400


class Fate(StrEnum):
    RAISED = "a derivation raises or loses its proof"
    CLAIM = "a printed claim disagrees"
    CHECK = "a numeric check fails"
    TIMEOUT = "out of time"
    UNCHANGED = "no result changes"
    REWRITTEN = "the same values in another form"
    SURVIVED = "SURVIVED"


@dataclass(frozen=True)
class Call:
    """A derivation of the unchanged code. ``group`` is the check that asked for it, if any did."""

    name: str
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    result: Any
    group: str | None


def baseline(paper: str) -> list[Call]:
    """Each default derivation, and each call that the checks make. It also warms SymPy's cache."""
    _forget(paper)
    module, calls, group = catalogue.paper(paper), [], None

    def recording(name: str, derive: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(derive)
        def recorded(*args: Any, **kwargs: Any) -> Any:
            calls.append(Call(name, args, kwargs, derive(*args, **kwargs), group))
            return calls[-1].result

        return recorded

    for id, derive in catalogue.derivations(paper).items():
        name = id.partition(".")[2]
        setattr(module, name, recording(name, derive))
        getattr(module, name)()
    for checks in numeric.check_groups(paper):
        group = checks.__name__
        if not _passes(checks):
            raise SystemExit(f"{paper}: the check {group} fails without a mutation")
    return calls


def fate(paper: str, mutant: Mutant, calls: list[Call], seconds: float) -> tuple[Fate, str]:
    """The outcome, and the results that changed."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(_trial(paper, mutant, calls)))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else (Fate.TIMEOUT, "")
    except EOFError:  # it crashed
        return Fate.RAISED, ""
    finally:
        process.kill()
        process.join()


def _trial(paper: str, mutant: Mutant, calls: list[Call]) -> tuple[Fate, str]:
    _forget(paper)
    _import_mutated(mutant)
    changed = []
    try:
        for call in calls:
            result = getattr(catalogue.paper(paper), call.name)(*call.args, **call.kwargs)
            if call.group is None and not _has_its_proof(result):
                return Fate.RAISED, ""
            if call.group is None and any(c.agrees != (c.erratum is None) for c in result.claims):
                return Fate.CLAIM, ""
            if not _same_result(call.result, result):
                changed.append((call, result))
    except Exception:
        return Fate.RAISED, ""
    if not changed:
        return Fate.UNCHANGED, ""
    suspects = {call.group for call, _ in changed}
    groups = sorted(numeric.check_groups(paper), key=lambda group: group.__name__ not in suspects)
    if not all(map(_passes, groups)):
        return Fate.CHECK, ""
    names = [call.name for call, result in changed if not _same_values(call.result, result)]
    return (Fate.SURVIVED if names else Fate.REWRITTEN), ", ".join(dict.fromkeys(names))


def _import_mutated(mutant: Mutant) -> None:
    honest = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        return mutant.compiled() if Path(loader.path) == mutant.path else honest(loader, name)

    SourceFileLoader.get_code = get_code


def _forget(paper: str) -> None:
    """So that the next import runs the paper's files anew."""
    for name in [name for name in sys.modules if name.split(".")[:3:2] == ["symrenew", paper]]:
        del sys.modules[name]
    for side in ("symrenew.symbolic", "symrenew.numeric"):
        vars(sys.modules[side]).pop(paper, None)


def _passes(group: Callable[[], Any]) -> bool:
    try:
        return all(check.verdict is not Verdict.FAILED for check in group())
    except Exception:
        return False


def _has_its_proof(result: Any) -> bool:
    """As `reproduce` asks: a formula is proved, and no step of a theorem is only checked."""
    if isinstance(result, Formula):
        return result.standing is Standing.PROVED
    return all(step.standing is not Standing.CHECKED for step in unproved(result.steps))


def _same_result(old: Any, new: Any) -> bool:
    before, after = list(_statements(old)), list(_statements(new))
    return len(before) == len(after) and all(map(_same, before, after))


def _statements(result: Any) -> Iterator[Any]:
    yield from sorted(result.conditions, key=str)
    if isinstance(result, Formula):
        yield from (len(result.finite_if), result.expr)
    else:
        yield result.equation


def _same(old: Any, new: Any) -> bool:
    """Up to the names of bound variables, and to multiplying out."""
    if old == new or str(old) == str(new):
        return True
    if isinstance(old, Relational) and type(old) is type(new):
        return all(map(_same, old.args, new.args))
    return isinstance(old, Expr) and isinstance(new, Expr) and expand(old - new) == 0


def _same_values(old: Any, new: Any) -> bool:
    """Whether two formulas agree at seeded points, and also on which are refused or infinite."""
    if not isinstance(old, Formula):
        return False
    generator, at = np.random.default_rng(0), {}
    for name, symbol in old.symbols.items():
        values = 10 ** generator.uniform(-1, 0.8, _POINTS if symbol.is_Symbol else (_POINTS, 3))
        at[name] = np.ceil(3 * values) if symbol.is_integer else values
    try:
        before, after = (
            compile_formula(replace(f, stable=f.expr))(**at, errors="nan") for f in (old, new)
        )
    except Exception:
        return False
    return not np.isnan(before).all() and np.allclose(before, after, 1e-8, 0, equal_nan=True)
