"""The form of a formula that is exported.

A compiled function falls back on more precision where float64 overflows or cancels. An export
cannot, so the few expressions that would need it at ordinary parameters are rewritten here.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import permutations, product

from sympy import (
    Add,
    And,
    Basic,
    E,
    Eq,
    Expr,
    Function,
    Integral,
    LambertW,
    Mul,
    Piecewise,
    Rational,
    S,
    Sum,
    Symbol,
    Tuple,
    cancel,
    exp,
    expand_power_base,
    factor_terms,
    floor,
    gamma,
    log,
    oo,
    powsimp,
)

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.root import Implicit, LeastInteger, Root
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.special import log1p, log_tail
from symrenew.symbolic.expressions.walking import free_in, has_any, parts_in, swapped, with_each
from symrenew.symbolic.typeset.notation import Plain

from ..compiling.model import Model, model_of
from ..compiling.rewriting.forms import rewritten
from ..inputs.errors import DomainError

_TIE = Rational(1, 2**49)
"""A residual counts as 0 if it is within this share of its terms."""
_MOST_COUNTED = 2**40
"""Past this, that allowance can exceed the residual's change from one integer to the next."""


class wrightomega(Function):
    """W(eˣ), for Lambert's W."""


class loggamma(Function):
    """ln Γ(x). SymPy's own would turn back into Γ(x) inside an exponential."""


def exportable(formula: Formula, name: str) -> Model:
    """The model that is compiled, without the factors that overflow before they are divided."""
    if formula.laws:
        raise DomainError(
            f"{name}: cannot export a formula in the general distribution "
            f"{', '.join(own.name for own in formula.laws)}. Derive it for a named distribution, "
            "as with cycles.life(name, law), or call the compiled function"
        )
    if has_any(Tuple(*formula.conditions), Shape):
        raise DomainError(
            f"{name}: cannot export a condition on a whole range, such as that a function is "
            "increasing. Call the compiled function, which tests it"
        )
    model = model_of(formula, name).for_floats()

    def changed(expr: Basic) -> Basic:
        if model.counters and model.counters[1] in free_in(expr):
            length, index = model.counters  # a condition on every entry of the lists
            expr = Eq(Sum(Piecewise((0, expr), (1, True)), (index, 1, length)), 0, evaluate=False)
        return rewritten(rewritten(expr, _with_quotients_raised), _with_log_gammas)

    return replace(
        model,
        expr=changed(model.expr),
        given=tuple(map(changed, model.given)),
        finite_if=tuple(map(changed, model.finite_if)),
        readable={changed(c): model.readable[c] for c in model.given},
    )


def statement(model: Model, condition: Basic) -> str:
    """One of the given conditions, as the formula states it."""
    return Plain().doprint(model.readable[condition])


def with_roots(expr: Basic, wanted: Basic = S.true) -> Basic:
    """With each implicit part as a ``Root``, whose start is NaN wherever it is not ``wanted``."""

    def started(root: Root) -> Root:
        start = scale(root.residual, root.unknown) if root.start == 0 else root.start
        if wanted is not S.true:
            start = Piecewise((start, wanted), (S.NaN, True), evaluate=False)
        residual = rewritten(root.residual, _with_growth_cancelled)
        return Root(residual, root.unknown, root.lower, root.upper, start)

    expr = with_each(expr, LambertW, _lambert)
    return with_each(with_each(expr, LeastInteger, _least), Root, started)


def _with_quotients_raised(node: Basic) -> Basic:
    """(T/η)ᵏ for Tᵏ/ηᵏ, which overflows with lives in hours."""
    if not node.is_Mul:
        return node
    bases, rest = defaultdict(list), []
    for factor in node.args:
        if factor.is_Pow and factor.base.is_positive and not factor.exp.is_Rational:
            way = -1 if factor.exp.could_extract_minus_sign() else 1
            bases[way * factor.exp].append(factor.base**way)
        else:
            rest.append(factor)
    if all(len(group) == 1 for group in bases.values()):
        return node
    return Mul(*rest, *(Mul(*group) ** power for power, group in bases.items()))


