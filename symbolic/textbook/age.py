"""Age replacement: renew the unit when it fails, or at age T if it gets that far."""

from typing import Any

from sympy import Expr, Function, Integral, S, Symbol, exp, factor, oo, powsimp

from ..deriving import Derivation, derivation
from ..laws import Law
from ..proving.prover import is_positive
from ..results import Formula, Root, at_most, equal
from ..results.special import expm1, log1p
from .lifetimes import final_hazard, hazard, law_for, may_wear_out, past_the_start, weibull_age
from .model import age_condition, age_rate
from .outcomes import finite_if_positive, implicit, never
from .paper import PAPER, T_STAR, T, alpha, cf, cp, x, z


@derivation
def age_cost(lifetime: Any = None) -> Formula:
    """Long-run cost per unit time of replacing at age T, or on failure before it."""
    d = Derivation(PAPER.at("age replacement"))
    law = law_for(d, lifetime, T, cp, cf)
    cost = _rate(d, law, S.Zero, T)
    return d.result(Function("C")(T), cost, (T, cp, cf, *law.parameters))


@derivation
def run_to_failure_cost(lifetime: Any = None) -> Formula:
    """Long-run cost per unit time of replacing only on failure: the limit of a late T."""
    d = Derivation(PAPER.at("run to failure"))
    law = law_for(d, lifetime, cp, cf)
    cost = _rate(d, law, S.Zero, law.upper)
    return d.result(Function("C")(oo), cost, (cf, *law.parameters))


@derivation
def optimal_age(lifetime: Any = None) -> Formula:
    """The age at which to replace, for the least long-run cost."""
    d = Derivation(PAPER.at("age replacement"), finite_if=[cp < cf])
    law = law_for(d, lifetime, T, cp, cf)
    return _optimum(d, law, S.Zero, (cp, cf, *law.parameters))


@derivation
def discounted_age_cost(lifetime: Any = None) -> Formula:
    """Present value of all replacements at age T or on failure, from a new unit on."""
    d = Derivation(PAPER.at("discounted age replacement"))
    law = law_for(d, lifetime, T, cp, cf, alpha)
    value = _rate(d, law, alpha, T) / alpha
    return d.result(Function("V")(T), value, (T, cp, cf, alpha, *law.parameters))


@derivation
def discounted_run_to_failure_cost(lifetime: Any = None) -> Formula:
    """Present value of replacing only on failure, from a new unit on."""
    d = Derivation(PAPER.at("run to failure"))
    law = law_for(d, lifetime, cp, cf, alpha)
    value = _rate(d, law, alpha, law.upper) / alpha
    return d.result(Function("V")(oo), value, (cf, alpha, *law.parameters))


@derivation
def optimal_discounted_age(lifetime: Any = None) -> Formula:
    """The age at which to replace, for the least present value."""
    d = Derivation(PAPER.at("discounted age replacement"), finite_if=[cp < cf])
    law = law_for(d, lifetime, T, cp, cf, alpha)
    return _optimum(d, law, alpha, (cp, cf, alpha, *law.parameters))


def _cycle(d: Derivation, law: Law, rate: Expr, end: Expr) -> dict[str, Expr]:
    """A, B and D of ``age_rate`` at an age in the support, or at its end."""
    alive, start = past_the_start(law)
    discount = exp(-rate * x)
    planned = S.Zero if end == law.upper else exp(-rate * end) * alive.survival(end)
    length = Integral(discount * alive.survival(x), (x, start, end))
    if start != 0:
        length += Integral(discount, (x, 0, start))
    if rate == 0:
        length = d.evaluate("Mean length of a cycle", length, Symbol("A"))
        return {"A": length, "B": 1 - planned, "D": planned}
    failure = Integral(powsimp(discount * alive.density(x)), (x, start, end))
    if (weibull_age(alive) or z).diff(z).has(z):  # SymPy would search long, and in vain
        return {"A": length, "B": failure, "D": planned}
    failure = d.evaluate("Discounted chance of a failure in it", failure, Symbol("B"))
    if _is_elementary(alive.survival(x)):
        length = d.evaluate("Discounted length of a cycle", length, Symbol("A"))
    elif not failure.has(Integral):
        length = (1 - planned - failure) / rate
        d.cite("Discounted length of a cycle, as D + B + αA = 1", equal(Symbol("A"), length))
    return {"A": length, "B": failure, "D": planned}


