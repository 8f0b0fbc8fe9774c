"""Closing a derivation over M parts: its stable form, its conditions and its display."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from sympy import (
    Basic,
    Eq,
    Expr,
    Indexed,
    Mul,
    Piecewise,
    Sum,
    collect,
    default_sort_key,
    exp,
    expand,
    powsimp,
)
from sympy.core.relational import Relational

from ..deriving import Derivation
from ..results import Formula, Step, at_most, equal
from ..results.special import expm1
from .model import D, H, m, mu, spelled
from .paper import INDEXES, M, N, i, j, n

Spelling = Callable[[Expr], Expr]


def closed(expr: Expr) -> Expr:
    """With N for the paper's n[M + 1]. A sum that reaches it gives up its last term."""

    sums = (total for total in expr.atoms(Sum) if total.limits[-1][2] == M)
    splits = {
        total: _split(total) for total in sums if total.function.has(n[total.variables[-1] + 1])
    }
    expr = expr.xreplace(splits | {n[M + 1]: N})
    if not splits and expr.has(n[i + 1]) and i in expr.free_symbols:
        return Piecewise((expr, i < M), (at_last(expr, i), True))
    return expr


@cache
def _split(total: Sum) -> Expr:
    ((index, first, _),) = total.limits
    return Sum(total.function, (index, first, M - 1)) + at_last(total.function, index)


@cache
def at_last(term: Expr, index: Expr) -> Expr:
    """The term for the last segment, with its own sums over the letters that μ and D use there."""
    back = dict(zip(INDEXES[2:], INDEXES[1:], strict=False)) if index == j else {}
    return term.xreplace({index: M, n[index + 1]: N, **back})


def recall(d: Derivation, reason: str, formula: Formula) -> Expr:
    """An earlier result, whose conditions ``conclude`` will add."""
    return d.use(reason, replace(formula, given=()))


def recall_stable(d: Derivation, formula: Formula) -> Eq:
    """That an earlier result equals its stable form, less a factor that a product would absorb."""
    scale = Mul(*(factor for factor in Mul.make_args(formula.expr) if not factor.has(n)))
    left, right = formula.expr / scale, formula.stable / scale
    recall(d, "In floating point", replace(formula, lhs=left, expr=right))
    return equal(left, right)


def terms_with_d(expr: Expr) -> list[Expr]:
    """The products in which some Dᵢ is a factor."""
    products = (e for e in expr.atoms(Mul) if any(getattr(f, "base", 0) == D for f in e.args))
    return sorted(products, key=default_sort_key)


def without_overflow(d: Derivation, terms: Iterable[Expr], spell: Spelling = spelled) -> list[Eq]:
    """Prove each term equal to one in which Dᵢ is merged with the exponential that cancels it."""
    d.cite("Hazard of X accumulated up to nᵢ", equal(H[i], spell(H[i])))
    lemmas, summed = [], set()
    for term in terms:
        ((k,),) = [entry.indices for entry in term.atoms(Indexed) if entry.base == D]
        if k not in summed:
            summed.add(k)
            d.use("Sum by parts, by induction", _by_parts(k, spell))
        merged = _merged(term, k, spell)
        d.use("Keep the exponents from overflowing", merged)
        lemmas.append(merged.equation)
    return lemmas


@cache
def _by_parts(k: Expr, spell: Spelling) -> Formula:
    d = Derivation()
    claim = d.induct("Sum by parts", equal(spell(D[k]).exp, spell(mu[k] * n[k] - H[k])), k)
    return d.result(*claim.args)


@cache
def _merged(term: Expr, k: Expr, spell: Spelling) -> Formula:
    merged = powsimp(term.xreplace({D[k]: exp(mu[k] * n[k] - H[k])}), combine="exp")
    (decay,) = [call for call in merged.atoms(exp) if call.has(H[k])]
    merged = merged.xreplace({decay: exp(collect(expand(decay.exp), mu[k]))})
    merged = merged.xreplace({f: with_small_differences(f) for f in merged.args if f.has(n)})
    # With μ and H as plain names the proof is the same, and far quicker.
    d = Derivation()
    d.use("Sum by parts", replace(_by_parts(k, spell), lhs=D[k], expr=exp(mu[k] * n[k] - H[k])))
    d.prove("Merge", equal(term, merged), by=[equal(D[k], exp(mu[k] * n[k] - H[k]))])
    return d.result(spell(term), spell(merged))


def with_small_differences(expr: Expr) -> Expr:
    """1 − eᵘ becomes −expm1(u)."""
    return expr.replace(_is_small_difference, lambda e: -expm1((1 - e).exp))


def small_differences(d: Derivation, exprs: Iterable[Expr]) -> list[Eq]:
    """The same as lemmas, one for each 1 − eᵘ among these."""
    found = filter(_is_small_difference, exprs)
    return [d.prove("Keep the digits as α → 0", equal(e, -expm1((1 - e).exp))) for e in found]


def _is_small_difference(node: Basic) -> bool:
    return node.is_Add and node.args[0] == 1 and isinstance(1 - node, exp)


def _rewritten(expr: Expr, lemmas: Sequence[Eq]) -> Expr:
    for lemma in lemmas:
        expr = expr.xreplace({lemma.lhs: lemma.rhs})
    return expr


def conclude(
    d: Derivation,
    lhs: Expr | str,
    expr: Expr,
    parameters: Sequence[Basic],
    *,
    lemmas: Sequence[Eq] = (),
    names: Mapping[Expr, Expr] | None = None,
    spell: Spelling = spelled,
    endless: bool = True,
) -> Formula:
    """The formula for a symbolic M. ``lemmas`` turn it into its stable form.

    ``names`` are for display, and ``endless`` says whether N may be infinite.
    """
    has_end = N in parameters
    formula = d.result(
        lhs,
        expr,
        parameters,
        stable=_rewritten(expr, lemmas) if lemmas else None,
        by=lemmas,
        unbounded=[N] * (has_end and endless),
        sorted_by=n,
    )
    where = {name[k]: spell(name[k]) for k in (i, j, M) for name in (mu, D, H)}
    own = {name: spell(meaning) for name, meaning in (names or {}).items()}
    for name, meaning in own.items():
        where |= (
            {name: meaning, m[M]: at_last(meaning, j)} if name == m[j] else {name: closed(meaning)}
        )
    shown = {meaning: name for name, meaning in (*own.items(), *where.items())}
    result = closed(formula.expr)
    return replace(
        formula,
        expr=result,
        stable=None if formula.stable is None else closed(formula.stable),
        given=(*formula.given, *[at_most(n[j], N)] * has_end),
        steps=tuple(_shortened(step, shown) for step in formula.steps),
        where=tuple((name, meaning) for name, meaning in where.items() if result.has(meaning)),
    )


def _shortened(step: Step, names: Mapping[Expr, Expr]) -> Step:
    """The step with names for its sums, unless it defines one."""
    if not isinstance(step.equation, Relational):
        return step
    left, right = (side.xreplace(names) for side in step.equation.args)
    if left == right:
        right = step.equation.rhs.xreplace({e: name for e, name in names.items() if name != left})
    return replace(step, equation=step.equation.func(left, right, evaluate=False))
