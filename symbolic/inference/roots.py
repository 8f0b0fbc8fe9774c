"""Rules that solve an equation."""

from dataclasses import replace
from functools import lru_cache

from sympy import Basic, Derivative, Eq, Expr, Symbol, Tuple, exp, log

from ..expressions.errors import DerivationError, brief
from ..expressions.relations import at_most, equal, gap, less
from ..expressions.root import Root
from ..expressions.solutions import OnlyZero, Turning
from ..expressions.walking import free_in
from ..kernel import Context, Inference, Proof, rule
from ..proving.calculus import carried_out
from ..proving.facts import rewritten
from ..proving.prover import proves
from ..proving.roots import NoSingleRoot, root_of
from ..proving.rules.renewal import has_one_solution, with_solution
from ..proving.turning import Turn, turning_point
from ..proving.varying import vary
from ..proving.verdict import verdict
from .algebra import verified
from .scope import Scope, domain_of, scope_of

Ends = tuple[Expr, Expr]


@rule("root")
def only_root(context: Context, reason: str, equation: Eq, x: Symbol, ends: Ends) -> Inference:
    """What is not proved of its place and its uniqueness is given."""
    residual, scope = _function_of(context, reason, gap(equation), x, ends)
    if x not in free_in(residual):
        raise DerivationError(f"the equation of the step {reason!r} does not involve {x}")
    try:
        root, needs = root_of(residual, x, ends, scope.domain)
    except NoSingleRoot as error:
        raise DerivationError(f"the equation of the step {reason!r} {error}") from None
    return scope.inferred(equal(OnlyZero(gap(equation), x, *ends), root), given=needs)


@rule("turning point")
def turning(context: Context, reason: str, function: Expr, x: Symbol, ends: Ends) -> Inference:
    turn, scope = turn_of(context, reason, function, x, ends)
    conclusion = equal(Turning(function, x, *ends), turn.place)
    return scope.inferred(conclusion, (*turn.needs, *turn.finite_if), turn.provided)


@lru_cache(maxsize=16)
def turn_of(
    context: Context, reason: str, function: Expr, x: Symbol, ends: Ends
) -> tuple[Turn, Scope]:
    f, scope = _function_of(context, reason, function, x, ends)
    try:
        return turning_point(f, x, ends, scope.domain), scope
    except NoSingleRoot as error:
        raise DerivationError(f"the function of the step {reason!r} {error}") from None


@rule("same root")
def same_root(context: Context, reason: str, root: Root, other: Root, weight: Expr) -> Inference:
    """The other residual is ``weight`` times its own, or the logarithm of 1 plus that."""
    x = root.unknown
    domain = domain_of(context).between(x, root.lower, root.upper)
    residual = other.residual.xreplace({other.unknown: x})
    in_logarithms = equal(1 + weight * root.residual, exp(residual))
    is_logarithm = residual.has(log) and proves(in_logarithms, domain)
    claims = [
        less(0, weight),
        in_logarithms if is_logarithm else equal(weight * root.residual, residual),
    ]
    claims += [at_most(0, 1 + weight * root.residual)] * is_logarithm
    claims += [equal(root.lower, other.lower), equal(root.upper, other.upper)]
    verdicts = [verdict(reason, claim, domain) for claim in claims]
    return Inference(equal(root, other), is_proved=all(verdicts))


def renewal_solution(context: Context, reason: str, equation: Proof, solution: Expr) -> Proof:
    """It must fit at all earlier times too, whatever is assumed of the present one."""
    name, right = equation.conclusion.args
    if Tuple(*equation.given).has(*name.args):
        raise DerivationError(
            f"the step {reason!r} needs its equation to hold for every {name.args[0]}"
        )
    others = tuple(c for c in context.assumptions if not c.has(*name.args))
    varying = replace(context, assumptions=others, given=equation.given)
    fit = verified(varying, reason, equal(with_solution(right, name, solution), solution))
    return _unique_solution(context, equation, fit)


@rule("renewal equation")
def _unique_solution(context: Context, equation: Proof, fit: Proof) -> Inference:
    (name, right), solution = equation.conclusion.args, fit.conclusion.rhs
    (t,) = name.args
    is_fit = fit.conclusion.lhs == with_solution(right, name, solution)
    is_general = t in fit.for_all or t not in free_in(fit.conclusion)
    if not (is_fit and is_general and has_one_solution(equation.conclusion, domain_of(context))):
        raise DerivationError(
            f"{brief(solution)} is not shown to be the one solution of {brief(equation.conclusion)}"
        )
    is_free = t in free_in(solution) - free_in(Tuple(*context.assumptions))
    return Inference(equal(name, solution), for_all=(t,) * is_free)


def _function_of(
    context: Context, reason: str, function: Expr, x: Basic, ends: Ends
) -> tuple[Expr, Scope]:
    if not isinstance(x, Symbol):
        raise DerivationError(f"the unknown of the step {reason!r} must be a symbol")
    scope = scope_of(context, reason, Derivative(function, x, evaluate=False))
    function, domain = vary(scope.readable(function), x, scope.domain)
    within = domain.between(x, *ends)
    value, needs = carried_out(rewritten(function, within), within)
    return value, replace(scope, domain=domain.where(*needs), needs=(*scope.needs, *needs))
