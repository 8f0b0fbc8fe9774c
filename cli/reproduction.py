"""Running everything that a paper has, and recording the outcome."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from symrenew.numeric import Check, Verdict
from symrenew.numeric import catalogue as numeric
from symrenew.symbolic import Claim, Erratum, Formula, Headline, Paper, Standing, Table, catalogue
from symrenew.symbolic.results.formula import Derived
from symrenew.symbolic.typeset.notation import Plain


@dataclass(frozen=True)
class Reproduction:
    name: str
    paper: Paper
    derived: tuple[Derived, ...]
    checks: tuple[Check, ...]
    tables: tuple[Table, ...]
    errata: tuple[Erratum, ...]
    failures: tuple[str, ...]


def reproduce(name: str, progress: Callable[[str], None]) -> Reproduction:
    """Run a paper's derivations, checks and tables. A failure does not stop the rest."""
    derived: list[Derived] = []
    checks: list[Check] = []
    tables: list[Table] = []
    failures: list[str] = []

    @contextmanager
    def stage(what: str) -> Iterator[None]:
        progress(f"{name}: {what}")
        try:
            yield
        except Exception as error:
            failures.append(f"{what}: {type(error).__name__}: {error}")

    derivations = catalogue.derivations(name)
    for count, (id, derive) in enumerate(derivations.items(), start=1):
        with stage(f"deriving {id} ({count} of {len(derivations)})"):
            result = derive()
            failures += _faults(result)
            derived.append(result)
    for group in numeric.check_groups(name):
        with stage(f"checking {group.__name__.strip('_').replace('_', ' ')}"):
            checks.extend(group())
    with stage("computing tables"):
        tables += numeric.tables(name)
    failures += [_failure_text(check) for check in checks if check.verdict is Verdict.FAILED]
    found: list[list[Any]] = [derived, checks, tables, catalogue.errata(name), failures]
    return Reproduction(name, catalogue.paper(name).PAPER, *map(tuple, found))


def headlines(done: Reproduction) -> Iterator[tuple[Headline, Derived, Check | None]]:
    """The main results that were derived, each with its check if that ran."""
    results = {result.id: result for result in done.derived}
    checks = {check.result: check for check in reversed(done.checks)}  # the first of each name
    for headline in catalogue.paper(done.name).HEADLINES:
        if result := results.get(f"{done.name}.{headline.derivation}"):
            yield headline, result, checks.get(headline.check)


def claim_verdict(claim: Claim) -> Verdict:
    if claim.agrees != (claim.erratum is None):
        return Verdict.FAILED
    return Verdict.OK if claim.agrees else Verdict.ERRATUM


def entries(done: Reproduction) -> dict[str, list[object]]:
    """The paper's entries in each list of the JSON output."""
    return {
        "derivations": [_derivation(result) for result in done.derived],
        "checks": [{"paper": done.name, **_check(check)} for check in done.checks],
        "errata": [_erratum(erratum) for erratum in done.errata],
        "failures": [f"{done.name}: {failure}" for failure in done.failures],
    }


def _faults(result: Derived) -> Iterator[str]:
    if isinstance(result, Formula) and result.standing is not Standing.PROVED:
        yield f"{result.id} is only {result.standing}"
    elif any(proof.rule == Standing.CHECKED for proof in result.proof.unproved):
        yield f"{result.id} has a step that is only checked"
    for claim in result.claims:
        if claim_verdict(claim) is Verdict.FAILED:
            yield f"{result.id} against {claim.source}: {claim.outcome}"


def _failure_text(check: Check) -> str:
    if check.closed is None:
        count = check.independent
        found = f"{check.method} breaks it in {count:g}" if count < math.inf else "none was tried"
    else:
        found = f"closed form {check.closed:.10g}, {check.method} {check.independent:.10g}"
        found += f", tolerance {check.tolerance:.1e}"
    printed = "" if check.printed is None else f", in the paper {check.printed:.10g}"
    return f"{check.result} ({check.source}): {found}{printed}"


def _derivation(result: Derived) -> dict[str, object]:
    printed = [{"source": c.source.place, "verdict": claim_verdict(c)} for c in result.claims]
    cited = [
        {"reason": step.reason, "statement": Plain().doprint(step.equation)}
        for step in result.citations
    ]
    return {
        "id": result.id,
        "title": result.title,
        "source": str(result.source),
        "standing": result.standing,
        "citations": cited,
        "printed": printed,
    }


def _check(check: Check) -> dict[str, object]:
    fields = {**asdict(check), "difference": check.difference, "verdict": check.verdict}
    return {
        name: str(value) if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in fields.items()
    }


def _erratum(erratum: Erratum) -> dict[str, object]:
    names = ("id", "kind", "source", "printed", "correct")
    return {name: str(getattr(erratum, name)) for name in names}
