"""Proving a sign by a change of variables that builds in the conditions, and then by factoring.

Every ``True`` here is exact. ``False`` only means that no proof was found.
"""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import product

from sympy import (
    Add,
    And,
    Basic,
    Derivative,
    Dummy,
    Eq,
    Expr,
    Function,
    Indexed,
    Integral,
    Limit,
    Max,
    Min,
    Mul,
    Ne,
    Or,
    Pow,
    S,
    Subs,
    Sum,
    Symbol,
    Tuple,
    binomial,
    exp,
    expand,
    log,
    oo,
)
from sympy.core.relational import Relational

from ..expressions.binding import canonical, opened, replaced, substituted
from ..expressions.relations import at_most, gap, is_inequality, is_strict, less, negated
from ..expressions.root import Root
from ..expressions.shapes import Shape
from ..expressions.special import spelled_out
from ..expressions.walking import (
    BINDERS,
    differentiated,
    free_in,
    has_any,
    parts_in,
    rebuilt,
    swapped,
)
from .charts import charts, solved
from .domain import Domain
from .factoring import as_monomials
from .numerics.breakpoints import is_linear
from .numerics.search import is_refuted
from .polynomials import factored, shows_positive
from .settled import is_settled

_OPAQUE = (Function, Indexed, Derivative, Subs, Limit, Root, Min, Max, *BINDERS)
_MOST_CONDITIONS = 6


def is_plainly_positive(expr: Expr, domain: Domain, strictly: bool = True) -> bool:
    """Whether ``expr`` > 0, or ≥ 0, by algebra alone."""
    if is_settled(expr, strictly):
        return True
    related = _telling(domain.about(expr), free_in(expr))
    own = tuple(c for c in related if free_in(c) <= free_in(expr))
    return any(
        _by_charts(expr, conditions, strictly) for conditions in dict.fromkeys([own, related])
    )


def plain_sign(expr: Expr, domain: Domain) -> int:
    """+1 or −1, or 0 if algebra does not settle it."""
    return next((sign for sign in (1, -1) if is_plainly_positive(sign * expr, domain)), 0)


def plainly(condition: Basic, domain: Domain) -> bool:
    if condition is S.true or condition in domain.conditions:
        return True
    if isinstance(condition, And | Or):
        parts = (plainly(part, domain) for part in condition.args)
        return all(parts) if isinstance(condition, And) else any(parts)
    if is_inequality(condition):
        return (
            condition.lts is -oo
            or condition.gts is oo
            or is_plainly_positive(gap(condition), domain, is_strict(condition))
        )
    if isinstance(condition, Eq):
        return factored(substituted(gap(condition), solved(domain.conditions))) == 0
    if not isinstance(condition, Ne):
        return False
    known = {
        f
        for c in domain.about(condition)
        if isinstance(c, Ne) or is_strict(c)
        for f in bases(gap(c))
    }
    return all(
        part.is_nonzero or part in known or -part in known or plain_sign(part, domain)
        for part in bases(gap(condition))
    )


def is_plainly_excluded(condition: Basic, domain: Domain) -> bool:
    if isinstance(condition, Shape):
        return False
    return condition is S.false or plainly(negated(condition), domain)


def bases(expr: Expr) -> list[Expr]:
    """The factors of the numerator, without their powers."""
    parts = Mul.make_args(factored(expr))
    kept = (part for part in parts if not (part.is_Pow and part.exp.is_negative))
    return [part.base if part.is_Pow and part.exp.is_positive else part for part in kept]


def opaque_parts(expr: Basic) -> list[Expr]:
    """The outermost parts that algebra can only treat as unknown numbers."""
    if isinstance(expr, _OPAQUE) and not isinstance(expr, exp | log):
        return [expr]
    return list(dict.fromkeys(part for arg in expr.args for part in opaque_parts(arg)))


