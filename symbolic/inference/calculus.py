"""Rules that carry out integrals, sums, limits and derivatives, each with its second opinion."""

from collections.abc import Iterator
from functools import lru_cache

from sympy import Derivative, Expr, Function, Piecewise, S, Symbol, oo

from ..expressions.errors import DerivationError, brief
from ..expressions.relations import equal
from ..expressions.shapes import Shape
from ..kernel import Context, Inference, Proof, rule, rules
from ..proving.answers import Answer
from ..proving.calculus import carried_out
from ..proving.continuity import definedness
from ..proving.derivatives import slope, split_at_jumps
from ..proving.domain import Domain
from ..proving.dominance import dominance
from ..proving.facts import rewritten
from ..proving.opinion import OF_A_RULE, objection, refuse_misread
from ..proving.prover import excludes
from ..proving.varying import vary
from .scope import domain_of, scope_of


@rule("calculus")
def evaluated(context: Context, reason: str, expr: Expr) -> Inference:
    scope = scope_of(context, reason, expr)
    value, needs = carried_out(rewritten(scope.readable(expr), scope.domain), scope.domain)
    return scope.inferred(equal(expr, value), needs)


@rule("sensitivity")
def sensitivity(context: Context, formula: Proof, x: Symbol) -> Inference:
    """The derivative of both sides. The lemmas must allow each of its ``exchanges``."""
    name = formula.conclusion.lhs
    found, exchanges = derivative_of(formula, x)
    if missing := set(exchanges) - {lemma.conclusion for lemma in context.lemmas}:
        raise DerivationError(f"no rule shows that {missing.pop()}")
    return Inference(equal(Derivative(as_a_function(name, x), x), found.value), found.needs)


@rules("infinite case")
def infinite_case(context: Context, count: int) -> Iterator[Inference]:
    """The one lemma is a formula's proof. Its first so many given conditions make it finite."""
    (formula,) = context.lemmas
    domain = domain_of(context).where(*formula.hypotheses)
    if any(excludes(condition, domain) for condition in formula.given[:count]):
        yield Inference(equal(formula.conclusion.lhs, oo))


def as_a_function(name: Expr, x: Symbol) -> Expr:
    return Function(name.name)(x) if name.is_Symbol else name


@lru_cache(maxsize=64)
def derivative_of(formula: Proof, x: Symbol) -> tuple[Answer, tuple[Expr, ...]]:
    """With the exchanges of the derivative with an integral or a sum that no rule justifies."""
    refuse_misread(formula.conclusion.rhs)
    conditions = Domain().where(*formula.hypotheses, *formula.given)
    expr, domain = vary(formula.conclusion.rhs, x, conditions, near=x)
    for pinning in (c for c in conditions.conditions if c not in domain.conditions):
        if pinning.is_Relational:
            raise DerivationError(
                f"the formula holds only for {brief(pinning)}, and so has no derivative by {x}"
            )
    domain = domain.where(*(c for c in conditions.conditions if isinstance(c, Shape)))
    expr = split_at_jumps(expr, x, domain)
    needs, undecided = dominance(expr, x, domain)
    found = slope(expr, x, domain)
    needs += found.needs
    if found.value.has(S.NaN, S.ComplexInfinity) and not found.value.has(Piecewise):
        raise DerivationError(
            f"the derivative by {x} of {brief(expr)} has no value by Leibniz's rule"
        )
    defined = domain.where(*needs, *definedness(found.value))
    if doubt := objection(Derivative(expr, x), found.value, defined, OF_A_RULE):
        raise DerivationError(f"SymPy's derivative by {x} is wrong: the difference {doubt}")
    exchanges = tuple(equal(Derivative(node, x), node.diff(x)) for node in undecided)
    return Answer(found.value, tuple(needs)), exchanges