def _rate(d: Derivation, law: Law, rate: Expr, end: Expr) -> Expr:
    if end == T:
        d.assume(past_the_start(law)[1] <= T, T <= law.upper)
    cycle = _cycle(d, law, rate, end)
    return d.use("The cost of a cycle over its length", age_rate(), **cycle)


def _optimum(d: Derivation, law: Law, rate: Expr, parameters: tuple[Symbol, ...]) -> Formula:
    alive, start = past_the_start(law)
    if start == 0 and not may_wear_out(d, alive, start):
        return d.result(T_STAR, never(d), parameters)
    cycle = _cycle(d, law, rate, T)
    condition = d.use(
        "The slope of the cost has the sign of",
        age_condition(),
        h=hazard(alive),
        A=cycle["A"],
        B=cycle["B"],
    )
    if start != 0:
        may_wear_out(d, alive, start)
        return d.result(T_STAR, implicit(d, condition, start, law.upper), parameters)
    if not _pays_in_the_end(d, law, rate):
        return d.result(T_STAR, never(d), parameters)
    age = weibull_age(law)
    if age is not None and rate == 0:
        return _by_cumulative_hazard(d, condition, age, parameters)
    if rate != 0 or not _is_elementary(condition):
        return d.result(T_STAR, implicit(d, condition, start, law.upper), parameters)
    best = d.solve("At the optimum it is zero", equal(condition, 0), T, (0, law.upper), name=T_STAR)
    return d.result(T_STAR, best, parameters)


def _pays_in_the_end(d: Derivation, law: Law, rate: Expr) -> bool:
    """A bounded hazard may stay too low. Where the parameters decide, that is a condition."""
    last = final_hazard(law)
    if last is None:
        return True
    cycle = _cycle(d, law, rate, oo)
    final = d.use(
        "At a great age that tends to", age_condition(), h=last, A=cycle["A"], B=cycle["B"]
    )
    if final.has(Integral):
        return True
    final = factor(final)
    if is_positive(-final, d.domain, strictly=False):
        d.prove("That is not above zero", at_most(final, 0))
        return False
    finite_if_positive(d, final)
    return True


def _by_cumulative_hazard(
    d: Derivation, condition: Expr, age: Expr, parameters: tuple[Symbol, ...]
) -> Formula:
    """For a Weibull law the equation in z has no scale, and no power that could overflow."""
    d.cite("Measure age by the cumulative hazard z", equal(T, age))
    in_z = d.rewrite("The slope's sign, in z", condition.subs(T, age), _without_scale)
    root = Root(in_z, z, 0, oo)
    shape, ratio = 1 / factor(z * age.diff(z) / age), cp / (cf - cp)
    # The left side is concave, and this power of 1 + z matches its first two terms.
    guess = (1 + 1 / shape) * expm1(log1p(ratio / (shape + 1)) * shape / (shape - 1))
    safe = root.residual.replace(exp, lambda u: 1 + expm1(u))
    quick = d.rewrite_root("With 1 − e⁻ᶻ kept whole", root, safe, start=guess)
    best, stable = age.subs(z, root), age.subs(z, quick)
    names = {Symbol("z_star"): root}
    return d.result(T_STAR, best, parameters, stable=stable, by=[equal(root, quick)], where=names)


def _is_elementary(expr: Expr) -> bool:
    return not expr.has(Integral) and expr.atoms(Function) <= expr.atoms(exp)


def _without_scale(expr: Expr) -> Expr:
    free, wear = expr.as_independent(z, as_Add=True)
    weight, wear = wear.as_independent(z, as_Add=False)
    return free + weight * powsimp(wear.expand())