def abstracted(expr: Expr, conditions: Sequence[Basic]) -> tuple[Expr, list[Basic]]:
    """With a real symbol for each opaque part, signed if a condition gives its sign outright."""
    values = solved(conditions)
    expr, *kept = (
        _standard(replaced(statement, values))
        for statement in (expr, *filter(is_inequality, conditions))
    )
    whole = Tuple(expr, *kept)
    unreal = [symbol for symbol in parts_in(whole, Symbol) if symbol.is_real is None]
    names = {}
    for part in [*opaque_parts(whole), *unreal]:
        signs = {"real": True, "integer": (part.is_Atom and part.is_integer) or None}
        if not has_any(part, *BINDERS):
            signs |= {name: True for name in _SIGNS if getattr(part, f"is_{name}")}
        elif isinstance(part, Integral | Sum) and _is_of_something_positive(part):
            signs["positive"] = True
        if isinstance(part, binomial) and _is_a_count(part, kept):
            signs["positive"] = True
        for condition in kept:
            if gap(condition) in (part, -part):
                signs[_SIGNS[2 * (gap(condition) != part) + is_strict(condition)]] = True
        names[part] = _stand_in(part, tuple(signs.items()) if _consistent(signs) else ())
    return swapped(expr, names), [
        c.func(*(swapped(side, names) for side in c.args), evaluate=False) for c in kept
    ]


_SIGNS = ("nonnegative", "positive", "nonpositive", "negative")


@lru_cache(maxsize=8192)
def _stand_in(part: Expr, signs: tuple[tuple[str, bool | None], ...]) -> Symbol:
    """A symbol for an opaque part. It is the same on each call, so that cached results apply."""
    return Dummy("q", **{"real": True, **dict(signs)})


def _is_of_something_positive(node: Integral | Sum) -> bool:
    body, _, lower, upper = opened(node)
    if isinstance(node, Integral):
        return bool((upper - lower).is_extended_positive) and is_settled(body, True)
    has_terms = upper.is_finite and (upper - lower).is_nonnegative
    factors = Mul.make_args(body)
    return bool(has_terms) and all(is_settled(f, True) or _is_a_gain_in_a_power(f) for f in factors)


def _is_a_gain_in_a_power(expr: Expr) -> bool:
    """Whether it is aᵏ − bᵏ with a > b ≥ 0 and k > 0, however SymPy has split the powers."""
    terms = sorted(Add.make_args(expr), key=lambda term: term.could_extract_minus_sign())
    weight, power = terms[0].as_independent(*free_in(terms[0]), as_Add=False)
    a, k = power.as_base_exp()
    if len(terms) != 2 or not (weight.is_positive and is_settled(k, True)):
        return False
    number, rest = (-terms[1] / weight).as_independent(*free_in(terms[1]), as_Add=False)
    pairs = [part.as_base_exp() for part in Mul.make_args(rest)]
    if not (
        number.is_positive and all(own == k and _is_never_negative(base) for base, own in pairs)
    ):
        return False
    root = (number**k.q) ** (S.One / k.p) if k.is_Rational else number ** (1 / k)
    return is_settled(expand(a - root * Mul(*(base for base, _ in pairs))), True)


def _is_never_negative(expr: Expr) -> bool:
    if isinstance(expr, Sum):  # SymPy would count the terms of a range that may be reversed
        body, _, lower, upper = opened(expr)
        return bool((upper - lower + 1).is_nonnegative) and is_settled(body, False)
    return is_settled(expr, False) or (expr.is_Mul and all(map(_is_never_negative, expr.args)))


def _is_a_count(call: binomial, conditions: Sequence[Basic]) -> bool:
    n, k = call.args
    is_within = any(is_settled(n - k - gap(c), strictly=False) for c in conditions)
    return bool(k.is_integer and k.is_nonnegative and is_within)


def _consistent(signs: dict[str, bool | None]) -> bool:
    return not (signs.keys() & _SIGNS[:2] and signs.keys() & _SIGNS[2:])


