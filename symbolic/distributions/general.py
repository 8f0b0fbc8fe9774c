"""The general lifetime: a survival function R and a hazard h, of which only the model is known."""

from collections.abc import Sequence

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Function,
    Integral,
    Lambda,
    Mul,
    Pow,
    S,
    Sum,
    Symbol,
    Tuple,
    exp,
    expand,
    factorial,
    lowergamma,
    oo,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import outermost, outside_binders, substituted
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.names import letters_in
from ..expressions.relations import at_most, equal, less
from ..expressions.shapes import falls
from ..expressions.walking import free_in, parts_in, rebuilt
from ..proving.domain import Fact
from .distribution import AGE, Law

_ANY_AGE = Dummy("t", nonnegative=True)
_ENDS = {S.Zero: S.Zero, oo: oo}


def is_general(survival: Expr) -> bool:
    return isinstance(survival, AppliedUndef) and survival.args == (AGE,)


def general(survival: AppliedUndef) -> Law:
    """The hazard of R is called h, and that of any other S is called h_S."""
    name = "h" if survival.name == "R" else f"h_{survival.name}"
    return Law(Lambda(AGE, survival), rate=Lambda(AGE, Function(name, real=True)(AGE)))


def hazard_defined(distribution: Law, age: Expr) -> Expr:
    return equal(Derivative(distribution.survival(age), age), -distribution.density(age))


def at(expr: Expr, x: Symbol, place: Expr, distributions: Sequence[GeneralDistribution]) -> Expr:
    """At a place that may be 0 or ∞, with the values that the distributions' functions have there.

    exp(−H) becomes R.
    """
    values = {}
    for distribution in distributions:
        values[distribution.survival] = {S.Zero: S.One, oo: S.Zero}
        values |= dict.fromkeys(
            (distribution.cumulative_hazard, distribution.renewal_function), _ENDS
        )

    survivals = {
        distribution.cumulative_hazard: distribution.survival for distribution in distributions
    }

    hazards = {distribution.hazard for distribution in distributions}

    def known(node: Basic) -> Basic:
        if not node.args:
            return place if node == x else node
        if isinstance(node, Derivative) or x in getattr(node, "bound_symbols", ()):
            return substituted(node, {x: place})
        if place is oo and isinstance(node, Integral) and x in free_in(node.limits[-1][1]):
            body, t, start, end = outermost(node)
            if end is oo and x not in free_in(body):  # the tail of a convergent integral
                return S.Zero
            onward = known(expand(substituted(body, {t: start + t}), power_exp=False))
            weight, rest = onward.as_independent(t, as_Add=False)
            rest = Integral(rest, (t, 0, known(expand(end - start))))
            return (
                weight
                if weight == 0
                else weight * (rest if rest.has(AppliedUndef) else rest.doit())
            )
        parts = [known(part) for part in node.args]
        if node.is_Mul and _is_indeterminate(
            dict(zip(node.args, parts, strict=True)), distributions
        ):
            return S.NaN
        if node.is_Add and _unbounded_calls(Tuple(*parts), hazards) - _unbounded_calls(
            Add(*parts), hazards
        ):
            return S.NaN  # it may be ∞ − ∞
        if isinstance(node, AppliedUndef):
            return values.get(node.name, {}).get(parts[0], node.func(*parts))
        if isinstance(node, lowergamma) and parts[1] is oo:
            return factorial(parts[0] - 1)
        if isinstance(node, Integral | Sum) and parts[0] == 0:
            return S.Zero
        if isinstance(node, Sum) and len(parts) == 2 and not parts[0].has(parts[1][0]):
            return parts[0] * (parts[1][2] - parts[1][1] + 1)
        if isinstance(node, Integral) and parts[-1][1] == parts[-1][2]:
            return S.Zero
        if isinstance(node, Integral) and parts[1:] == [(parts[1][0], 0, oo)]:
            totals = (
                _over_a_whole_life(parts[0], parts[1][0], distribution)
                for distribution in distributions
            )
            return next(filter(None, totals), rebuilt(node, parts))
        if isinstance(node, exp) and (spent := -parts[0]).func.__name__ in survivals:
            return Function(survivals[spent.name], positive=True)(*spent.args)
        return rebuilt(node, parts)

    return known(expr)


def _unbounded_calls(expr: Basic, hazards: set[str]) -> set[Expr]:
    """The unknown functions at ∞ in it, and the failure rates at 0."""
    calls = outside_binders(expr, AppliedUndef)
    return {c for c in calls if oo in c.args or (c.args == (0,) and c.name in hazards)}


def _is_indeterminate(
    values: dict[Expr, Expr], distributions: Sequence[GeneralDistribution]
) -> bool:
    """Whether a product may be 0·∞, from the value of each of its factors.

    Any unknown function may be infinite at ∞, and a failure rate also at 0. Its own survival
    function outweighs a failure rate at ∞, and a factor of the order of the age does so at 0.
    """
    zeros = [factor for factor, value in values.items() if value == 0]
    # SymPy takes 0·(∞·a)ᵏ for 0. Only an exponential outweighs such a power.
    sizes = parts_in(Tuple(*values.values()), Add, Mul, Pow)
    if (
        zeros
        and all(own.is_Pow and own.base.is_Symbol for own in zeros)
        and any(oo in own.args for own in sizes)
    ):
        return True
    bases = {getattr(factor.as_base_exp()[0], "name", None) for factor in zeros}
    hazards = {own.hazard for own in distributions}
    known = {name for own in distributions for name in own.functions}
    outweighed = {own.hazard for own in distributions if own.survival in bases}
    has_an_age = any(
        factor.is_Symbol
        or (isinstance(factor, Integral) and not letters_in(factor.function) & hazards)
        for factor in zeros
    )

    def may_be_infinite(part: Expr) -> bool:
        if isinstance(part, Integral):
            functions = {call.name for call in parts_in(part.function, AppliedUndef)}
            return bool(zeros and functions - known) and part.limits[-1][-1] is oo
        if part.args == (0,):
            return bool(zeros) and part.name in hazards and not has_an_age
        return oo in part.args and part.name not in outweighed

    unbounded = [
        value
        for value in values.values()
        if any(map(may_be_infinite, outside_binders(value, AppliedUndef, Integral)))
    ]
    return len(unbounded) + bool(zeros) > 1


def _over_a_whole_life(body: Expr, t: Symbol, distribution: GeneralDistribution) -> Expr | None:
    """∫ h Rᵃ (1 − R)ᵇ from 0 to ∞ is a beta function."""
    R, h = distribution.function("survival")(t), distribution.function("hazard")(t)
    powers = (body / h).as_powers_dict()
    a, b = (powers.pop(base, S.Zero) for base in (R, 1 - R))
    is_fit = body.has(h) and not powers and not (a + b).has(t) and (a + b).is_integer and a != 0
    return factorial(a - 1) * factorial(b) / factorial(a + b) if is_fit else None


def facts_of(distribution: Law) -> list[Fact]:
    """What holds for any lifetime with a density and unbounded support."""
    alive = distribution.survival(_ANY_AGE)
    statements = [
        hazard_defined(distribution, _ANY_AGE),
        less(0, alive),
        at_most(alive, 1),
        at_most(0, distribution.hazard(_ANY_AGE)),
    ]
    return [
        *(Fact(statement, (_ANY_AGE,)) for statement in statements),
        Fact(equal(distribution.survival(0), 1)),
        Fact(falls(alive, _ANY_AGE)),
    ]
