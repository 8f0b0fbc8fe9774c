"""Seeded mutants of the derivations and of the shared rules. None may pass with a wrong result."""

import argparse
import os
import random
from collections import Counter
from functools import partial

import mutation_rules
from mutation_baseline import baseline
from mutation_operators import Mutant, mutants
from mutation_trial import Fate, fates, trial

from symrenew.symbolic import Table, catalogue

NO_DERIVATIONS = ("__init__.py", "coverage.py", "errata.py")
RULES = "rules"


def sample(paper: str, seed: int, count: int) -> list[Mutant]:
    files = (
        mutation_rules.FILES
        if paper == RULES
        else sorted(mutation_rules.SYMBOLIC.glob(f"{paper}/*.py"))
    )
    every = [m for path in files if path.name not in NO_DERIVATIONS for m in mutants(path)]
    return random.Random(f"{paper} {seed}").sample(every, min(count, len(every)))


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Exit status: 1 on a survivor or a timeout."
    )
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"or {RULES!r}; default: all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=40, help="mutants for each paper")
    parser.add_argument("--timeout", type=float, default=120, help="processor seconds a mutant")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: all cores")
    arguments = parser.parse_args()
    known = [*catalogue.paper_names(), RULES]
    if unknown := set(arguments.papers) - set(known):
        parser.error(f"unknown paper {min(unknown)!r}")
    if min(arguments.count, arguments.jobs) < 1 or not arguments.timeout > 0:
        parser.error("--count, --timeout and --jobs must be positive")
    # The rules come last, since their run loads the whole package anew.
    tallies = {paper: Counter[Fate]() for paper in known if paper in (arguments.papers or known)}
    for paper, tally in tallies.items():
        chosen = sample(paper, arguments.seed, arguments.count)
        run = (
            partial(mutation_rules.trial, mutation_rules.baseline())
            if paper == RULES
            else partial(trial, baseline(paper))
        )
        for mutant, outcome, changed in fates(run, chosen, arguments.timeout, arguments.jobs):
            tally[outcome] += 1
            if outcome not in (Fate.AUDIT, Fate.RAISED, Fate.CLAIM, Fate.CHECK, Fate.UNCHANGED):
                print(f"{outcome}: {mutant}" + f"  (changes {changed})" * bool(changed), flush=True)
    rows = [[str(outcome), *(tally[outcome] for tally in tallies.values())] for outcome in Fate]
    print(Table(f"Mutants with seed {arguments.seed}", ["outcome", *tallies], rows).text())
    return int(any(tally[Fate.SURVIVED] + tally[Fate.TIMEOUT] for tally in tallies.values()))


if __name__ == "__main__":
    raise SystemExit(main())
