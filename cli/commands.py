"""The arguments of each command, and what it prints."""

import argparse
import io
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO

import mpmath

from symrenew.numeric import CompiledFormula, ConvergenceError, compile_formula
from symrenew.numeric import catalogue as numeric
from symrenew.symbolic import Formula, Table, bibtex, catalogue
from symrenew.symbolic.expressions.errors import unknown_name

from . import report, summaries
from .overview import overview
from .parts import as_json, parts, usable_cores

SUCCESS, FAILED_CHECK, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = _parsed(argv)
        status = arguments.run(arguments) or SUCCESS
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has closed the pipe
        _silence(sys.stdout)
        return SUCCESS
    except (ValueError, ConvergenceError, OSError) as error:
        _say(f"symrenew: {error}", sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return status


def _parsed(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="symrenew",
        description="Closed forms of optimal replacement theory: derived, compiled and checked.",
        epilog="Exit status: 0 on success, 1 on a failed check, 2 on bad input.",
    )
    parser.add_argument("--version", action="version", version=version("symrenew"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    sub = {}
    for run in (_reproduce, _list, _show, _latex, _eval, _source, _errata, _bibtex):
        name = run.__name__.lstrip("_")
        sub[name] = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
        sub[name].set_defaults(run=run)
    papers = f"any of {', '.join(catalogue.paper_names())} (default: all)"
    for name in ("reproduce", "list", "errata", "bibtex"):
        sub[name].add_argument("papers", nargs="*", metavar="PAPER", help=papers)
    for name in ("show", "latex", "eval", "source"):
        sub[name].add_argument("id", metavar="ID", help="such as namekata.x1_star; see `list`")
    sub["reproduce"].add_argument(
        "--out", type=Path, metavar="DIR", help="write a PDF report there"
    )
    sub["reproduce"].add_argument("--json", action="store_true", help="print JSON, not tables")
    everything = "also print every derivation's standing, every check and the minor errata"
    sub["reproduce"].add_argument("--all", action="store_true", help=everything)
    jobs = "how many papers to work on at once (default: one for each core)"
    sub["reproduce"].add_argument(
        "--jobs", type=int, default=usable_cores(), metavar="N", help=jobs
    )
    sub["errata"].add_argument(
        "--all", action="store_true", help="add the doubtful readings of our scans"
    )
    stable = "add the proof of the form that is compiled"
    for name in ("show", "latex"):
        sub[name].add_argument("--stable", action="store_true", help=stable)
    sub["latex"].add_argument("--steps", action="store_true", help="include the derivation")
    sub["latex"].add_argument("--standalone", action="store_true", help="a whole document")
    sub["latex"].add_argument("--bare", action="store_true", help="the equation alone")
    values = "such as K=3/16, lam=1e-9 or, for a list, n=1,2.5"
    sub["eval"].add_argument("values", nargs="*", metavar="name=value", help=values)
    sub["eval"].add_argument("--dps", type=int, metavar="N", help="print N correct digits")
    # argparse stops collecting positional arguments at the first option.
    arguments, rest = parser.parse_known_args(argv)
    collected = getattr(arguments, "values", getattr(arguments, "papers", None))
    if rest and (collected is None or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if collected is not None:
        collected += rest
    return arguments


def _reproduce(arguments: argparse.Namespace) -> int:
    """Derive, verify, compile and check the papers."""
    papers = _papers(arguments)
    if arguments.jobs < 1:
        raise ValueError(f"--jobs must be at least 1, not {arguments.jobs}")
    if arguments.out:
        report.prepare(arguments.out)
    with _progress() as tell:
        wanted = (_width(), bool(arguments.out), arguments.all)
        done = list(parts(papers, *wanted, arguments.jobs, tell))
    if arguments.json:
        _say(as_json(done), sys.stdout)
    else:
        details = [part.text for part in done] if arguments.all else []
        _say("\n\n".join([*details, overview(done, _width(), arguments.all)]), sys.stdout)
    if arguments.out:
        with _progress() as tell:
            tell("writing the report")
            notes = report.write(done, arguments.out)
        _say("\n".join(notes), sys.stderr)
    return FAILED_CHECK if any(paper.failures for paper in done) else SUCCESS


def _list(arguments: argparse.Namespace) -> None:
    """List the formulas and theorems by ID."""
    found = catalogue.derivations(*_papers(arguments))
    rows = [[id, vars(derive)["title"]] for id, derive in found.items()]
    print(Table("", ["ID", "result"], rows).text(_width()))


def _show(arguments: argparse.Namespace) -> None:
    """Show a result with its derivation."""
    derived = catalogue.find(arguments.id)()
    print(derived.text(steps=True, stable=arguments.stable))
    if arguments.stable and not getattr(derived, "stable_steps", ()):
        print("\nIt has no other form to prove.")


def _latex(arguments: argparse.Namespace) -> None:
    """Print a result as LaTeX."""
    options = {name: getattr(arguments, name) for name in ("steps", "stable", "standalone", "bare")}
    print(catalogue.find(arguments.id)().latex(**options))


def _eval(arguments: argparse.Namespace) -> None:
    """Evaluate a formula. Decimals and fractions are read exactly."""
    function = _compiled(arguments.id)
    if function.formula.laws:
        raise ValueError(f"{arguments.id} takes a distribution as an argument: call it from Python")
    if arguments.values and not function.formula.symbols:
        raise ValueError(f"{arguments.id} has no parameters: call it without values")
    lists = [name for name, symbol in function.formula.symbols.items() if not symbol.is_Symbol]
    values: dict[str, Any] = {}
    for assignment in arguments.values:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise ValueError(f"expected name=value, not {assignment!r}")
        if name not in function.formula.symbols:
            raise ValueError(unknown_name("parameter", name, function.formula.symbols))
        if name in values:
            raise ValueError(f"{name} is given twice")
        values[name] = value.strip("[]").split(",") if name in lists else value
    digits = 16 if arguments.dps is None else arguments.dps
    try:
        value = function.mp(**values, dps=digits)
    except TypeError as error:
        raise ValueError(error) from None
    print(mpmath.nstr(value, digits, strip_zeros=arguments.dps is None).lstrip("+"))


def _source(arguments: argparse.Namespace) -> None:
    """Print a formula as a Python module that needs only NumPy and SciPy."""
    module = _compiled(arguments.id).source()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # as Python reads a module, in any locale
    print(module, end="")


def _errata(arguments: argparse.Namespace) -> None:
    """List the errata, the most serious first."""
    width = summaries.prose_width(_width())
    errata = catalogue.errata(*_papers(arguments))
    errata = errata if arguments.all else summaries.shown(errata)
    for erratum in errata:
        print(summaries.erratum_text(erratum, width), end="\n\n")
    note = summaries.ERRATA_NOTE + f" {summaries.SCAN_NOTE}" * arguments.all
    print(textwrap.fill(note if errata else "No errata.", width))


def _bibtex(arguments: argparse.Namespace) -> None:
    """Print the papers as BibTeX."""
    papers = (catalogue.paper(name).PAPER for name in _papers(arguments))
    print(*(bibtex(paper) for paper in papers if paper.authors), sep="\n\n")


def _compiled(id: str) -> CompiledFormula:
    derived = catalogue.find(id)()
    if not isinstance(derived, Formula):
        raise ValueError(f"{id} is a theorem and has no value: try `symrenew show`")
    return numeric.compiled(id.partition(".")[0]).get(id) or compile_formula(derived)


def _papers(arguments: argparse.Namespace) -> list[str]:
    """The papers named, or all, in the catalogue's order."""
    for name in arguments.papers:
        catalogue.paper(name)  # refuses an unknown one
    return [name for name in catalogue.paper_names() if name in (arguments.papers or [name])]


def _say(text: str, stream: TextIO) -> None:
    """Print, ignoring a closed pipe, so that the report and the exit status are not lost."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        _silence(stream)


def _silence(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _width() -> int | None:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """Yield a function that sets the text of a progress line. Only a terminal shows the line."""
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    with Progress(
        SpinnerColumn("line"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        refresh_per_second=4,
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as progress:
        task = progress.add_task("", total=None)
        yield lambda message: progress.update(task, description=message)
