"""The steps from a ratio to the turn of its first-order condition."""

from dataclasses import dataclass, replace
from itertools import count

from sympy import (
    Add,
    Derivative,
    Eq,
    Expr,
    Function,
    Mul,
    Piecewise,
    S,
    Sum,
    Symbol,
    Tuple,
    count_ops,
    exp,
    expand,
    gamma,
    gammasimp,
    oo,
    powsimp,
)
from sympy.core.function import AppliedUndef

from ...distributions.general import at
from ...expressions.binding import is_endless, substituted
from ...expressions.relations import at_most, equal, negated
from ...expressions.root import Implicit
from ...expressions.shapes import Shape
from ...expressions.walking import BINDERS, free_in, parts_in
from ...proving.algebra import plain_sign, plainly
from ...proving.calculus import carried_out
from ...proving.domain import Domain
from ...proving.polynomials import factored
from ...proving.prover import BRIEFLY, proves
from ...proving.turning import Turn
from ..ledger import letters_in
from ..toolbox import Derivation
from .marginal import Marginal, collected, marginal, may_jump
from .ratio import Ratio
from .turning import USE_SOLVE, Hypotheses, hypotheses, turn_of

_OUTSIDE = (
    "the theorem does not cover these values, as where the marginal cost is not monotone: "
    "use cycles.solve"
)


@dataclass(frozen=True)
class Solved:
    d: Derivation
    """With the steps up to the condition. Each result goes on from a copy."""
    ratio: Ratio
    found: Marginal
    known: Hypotheses
    turn: Turn
    condition: Expr
    """Q, with the named laws in it."""
    Q: Expr
    """Its name."""
    start: Expr | None
    """Its value at the lower end, if the length starts from 0."""

    @property
    def best(self) -> Symbol:
        return Symbol(f"{self.ratio.decision.name}_star")

    @property
    def least(self) -> Expr:
        return Function(self.ratio.letter)(self.best)

    @property
    def roots(self) -> dict[Expr, Expr]:
        """A root in another measure of age goes by its own name."""
        inner = (
            r
            for r in parts_in(self.turn.place, Implicit)
            if r.unknown.name != self.ratio.decision.name
        )
        return {Symbol(f"{root.unknown.name}_star"): root for root in inner}

    @property
    def outside(self) -> str:
        return _OUTSIDE * bool(self.found.grows_if or self.known.given or self.turn.needs)

    def state_the_turn(self, d: Derivation, is_unique: bool, place: Expr | None = None) -> None:
        reason = f"So the optimum is where {self.Q.name} turns positive"
        if self.ratio.decision.is_integer:
            reason = f"So the optimum is the first number at which {self.Q.name} is not negative"
        place = self.turn.place if place is None else place
        is_unique = is_unique and not may_jump(self.condition, self.ratio.decision)
        d._by_rule(reason, equal(self.best, place), is_unique=is_unique)


def solved(d: Derivation, ratio: Ratio) -> Solved:
    x, ratio = ratio.decision, _with_sums_closed(d, ratio)
    found = marginal(ratio, range_of(d, ratio), d._ledger.general_laws)
    d._ledger.assume(found.grows_if, USE_SOLVE)
    m, Q = (Function(name)(x) for name in _new_letters(d, ratio))
    _state_the_condition(d, ratio, found, m, Q)
    start = _start(d, ratio, found)
    if starts_below := start is not None and proves(at_most(start, 0), d.domain, BRIEFLY):
        d._by_rule("It starts from", equal(Q.func(ratio.lower), start))
    if (narrow := _within_the_support(d, ratio, found, starts_below)).lower != ratio.lower:
        reason = "It stays so until failures begin, so that the optimum is no earlier"
        d._by_rule(reason, at_most(narrow.lower, Symbol(f"{x.name}_star")))
    ratio, starts_below = narrow, starts_below and narrow.lower == ratio.lower
    start = start if starts_below or ratio.lower == 0 else None
    known = hypotheses(ratio, found, starts_below, d.domain, range_of(d, ratio))
    _assume(d, known.given)
    condition = named(d, ratio, found.condition)
    if x not in free_in(level := factored(condition.replace(exp, lambda u: exp(expand(u))))):
        condition = level if x in free_in(factored(condition)) else condition
    if condition != found.condition:
        d._by_rule("With the laws of the model, it is", equal(Q, condition))
    turn = turn_of(condition, ratio, known, start, d.domain.where(*known.finite_if))
    _assume(d, turn.needs)
    return Solved(d, ratio, found, known, turn, condition, Q, start)


def range_of(d: Derivation, ratio: Ratio) -> Domain:
    return d.domain.between(ratio.decision, ratio.lower, ratio.upper)


def at_place(d: Derivation, ratio: Ratio, expr: Expr, place: Expr) -> Expr:
    value = at(expr, ratio.decision, place, d._ledger.general_laws)
    return min(value, factored(value), key=count_ops)


def named(d: Derivation, ratio: Ratio, expr: Expr) -> Expr:
    """With the model's own laws, and its integrals done."""
    if ratio.laws.functions or expr.has(AppliedUndef):
        value = ratio.laws.put_in(expr, range_of(d, ratio))
    else:
        value, needs = carried_out(expr, range_of(d, ratio))
        value = expr if needs else value
    has_ratios = ratio.decision.is_integer and value.has(gamma) and not value.has(*BINDERS)
    return (
        Add(*(gammasimp(powsimp(term)) for term in Add.make_args(value))) if has_ratios else value
    )


