"""A formula's expression, with the laws' functions in the forms that keep their digits."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

from sympy import (
    Add,
    And,
    Basic,
    Derivative,
    DiracDelta,
    Dummy,
    Expr,
    Function,
    Integral,
    Max,
    Min,
    Mul,
    Or,
    Piecewise,
    Pow,
    S,
    Subs,
    Sum,
    Symbol,
    Tuple,
    binomial,
    exp,
    expand_mul,
    expand_power_base,
    expand_power_exp,
    factor_terms,
    factorial,
    gamma,
    log,
    powsimp,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.core.symbol import Str

from symrenew.symbolic.expressions.binding import is_endless, outermost, substituted
from symrenew.symbolic.expressions.general_distribution import GeneralDistribution
from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.special import expm1, log1p
from symrenew.symbolic.expressions.walking import free_in, parts_in

from ..rewriting.definitions import DEFINITIONS
from ..rewriting.forms import prepared
from ..rewriting.series import by_components, term_by_term


class OfLaw(Function):
    """A function of age, or one of its derivatives: (age, law's name, kind, order)."""

    is_commutative = True
    age = property(lambda self: self.args[0])
    law = property(lambda self: self.args[1].name)
    kind = property(lambda self: self.args[2].name)
    order = property(lambda self: int(self.args[3]))

    def sibling(self, kind: str, order: int = 0) -> "OfLaw":
        return of_law(self.age, self.law, kind, order)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        slopes = {
            "survival": -self.sibling("hazard") * self,
            "cumulative_hazard": self.sibling("hazard"),
            "renewal_function": self.sibling("renewal_density"),
        }
        return slopes.get(self.kind, self.sibling(self.kind, self.order + 1)) * self.age.diff(
            symbol
        )


class FewerThan(Function):
    """The chance that a Poisson number of this mean stays below a count: (count, mean)."""

    is_commutative = True


def of_law(age: Expr, law: str, kind: str, order: int = 0) -> OfLaw:
    return OfLaw(age, Str(law), Str(kind), order)


def is_a(node: Basic, kind: str) -> bool:
    return isinstance(node, OfLaw) and node.kind == kind and not node.order


def depth(expr: Any) -> int:
    """How deep its integrals, sums and roots are nested."""
    own = len(expr.limits) if isinstance(expr, Integral | Sum) else isinstance(expr, Implicit)
    inner = (part for part in expr.args if parts_in(part, Integral, Sum, Implicit))
    return own + max(map(depth, inner), default=0)


def readied(expr: Basic, laws: Sequence[GeneralDistribution]) -> Basic:
    kinds = {
        f: (law.name, kind) for law in laws for kind, f in asdict(law).items() if kind != "name"
    }

    def named(node: Basic) -> Basic:
        if isinstance(node, AppliedUndef) and node.name in kinds and len(node.args) == 1:
            return of_law(node.args[0], *kinds[node.name])
        if isinstance(node, Derivative):
            return node.expr.diff(*node.variables).replace(DiracDelta, lambda *_: S.Zero)
        if isinstance(node, Subs):
            return node.expr.xreplace(dict(zip(node.variables, node.point, strict=True)))
        is_defined = type(node).__name__ in DEFINITIONS and not isinstance(node, _AS_THEY_ARE)
        return prepared(node) if is_defined else node

    return _upward(_upward(_upward(expr, named), _rearranged), _combined)


_AS_THEY_ARE = (factorial, binomial)


def _upward(expr: Basic, rule: Any) -> Basic:
    """The rule at each part, from the inside out, with no condition decided."""

    @cache
    def visit(node: Basic) -> Basic:
        parts = tuple(map(visit, node.args))
        if parts != node.args:
            can_wait = isinstance(node, Relational | And | Or | Piecewise | Min | Max)
            node = node.func(*parts, evaluate=False) if can_wait else node.func(*parts)
        return rule(node)

    return visit(expr)


def _rearranged(node: Basic) -> Basic:
    if isinstance(node, Integral) and (swapped := term_by_term(node)) != node:
        return _upward(swapped, _rearranged)
    if isinstance(node, Sum) and is_endless(node):
        if (parts := by_components(node)) != node:
            return _upward(parts, _rearranged)
        body, index, *ends = outermost(node)
        return Sum(_upward(body, lambda part: _from_its_start(part, index)), (index, *ends))
    if isinstance(node, Sum) and (closed := _poisson_sum(*outermost(node))) is not None:
        return closed
    if node.is_Mul:  # a sum such as that of Hʲ/j! overflows without the factor beside it
        sums = [f for f in node.args if isinstance(f, Sum) and f.has(factorial, gamma)]
        small = [f for f in node.args if is_a(f, "survival") or isinstance(f, exp)]
        if sums and small and not set(sums[0].variables) & free_in(Mul(*small)):
            rest = (f for f in node.args if f not in (sums[0], *small))
            return Mul(*rest, Sum(Mul(sums[0].function, *small), *sums[0].limits))
        return _over_its_factorial(node) if parts_in(node, factorial) else node
    return node


def _over_its_factorial(product: Expr) -> Expr:
    """The integral of Hⁿ R overflows as n! does, and so takes that inside."""
    for side in (product, 1 / product):
        factors = Mul.make_args(side)
        for count in (1 / f for f in factors if isinstance(1 / f, factorial)):
            for own in (f for f in factors if isinstance(f, Integral)):
                powers = Tuple(*(power.exp for power in parts_in(own, Pow)))
                if free_in(count) & free_in(powers) and not free_in(count) & set(own.variables):
                    change = count / own * Integral(own.function / count, *own.limits)
                    return product * change if side is product else product / change
    return product


def _poisson_sum(term: Expr, j: Symbol, first: Expr, last: Expr) -> Expr | None:
    """The sum of Hʲ R / j! as one function, also under an integral: its terms overflow."""
    weight, factors = S.One, Mul.make_args(term)
    if first != 0:
        return None
    if len(integrals := [f for f in factors if isinstance(f, Integral)]) == 1:
        body, x, *ends = outermost(integrals[0])
        if j in free_in(Tuple(*ends)) or x in free_in(Tuple(term, last)):
            return None
        inner = _poisson_sum(body * term / integrals[0], j, first, last)
        return None if inner is None else Integral(inner, (x, *ends))
    if 1 / factorial(j) not in factors:
        return None
    mean = S.One
    for factor in factors:
        base, power = factor.as_base_exp()
        start, rest = expand_mul(power).as_independent(j, as_Add=True)
        if j not in free_in(factor):
            weight *= factor
        elif j not in free_in(base) | free_in(rest / j):
            mean, weight = mean * base ** (rest / j), weight * base**start
        elif factor != 1 / factorial(j):
            return None
    spent = [f for f in Mul.make_args(mean) if is_a(f, "cumulative_hazard")]
    growth = 1 / mean.sibling("survival") if spent == [mean] else exp(expand_power_base(mean))
    weight = expand_power_exp(weight)
    if not set(Mul.make_args(1 / growth)) <= set(Mul.make_args(weight)):
        return None
    return powsimp(weight * growth, combine="exp") * FewerThan(last + 1, mean)


def _from_its_start(node: Basic, index: Symbol) -> Basic:
    """An integral over the j-th period, by the time into it: far out, its ends round to one."""
    if not isinstance(node, Integral):
        return node
    body, x, lower, upper = outermost(node)
    length = expand_mul(upper - lower)
    if index not in free_in(lower) or index in free_in(length) or length.is_infinite:
        return node
    into = Dummy(x.name, real=True)

    def opened(part: Basic) -> Basic:
        is_plain = part.is_Add and into in free_in(part) and not parts_in(part, Function, Integral)
        if not is_plain:
            return part
        start, rest = expand_mul(part).as_independent(into, as_Add=True)
        return factor_terms(start) + rest  # (j − 1) T is exactly 0 in the first period

    return Integral(_upward(substituted(body, {x: lower + into}), opened), (into, 0, length))


def _combined(node: Basic) -> Basic:
    if isinstance(node, log) and is_a(node.args[0], "survival"):
        return -node.args[0].sibling("cumulative_hazard")
    if node.is_Add:
        terms = node.as_coefficients_dict()
        for term in list(terms):
            for factor in Mul.make_args(term):
                failed, rest = _complement(factor), term / factor
                if failed is not None and terms[term] and terms.get(rest) == -terms[term]:
                    weight, terms[term], terms[rest] = terms[rest], S.Zero, S.Zero
                    terms[rest * failed] += weight
        return Add(*(weight * term for term, weight in terms.items()))
    if node.is_Mul:
        powers = dict(node.as_powers_dict())
        for rate in [base for base in powers if is_a(base, "hazard")]:
            alive = rate.sibling("survival")
            if powers[rate] == 1 and powers.get(alive) == 1:
                return _combined(node / (rate * alive) * rate.sibling("density"))
    return node


def _complement(factor: Expr) -> Expr | None:
    """1 − factor as one function, if there is one."""
    base, power = factor.as_base_exp()
    if is_a(factor, "survival"):
        return factor.sibling("cdf")
    if is_a(base, "survival"):
        return -expm1(-power * base.sibling("cumulative_hazard"))
    if is_a(base, "cdf"):  # a parallel system, far in its tail
        return -expm1(power * log1p(-base.sibling("survival")))
    return -expm1(power) if isinstance(factor, exp) else None
