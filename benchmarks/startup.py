"""New processes, against one that only imports SymPy, NumPy and scipy.special."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import Work, timed
from scipy import stats
from sympy import IndexedBase

from symrenew.numeric import CompiledFormula, catalogue

_STATS = "from scipy import stats; "
_X, _Y = "X=stats.weibull_min(2.5, scale=1000)", "Y=stats.expon(scale=300)"
_AGE = f"{_X}, cp=1, cf=5"
CLASSICS = {
    "age_replacement": ("", "'T'", _AGE),
    "minimal_repair": ("", "'T'", f"{_X}, cp=1, cr=5"),
    "block_replacement": ("(1 + lam * t) * exp(-lam * t)", "'T'", "lam=1e-3, cp=1, cf=5"),
    "age_with_downtime": ("", "'T', 'availability'", f"{_X}, dp=4, df=30"),
    "replacement_first": ("", "'T'", f"{_AGE}, {_Y}"),
    "replacement_last": ("", "'T'", f"{_AGE}, {_Y}"),
    "opportunity_replacement": ("", "'T'", f"{_AGE}, lam=1 / 300"),
    "inspection": ("", "'T'", f"{_X}, ci=1, cd=0.1, cr=5"),
    "inspection, exponential": ("exp(-lam * t)", "'T'", "lam=1e-3, ci=1, cd=0.1, cr=5"),
    "delay_time": ("exp(-lam * t), exp(-mu * t)", "'T'", "lam=2e-3, mu=0.01, ci=1, cr=5, cf=40"),
    "nth_failure": ("", "'N'", f"{_X}, cp=10, cr=1"),
    "age_or_count": ("", "'T'", f"{_AGE}, cr=0.5, N=3"),
    "imperfect_repair": ("", "'T'", f"{_AGE}, cr=0.5, p=0.3"),
    "parallel_units": ("", "'N'", "X=stats.expon(scale=1000), cu=1, cf=10"),
    "cumulative_damage": ("exp(-mu * t)", "'Z'", "lam=2, mu=1, K=10, cp=1, cf=5"),
    "economic_life": ("", "'T'", "P=100, tau=4, c0=5, c1=3"),
}
"""The arguments of each statement, of its optimum, and of the compiled decision."""

JOINT = """
from scipy import stats
from sympy import Symbol
from symrenew.numeric import cycles
from symrenew.symbolic.cycles import Cycle, Each, End, every, life

T, N = Symbol("T", positive=True), Symbol("N", integer=True, positive=True)
X, inspections = life("X"), every(T)
model = Cycle(
    End("failure", X + life("Y"), 40),
    End("found", inspections.next_after(X), 6),
    End("age", N * T, 4),
    Each(inspections, 0.3),
)
lives = {"X": stats.weibull_min(2.5, scale=1000), "Y": stats.weibull_min(1.5, scale=150)}
assert cycles.solve(model, T, N, **lives).decisions["N"] == 7
"""


FURTHER = {
    "imperfect_maintenance": "'T', 'N', X=X, q=0.3, cp=10, cm=1, cr=2",
    "hybrid_maintenance": "'T', 'N', X=X, q=0.5, b=1.1, cp=10, cm=1, cr=2",
    "geometric_repairs": "'N', X=X, Y=stats.expon(scale=20), a=1.1, b=0.9, cd=10, cp=3000",
    "two_failure_types": "'T', X=X, tau=2000, cp=3, cf=8, cr=1",
    "imperfect_inspection": "'T', X=X, p=0.8, ci=1, cd=0.1, cr=5",
    "gamma_wear": "'Z', a=0.5, b=1, K=10, T=2, ci=0.05, cp=1, cf=5",
    "one_cycle_replacement": "'T', criterion='one_cycle_cost', X=X, cp=1, cf=5",
}
"""The arguments of ``solve`` for each statement."""


def races() -> Iterator[tuple[Any, ...]]:
    runs = {id: _first_value(id, function) for id, function in catalogue.compiled().items()}
    yield from _median_and_slowest("first value", runs, 1 / 6, 1 / 1.5)
    command = _python("-m", "symrenew.cli", "reproduce")
    yield "symrenew reproduce", "imports", 1 / 60, 1 / 20, command, _imports()
    runs = {name: _theorem(name) for name in CLASSICS}
    yield from _median_and_slowest("a classic's theorem and first value", runs, 1 / 10, 1 / 3)
    work = "statement to optimum, T and N of a delay-time model"
    yield work, "imports", 1 / 8, 1 / 3, _python("-c", JOINT), _imports()
    for name, arguments in FURTHER.items():
        script = (
            f"{_STATS}from symrenew.numeric import cycles; from symrenew.symbolic import textbook\n"
            f"{_X}; cycles.solve(textbook.{name}(), {arguments})"
        )
        yield (
            f"statement to optimum, {name}",
            "imports",
            1 / 10,
            1 / 3,
            _python("-c", script),
            _imports(),
        )


def _median_and_slowest(work: str, runs: dict[str, Work], *limits: float) -> Iterator[Any]:
    times = {id: timed(run, 1) for id, run in runs.items()}
    ranked = sorted(times, key=times.__getitem__)
    for label, id in (("median", ranked[len(ranked) // 2]), ("slowest", ranked[-1])):
        yield f"{work}, {label} ({id})", "imports", *limits, runs[id], _imports()


def _imports() -> dict[str, Work]:
    return {"imports": _python("-c", "import sympy, numpy, scipy.special")}


def _theorem(name: str) -> Work:
    laws, optimum, values = CLASSICS[name]
    return _python(
        "-c",
        "from sympy import exp, symbols; from symrenew.symbolic import textbook\n"
        "from symrenew.numeric import compile_formula\n"
        "t, lam, mu = symbols('t lam mu', positive=True)\n"
        f"best = textbook.{name.partition(',')[0]}({laws}).optimum({optimum}); best.theorem\n"
        f"{_STATS * ('stats' in values)}compile_formula(best.decision)({values})",
    )


def _python(*arguments: str) -> Work:
    return partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)


def _first_value(id: str, function: CompiledFormula) -> Work:
    generator, laws = np.random.default_rng(0), function.formula.laws
    setup, named = _STATS * bool(laws), "".join(f", {law.name}=stats.gamma(3)" for law in laws)
    while True:
        point = []
        for parameter in function.formula.parameters:
            value = 10 ** generator.uniform(
                -1.5, 1, 2 if isinstance(parameter, IndexedBase) else ()
            )
            point.append((np.ceil(value) if parameter.is_integer else value).tolist())
        values = dict(zip(function.formula.symbols, point, strict=True))
        lives = {law.name: stats.gamma(3) for law in laws}
        if np.isfinite(function(**values, **lives, errors="nan")):
            paper = id.partition(".")[0]
            return _python(
                "-c", f"{setup}from symrenew.numeric import {paper}; {id}(**{values}{named})"
            )
