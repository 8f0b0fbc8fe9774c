"""SymPy expressions in the papers' notation."""

import re
from collections.abc import Mapping
from typing import Any

from sympy import Basic, Expr, Float, Function, Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..core.root import Root
from .text import GREEK, latex_name

_LETTERS = {name: "\\" + name for name in (*GREEK.values(), "epsilon", "phi")}
_LETTERS |= {"lam": r"\lambda", "lamda": r"\lambda"} | {c: "\\" + n for c, n in GREEK.items()}
_MARKS = {"star": "*", "plus": "+", "prime": r"\prime"}
_NAME = re.compile(
    rf"(?P<letter>{'|'.join(sorted(_LETTERS, key=len, reverse=True))}|[A-Za-z])"
    r"(?P<index>\d+[a-z]?|[a-z]|_[A-Za-z0-9]{1,2})?"
    r"(?P<suffixes>(?:_(?:star|plus|prime|bar|hat))*)",
    flags=re.ASCII,
)


def name_to_latex(name: str) -> str:
    """``lam1`` is λ₁, ``K0i`` is K₀ᵢ, ``x12_star_star`` is x₁₂**. Other names print as typed."""
    parts = _NAME.fullmatch(name)
    if not parts:
        return latex_name(name)
    suffixes = parts["suffixes"].split("_")[1:]
    written = _LETTERS.get(parts["letter"], parts["letter"])
    for accent in (s for s in suffixes if s not in _MARKS):
        written = f"\\{accent}{{{written}}}"
    if parts["index"]:
        index = parts["index"].lstrip("_")
        written += f"_{index}" if len(index) == 1 else f"_{{{index}}}"
    marks = "".join(_MARKS.get(suffix, "") for suffix in suffixes)
    return written + (f"^{{{marks}}}" if marks else "")


def _natural_order(terms: list[Expr]) -> list[Expr]:
    """What is added comes before what is taken away, and 1 + x is not x + 1."""

    def rank(term: Expr) -> tuple[bool, bool, bool]:
        return term.could_extract_minus_sign(), not term.is_Number, term.has(Function)

    ordered = sorted(terms, key=rank)
    is_index = all(term.is_integer for term in terms)
    lone = [t for t in ordered if t.is_Number and (is_index or t.is_negative)]
    return [t for t in ordered if t not in lone] + lone


class Notation(LatexPrinter):
    """The LaTeX printer. ``names`` overrides how symbols are written."""

    def __init__(self, names: Mapping[str, str] | None = None) -> None:
        super().__init__({"ln_notation": True, "mat_delim": "("})
        self._names = names or {}

    def _written(self, name: str) -> str:
        return self._names.get(name) or name_to_latex(name)

    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _natural_order(expr.as_ordered_terms())

    def _print_Symbol(self, expr: Symbol, style: str = "plain") -> str:
        return self._written(expr.name)

    def _print_Float(self, expr: Float) -> str:
        return number_to_latex(f"{float(expr):.12g}")

    def _print_Function(self, expr: Expr, exp: str | None = None) -> str:
        if isinstance(expr, AppliedUndef):
            head = self._written(expr.func.__name__)
        elif type(expr).__module__.startswith(("symrenew", "sympy.codegen")):
            head = latex_name(type(expr).__name__)
        else:
            return super()._print_Function(expr, exp)
        inside = ", ".join(self._print(argument) for argument in expr.args)
        call = head + (f"({inside})" if "frac" not in inside else rf"\!\left({inside}\right)")
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_Root(self, root: Root) -> str:
        x, low, high = map(self._print, (root.unknown, root.lower, root.upper))
        equation = self._print(root.residual) + " = 0"
        return rf"\operatorname{{root}}\left\{{{equation},\ {low} < {x} < {high}\right\}}"


class Plain(StrPrinter):
    """The printer for terminals."""

    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _natural_order(expr.as_ordered_terms())

    def _print_Dummy(self, expr: Symbol) -> str:
        return expr.name

    def _print_Relational(self, relation: Basic) -> str:
        sign = {"==": "="}.get(relation.rel_op, relation.rel_op)
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"

    def _print_Root(self, root: Root) -> str:
        residual, x, low, high = map(self._print, root.args[:4])
        return f"root({residual} = 0, {low} < {x} < {high})"


def number_to_latex(number: str) -> str:
    """Math-mode LaTeX for a number that Python has formatted."""
    mantissa, _, exponent = number.replace("inf", r"\infty").partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
