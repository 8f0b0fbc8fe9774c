"""Each paper's part of the output, made in a process of its own where there are cores to spare."""

import atexit
import gc
import inspect
import io
import json
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec

from symrenew.numeric import catalogue
from symrenew.numeric.showing.plotting import SIZE

from . import summaries
from .report_text import chapter
from .reproduction import Reproduction, entries, reproduce

_WORKER_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "SYMPY_CACHE_SIZE": "none"}
"""The workers already use every core, and SymPy's default cache is too small for a paper."""
_EFFORTS = {"textbook": 5, "namekata": 4, "radner_jorgenson": 3, "derman": 2, "zuckerman": 1}
"""Relative running times. The longest papers start first, so that the workers end together."""


@dataclass(frozen=True)
class Part:
    """One paper's output. It holds no SymPy expression, since unpickling would evaluate it."""

    name: str
    text: str
    headlines: list[summaries.MainResult]
    errors: list[str]
    totals: list[str | float]
    entries: dict[str, list[object]]
    failures: tuple[str, ...]
    chapter: str
    figures: dict[str, bytes]


def part_of(done: Reproduction, width: int | None, for_report: bool, in_full: bool = True) -> Part:
    figures = list(_figures(done.name)) if for_report and find_spec("matplotlib") else []
    return Part(
        done.name,
        summaries.paper_text(done, width) if in_full else "",
        summaries.main_results(done),
        summaries.errors_text(done, summaries.prose_width(width)),
        summaries.totals_row(done),
        entries(done),
        done.failures,
        chapter(done, {file: caption for file, caption, _ in figures}) if for_report else "",
        {file: content for file, _, content in figures},
    )


def parts(
    papers: Sequence[str],
    width: int | None,
    for_report: bool,
    in_full: bool,
    jobs: int,
    progress: Callable[[str], None],
) -> Iterator[Part]:
    """The parts in the order of ``papers``. If the workers fail, this process takes over."""
    left = list(papers)
    if min(jobs, len(left)) > 1:
        with suppress(BrokenExecutor, NotImplementedError, OSError), _pool(jobs) as pool:
            order = sorted(left, key=lambda name: -_EFFORTS.get(name, 0))
            futures = {name: pool.submit(_work, name, width, for_report, in_full) for name in order}
            for name in papers:
                progress(f"reproducing {', '.join(p for p in left if not futures[p].done())}")
                yield futures[name].result()
                left.remove(name)
    for name in left:
        yield part_of(reproduce(name, progress), width, for_report, in_full)


def as_json(done: Sequence[Part]) -> str:
    """Strict JSON: a number that is not finite is written as text, such as "inf"."""
    content: dict[str, object] = {
        "symrenew": version("symrenew"),
        "ok": not any(part.failures for part in done),
    }
    for key in done[0].entries:
        content[key] = [entry for part in done for entry in part.entries[key]]
    return json.dumps(content, indent=1, allow_nan=False)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _work(name: str, width: int | None, for_report: bool, in_full: bool) -> Part:
    return part_of(reproduce(name, lambda message: None), width, for_report, in_full)


def _prepare_worker() -> None:
    """Exit silently on Ctrl-C, and skip freeing memory, which is slow with SymPy's cache."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(1_000_000)
    atexit.register(os._exit, 0)


@contextmanager
def _pool(jobs: int) -> Iterator[ProcessPoolExecutor]:
    settings = {name: value for name, value in _WORKER_SETTINGS.items() if name not in os.environ}
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _prepare_worker)
    os.environ.update(settings)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        for name in settings:
            del os.environ[name]


def _figures(paper: str) -> Iterator[tuple[str, str, bytes]]:
    """The file name, the caption and the PDF of each of the paper's figures."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    for name, draw in catalogue.figures(paper).items():
        with rc_context({"pdf.fonttype": "truetype"}):
            figure, content = Figure(figsize=SIZE, layout="constrained"), io.BytesIO()
            draw(figure.subplots())
            figure.savefig(content, format="pdf", metadata={"CreationDate": None})
        caption = " ".join((inspect.getdoc(draw) or "").partition("\nParameters\n")[0].split())
        yield f"symrenew-{paper}-{name}.pdf".replace("_", "-"), caption, content.getvalue()
