"""Rewrite the pages and the type stubs that come from the code: python docs/generate.py"""

import inspect
import re
import runpy
from collections.abc import Iterator
from pathlib import Path

from symrenew.cli import summaries
from symrenew.numeric import catalogue as numeric
from symrenew.numeric import namekata
from symrenew.symbolic import ErratumKind, Standing, Table, catalogue
from symrenew.symbolic.typeset.document import citation
from symrenew.symbolic.typeset.text import markdown_text

NOTICE = "<!-- Written by generate.py from the code. Do not edit. -->"
_HEADINGS = ("Errors", "Edge cases and unstated hypotheses", "Misprints", "Notes on our reading")
_OF_THE_MODEL = "It is the model's optimality equation, and so a premise."
WHY = {
    "chang_tcha.discounted_equation": _OF_THE_MODEL,
    "chang_tcha.fixed_horizon_equation": _OF_THE_MODEL,
    "chang_tcha.random_horizon_equation": _OF_THE_MODEL,
    "chang_tcha.average_equation": "It takes a convergent subsequence as α → 1. No rule argues by "
    "compactness.",
    "radner_jorgenson.policy_form": "It compares policies, by letting a younger part copy that of "
    "an older one. The rules know of functions, and not of policies.",
    "zuckerman.optimal_stopping": "It is Dynkin's formula at a stopping time. The rules have no "
    "stochastic processes.",
    "zuckerman.control_limit": "That J never increases is proved. The step from there to the best "
    "stopping time argues path by path.",
}
"""Why each theorem that is cited or stated stays so."""


def formulas() -> Iterator[str]:
    yield "# Formula reference"
    yield "`symrenew show ID` prints a derivation, and `symrenew latex ID` its LaTeX."
    yield summaries.STANDINGS_NOTE
    compiled = numeric.compiled()
    for paper in catalogue.paper_names():
        yield f"## {catalogue.paper(paper).PAPER.short}"
        for id, derive in catalogue.derivations(paper).items():
            yield f"### `{id}`"
            yield derive().markdown()
            options = ", ".join(f"`{name}=`" for name in inspect.signature(derive).parameters)
            if options:
                yield f"Derived anew for {options}."
            if id in compiled:
                call = re.sub(r"(, \*)?, errors='raise'", "", str(inspect.signature(compiled[id])))
                yield f"Compiled: `symrenew.numeric.{id}{call}`."


def errata() -> Iterator[str]:
    yield "# Errata"
    yield f"{summaries.ERRATA_NOTE} Every example is computed. `symrenew errata` prints this list."
    for kind, heading in zip(ErratumKind, _HEADINGS, strict=True):
        yield f"## {heading}"
        own = [erratum for erratum in catalogue.errata() if erratum.kind is kind]
        if kind is ErratumKind.DOUBTFUL_SCAN:
            yield f"{summaries.SCAN_NOTE} `symrenew errata --all` adds these."
            rows = [[str(erratum.source), erratum.printed, erratum.correct] for erratum in own]
            yield Table("", ["where", "the scan has", "we read"], rows).markdown()
            continue
        for erratum in own:
            yield f"### {markdown_text(str(erratum.source))}"
            lines = summaries.erratum_lines(erratum)
            yield "\n".join(f"- **{label}:** {markdown_text(text)}" for label, text in lines)


def coverage() -> Iterator[str]:
    yield "# Coverage of the papers"
    yield (
        f"{summaries.STANDINGS_NOTE} Numeric: a solver's feature, or a check that "
        '`symrenew reproduce` runs. See [What "proved" means](proofs.md).'
    )
    yield from _not_proved()
    for paper in catalogue.paper_names():
        yield f"## {catalogue.paper(paper).PAPER.short}"
        yield markdown_text(citation(catalogue.paper(paper).PAPER))
        yield summaries.coverage(paper).markdown()


def _not_proved() -> Iterator[str]:
    results = [derive() for derive in catalogue.derivations().values()]
    yield "## Theorems that are not proved"
    rows = [[r.id, r.standing, WHY[r.id]] for r in results if r.standing is not Standing.PROVED]
    yield Table("", ["theorem", "standing", "why"], rows).markdown()
    yield "## Results that are proved given citations"
    yield "With other arguments, a derivation may cite more: see its `.citations`."
    resting: dict[str, list[str]] = {}
    for result in (r for r in results if r.standing is Standing.PROVED):
        for step in result.citations:
            inherited = " (inherited)" * (step not in result.steps)
            resting.setdefault(step.reason, []).append(result.id + inherited)
    rows = [[", ".join(ids), reason] for reason, ids in resting.items()]
    yield Table("", ["results", "taken on trust"], rows).markdown()


PAGES = {"formulas.md": formulas, "errata.md": errata, "coverage.md": coverage}


def page(name: str) -> str:
    return "\n\n".join([NOTICE, *PAGES[name]()]) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        Path(__file__).with_name(name).write_text(page(name), encoding="utf-8")
    for path, text in runpy.run_path(str(Path(__file__).with_name("stubs.py")))["stubs"]().items():
        path.write_text(text, encoding="utf-8")
    namekata.regions_two_on_hand().figure.savefig(Path(__file__).with_name("regions.png"), dpi=120)
