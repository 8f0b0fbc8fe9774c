"""New processes, against one that only imports SymPy, NumPy and scipy.special."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import Work, best_times
from sympy import IndexedBase

from symrenew.numeric import CompiledFormula, catalogue


def races() -> Iterator[tuple[Any, ...]]:
    imports = {"imports": _python("-c", "import sympy, numpy, scipy.special")}
    runs = {id: _first_value(id, function) for id, function in catalogue.compiled().items()}
    times = {id: best_times([run], turns=1)[0] for id, run in runs.items()}
    ranked = sorted(times, key=times.__getitem__)
    for label, id in (("median", ranked[len(ranked) // 2]), ("slowest", ranked[-1])):
        yield f"first value, {label} ({id})", "imports", 1 / 4, 1 / 1.5, runs[id], imports
    command = _python("-m", "symrenew.cli", "reproduce")
    yield "symrenew reproduce", "imports", 1 / 80, 1 / 20, command, imports


def _python(*arguments: str) -> Work:
    return partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)


def _first_value(id: str, function: CompiledFormula) -> Work:
    generator = np.random.default_rng(0)
    while True:
        point = []
        for parameter in function.formula.parameters:
            value = 10 ** generator.uniform(
                -1.5, 1, 2 if isinstance(parameter, IndexedBase) else ()
            )
            point.append((np.ceil(value) if parameter.is_integer else value).tolist())
        if np.isfinite(function(*point, errors="nan")):
            paper = id.partition(".")[0]
            return _python("-c", f"from symrenew.numeric import {paper}; {id}(*{point})")
