"""The mutation run tells a caught mutant from a survivor."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
SCRIPT = """
from functools import partial

import mutation_rules
from mutation import sample
from mutation_baseline import baseline
from mutation_trial import fates, trial
from symrenew.numeric import catalogue

groups = catalogue.check_groups
catalogue.check_groups = lambda paper: [g for g in groups(paper) if g.__name__ in wanted]
wanted = ["closed_forms", "two_categories", "shape"]
run, every = partial(trial, baseline("derman")), sample("derman", 0, 10**6)


def show(file, change, seconds=300):
    chosen = [m for m in every if m.path.name == file and str(m).endswith(change)][:1]
    print(*(fate.name for _, fate, _ in fates(run, chosen, seconds, jobs=2)))


show("two_categories.py", "C1 * (1 + lam1 * t) → C1 / (1 + lam1 * t)")
show("model.py", "t - x → t + x")
show("model.py", "t - x → t + x", seconds=0.01)
show("tails.py", "")
for wanted in (["shape"], []):
    show("structure.py", "at_most(value(t + epsilon), value(t))")
run, every = partial(mutation_rules.trial, mutation_rules.baseline()), sample("rules", 0, 10**6)
show("charges.py", "distributions, scope) → whole")
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="each mutant runs in a forked process")
def test_each_mutant_meets_its_fate_and_one_survives_without_its_check():
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=BENCHMARKS, capture_output=True, text=True
    )
    assert run.stderr == ""
    assert " ".join(run.stdout.split()) == "CLAIM RAISED TIMEOUT UNREACHED CHECK SURVIVED AUDIT"