def _standard(statement: Basic) -> Basic:
    if isinstance(statement, Relational):
        return statement.func(*map(_standard, statement.args), evaluate=False)
    return canonical(spelled_out(statement))


@lru_cache(maxsize=8192)
def _telling(conditions: tuple[Basic, ...], symbols: frozenset[Basic]) -> tuple[Basic, ...]:
    """The conditions, without those that one free symbol can always meet by being large enough."""
    for condition in filter(is_inequality, conditions):
        others, excess = tuple(c for c in conditions if c != condition), gap(condition)
        for x in free_in(condition) - symbols - free_in(Tuple(*others)):
            if (
                x.is_Symbol
                and x.is_positive
                and is_linear(excess, x)
                and is_settled(differentiated(excess, x))
            ):
                return _telling(others, symbols)
    return conditions


@lru_cache(maxsize=8192)
def _by_charts(expr: Expr, conditions: tuple[Basic, ...], strictly: bool) -> bool:
    expr, kept = abstracted(expr, conditions)
    if is_settled(expr, strictly):
        return True
    if expr.has(oo, -oo, S.NaN, S.ComplexInfinity):
        return False
    kept = [c for c in Domain(tuple(kept)).about(expr) if not is_settled(gap(c), is_strict(c))]
    if is_refuted((less if strictly else at_most)(0, expr), kept):
        return False
    found = []
    for chart in charts(kept[:_MOST_CONDITIONS]):
        if shows_positive(_with_ranges(expr, chart.forward), strictly):
            return True
        found.append(chart.forward)
    is_rational = not has_any(expr, exp, log) and all(p.exp.is_Integer for p in parts_in(expr, Pow))
    return not is_rational and any(
        _shows_in_monomials(swapped(expr, chart), strictly) for chart in found[:2]
    )


def _shows_in_monomials(expr: Expr, strictly: bool) -> bool:
    """Whether the sign shows once related powers and exponentials are written in common symbols."""
    monomials, logarithms = as_monomials(expr)
    ranges = {name: _exponential(exponent) or name for name, exponent in logarithms.items()}
    return shows_positive(expr, strictly) or shows_positive(
        _with_ranges(monomials, ranges), strictly
    )


def _signed_symbol(expr: Expr) -> Expr | None:
    """A new symbol, or its negative, with the sign that ``expr`` shows."""
    for strictly, sign in product((True, False), (1, -1)):
        if shows_positive(sign * expr, strictly):
            return sign * (Dummy(positive=True) if strictly else Dummy(nonnegative=True))
    return None


def _exponential(exponent: Expr) -> Expr | None:
    """An expression in a new symbol with the range of exp(exponent), if that has a sign."""
    size = _signed_symbol(exponent)
    return size and (1 + size if size.is_Symbol else 1 / (1 - size))


def _with_ranges(expr: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """At these values, with a symbol of the same range for each exponential, power and logarithm.

    They are never built, since SymPy would spend most of the time on their signs.
    """

    @cache
    def stand_in(kind: type, *parts: Expr) -> Expr:
        if kind is exp:
            return _exponential(parts[0]) or Dummy(positive=True)
        if not shows_positive(parts[0], True):
            is_root = (
                kind is Pow and shows_positive(parts[0], False) and shows_positive(parts[1], True)
            )
            return Dummy(nonnegative=True) if is_root else Dummy()
        logarithm = _signed_symbol(parts[0] - 1)
        if kind is log:
            return logarithm or Dummy(real=True)
        return (logarithm and _exponential(logarithm * parts[1])) or Dummy(positive=True)

    @cache
    def visit(node: Expr) -> Expr:
        if not node.args or node.is_number:
            return values.get(node, node)
        parts = [visit(part) for part in node.args]
        if isinstance(node, exp | log) or (node.is_Pow and not node.exp.is_Integer):
            return stand_in(node.func, *map(factored, parts))
        return rebuilt(node, parts)

    return visit(expr)
