"""Like terms collected for display. Each rewriting is an identity of ordinary algebra."""

from collections.abc import Collection, Iterator
from functools import lru_cache

from sympy import Add, Basic, Expr, Function, Limit, Mul, S, count_ops, expand, factor
from sympy.core.relational import Relational

from ..expressions.relations import gap, is_inequality, is_strict
from ..expressions.root import Implicit
from ..expressions.walking import BINDERS

_MOST_OPERATIONS = 120
"""A longer sum is left as it is, since the search for a shorter form would be slow."""


@lru_cache(maxsize=4096)
def regrouped(total: Expr) -> Expr:
    """The shortest form that is found for a sum, which may be the sum itself."""
    if not total.is_Add or count_ops(total) > _MOST_OPERATIONS:
        return total
    shortest = min(total, *_forms(total), key=count_ops)
    if shortest != total:
        return regrouped(shortest)
    return _with_common_factors_outside(total)


def balanced(condition: Basic) -> Basic:
    """An inequality with like terms collected, and each term on the side where it is added."""
    if not is_inequality(condition) or condition.has(Implicit, Limit):
        return condition
    if any(side.is_infinite or side.is_Symbol for side in condition.args):
        return condition
    factors = Mul.make_args(regrouped(gap(condition)))
    is_scale = {part: part.as_base_exp()[0].is_Symbol and part.is_positive for part in factors}
    is_scaled = 0 in condition.args and not all(is_scale.values())
    difference = Mul(*(part for part in factors if not (is_scaled and is_scale[part])))
    terms = Add.make_args(difference.primitive()[1] if _has_a_divisor(difference) else difference)
    lesser = Add(*(-term for term in terms if term.could_extract_minus_sign()))
    greater = Add(*(term for term in terms if not term.could_extract_minus_sign()))
    # Moving a term away from a 0 is worth one more operation.
    length = sum(map(count_ops, condition.args)) + (0 in condition.args)
    if count_ops(lesser) + count_ops(greater) >= length:
        return condition
    return Relational(lesser, greater, "<" if is_strict(condition) else "<=", evaluate=False)


def with_positive_brackets(product: Expr, positive: Collection[Expr]) -> Expr:
    """A factor b − a becomes −(a − b), if a − b is among the sums that are known to be positive."""
    factors = Mul.make_args(product)
    powers = [part.as_base_exp() for part in factors]
    turned = {(b, n) for b, n in powers if b.is_Add and n.is_Integer and -b in positive}
    if not turned or len(factors) < 2:
        return product
    kept = (part for part in factors if part.as_base_exp() not in turned)
    return Mul(S.NegativeOne ** sum(n for _, n in turned), *kept, *((-b) ** n for b, n in turned))


def _has_a_divisor(total: Expr) -> bool:
    return total.is_Add and total.primitive()[0].is_Integer


def _forms(total: Expr) -> Iterator[Expr]:
    """With like terms collected, as it stands or after one bracket is multiplied out."""
    yield _collected(total.args)
    for term in total.args:
        for bracket in (part for part in Mul.make_args(term) if part.is_Add and _varies(part)):
            rest = Mul(*(part for part in Mul.make_args(term) if part != bracket))
            others = [other for other in total.args if other != term]
            yield _collected([*others, *(rest * inner for inner in bracket.args)])


def _varies(expr: Expr) -> bool:
    """Whether it is more than a rational function of the symbols."""
    return expr.has(Function, *BINDERS) or not expr.is_rational_function()


def _collected(terms: Collection[Expr]) -> Expr:
    weights: dict[Expr, list[Expr]] = {}
    for term in (own for part in terms for own in Add.make_args(part)):
        kernel = Mul(*(part for part in Mul.make_args(term) if _varies(part)))
        weight = Mul(*(part for part in Mul.make_args(term) if not _varies(part)))
        weights.setdefault(kernel, []).append(weight)
    return Add(*(_coefficient(Add(*own)) * kernel for kernel, own in weights.items()))


@lru_cache(maxsize=4096)
def _coefficient(weight: Expr) -> Expr:
    """The shortest form of a sum of products of parameters."""
    if not weight.is_Add:
        return weight
    flat = expand(weight)
    by_symbol = (flat.collect(symbol) for symbol in sorted(flat.free_symbols, key=str))
    shortest = min(factor(flat), flat, *map(_with_factored_terms, by_symbol), key=count_ops)
    # Brackets that the derivation chose are given up only for a clear gain.
    margin = 2 * any(term.has(Add) for term in weight.args)
    return (
        shortest if count_ops(shortest) + margin < count_ops(weight) + shortest.is_Mul else weight
    )


def _with_factored_terms(total: Expr) -> Expr:
    return Add(*(factor(term) for term in Add.make_args(total)))


def _with_common_factors_outside(total: Expr) -> Expr:
    shared = set.intersection(*({*Mul.make_args(term)} for term in total.args))
    is_a_divisor = {part: part.is_Pow and part.exp == -1 and part.base.is_Add for part in shared}
    outside = Mul(*(p for p in shared if is_a_divisor[p] or not (p.is_number or _varies(p))))
    return total if outside == 1 else outside * Add(*(term / outside for term in total.args))