def is_wild(expr: Expr) -> bool:
    """Whether infinity stands in it as a number, and not just as a limit or an argument."""
    if isinstance(expr, AppliedUndef):
        return expr.args[0] is not oo and expr.args[0].has(oo, S.NaN)
    if isinstance(expr, BINDERS):
        return is_wild(expr.function) or any(low.has(oo) for _, low, _ in expr.limits)
    return expr in (oo, -oo, S.NaN, S.ComplexInfinity) or any(map(is_wild, expr.args))


def _assume(d: Derivation, conditions: tuple[Expr, ...]) -> None:
    """A search for values at which a costly shape holds would take minutes."""
    costly = [c for c in conditions if isinstance(c, Shape) and c.has(*BINDERS)]
    d._ledger.assume([c for c in conditions if c not in costly], USE_SOLVE)
    d._ledger.domain = d.domain.where(*costly)


def _within_the_support(d: Derivation, ratio: Ratio, found: Marginal, starts_below: bool) -> Ratio:
    """Where m follows a hazard, the ratio is constant or infinite once that law has ended."""
    first, last = ratio.laws.support(found.core) or (ratio.lower, ratio.upper)
    is_flat_at_first = starts_below and ratio.lower == 0 and not S(found.cost).has(*BINDERS)
    ends_first = ratio.upper is oo or plainly(at_most(last, ratio.upper), d.domain)
    lower = first if is_flat_at_first and ends_first else ratio.lower
    return replace(ratio, lower=lower, upper=last if ends_first else ratio.upper)


def _with_sums_closed(d: Derivation, ratio: Ratio) -> Ratio:
    """Sums over the periods of a real decision hide the marginal cost, unless a law closes them."""
    x, sides = ratio.decision, Tuple(ratio.cost, ratio.length)
    if x.is_integer or not any(map(is_endless, parts_in(sides, Sum))):
        return ratio
    closed = Tuple(*(named(d, ratio, side) for side in sides))
    if closed.has(Sum):
        return ratio
    for cases in parts_in(closed, Piecewise):  # rates that happen to be equal
        if all(isinstance(condition, Eq) for _, condition in cases.args[:-1]):
            d.assume(*(negated(condition) for _, condition in cases.args[:-1]))
            closed = closed.xreplace({cases: cases.args[-1].expr})
    closed = closed.replace(exp, lambda power: Mul(*map(exp, Add.make_args(expand(power)))))
    divisors = Mul.make_args(factored(closed[1]).as_numer_denom()[1])
    below = Mul(*(part for part in divisors if part.is_Add and part.has(x)))
    largest = max(Add.make_args(expand(below)), key=count_ops).as_independent(exp, as_Add=False)[1]
    scale = plain_sign(below, range_of(d, ratio)) * below / largest or S.One
    cost, length = (collected(factored(scale * side), x) for side in closed)
    reason = "Put in the laws of the model, and multiply above and below by a positive factor"
    d._by_rule(reason, equal(ratio.cost / ratio.length, Mul(cost, 1 / length, evaluate=False)))
    return replace(ratio, cost=cost, length=length)


def _state_the_condition(d: Derivation, ratio: Ratio, found: Marginal, m: Expr, Q: Expr) -> None:
    x, D = ratio.decision, ratio.length
    moves = f"rises from {x} to {x} + 1" if x.is_integer else f"rises with {x}"
    if found.cost is None:
        d._by_rule(f"The ratio {moves} where this is positive", equal(Q, found.condition))
        return
    if x.is_integer:
        reason = "With one more, the cost grows by this much for each unit of the length"
        slope = equal(Q.func(x + 1) - Q, (m.func(x + 1) - m) * substituted(D, {x: x + 1}))
    else:
        reason = "The slope of the cost over that of the length is the marginal cost"
        slope = equal(Derivative(Q, x), Derivative(m, x) * D)
    d._by_rule(reason, equal(m, found.cost))
    reason = f"The ratio {moves} where {m.name} exceeds it, that is where this is positive"
    d._by_rule(reason, equal(Q, found.condition))
    d._by_rule(f"That moves as {m.name} does, since", slope)


def _start(d: Derivation, ratio: Ratio, found: Marginal) -> Expr | None:
    """What Q is at the lower end, if the length starts from 0. A monotone m times it does too."""
    length, cost = (at_place(d, ratio, side, ratio.lower) for side in (ratio.length, ratio.cost))
    is_known = length == 0 and not (ratio.decision.is_integer or is_wild(cost))
    return -cost if is_known and found.cost is not None else None


def _new_letters(d: Derivation, ratio: Ratio) -> tuple[str, str]:
    taken = letters_in(Tuple(ratio.cost, ratio.length, *(step.equation for step in d.steps)))
    taken |= {
        law.renewal_density for law in d._ledger.general_laws if law.renewal_function in taken
    }
    m, Q = (
        next(name for k in count() for x in letters if (name := f"{x}{k or ''}") not in taken)
        for letters in ("mcg", "QG")
    )
    return m, Q
