"""A formula's expression, put into the form that every arithmetic compiles."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from inspect import signature

from sympy import (
    ITE,
    Abs,
    And,
    Basic,
    Derivative,
    DiracDelta,
    Dummy,
    Eq,
    Expr,
    Function,
    I,
    Integral,
    Max,
    Min,
    Or,
    Piecewise,
    Pow,
    S,
    Subs,
    Sum,
    Symbol,
    arg,
    atan2,
    conjugate,
    expand,
    im,
    log,
    re,
    sqrt,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.binding import is_endless, outermost
from symrenew.symbolic.expressions.decimals import Decimal
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.special import Defined, expm1, exprel
from symrenew.symbolic.expressions.walking import differentiated, with_each

from .definitions import DEFINITIONS, Numeric, by_values
from .series import by_components, term_by_term

_HIGHEST_DEGREE = 64
_OF_PARTS = {
    re: lambda x, y: x,
    im: lambda x, y: y,
    conjugate: lambda x, y: x - I * y,
    Abs: lambda x, y: sqrt(x**2 + y**2),
    arg: lambda x, y: atan2(y, x),
}


class HighExponent(Decimal):
    """An integer exponent that SymPy does not treat as a polynomial's degree.

    To answer any question about x¹⁰⁰⁰⁰⁰⁰⁰ + x, SymPy may look for its real roots.
    """

    is_integer = True


def prepared(expr: Basic) -> Basic:
    """In real numbers, and in the functions that have numeric versions."""
    expr = rewritten(expr, _plainer)
    if isinstance(expr, Expr) and expr.has(I) and (parts := _real_and_imaginary(expr)):
        return parts[0] if parts[1] == 0 else Piecewise((parts[0], Eq(parts[1], 0, evaluate=False)))
    return expr


def slope(expr: Expr, x: Symbol) -> Expr:
    """The derivative between the jumps."""
    return prepared(with_each(differentiated(expr, x), DiracDelta, lambda _: S.Zero))


def spelled_out(expr: Basic) -> Basic:
    """Without the functions that exist for the sake of float64."""

    def spelled(node: Basic) -> Basic:
        if isinstance(node, exprel):
            (x,) = node.args
            return Piecewise((1, Eq(x, 0, evaluate=False)), (expm1(x) / x, True), evaluate=False)
        return node.definition(*node.args) if isinstance(node, Defined) else node

    return rewritten(expr, spelled)


def rewritten(expr: Basic, rule: Callable[[Basic], Basic]) -> Basic:
    """With the rule applied from the inside out until nothing changes, and no condition decided."""

    @cache
    def visit(node: Basic) -> Basic:
        if isinstance(node, Shape):
            return node
        parts = tuple(map(visit, node.args))
        if parts == node.args:
            new = rule(node)
        elif isinstance(node, Relational | And | Or | Piecewise | Min | Max):
            new = node.func(*parts, evaluate=False)
        else:
            new = rule(node.func(*parts))
        return node if new == node else visit(new)

    return visit(expr)


def _plainer(node: Basic) -> Basic:
    if node.is_Pow and node.exp.is_Integer and abs(node.exp) > _HIGHEST_DEGREE:
        return node.base ** (HighExponent(abs(node.exp)) * (1 if node.exp > 0 else -1))
    if node.is_Pow and node.base.has(I) and (parts := _real_and_imaginary(node.base)):
        return parts[0] ** node.exp if parts[1] == 0 else node
    if isinstance(node, Integral) and (swapped := term_by_term(node)) != node:
        return swapped
    if isinstance(node, Integral):
        return _with_poles_at_zero(node)
    if isinstance(node, Sum) and is_endless(node):
        return by_components(node)
    if isinstance(node, Derivative):
        return _differentiated(node)
    if isinstance(node, Subs) and not node.has(Derivative):
        return node.expr.xreplace(dict(zip(node.variables, node.point, strict=True)))
    if isinstance(node, ITE):
        return node.to_nnf(simplify=False)
    if node.func in _OF_PARTS:
        if node.has(I):
            parts = _real_and_imaginary(node.args[0])
            return _OF_PARTS[node.func](*parts) if parts else node
        # Abs and im stay, so that an argument which is not real is noticed.
        return node if node.func in (Abs, im) else _OF_PARTS[node.func](node.args[0], 0)
    define = DEFINITIONS.get(type(node).__name__)
    if define and (type(node).__module__ or "").startswith("sympy.") and _takes(define, node):
        return define(*node.args)
    return node


def _takes(define: Callable[..., Expr], node: Basic) -> bool:
    try:
        signature(define).bind(*node.args)
    except TypeError:
        return False
    return not isinstance(node, AppliedUndef)


def _differentiated(node: Derivative) -> Expr:
    """SymPy leaves a derivative undone where it knows no formula, as by a function's order."""
    call = node.expr
    if call.has(AppliedUndef) or not all(
        x.is_Symbol and n.is_Integer for x, n in node.variable_count
    ):
        return node
    if isinstance(call, Function) and not isinstance(call, Numeric | Piecewise | Defined):
        call = by_values(call.func)(*call.args)
    return call.diff(*node.variables)


def _real_and_imaginary(expr: Expr) -> tuple[Expr, Expr] | None:
    """Given that every part without i is real. None if i is inside a special function."""
    names: dict[Expr, Symbol] = defaultdict(lambda: Dummy(real=True))

    def hidden(node: Basic) -> Basic:
        if not node.args:
            return node
        if node.has(I) or not isinstance(node, Expr):
            return node.func(*map(hidden, node.args))
        return names[node]

    parts = hidden(expr).as_real_imag()
    if any(part.has(I) for part in parts):
        return None
    real, imaginary = (part.xreplace({name: e for e, name in names.items()}) for part in parts)
    return rewritten(real, _plainer), rewritten(imaginary, _plainer)


def _with_poles_at_zero(node: Integral) -> Expr:
    """Measure from an end at which the integrand may be infinite: only near 0 are floats dense."""
    body, x, lower, upper = outermost(node)
    bases = {power.base for power in body.atoms(Pow) if not power.exp.is_nonnegative}
    bases |= {call.args[0] for call in body.atoms(log)}

    def opened(base: Expr, place: Expr) -> Expr:
        return expand(base.xreplace({x: place}), power_base=False, power_exp=False, log=False)

    bases = {base for base in bases if x in base.free_symbols and base.count_ops() < 12}
    ends = [end for end in (lower, upper) if end != 0 and not end.is_infinite]
    poles = [base for base in bases for end in ends if opened(base, end) == 0]
    if not poles:
        return node
    t = Dummy("t", real=True)
    sides = [(end, side) for end, side in ((lower, 1), (upper, -1)) if not end.is_infinite]
    length = (upper - lower) / 2 if len(sides) == 2 else upper if upper.is_infinite else -lower
    total = S.Zero
    for end, side in sides:
        place = end + side * t
        moved = body.xreplace({x: place} | {base: opened(base, place) for base in poles})
        total += Integral(moved, (t, 0, length))
    return total
