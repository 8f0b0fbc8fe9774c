"""SymPy expressions in the papers' notation."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

from sympy import (
    Add,
    Basic,
    Derivative,
    Expr,
    Float,
    Function,
    Indexed,
    Integral,
    Limit,
    Mul,
    Piecewise,
    Pow,
    Product,
    S,
    Sum,
    Symbol,
    exp,
    expand_mul,
)
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..results.decimals import as_decimals
from ..results.root import Root
from ..results.shapes import Shape
from .text import GREEK, is_tex_name, latex_name

_LETTERS = {name: "\\" + name for name in (*GREEK.values(), "epsilon", "phi")}
_LETTERS |= {"lam": r"\lambda", "lamda": r"\lambda"} | {c: "\\" + n for c, n in GREEK.items()}
SQUARE_ROOT = Function("_square_root")
"""A root that SymPy will not take apart."""
_OPERATORS = (Sum, Product, Integral, Limit, Derivative, Piecewise)
_STARTS_AS_A_NUMBER = re.compile(r"(\\frac)?\{*\d")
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
        return name if is_tex_name(name) else latex_name(name)
    return _decorated(parts["letter"], (parts["index"] or "").lstrip("_"), parts["suffixes"])


def _decorated(letter: str, index: str, suffixes: str) -> str:
    words = suffixes.split("_")[1:]
    written = _LETTERS.get(letter, letter)
    for accent in (word for word in words if word not in _MARKS):
        written = f"\\{accent}{{{written}}}"
    if index:
        written += f"_{index}" if len(index) == 1 else f"_{{{index}}}"
    marks = "".join(_MARKS.get(word, "") for word in words)
    return written + (f"^{{{marks}}}" if marks else "")


def _natural_order(terms: list[Expr]) -> list[Expr]:
    """What is added comes before what is taken away, and 1 + x is not x + 1."""

    def rank(term: Expr) -> tuple[bool, bool, int]:
        return term.could_extract_minus_sign(), term.has(Function), len(term.free_symbols)

    powers = [term.as_coeff_Mul()[1].as_base_exp() for term in terms if not term.is_Number]
    one_symbol = len({base for base, _ in powers}) == 1 and powers[0][0].is_Symbol
    if len(terms) > 3 and one_symbol and all(power.is_Number for _, power in powers):
        return sorted(terms, key=lambda term: term.as_coeff_exponent(powers[0][0])[1])
    ordered = sorted(terms, key=rank)
    is_index = all(term.is_integer for term in terms)
    lone = [t for t in ordered if t.is_Number and (is_index or t.is_negative)]
    return [t for t in ordered if t not in lone] + lone


def _factor_rank(factor: Expr) -> int:
    """Numbers, rates, costs, times, brackets, functions: 2λCx(L + K)e⁻ˣ."""
    base = factor.base if factor.is_Pow else factor
    if base.is_number:
        return 0 if base is factor else 1
    if isinstance(base, Symbol | Indexed):
        name = name_to_latex(base.name.partition("[")[0])
        return 2 if name.startswith("\\") else 3 if name[0].isupper() else 4
    return 5 if base.is_Add else 7 if isinstance(base, _OPERATORS) else 6


def _under_one_root(factors: list[Expr]) -> list[Expr]:
    """SymPy splits √(2λ/C) into √2 √λ/√C. Put it together again."""
    roots = [f for f in factors if f.is_Pow and f.exp in (S.Half, -S.Half)]
    unsigned = [root for root in roots if not root.base.is_nonnegative]
    if len(roots) < 2 or len(unsigned) > 1 or any(root.exp < 0 for root in unsigned):
        return factors
    side = 1 if any(root.exp > 0 for root in roots) else -1
    inside = Mul(*(root.base ** (2 * side * root.exp) for root in roots))
    joined = SQUARE_ROOT(inside) ** side
    return [*(factor for factor in factors if factor not in roots), joined]


def _under_one_exponent(factors: list[Expr]) -> list[Expr]:
    """SymPy splits (T/η)ᵏ into Tᵏ·η⁻ᵏ. Put it together again."""
    powers = [f for f in factors if f.is_Pow and f.base.is_positive and not f.exp.is_number]
    for above, below in permutations((p for p in powers if not p.base.is_number), 2):
        if above.exp == -below.exp and below.exp.could_extract_minus_sign():
            joined = Pow(above.base / below.base, above.exp, evaluate=False)
            return _under_one_exponent([*(f for f in factors if f not in (above, below)), joined])
    return factors


def _decay(exponent: Expr) -> tuple[Expr, Expr] | None:
    """The rate and the time, for an exponent such as λt − λx or λ(t − x)."""
    terms = Add.make_args(expand_mul(exponent, deep=False))
    rate = Mul(*set.intersection(*(set(Mul.make_args(term.as_coeff_Mul()[1])) for term in terms)))
    if len(terms) != 2 or not (rate.is_Symbol and any(t.could_extract_minus_sign() for t in terms)):
        return None
    return rate, Add(*(-term / rate for term in terms))


def signed_factors(product: Expr) -> tuple[bool, list[Expr], list[Expr]]:
    """Whether a minus sign leads, and the factors above and below the line."""
    number, rest = product.as_coeff_Mul()
    negative = bool(number.is_negative)
    ups, downs = ([part] for part in abs(number).as_numer_denom())
    for factor in _under_one_exponent(_under_one_root(rest.as_ordered_factors())):
        below = factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative
        (downs if below else ups).append(factor.base**-factor.exp if below else factor)
    # A bracket should not be all minus signs, and −(a − b) reads better as b − a.
    for least_share in (1, 0.5):
        for side in (ups, downs):
            for k, factor in enumerate(side):
                signs = [term.could_extract_minus_sign() for term in Add.make_args(factor)]
                wanted = sum(signs) >= least_share * len(signs) and (negative or all(signs))
                if factor.is_Add and wanted:
                    side[k], negative = -factor, not negative
    ups, downs = (sorted((f for f in side if f != 1), key=_factor_rank) for side in (ups, downs))
    return negative, ups, downs


class Notation(LatexPrinter):
    """The LaTeX printer. ``names`` overrides how symbols are written."""

    def __init__(self, names: Mapping[str, str] | None = None) -> None:
        super().__init__({"ln_notation": True, "inv_trig_style": "full", "mat_delim": "("})
        self._names = names or {}

    def doprint(self, expr: Basic) -> str:
        return super().doprint(as_decimals(expr))

    def _written(self, name: str) -> str:
        return self._names.get(name) or name_to_latex(name)

    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _natural_order(expr.as_ordered_terms())

    def _print_Symbol(self, expr: Symbol, style: str = "plain") -> str:
        return self._written(expr.name)

    def _print_Indexed(self, expr: Indexed) -> str:
        """The index takes the place of a final i in the list's name: ``K0i[j]`` is K₀ⱼ."""
        name, index = expr.base.name, ",".join(map(self._print, expr.indices))
        parts = None if name in self._names else _NAME.fullmatch(name)
        if not parts:
            return f"{{{self._written(name)}}}_{{{index}}}"
        own = (parts["index"] or "").lstrip("_")
        lead = own[:-1] if own.endswith("i") else own + "," * bool(own)
        return _decorated(
            parts["letter"],
            lead + "," * (len(index) > 1 and lead[-1:].isdigit()) + index,
            parts["suffixes"],
        )

    def _print_Float(self, expr: Float) -> str:
        return number_to_latex(f"{float(expr):.12g}")

    def _helper_print_standard_power(self, expr: Expr, template: str) -> str:
        base = self._print(expr.base)
        is_one_sign = re.fullmatch(r"[\d.]+", base) if expr.base.is_Number else "^" not in base
        is_bare = is_one_sign and (expr.base.is_Atom or expr.base.is_Indexed)
        return template % (base if is_bare else self._bracketed(expr.base), self._print(expr.exp))

    def _print_ExpBase(self, expr: Expr, exp: str | None = None) -> str:
        written = f"e^{{{self._exponent(expr.args[0])}}}"
        return written if exp is None else rf"\left({written}\right)^{{{exp}}}"

    def _exponent(self, exponent: Expr) -> str:
        if (decay := _decay(exponent)) is None:
            return self._print(exponent)
        return f"-{self._print(decay[0])} {self._bracketed(decay[1])}"

    def _print_Add(self, expr: Expr, order: Any = None) -> str:
        return " ".join(self.signed(self._as_ordered_terms(expr)))

    def signed(self, terms: Sequence[Expr]) -> list[str]:
        """The terms of a sum, each with the sign that joins it to those before."""
        written: list[str] = []
        for term in terms:
            negative = term.could_extract_minus_sign()
            size = -term if negative else term
            body = self._bracketed(size) if size.is_Add else self._print(size)
            if body.startswith("-"):
                negative, body = not negative, body[1:].lstrip()
            written.append(("- " if negative else "+ " if written else "") + body)
        return written

    def _print_Mul(self, expr: Expr) -> str:
        if not (expr.is_Mul and expr.is_commutative) or any(f.is_Number for f in expr.args[1:]):
            return super()._print_Mul(expr)
        negative, ups, downs = signed_factors(expr)
        if not downs:
            return "-" * negative + self._product(ups, alone=not negative)
        # What is tall stands beside the fraction, where it keeps its size.
        beside = [f for f in ups if _factor_rank(f) > 5 and (f.func is exp or self._is_tall(f))]
        above = self._product([f for f in ups if f not in beside])
        after = " " + self._product(beside, alone=False) if beside else ""
        return "-" * negative + rf"\frac{{{above}}}{{{self._product(downs)}}}" + after

    def _product(self, factors: list[Expr], alone: bool = True) -> str:
        if len(factors) == 1 and alone:
            return self._print(factors[0])
        written = []
        for k, factor in enumerate(factors, start=1):
            open_ended = isinstance(factor, _OPERATORS) and k < len(factors)
            text = self._bracketed(factor) if factor.is_Add or open_ended else self._print(factor)
            written.append(r"\cdot " * bool(k > 1 and _STARTS_AS_A_NUMBER.match(text)) + text)
        has_words = any(text.startswith(r"\mathrm") for text in written)
        return (r"\, " if has_words else " ").join(written) or "1"

    def _bracketed(self, expr: Expr) -> str:
        return rf"\left({self._print(expr)}\right)"

    def _is_tall(self, expr: Expr) -> bool:
        return isinstance(expr, _OPERATORS) or r"\frac" in self._print(expr)

    def _print_Derivative(self, expr: Expr) -> str:
        """Always ∂, since what is differentiated may hide its other variables behind a name."""
        order = f"^{{{expr.derivative_count}}}" * (expr.derivative_count != 1)
        by = " ".join(
            rf"\partial {self._print(x)}" + f"^{{{k}}}" * (k != 1) for x, k in expr.variable_count
        )
        if isinstance(expr.expr, AppliedUndef):
            return rf"\frac{{\partial{order} {self._print(expr.expr)}}}{{{by}}}"
        return rf"\frac{{\partial{order}}}{{{by}}} {self._bracketed(expr.expr)}"

    def _print_Integral(self, expr: Expr) -> str:
        return super()._print_Integral(expr).replace(r"\int\limits", r"\int")

    def _print_Function(self, expr: Expr, exp: str | None = None) -> str:
        if expr.func == SQUARE_ROOT:
            return rf"\sqrt{{{self._print(expr.args[0])}}}"
        if isinstance(expr, AppliedUndef):
            head = self._written(expr.func.__name__)
        elif type(expr).__module__.startswith(("symrenew", "sympy.codegen")):
            head = latex_name(type(expr).__name__).replace("mathrm", "operatorname", 1)
        else:
            return super()._print_Function(expr, exp)
        inside = ", ".join(self._print(argument) for argument in expr.args)
        call = head + (f"({inside})" if "frac" not in inside else rf"\!\left({inside}\right)")
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_loggamma(self, expr: Expr, exp: str | None = None) -> str:
        call = rf"\ln\Gamma{self._bracketed(expr.args[0])}"
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_polygamma(self, expr: Expr, exp: str | None = None) -> str:
        order, argument = map(self._print, expr.args)
        call = r"\psi" + f"^{{({order})}}" * (order != "0") + rf"\left({argument}\right)"
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_Root(self, root: Root) -> str:
        x, low, high = map(self._print, (root.unknown, root.lower, root.upper))
        equation = self._print(root.residual) + " = 0"
        return rf"\operatorname{{root}}\left\{{{equation},\ {low} < {x} < {high}\right\}}"

    def _print_Shape(self, shape: Shape) -> str:
        x, low, high = map(self._print, shape.args[1:])
        is_open_ended = shape.function.is_Add or isinstance(shape.function, _OPERATORS)
        function = (self._bracketed if is_open_ended else self._print)(shape.function)
        run = rf"{x} \text{{ runs from }} {low} \text{{ to }} {high}"
        return rf"{function} \text{{ {shape.words} as }} {run}"


class Plain(StrPrinter):
    """The printer for terminals."""

    def doprint(self, expr: Basic) -> str:
        return super().doprint(as_decimals(expr))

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