def _with_log_gammas(node: Basic) -> Basic:
    """Γ(n)/Γ(n + a) by logarithms, since either overflows past n = 170."""
    powers = dict(factor.as_base_exp() for factor in node.args) if node.is_Mul else {}
    calls = {b: e for b, e in powers.items() if isinstance(b, gamma) and b.args[0].is_positive}
    if len(calls) < 2:
        return node
    rest = (factor for factor in node.args if factor.as_base_exp()[0] not in calls)
    total = Add(*(power * loggamma(*call.args) for call, power in calls.items()))
    return Mul(*rest, exp(total))


def _with_growth_cancelled(node: Basic) -> Basic:
    """1/(1 + eᵇ⁻ᵃ) for eᵃ/(eᵃ + eᵇ), which is ∞/∞ when a search for a root goes far out."""
    for top, bottom in permutations(node.args if node.is_Mul else (), 2):
        if isinstance(top, exp) and bottom.is_Pow and bottom.exp == -1 and bottom.base.is_Add:
            terms = [powsimp(term / top, combine="exp") for term in bottom.base.args]
            if any(not term.has(exp) for term in terms):
                return node / top / bottom / with_each(Add(*terms), exp, factor_terms)
    return node


def _lambert(call: LambertW) -> Expr:
    x = call.args[0]
    if call.args[1:] == (-1,):
        # SciPy's lower branch loses its digits near −1/e. With W = −1 − u, the equation for W is
        # u − ln(1 + u) = −ln(−e·x).
        share, u = -E * x, Symbol("_u", positive=True)
        gap = cancel(share - 1) if share.is_rational_function() else share - 1
        level = Piecewise((log1p(gap), 2 * share > 1), (log(share), True), evaluate=False)
        value = -1 - Root(log_tail(u) + level, u, 0, oo, 1)
        return Piecewise((value, And(share > 0, gap <= 0)), (S.NaN, True), evaluate=False)
    growth = [f for f in Mul.make_args(x) if isinstance(f, exp) and not f.is_number]
    if call.args[1:] or not growth:
        return call
    weight = x / growth[0]
    value = wrightomega(growth[0].exp + log(weight))
    return Piecewise((value, weight > 0), (call, True))


def _least(node: LeastInteger) -> Expr:
    """The least integer is the place at which a step function changes its sign."""
    x = Symbol(node.unknown.name + "_real", positive=True)
    residual = node.residual + _TIE * Add(*map(abs, Add.make_args(node.residual)))
    root = Root(
        swapped(residual, {node.unknown: floor(x)}), x, node.lower, node.upper, node.lower + 1
    )
    is_sure = (root < _MOST_COUNTED) | Eq(root, node.upper, evaluate=False)
    return Piecewise((floor(root, evaluate=False), is_sure), (S.NaN, True), evaluate=False)


def scale(expr: Expr, variable: Symbol) -> Expr:
    """About the least value of the variable at which a function in the expression changes much.

    A search or a quadrature starts there, since the expression may overflow or cancel far away.
    If it has only powers of the variable, it has no such scale and any value will do.
    """
    variables = {variable, *(x for part in parts_in(expr, Integral) for x in part.variables)}
    arguments = {call.args[-1] for call in parts_in(expr, Function)}
    places = set()
    for argument, x in product(arguments, variables):
        if not isinstance(argument, Expr) or x not in free_in(argument):
            continue
        if slope := argument.coeff(log(x)):
            places.add(exp(-argument.coeff(log(x), 0) / slope))
        for term in Add.make_args(argument):
            weight, rest = expand_power_base(term).as_independent(x, as_Add=False)
            if (power := rest.as_base_exp())[0] == x:
                places.add(abs(weight) ** (-1 / power[1]))
    known = free_in(expr) - {variable}
    usable = [p for p in places if free_in(p) <= known and not has_any(p, Implicit)]
    return 1 / Add(*(1 / place for place in usable)) if usable else S.One
