"""A formula as the text of a Python module.

Text that a user wrote enters in three ways only: as an identifier from ``parameter_name``, as a
message through ``repr``, and as the docstring through ``_docstring``.
"""

import builtins
import inspect
import re
import textwrap
from collections.abc import Callable, Mapping

from sympy import And, Basic, S, Symbol, Tuple

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.names import parameter_name
from symrenew.symbolic.expressions.walking import free_in

from ..compiling.describing import parameter_sections
from ..compiling.model import Model, Parameter
from . import routines
from .forms import statement, with_roots
from .statements import WIDTH, StatementPrinter, indented, statement_lines

_MODULE = '''"""A formula exported by symrenew, in float64."""

{imports}


@numpy.errstate(all="ignore")  # cases that do not apply are computed too, and then dropped
def {name}{signature}:
{body}


# These two lines let numba.njit find the function under its decorator.
{name}.__numba__ = "__wrapped__"
{name}.__defaults__ = {name}.__wrapped__.__defaults__
{routines}'''
_REST = """
Returns
-------
float or array
    The arguments broadcast.

Raises
------
ValueError
    If a condition does not hold.
FloatingPointError
    If the value cannot be computed in float64."""
_LONGEST_CONDITION = 400


def module_of(
    formula: Formula,
    model: Model,
    name: str,
    signature: inspect.Signature,
    meanings: Mapping[str, str],
) -> str:
    name = parameter_name(Symbol(name))
    name += "_" * hasattr(builtins, name)
    finite = with_roots(And(*model.finite_if, evaluate=False) if model.finite_if else S.true)
    given = {with_roots(condition): condition for condition in model.given}
    value = with_roots(model.expr, finite)
    names = {p.symbol: p.name for p in model.parameters}
    names |= dict.fromkeys(model.counters[:1], "_length")
    printer = StatementPrinter(model.name, names, [*given, finite, value])
    _read_arguments(printer, model)
    for form, condition in given.items():
        text = textwrap.shorten(statement(model, condition), _LONGEST_CONDITION)
        complaint = "; ".join(filter(None, [model.outside, f"the condition {text} does not hold"]))
        _require(printer, printer._print(form, is_whole=True), complaint)
    _return_value(printer, model, value, finite)

    local = [line for lines in printer.defined.values() for line in lines]
    code = re.sub(r"\n{3,}", "\n\n", "\n".join(indented([*local, *printer.lines])))
    own = [p for p in signature.parameters.values() if p.name != "errors"]
    own = [p if p.default is p.empty else p.replace(default=float(p.default)) for p in own]
    return _MODULE.format(
        imports="import numpy" + "\nimport scipy.special" * ("scipy.special." in code),
        name=name,
        signature=re.sub(r"=(-?)inf\b", r"=\1numpy.inf", str(inspect.Signature(own))),
        body=f"{_docstring(formula, meanings)}\n{code}",
        routines="".join(f"\n\n{_text_of(routine)}\n" for routine in printer.routines),
    )


def _read_arguments(printer: StatementPrinter, model: Model) -> None:
    for p in model.parameters:
        if p.name in ("ValueError", "FloatingPointError"):
            printer.refuse(f"a parameter named {p.name}")
        printer.lines.append(f"{p.name} = numpy.float64({p.name})")
    for p in model.parameters:
        _require(printer, *_range_test(p))
    if lists := [p.name for p in model.parameters if p.is_list]:
        key = None if model.sorted_by is None else model.parameters[model.sorted_by].name
        listed = f"[{', '.join(lists)}]"
        call = printer.call(routines._lists, listed, str(key and lists.index(key)))
        printer.lines += [f"{listed} = {call}", f"_length = {lists[0]}.shape[-1]"]


def _range_test(p: Parameter) -> tuple[str, str]:
    """The code that tests a parameter by itself, and the complaint if it fails."""
    tests = [] if p.unbounded else [f"numpy.isfinite({p.name})"]
    kind = "an integer" if p.is_whole else "a number" if p.unbounded else "finite"
    if p.is_whole:
        tests.append(f"{p.name} == numpy.floor({p.name})")
    if p.sign:
        bound = f"{p.name} {'>' if p.sign > 0 else '<'}{'' if p.nonzero else '='} 0"
        tests.append(bound)
        kind += f", with {bound}"
    code = " & ".join(f"({test})" if " " in test and tests[1:] else test for test in tests)
    return code or f"{p.name} == {p.name}", f"{p.name} must be {kind}"


def _return_value(printer: StatementPrinter, model: Model, value: Basic, finite: Basic) -> None:
    # Where nothing in the formula is infinite, an infinite value comes of an overflow.
    may_be_infinite = value.has(S.Infinity, S.NegativeInfinity) or any(
        p.unbounded for p in model.parameters
    )
    code, used = printer._print(value, is_whole=True), free_in(Tuple(value, finite))
    for p in model.parameters:
        if p.symbol not in used:  # it still shapes the result
            code += f" + numpy.zeros_like({p.name}{'[..., 0]' * p.is_list})"
    printer.lines += statement_lines("_value = ", code)
    test = "_value == _value" if may_be_infinite else "numpy.isfinite(_value)"
    result = "numpy.asarray(1.0*_value)"
    if finite is not S.true:
        printer.lines += statement_lines("_finite = ", printer._print(finite, is_whole=True))
        test = f"numpy.where(_finite, {test}, True)"
        result = "numpy.where(_finite, _value, numpy.inf)"
    complaint = "float64 cannot compute this value"
    _require(printer, test, complaint, "FloatingPointError")
    printer.lines.append(f"return {result}[()]")


def _require(
    printer: StatementPrinter, test: str, complaint: str, error: str = "ValueError"
) -> None:
    printer.lines += statement_lines("if not ", f"numpy.all({test})", ":")
    words = textwrap.wrap(f"{printer.name}: {complaint}", WIDTH - 15, drop_whitespace=False)
    if len(error + "".join(words)) < WIDTH - 14 and len(words) == 1:
        printer.lines.append(f"    raise {error}({words[0]!r})")
    else:
        printer.lines += indented([f"raise {error}(", *indented(map(repr, words)), ")"])


def _docstring(formula: Formula, meanings: Mapping[str, str]) -> str:
    parameters = parameter_sections(formula, meanings).rpartition("\nerrors : ")[0]
    text = f"{formula.text()}\n\n{parameters}\n{_REST}"
    if (paper := formula.source.paper) and paper.authors:
        facts = [" and ".join(paper.authors), paper.title, *(fact for _, fact in paper.details)]
        text += f"\n\nReferences\n----------\n{'. '.join(facts)}."
    lines = [part for line in text.split("\n") for part in textwrap.wrap(line, WIDTH) or [""]]
    escaped = [
        "".join('\\"' if letter == '"' else repr(letter)[1:-1] for letter in line) for line in lines
    ]
    return "\n".join(indented([f'"""{escaped[0]}', *escaped[1:], '"""']))


def _text_of(routine: Callable[..., object]) -> str:
    """Without its annotations, which name types that the module does not import."""
    body = inspect.getsource(routine).partition(":\n")[2].rstrip()
    return f"def {routine.__name__}({', '.join(inspect.signature(routine).parameters)}):\n{body}"
