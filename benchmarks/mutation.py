"""Seeded mutants of the derivations: each one that changes a result must fail `reproduce`."""

import argparse
import os
import random
from collections import Counter
from pathlib import Path

from mutation_baseline import baseline
from mutation_operators import Mutant, mutants
from mutation_trial import Fate, fates

from symrenew.symbolic import Table, catalogue

NO_DERIVATIONS = ("__init__.py", "coverage.py", "errata.py")


def sample(paper: str, seed: int, count: int) -> list[Mutant]:
    files = sorted(Path(catalogue.paper(paper).__file__).parent.rglob("*.py"))
    every = [m for path in files if path.name not in NO_DERIVATIONS for m in mutants(path)]
    return random.Random(f"{paper} {seed}").sample(every, min(count, len(every)))


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Exit status: 1 on a survivor or a timeout."
    )
    parser.add_argument("papers", nargs="*", metavar="PAPER", help="default: all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=40, help="mutants for each paper")
    parser.add_argument("--timeout", type=float, default=120, help="processor seconds a mutant")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: all cores")
    arguments = parser.parse_args()
    papers = arguments.papers or catalogue.paper_names()
    if unknown := set(papers) - set(catalogue.paper_names()):
        parser.error(f"unknown paper {min(unknown)!r}")
    if min(arguments.count, arguments.jobs) < 1 or not arguments.timeout > 0:
        parser.error("--count, --timeout and --jobs must be positive")
    tallies = {paper: Counter[Fate]() for paper in papers}
    for paper, tally in tallies.items():
        chosen = sample(paper, arguments.seed, arguments.count)
        trials = fates(baseline(paper), chosen, arguments.timeout, arguments.jobs)
        for mutant, outcome, changed in trials:
            tally[outcome] += 1
            if outcome not in (Fate.RAISED, Fate.CLAIM, Fate.CHECK, Fate.UNCHANGED):
                print(f"{outcome}: {mutant}" + f"  (changes {changed})" * bool(changed), flush=True)
    rows = [[str(outcome), *(tally[outcome] for tally in tallies.values())] for outcome in Fate]
    print(Table(f"Mutants with seed {arguments.seed}", ["outcome", *tallies], rows).text())
    return int(any(tally[Fate.SURVIVED] + tally[Fate.TIMEOUT] for tally in tallies.values()))


if __name__ == "__main__":
    raise SystemExit(main())
