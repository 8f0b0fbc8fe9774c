"""The mutation run tells a caught mutant from a survivor."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
SCRIPT = """
from mutation import sample
from mutation_trial import Fate, baseline, fate
from symrenew.numeric import catalogue

calls = baseline("derman")
dropped = [m for m in sample("derman", 0, 10**6) if "C1 < C2" in str(m).partition("→")[0]]
caught = next(m for m in dropped if fate("derman", m, calls, 300)[0] is Fate.CHECK)
catalogue.check_groups = lambda paper: []
print(fate("derman", caught, calls, 300)[0].name)
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="each mutant runs in a forked process")
def test_a_mutant_that_a_check_catches_survives_without_the_checks():
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=BENCHMARKS, capture_output=True, text=True
    )
    assert (run.stdout, run.stderr) == ("SURVIVED\n", "")
