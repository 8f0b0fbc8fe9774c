"""The optimum of two decisions, by eliminating one whose optimum has a closed form."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial
from math import lcm
from typing import TYPE_CHECKING

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    Mul,
    Piecewise,
    Pow,
    Rational,
    S,
    Sum,
    Symbol,
    Tuple,
    expand,
    expand_power_base,
    oo,
    powdenest,
    powsimp,
)

from ..expressions.binding import outside_binders
from ..expressions.errors import AuditError, DerivationError
from ..expressions.relations import equal, less
from ..expressions.root import Implicit
from ..expressions.shapes import Shape
from ..expressions.walking import free_in, parts_in
from ..inference.equations import transitivity
from ..inference.scope import domain_of
from ..kernel import Context, Inference, instantiate, rule, weaken
from ..minimising import Ratio
from ..proving.algebra import plain_sign
from ..proving.budget import guarded
from ..proving.cases import decided
from ..proving.domain import Domain
from ..proving.polynomials import factored
from ..results.formula import Formula
from ..results.optimum import JointOptimum
from ..results.statement import Eliminated
from ..results.steps import Step
from . import criteria
from .reading import read

if TYPE_CHECKING:
    from .cycle import Cycle


@lru_cache(maxsize=64)
def joint_optimum(model: Cycle, decisions: tuple[str, ...], kind: str) -> JointOptimum:
    advice = f"use cycles.solve(model, {', '.join(decisions)}, ...) from symrenew.numeric"
    if len(set(decisions)) != 2 or len(decisions) != 2:
        raise DerivationError(f"a joint optimum takes two different decisions: for more, {advice}")
    whole = criteria.criterion(model, kind)
    reals = [name for name in decisions if name not in model.whole_numbers]
    for inner in reals:
        if (closed := _closed_optimum(model, inner, kind)) is not None:
            (outer,) = set(decisions) - {inner}
            with guarded(f"deriving the optimal {' and '.join(decisions)}", advice):
                found = _over_the_other(model, kind, whole, closed, inner, outer)
            return replace(found, decisions={name: found.decisions[name] for name in decisions})
    raise DerivationError(
        f"neither {' nor '.join(decisions)} has an optimum in closed form, by which it could be "
        f"eliminated: {advice}"
    )


def _closed_optimum(model: Cycle, decision: str, kind: str) -> Formula | None:
    try:
        best = criteria.optimum(model, decision, kind).decision
    except AuditError:
        raise
    except DerivationError:
        return None
    is_open = Tuple(best.expr, *best.conditions).has(Implicit, Piecewise, Shape)
    is_bounded = any(model.symbols[decision] in free_in(condition) for condition in model.given)
    return None if is_open or is_bounded or best.expr in (0, oo) else best


def _over_the_other(
    model: Cycle, kind: str, whole: Formula, closed: Formula, inner: str, outer: str
) -> JointOptimum:
    reading, own = read(model), criteria.described(kind)
    d, n, letter = reading.d, reading.symbols[outer], reading.name("W").name
    signed = {
        s: reading.symbols[name] for name, s in model.symbols.items() if s != reading.symbols[name]
    }
    least = criteria.optimum(model, inner, kind).value.proof
    place, least = (instantiate(weaken(proof, given=()), signed) for proof in (closed.proof, least))
    d.record(f"For a given {outer}, the optimal {inner} is", place)
    least = d.settled(least)
    plainer = _powers(d.context, least.conclusion.rhs)
    value = plainer.conclusion.rhs
    d.record(
        f"There the {own.noun} is",
        transitivity(Context(), least.conclusion.lhs, value, least, plainer),
    )
    ratio = replace(
        _as_a_ratio(value, n, own.is_maximised, d.domain),
        costs=(),
        letter=letter,
        noun=own.noun,
    )
    finish = partial(criteria.for_the_model, model=model, but=(inner, outer))
    best = d.optimum(ratio, finish=finish)
    eliminated = Eliminated(
        equal(Function(own.letter)(model.symbols[inner], model.symbols[outer]), whole.expr),
        equal(Function(closed.lhs.name)(model.symbols[outer]), closed.expr),
    )
    first = finish(_at_the_optimum(closed, model.symbols[outer], best.decision))
    return JointOptimum({inner: first, outer: best.decision}, best, eliminated)


@rule("powers")
def _powers(context: Context, expr: Expr) -> Inference:
    """In the case that the context selects, with one power of each positive factor."""
    domain = domain_of(context)
    value = decided(expr, domain)
    parts = (part for part in outside_binders(value, Add, Sum) if _is_positive(part, domain))
    alike: dict[Expr, Expr] = {}
    names = {
        p: alike.setdefault(p if p.has(Sum) else expand(p), Dummy(positive=True))
        for p in parts
        if p not in _exponents(value)
    }
    apart = powsimp(expand_power_base(powdenest(value.xreplace(names))), combine="exp")
    product = Mul(
        *(
            base ** expand(power)
            for base, power in (part.as_base_exp() for part in Mul.make_args(apart))
        )
    )
    return Inference(equal(expr, product.xreplace({name: part for part, name in names.items()})))


def _is_positive(expr: Expr, domain: Domain) -> bool:
    """With each count written as 1 plus something nonnegative."""
    counts = (n for n in free_in(expr) if n.is_integer and n.is_positive)
    shifted = expr.xreplace({n: 1 + Dummy(integer=True, nonnegative=True) for n in counts})
    return plain_sign(expr, domain) > 0 or plain_sign(shifted, domain) > 0


def _exponents(expr: Expr) -> set[Expr]:
    return {power.exp for power in parts_in(expr, Pow)}


def _as_a_ratio(value: Expr, n: Symbol, is_maximised: bool, domain: Domain) -> Ratio:
    """Without a positive factor, and without a root that would hide a marginal cost."""
    weight, rest = value.as_independent(n, as_Add=False)
    pairs = [part.as_base_exp() for part in Mul.make_args(rest)]
    is_a_product = all(power.is_Rational and _is_positive(base, domain) for base, power in pairs)
    if is_maximised or value.has(Sum) or not (is_a_product and plain_sign(weight, domain) > 0):
        sign = -1 if is_maximised else 1
        return Ratio(
            sign * value,
            S.One,
            n,
            -oo,
            oo,
            worth=lambda least: sign * least,
            is_maximised=is_maximised,
        )
    degree = lcm(*(power.q for _, power in pairs))
    cost, length = factored(
        Mul(*(base ** (power * degree) for base, power in pairs))
    ).as_numer_denom()
    return Ratio(
        cost, length, n, -oo, oo, worth=lambda least: weight * least ** Rational(1, degree)
    )


def _at_the_optimum(closed: Formula, outer: Symbol, best: Formula) -> Formula:
    """The eliminated decision, with the optimum of the other put in. That must be finite."""
    moved = instantiate(weaken(closed.proof, given=()), {outer: best.expr})
    is_finite = [less(best.expr, oo)] * best.expr.has(Implicit)
    proof = weaken(moved, [*moved.hypotheses, *is_finite], premises=[weaken(best.proof, given=())])
    return replace(
        best,
        lhs=closed.lhs,
        parameters=tuple({*closed.parameters, *best.parameters} - {outer}),
        expr=proof.conclusion.rhs,
        given=proof.hypotheses,
        finite_if=(),
        provided=(),
        steps=(*best.steps, Step.of(f"With that {outer}, the other decision is", proof, given=())),
        where=(*best.where, (best.lhs, best.expr)),
        title=closed.title,
        certificate=proof,
    )
