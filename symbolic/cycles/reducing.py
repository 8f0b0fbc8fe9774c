"""The integrals and sums of a general distribution, done as far as they can be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import (
    Add,
    Dummy,
    Expr,
    Integral,
    Mul,
    Piecewise,
    Product,
    S,
    Sum,
    Symbol,
    besseli,
    exp,
    expand,
    expand_mul,
    factor_terms,
    factorial,
    gamma,
    gammasimp,
    lowergamma,
    oo,
    powsimp,
)
from sympy.core.function import AppliedUndef

from ..distributions.general import at
from ..expressions.binding import canonical, outermost, substituted
from ..expressions.errors import DerivationError
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.walking import BINDERS, free_in, parts_in
from ..proving.algebra import is_plainly_positive
from ..proving.answers import is_in_an_order
from ..proving.calculus import carried_out
from ..proving.domain import Domain
from .letters import Letters

_BY_PARTS = 3
"""The highest degree of a polynomial for which that is worth the further terms."""


@dataclass(frozen=True)
class Reducer:
    distributions: tuple[Letters, ...]
    domain: Domain

    def __call__(self, expr: Expr) -> Expr:
        return gathered(self._reduced(expr), [letters.names for letters in self.distributions])

    def _reduced(self, expr: Expr) -> Expr:
        if not expr.has(*BINDERS):
            return expr
        if not isinstance(expr, BINDERS):
            return expr.func(*map(self._reduced, expr.args))
        body, x, low, high = outermost(expr)
        body = Reducer(self.distributions, self.domain.between(x, low, high))._reduced(body)
        if isinstance(expr, Product):
            return Product(body, (x, low, high))
        return (self._integral if isinstance(expr, Integral) else self._sum)(body, x, low, high)

    def _integral(self, body: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
        if low == high:
            return S.Zero
        ages = {call.args[0] for call in parts_in(body, AppliedUndef)}
        if low != 0 and (ages == {x - low} or x not in free_in(body.xreplace({x - low: Dummy()}))):
            return self._integral(substituted(body, {x: x + low}), x, S.Zero, high - low)
        kernels = _by_kernel(body, x)
        done = {kernel: self._of_kernel(kernel, x, low, high) for kernel in kernels}
        if any(
            value is not None and value.has(oo, -oo) and not value.has(*BINDERS)
            for value in done.values()
        ):
            done = dict.fromkeys(kernels)  # its terms may diverge one by one
        rest = Add(*(kernels[kernel] * kernel for kernel, value in done.items() if value is None))
        weight, rest = factor_terms(rest).as_independent(x, as_Add=False)
        closed = (kernels[kernel] * value for kernel, value in done.items() if value is not None)
        return Add(*closed, weight * Integral(rest, (x, low, high)) if weight != 0 else 0)

    def _of_kernel(self, kernel: Expr, x: Symbol, low: Expr, high: Expr) -> Expr | None:
        factors = Mul.make_args(kernel)
        for total in (f for f in factors if isinstance(f, Sum)):
            term, j, *ends = outermost(total)
            if term.has(gamma, besseli) or (kernel / total).has(lowergamma, *BINDERS):
                return None  # no term has a closed form, and one integral is quicker than many
            if x not in free_in(S(ends[0] + ends[1])) and j not in free_in(kernel):
                inner = Integral(term * kernel / total, (x, low, high))
                return self._reduced(Sum(inner, (j, *ends)))
        if not any(
            x in free_in(part) for part in parts_in(kernel, AppliedUndef, besseli, *BINDERS)
        ):
            return self._elementary(Integral(kernel, (x, low, high)))
        for distribution, age in self._ages(kernel, x):
            if (primitive := _primitive(kernel, distribution, age, x)) is not None:
                start, end = (self._at(primitive, x, place) for place in (low, high))
                return end - start
            weight = expand(kernel / (distribution.h(age) * distribution.R(age)))
            if not weight.has(AppliedUndef, *BINDERS) and _is_low_polynomial(weight, x):
                start = self._at(weight * distribution.R(age), x, low)
                end = S.Zero if high is oo else self._at(weight * distribution.R(age), x, high)
                return (
                    start - end + self._integral(weight.diff(x) * distribution.R(age), x, low, high)
                )
        return None

    def _ages(self, kernel: Expr, x: Symbol) -> Iterator[tuple[Letters, Expr]]:
        """The distributions whose hazard or renewal density is a factor, with its argument."""
        for call in (f for f in Mul.make_args(kernel) if isinstance(f, AppliedUndef)):
            for distribution in self.distributions:
                if distribution.role(call) in ("h", "m") and x not in free_in(call.args[0] - x):
                    yield distribution, call.args[0]

    def _at(self, expr: Expr, x: Symbol, place: Expr) -> Expr:
        return at(expr, x, place, [letters.names for letters in self.distributions])

    def _sum(self, body: Expr, j: Symbol, first: Expr, last: Expr) -> Expr:
        kernels, done = _by_kernel(body, j), []
        for kernel in list(kernels):
            if (value := self._of_term(kernel, j, first, last)) is not None:
                done.append(kernels.pop(kernel) * value)
        if last is oo and any(value.has(oo) and not value.has(*BINDERS) for value in done):
            return Sum(body, (j, first, last))
        rest = Add(*(weight * kernel for kernel, weight in kernels.items()))
        early = Add(*(w * k for k, w in kernels.items() if _lags(k, j, rest)))
        if early != 0:  # summation by parts
            done += [self._at(early, j, first), 0 if last is oo else -self._at(early, j, last + 1)]
            rest = expand_mul(rest - early + substituted(early, {j: j + 1}))
        total = expand_mul(Add(*done))
        if rest == 0:
            return total
        weight, rest = factor_terms(rest).as_independent(j, as_Add=False)
        before = expand_mul(self._at(weight * rest, j, S.Zero)) if early != 0 and first == 1 else 0
        if before != 0 and set(Add.make_args(before)) <= set(Add.make_args(total)):
            index = Symbol(j.name, integer=True, nonnegative=True)
            total, rest, j, first = total - before, substituted(rest, {j: index}), index, S.Zero
        return total + weight * Sum(rest, (j, first, last))

    def _of_term(self, term: Expr, j: Symbol, first: Expr, last: Expr) -> Expr | None:
        if is_in_an_order(term, j):
            return None
        if term.has(gamma) and not term.has(AppliedUndef, *BINDERS):
            term = gammasimp(powsimp(term))
        if j not in free_in(term):
            return (last - first + 1) * term
        if isinstance(term, Integral):  # over ranges that join up
            body, x, low, high = outermost(term)
            if j not in free_in(body) and expand(substituted(low, {j: j + 1}) - high) == 0:
                end = oo if last is oo else substituted(high, {j: last})
                return self._integral(body, x, substituted(low, {j: first}), end)
        if any(
            j in free_in(part)
            for part in parts_in(term, AppliedUndef, *BINDERS, lowergamma, besseli)
        ):
            return None
        if term.has(factorial) and last.free_symbols:  # a partial sum of exp has no plainer form
            return None
        total = Sum(term, (j, first, last))
        return geometric(total, self.domain) or self._elementary(total)

    def _elementary(self, node: Expr) -> Expr | None:
        try:
            value, needs = carried_out(node, self.domain)
        except DerivationError:
            return None
        return None if needs or value.has(*BINDERS, Piecewise) else value


def geometric(total: Sum, domain: Domain) -> Expr | None:
    """A sum in which each term is a fixed share of the last."""
    term, j, first, last = outermost(total)
    share = powsimp(expand(substituted(term, {j: j + 1}) / term, mul=False))
    share = share.replace(exp, lambda u: exp(expand(u)))
    if j in free_in(share) or not is_plainly_positive(share, domain, False):
        return None
    rest = S.Zero if last is oo else share ** (last - first + 1)
    shrinks = is_plainly_positive(1 - share, domain)
    return substituted(term, {j: first}) * (1 - rest) / (1 - share) if shrinks else None


def gathered(expr: Expr, distributions: Sequence[GeneralDistribution]) -> Expr:
    """With like integrals and sums written alike, so that they can cancel."""
    own = (node for node in parts_in(expr, *BINDERS) if free_in(node) <= free_in(expr))
    first: dict[Expr, Expr] = {}
    same = {node: first.setdefault(canonical(node), node) for node in sorted(own, key=str)}
    for total in (node for node in first.values() if isinstance(node, Sum)):
        term, j, start, last = outermost(total)
        if start == 0 and (later := canonical(Sum(term, (j, 1, last)))) in first:
            whole = total - at(term, j, S.Zero, distributions)
            same |= {node: whole for node in same if canonical(node) == later}
    return expr.xreplace(same)


def _by_kernel(body: Expr, x: Symbol) -> dict[Expr, Expr]:
    """Its terms, as what varies with x and the weight of that. 1 − R stays whole."""
    whole = {
        part: Dummy()
        for part in parts_in(body, Add, *BINDERS, AppliedUndef, exp)
        if not part.is_Add or _is_a_probability(part) or x not in free_in(part)
    }
    back = {name: part for part, name in whole.items()}
    found: dict[Expr, Expr] = {}
    for term in Add.make_args(expand_mul(body.xreplace(whole))):
        weight, kernel = term.xreplace(back).as_independent(x, as_Add=False)
        kernel = powsimp(kernel, combine="exp") if kernel.is_Mul else kernel
        found[kernel] = found.get(kernel, S.Zero) + weight
    return {kernel: weight for kernel, weight in found.items() if weight != 0}


def _is_a_probability(total: Expr) -> bool:
    return total.as_coeff_Add()[0] == 1 and len(total.args) == 2 and total.has(AppliedUndef)


def _primitive(kernel: Expr, distribution: Letters, age: Expr, x: Symbol) -> Expr | None:
    """Of the hazard times powers of R, of 1 − R or of H: by the substitution u = H."""
    if kernel == distribution.m(age):
        return distribution.M(age)
    R, H = distribution.R(age), distribution.H(age)
    powers = (kernel / distribution.h(age)).as_powers_dict()
    a, b, c = (powers.pop(base, S.Zero) for base in (R, 1 - R, H))
    if Mul(*(base**power for base, power in powers.items())) != 1 or (a + b + c).has(x):
        return None
    if b == c == 0:
        return H if a == 0 else -(R**a) / a
    if a != 1 or (b != 0 and c != 0):
        return None
    if c == 0:
        return (1 - R) ** (b + 1) / (b + 1)
    return lowergamma(c + 1, H, evaluate=False)


def _is_low_polynomial(expr: Expr, x: Symbol) -> bool:
    return bool(expr.is_polynomial(x)) and expr.diff(x, _BY_PARTS + 1) == 0


def _lags(kernel: Expr, j: Symbol, whole: Expr) -> bool:
    """Whether its unknown functions stand one index behind those of other terms."""
    calls = [call for call in parts_in(kernel, AppliedUndef) if j in free_in(call)]
    later = (substituted(call, {j: j + 1}) for call in calls)
    return bool(calls) and not kernel.has(*BINDERS) and all(map(whole.has, later))
