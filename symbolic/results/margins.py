"""Why a proved inequality holds, in a form that a reader can see. Nothing rests on it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sympy import (
    Add,
    Basic,
    Derivative,
    Expr,
    Function,
    Mul,
    S,
    Symbol,
    count_ops,
    exp,
    expand_mul,
    log,
    powsimp,
)

from ..expressions.binding import replaced, substituted
from ..expressions.errors import DerivationError
from ..expressions.relations import gap, is_inequality, less, undecided_state
from ..expressions.shapes import Monotone, Shape, TurnsPositive
from ..expressions.walking import free_in
from ..proving.algebra import is_plainly_positive
from ..proving.budget import CALLS, attempt, guarded
from ..proving.calculus import carried_out
from ..proving.domain import Domain
from ..proving.facts import rewritten
from ..proving.polynomials import factored
from ..proving.settled import is_settled


@dataclass(frozen=True)
class Form:
    """Something that is plainly not negative: the greater side less the lesser, or its slope."""

    size: Expr
    slope_by: Symbol | None = None
    start: Expr | None = None
    """With a slope: the difference where that variable is 0."""
    lemmas: tuple[tuple[Basic, ...], ...] = ()
    """For each factor whose sign is not a condition: that sign, and the conditions that imply it.
    """

    __getstate__ = undecided_state


@dataclass(frozen=True)
class Margin:
    """Its form is looked for when a page first asks."""

    claim: Basic
    domain: Domain
    changes: tuple[Mapping[Basic, Any], ...] = ()
    is_explained: bool = False
    """Whether the step's reason says why it holds, so that no form is needed."""

    __getstate__ = undecided_state

    def replaced(self, mapping: Mapping[Basic, Any]) -> "Margin":
        return replace(self, changes=(*self.changes, mapping)) if mapping else self

    @cached_property
    def form(self) -> Form | None:
        if self.is_explained:
            return None
        try:
            with guarded("looking for a plain form", ""):
                found = attempt(lambda: _explained(self.claim, self.domain), CALLS // 4)
        except DerivationError:
            return None
        if found is None:
            return None
        parts = [found.size, found.slope_by, found.start]
        lemmas = found.lemmas
        for mapping in self.changes:
            lemmas = tuple(tuple(replaced(own, mapping) for own in lemma) for lemma in lemmas)
            parts = [part and replaced(part, mapping) for part in parts]
        return Form(parts[0], parts[1], parts[2], lemmas)


def _explained(claim: Basic, domain: Domain) -> Form | None:
    found = _form(claim, domain)
    return found and replace(found, lemmas=tuple(_derived_signs(found.size, domain)))


def _derived_signs(size: Expr, domain: Domain) -> Iterator[tuple[Basic, ...]]:
    """The differences in it that are positive only by a combination of the conditions."""
    conditions = [c for c in domain.conditions if is_inequality(c)]
    factors = (part for term in Add.make_args(size) for part in Mul.make_args(term))
    for base in dict.fromkeys(part.as_base_exp()[0] for part in factors):
        is_stated = any(expand_mul(gap(c) - base) == 0 for c in conditions)
        if is_stated or not base.is_Add or base.has(Function) or is_settled(base, strictly=False):
            continue
        if not is_plainly_positive(base, Domain().where(*conditions)):
            continue
        needed = list(conditions)
        for condition in conditions:
            rest = [c for c in needed if c != condition]
            needed = rest if is_plainly_positive(base, Domain().where(*rest)) else needed
        lesser = -Add(*(term for term in base.args if term.could_extract_minus_sign()))
        yield from [(less(lesser, base + lesser), *needed)] * bool(needed)


def _form(claim: Basic, domain: Domain) -> Form | None:
    if isinstance(claim, Monotone | TurnsPositive) and not claim.variable.is_integer:
        f, x = claim.opened()
        within = domain.between(x, claim.lower, claim.upper)
        size = _worked(getattr(claim, "direction", 1) * Derivative(f, x), within)
        return None if size is None else Form(size, x)
    if isinstance(claim, Shape) or not is_inequality(claim):
        return None
    if (size := _worked(gap(claim), domain)) is not None:
        return Form(size)
    for x in sorted((s for s in free_in(claim) if s.is_nonnegative), key=str):
        from_zero = _from_zero(x, domain)
        start = substituted(rewritten(gap(claim), domain), {x: S.Zero})
        if x.is_integer or start.has(S.NaN, S.ComplexInfinity):
            continue
        start = _worked(start, domain.without(x))
        if start is not None and (size := _worked(Derivative(gap(claim), x), from_zero)):
            return Form(size, x, start)
    return None


def _from_zero(x: Symbol, domain: Domain) -> Domain:
    """With only those conditions on x that hold for all smaller values too."""
    rest = domain.without(x)
    own = (c for c in domain.conditions if x in free_in(c) and is_inequality(c))
    return rest.where(*(c for c in own if is_plainly_positive(-gap(c).diff(x), domain, False)))


def _worked(expr: Expr, domain: Domain) -> Expr | None:
    value, needs = carried_out(rewritten(expr, domain), domain, sums=False)
    return _plain(rewritten(value, domain), domain.where(*needs))


def _plain(expr: Expr, domain: Domain) -> Expr | None:
    """Sums and products of what the conditions make positive."""
    if is_settled(expr, strictly=False) or expr in map(
        gap, filter(is_inequality, domain.conditions)
    ):
        return expr
    if expr.is_Add and all(is_plainly_positive(term, domain, False) for term in expr.args):
        terms = [_plain(term, domain) for term in expr.args]
        if None not in terms:
            return Add(*terms)
    for product in [expr] * expr.is_Mul + [_in_factors(expr)]:
        if (found := _with_positive_factors(product, domain)) is not None:
            return found
    return None


def _in_factors(expr: Expr) -> Expr:
    """With 1 − e⁻ᵘ in place of (eᵘ − 1)e⁻ᵘ."""
    rest, growth = factored(expr).as_independent(exp, as_Add=False)
    forms = (growth, expand_mul(growth))
    shortest = min((powsimp(form, combine="exp") for form in forms), key=count_ops)
    return rest * shortest


def _with_positive_factors(product: Expr, domain: Domain) -> Expr | None:
    sign, forms = 1, []
    for part in Mul.make_args(product):
        base, power = part.as_base_exp() if part.is_Pow and part.exp.is_Integer else (part, 1)
        found = ((s, form) for s in (1, -1) if (form := _factor(s * base, domain)) is not None)
        own, form = next(found, (0, base))
        sign *= 1 if power % 2 == 0 and base.is_real else own ** abs(power)
        forms.append(form**power)
    return Mul(*forms) if sign > 0 else None


def _factor(expr: Expr, domain: Domain) -> Expr | None:
    weight, call = expr.as_coeff_Mul()
    if isinstance(call, log) and weight in (1, -1):
        excess = _plain(call.args[0] ** weight - 1, domain)
        return None if excess is None else log(1 + excess)
    return expr if is_plainly_positive(expr, domain, strictly=False) else None
