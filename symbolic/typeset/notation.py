"""SymPy expressions in the papers' notation."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import permutations
from typing import Any

from sympy import (
    Add,
    Basic,
    ConditionSet,
    Derivative,
    Eq,
    Expr,
    Float,
    Function,
    Ge,
    Gt,
    Indexed,
    Integral,
    Le,
    Limit,
    Lt,
    MatrixBase,
    Mul,
    Piecewise,
    Pow,
    Product,
    S,
    Sum,
    Symbol,
    exp,
    factor_terms,
)
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..expressions.decimals import as_decimals
from ..expressions.root import Implicit, LeastInteger, Root
from ..expressions.shapes import Shape
from .text import GREEK, is_tex_name, latex_name

_LETTERS = {name: "\\" + name for name in (*GREEK.values(), "epsilon", "phi")}
_LETTERS |= {"lam": r"\lambda", "lamda": r"\lambda"} | {c: "\\" + n for c, n in GREEK.items()}
SQUARE_ROOT = Function("_square_root")
"""A root that SymPy will not take apart."""
MINUS = Function("_minus")
"""A minus sign that stays in front, and out of the brackets."""
_WITHIN, INTEGERS_FROM = Function("_within"), Function("_whole")
BETWEEN = Function("_between")
"""The chain a ≤ x ≤ b."""
SIGNS = {"==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"}
_OPERATORS = (Sum, Product, Integral, Limit, Derivative, Piecewise)
_TALL = re.compile(r"\\(frac|int|sum|prod)")
STARTS_AS_A_NUMBER = re.compile(r"(\\frac)?\{*\d")
_BODY = exp(Symbol("BODY"))
_HEADS = {"log": r"\ln", "Min": r"\min", "Max": r"\max", "LambertW": "W", "gamma": r"\Gamma"}
_HEADS |= {"lowergamma": r"\gamma", "uppergamma": r"\Gamma", "sin": r"\sin", "cos": r"\cos"}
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


def letter_of(name: str) -> str:
    """The letter of a name that is set as one with its scripts, and otherwise nothing."""
    parts = _NAME.fullmatch(name)
    return parts["letter"] if parts else ""


def root_in_words(
    root: Implicit, is_unique: bool, rewritten: Callable[[Expr], Expr] = lambda residual: residual
) -> tuple[str, Basic, str, Basic]:
    """The words before and after its range, that range, and what is to be displayed after them."""
    x, is_bounded = root.unknown, root.upper is not S.Infinity
    fixed, varying = rewritten(root.residual).as_independent(x, as_Add=True)
    is_turned = _is_taken(-fixed or varying)
    if varying.is_Add:
        is_turned = all(map(_is_taken, varying.args)) and (fixed == 0 or is_turned)
    sides = (-varying, fixed) if is_turned else (varying, -fixed)
    link = (
        "that satisfies the following, or else the end of that range:"
        if is_bounded
        else "such that"
    )
    if isinstance(root, LeastInteger):
        order = (Le if is_turned else Ge)(*sides, evaluate=False)
        span = (
            _WITHIN(x, root.lower, root.upper) if is_bounded else Ge(x, root.lower, evaluate=False)
        )
        return "the least integer", span, link, order
    span = _WITHIN(x, root.lower, root.upper) if is_bounded else Gt(x, root.lower, evaluate=False)
    if is_unique:
        return "the unique", span, "such that", Eq(*sides, evaluate=False)
    return (
        "the infimum of all",
        span,
        link.replace("satisfies", "satisfy"),
        (Lt if is_turned else Gt)(*sides, evaluate=False),
    )


def ascending(condition: Basic) -> Basic:
    """SymPy turns the x < L of a case into L > x."""
    is_turned = isinstance(condition, Gt | Ge) and not condition.rhs.is_number
    return (
        (Lt if isinstance(condition, Gt) else Le)(*condition.args[::-1], evaluate=False)
        if is_turned
        else condition
    )


def _decorated(letter: str, index: str, suffixes: str) -> str:
    words = suffixes.split("_")[1:]
    written = _LETTERS.get(letter, letter)
    for accent in (word for word in words if word not in _MARKS):
        written = f"\\{accent}{{{written}}}"
    index = r"\infty" if index == "oo" else index
    if index:
        written += f"_{index}" if len(index) == 1 else f"_{{{index}}}"
    marks = "".join(_MARKS.get(word, "") for word in words)
    return written + (f"^{{{marks}}}" if marks else "")


def _natural_order(terms: list[Expr]) -> list[Expr]:
    """Positive terms first, and constants where a mathematician puts them: 1 + x, but n + 1."""

    def rank(term: Expr) -> tuple[bool, bool, int]:
        return term.could_extract_minus_sign(), term.has(Function), len(term.free_symbols)

    powers = [term.as_coeff_Mul()[1].as_base_exp() for term in terms if not term.is_Number]
    one_symbol = len({base for base, _ in powers}) == 1 and powers[0][0].is_Symbol
    if len(terms) > 3 and one_symbol and all(power.is_Number for _, power in powers):
        return sorted(terms, key=lambda term: term.as_coeff_exponent(powers[0][0])[1])
    ordered = sorted(terms, key=rank)
    # SymPy would test a long coefficient for primality to answer this, so ask the symbols first.
    has_a_real = any(not x.is_integer for term in terms for x in term.free_symbols)
    is_index = not has_a_real and all(term.is_integer for term in terms)
    lone = [t for t in ordered if t.is_Number and (is_index or t.is_negative)]
    return [t for t in ordered if t not in lone] + lone


def _factor_rank(factor: Expr) -> float:
    """Numbers, rates, costs, counts, times, brackets, functions: 2λCx(L + K)e⁻ˣ."""
    base = factor.base if factor.is_Pow else factor
    if base.is_number and not isinstance(base, _OPERATORS):
        return 0 if base is factor else 1
    if isinstance(base, Symbol | Indexed):
        name = name_to_latex(base.name.partition("[")[0])
        if name.startswith("c_") or (base.is_integer and not name.startswith("\\")):
            return 2.7 if base.is_integer else 2.5
        return 2 if name.startswith("\\") else 3 if name[0].isupper() else 4
    if base.is_Add:
        return 5 if base.has(Function) else 4.5
    return 7 if isinstance(base, _OPERATORS) else 6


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


def _as_decay(exponent: Expr) -> list[Expr] | None:
    """The rates and the time, for an exponent such as λt − λx or λ(t − x), less a minus sign."""
    is_two_terms = exponent.is_Add and len(exponent.args) == 2
    number, rest = (factor_terms(exponent) if is_two_terms else exponent).as_coeff_Mul()
    factors = list(Mul.make_args(rest))
    spans = [f for f in factors if f.is_Add and [*map(_is_taken, f.args)].count(True) == 1]
    if number > 0 and spans:
        factors[factors.index(spans[-1])], number = -spans[-1], -number
    if number > 0 or not factors[1:] or any(f.is_Pow for f in factors):
        return None
    factors.sort(
        key=lambda f: min(map(_factor_rank, f.args)) + 0.1 if f.is_Add else _factor_rank(f)
    )
    return [-number] * (number != -1) + factors


def _is_taken(term: Expr) -> bool:
    return term.could_extract_minus_sign()


def _with_decays_gathered(terms: list[Expr]) -> list[Expr]:
    """a − ae⁻ˣ is a(1 − e⁻ˣ)."""
    for term in terms:
        weight, decay = term.as_independent(exp, as_Add=False)
        if isinstance(decay, exp) and -weight in terms and not weight.is_Number:
            rest = [other for other in terms if other not in (term, -weight)]
            joined = Mul(*Mul.make_args(-weight), 1 - decay, evaluate=False)
            return _with_decays_gathered([*rest, joined]) if rest else terms
    return terms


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
    """The LaTeX printer. ``names`` overrides how symbols are written.

    ``in_text`` writes a fraction with a stroke, as within a sentence.
    """

    def __init__(self, names: Mapping[str, str] | None = None, in_text: bool = False) -> None:
        super().__init__({"ln_notation": True, "inv_trig_style": "full", "mat_delim": "("})
        self.names, self._in_text = names or {}, in_text
        self._known: dict[Basic, str] = {}

    def doprint(self, expr: Basic) -> str:
        return super().doprint(as_decimals(expr))

    def _print(self, expr: Any, **options: Any) -> str:
        """Fitting a line prints the same parts many times."""
        if options or not isinstance(expr, Expr) or isinstance(expr, MatrixBase):
            return super()._print(expr, **options)
        if expr not in self._known:
            self._known[expr] = super()._print(expr)
        return self._known[expr]

    def _written(self, name: str) -> str:
        return self.names.get(name) or name_to_latex(name)

    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _natural_order(_with_decays_gathered(expr.as_ordered_terms()))

    def terms(self, total: Expr) -> list[Expr]:
        return self._as_ordered_terms(total)

    def around(self, operator: Expr) -> tuple[str, str]:
        """What stands before and after the body of an integral, a sum or the like."""
        written = self._print(operator.func(_BODY, *operator.args[1:]))
        head, _, tail = written.partition(self._print(_BODY))
        return head.removesuffix(r"\left(").strip(), tail.removeprefix(r"\right)")

    def head(self, call: Expr) -> str:
        """The name of a function, if all its arguments follow in one bracket."""
        if isinstance(call, AppliedUndef):
            return self._written(call.func.__name__)
        if type(call).__module__.startswith(("symrenew", "sympy.codegen")):
            return latex_name(type(call).__name__).replace("mathrm", "operatorname", 1)
        return _HEADS.get(type(call).__name__, "")

    def what_it_does(self, shape: Shape) -> str:
        x, low, high = map(self._print, shape.args[1:4])
        below, above = (r"\leq", r"\geq") if shape.variable.is_integer else "<>"
        span = {
            (True, True): rf"all }} {x}",
            (False, True): f"}} {x} {above} {low}",
            (True, False): f"}} {x} {below} {high}",
            (False, False): f"}} {low} {below} {x} {below} {high}",
        }[shape.lower is S.NegativeInfinity, shape.upper is S.Infinity]
        if shape.variable.is_integer and shape.lower.is_Integer and shape.upper is S.Infinity:
            span = rf"}} {x} = {low}, {shape.lower + 1}, \dots"
        reached = rf" \text{{ with }} {self._print(shape.reach)} > 0" * (shape.reach != 1)
        return rf"\text{{ {shape.words} for {span}{reached}"

    def _print_Symbol(self, expr: Symbol, style: str = "plain") -> str:
        return self._written(expr.name)

    def _print_Indexed(self, expr: Indexed) -> str:
        """The index takes the place of a final i in the list's name: ``K0i[j]`` is K₀ⱼ."""
        name, index = expr.base.name, ",".join(map(self._print, expr.indices))
        parts = None if name in self.names else _NAME.fullmatch(name)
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
        decay = _as_decay(expr.args[0])
        power = self._print(expr.args[0]) if decay is None else "-" + self.product(decay, False)
        is_tall = expr.args[0].has(*_OPERATORS) or power.count(r"\frac") > 1
        written = rf"\exp\left({power}\right)" if is_tall else f"e^{{{power}}}"
        return written if exp is None else rf"\left({written}\right)^{{{exp}}}"

    def _print_Sum(self, expr: Expr) -> str:
        if expr.limits[1:]:
            head = self.around(expr.func(_BODY, expr.limits[-1]))[0]
            return f"{head} {self._print(expr.func(expr.function, *expr.limits[:-1]))}"
        if expr.function.is_Mul and _is_taken(expr.function):
            return "-" + super()._print_Sum(expr.func(-expr.function, *expr.limits))
        return super()._print_Sum(expr)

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
            return "-" * negative + self.product(ups, alone=not negative)
        if self._in_text:
            below = self.product(downs)
            below = rf"\left({below}\right)" if downs[1:] or downs[0].is_Add else below
            return "-" * negative + f"{self.product(ups, alone=False)}/{below}"
        # What is tall or long stands beside the fraction, where it keeps its size.
        beside = [f for f in ups if f.func is exp or (_factor_rank(f) > 4 and self._is_tall(f))]
        beside += [f for f in ups if f.is_Add and f.has(exp) and len(ups) > len(beside) + 1]
        if any(factor.has(Integral, Sum) for factor in downs):  # the fraction is tall already
            beside = []
        above = self.product([f for f in ups if f not in beside])
        beside = sorted(set(beside), key=ups.index)
        after = " " + self.product(beside, alone=False) if beside else ""
        return "-" * negative + rf"\frac{{{above}}}{{{self.product(downs)}}}" + after

    def product(self, factors: list[Expr], alone: bool = True) -> str:
        if len(factors) == 1 and alone:
            return self._print(factors[0])
        written = []
        for k, factor in enumerate(factors, start=1):
            open_ended = (
                isinstance(factor, _OPERATORS) and not self._primed(factor) and k < len(factors)
            )
            is_loose = factor.is_Add or open_ended or self._print(factor).startswith("-")
            text = self._bracketed(factor) if is_loose else self._print(factor)
            written.append(r"\cdot " * bool(k > 1 and STARTS_AS_A_NUMBER.match(text)) + text)
        has_words = any(text.startswith(r"\mathrm") for text in written)
        return (r"\, " if has_words else " ").join(written) or "1"

    def _bracketed(self, expr: Expr) -> str:
        return rf"\left({self._print(expr)}\right)"

    def _is_tall(self, expr: Expr) -> bool:
        is_an_operator = isinstance(expr, _OPERATORS) and not self._primed(expr)
        return is_an_operator or r"\frac" in self._print(expr)

    def _primed(self, expr: Expr) -> str:
        """f′(x), if it is the first derivative of a function with respect to its one argument."""
        call = expr.expr if isinstance(expr, Derivative) else None
        if not (isinstance(call, AppliedUndef) and expr.variables == call.args[:1] == call.args):
            return ""
        name = self.head(call)
        return "" if "^" in name else f"{name}'({self._print(call.args[0])})"

    def _print_Derivative(self, expr: Expr) -> str:
        """With ∂ and not d, since a name may hide the other variables."""
        if primed := self._primed(expr):
            return primed
        order = f"^{{{expr.derivative_count}}}" * (expr.derivative_count != 1)
        by = " ".join(
            rf"\partial {self._print(x)}" + f"^{{{k}}}" * (k != 1) for x, k in expr.variable_count
        )
        if isinstance(expr.expr, AppliedUndef | Symbol | Indexed):
            return rf"\frac{{\partial{order} {self._print(expr.expr)}}}{{{by}}}"
        return rf"\frac{{\partial{order}}}{{{by}}} {self._bracketed(expr.expr)}"

    def _print_Limit(self, expr: Expr) -> str:
        return re.sub(r"\^\\mathrm(\{\{[+-]\}\}|\{[+-]\})", r"^\1", super()._print_Limit(expr))

    def _print_Integral(self, expr: Expr) -> str:
        return super()._print_Integral(expr).replace(r"\int\limits", r"\int")

    def _print_Function(self, expr: Expr, exp: str | None = None) -> str:
        if expr.func == SQUARE_ROOT:
            return rf"\sqrt{{{self._print(expr.args[0])}}}"
        if expr.func == MINUS:
            return "-" + self.product([expr.args[0]], alone=False)
        if expr.func == BETWEEN:
            return r" \leq ".join(map(self._print, expr.args))
        if expr.func == INTEGERS_FROM:
            return (
                rf"{self._print(expr.args[0])} \in \{{{expr.args[1]}, {expr.args[1] + 1}, \dots\}}"
            )
        if type(expr).__name__ == "inf" and isinstance(expr.args[0], ConditionSet):
            x, condition, base = map(self._print, expr.args[0].args)
            return rf"\inf \left\{{{x} \in {base} : {condition}\right\}}"
        if expr.func == _WITHIN:
            x, low, high = map(self._print, expr.args)
            opening, closing = "[]" if expr.args[0].is_integer else "()"
            return rf"{x} \in \left{opening}{low}, {high}\right{closing}"
        if type(expr).__name__ in _HEADS or not (head := self.head(expr)):
            return super()._print_Function(expr, exp)
        inside = ", ".join(self._print(argument) for argument in expr.args)
        call = head + (f"({inside})" if not _TALL.search(inside) else rf"\!\left({inside}\right)")
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_loggamma(self, expr: Expr, exp: str | None = None) -> str:
        call = rf"\ln\Gamma{self._bracketed(expr.args[0])}"
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_polygamma(self, expr: Expr, exp: str | None = None) -> str:
        order, argument = map(self._print, expr.args)
        call = r"\psi" + f"^{{({order})}}" * (order != "0") + rf"\left({argument}\right)"
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_Root(self, root: Root) -> str:
        """A page gives a root a name, unless it varies within a sum or the like."""
        span = self._print(root_in_words(root, False)[1])
        return rf"\inf\left\{{{span} : {self._print(root.residual)} > 0\right\}}"

    def _print_Shape(self, shape: Shape) -> str:
        is_open_ended = shape.function.is_Add or isinstance(shape.function, _OPERATORS)
        function = (self._bracketed if is_open_ended else self._print)(shape.function)
        return f"{function} {self.what_it_does(shape)}"

    def _print_Piecewise(self, cases: Piecewise) -> str:
        rows = (
            rf"\displaystyle {self._print(value)} & "
            + (
                r"\text{otherwise}"
                if when is S.true
                else rf"\text{{if }} {self._print(ascending(when))}"
            )
            for value, when in cases.args
        )
        return r"\begin{cases} " + r" \\[1.5ex] ".join(rows) + r" \end{cases}"

    def _print_LogOp(self, args: Sequence[Basic], char: str) -> str:
        word = r" \text{ and } " if char == r"\wedge" else r" \text{ or } "
        return word.join((self._print if a.is_Relational else self._bracketed)(a) for a in args)


class Plain(StrPrinter):
    """The printer for terminals."""

    def doprint(self, expr: Basic) -> str:
        return super().doprint(as_decimals(expr))

    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _natural_order(expr.as_ordered_terms())

    def _print_Dummy(self, expr: Symbol) -> str:
        return expr.name

    def _print_Function(self, call: Expr) -> str:
        if call.func == BETWEEN:
            return " <= ".join(map(self._print, call.args))
        if call.func == INTEGERS_FROM:
            return f"{self._print(call.args[0])} in {{{call.args[1]}, {call.args[1] + 1}, ...}}"
        if call.func == _WITHIN:
            return ("{} in [{}, {}]" if call.args[0].is_integer else "{} in ({}, {})").format(
                *map(self._print, call.args)
            )
        return (
            f"-({self._print(call.args[0])})"
            if call.func == MINUS
            else super()._print_Function(call)
        )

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
