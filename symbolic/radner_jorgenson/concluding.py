"""Closing a derivation over M parts: its stable form, its conditions and its display."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from sympy import (
    Basic,
    Eq,
    Expr,
    Indexed,
    IndexedBase,
    Piecewise,
    collect,
    exp,
    expand,
    powsimp,
    preorder_traversal,
)
from sympy.core.relational import Relational

from ..core.derivation import Derivation
from ..core.formula import Formula, Step
from ..core.relations import at_most, equal
from ..core.special import expm1
from .model import D, H, Rates, mu, own_rate, spelled
from .paper import M, N, i, j, n

n_bar = IndexedBase("n_bar")


def segment_end(index: Expr) -> Expr:
    return Piecewise((n[index + 1], index < M), (N, True))


def closed(expr: Basic) -> Basic:
    """With N where the paper's convention has n[M + 1]."""
    ends = {segment_end(k): segment_end(k) for k in (i, j)}
    return expr.xreplace(ends | {n[k + 1]: segment_end(k) for k in (i, j, M)})


def recall(d: Derivation, reason: str, formula: Formula) -> Expr:
    """An earlier result, whose conditions ``conclude`` will add."""
    return d.use(reason, replace(formula, given=()))


def recall_stable(d: Derivation, formula: Formula) -> Eq:
    """That an earlier result equals its stable form."""
    recall(d, "In floating point", replace(formula, lhs=formula.expr, expr=formula.stable))
    return equal(formula.expr, formula.stable)


def without_overflow(
    d: Derivation, terms: Iterable[Expr], spell: Callable[[Expr], Expr] = spelled
) -> list[Eq]:
    """Prove each term equal to one in which Dᵢ is merged with the exponential that cancels it."""
    d.cite("Hazard of X accumulated up to nᵢ", equal(H[i], spell(H[i])))
    by_parts: dict[Expr, Eq] = {}
    lemmas = []
    for term in terms:
        ((k,),) = [entry.indices for entry in term.atoms(Indexed) if entry.base == D]
        exponent = mu[k] * n[k] - H[k]
        if k not in by_parts:
            summed = equal(spell(D[k]).exp, spell(exponent))
            by_parts[k] = d.induct("Sum by parts", summed, k)
        merged = powsimp(term.xreplace({D[k]: exp(exponent)}), combine="exp")
        (decay,) = [call for call in merged.atoms(exp) if call.has(H[k])]
        merged = merged.xreplace({decay: exp(collect(expand(decay.exp), mu[k]))})
        lemma = equal(spell(term), spell(with_small_differences(merged)))
        lemmas.append(d.prove("Keep the exponents from overflowing", lemma, by=[by_parts[k]]))
    return lemmas


def with_small_differences(expr: Expr) -> Expr:
    """1 − eᵘ becomes −expm1(u)."""
    return expr.replace(_is_small_difference, lambda e: -expm1((1 - e).exp))


def small_differences(d: Derivation, expr: Expr, lemmas: Sequence[Eq]) -> list[Eq]:
    """The same as lemmas, for each 1 − eᵘ that ``lemmas`` leave, the outermost first."""
    nodes = preorder_traversal(_rewritten(expr, lemmas))
    found = sorted(set(filter(_is_small_difference, nodes)), key=lambda e: (-len(str(e)), str(e)))
    return [d.prove("Keep the digits as α → 0", equal(e, -expm1((1 - e).exp))) for e in found]


def _is_small_difference(node: Basic) -> bool:
    return node.is_Add and node.args[0] == 1 and isinstance(1 - node, exp)


def _rewritten(expr: Expr, lemmas: Sequence[Eq]) -> Expr:
    for lemma in lemmas:
        exact = expr.xreplace({lemma.lhs: lemma.rhs})
        expr = exact if exact != expr else expr.subs(lemma.lhs, lemma.rhs)
    return expr


def conclude(
    d: Derivation,
    lhs: Expr | str,
    expr: Expr,
    parameters: Sequence[Basic],
    *,
    lemmas: Sequence[Eq] = (),
    names: Mapping[Expr, Expr] | None = None,
    rate: Rates = own_rate,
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
    short = {name[k]: spelled(name[k], rate) for k in (i, j, M) for name in (mu, D, H)}
    short |= {n_bar[k]: segment_end(k) for k in (i, j)}
    own = {name: spelled(meaning, rate) for name, meaning in (names or {}).items()}
    where = short | {name: closed(meaning) for name, meaning in own.items()}
    shown = {meaning: name for name, meaning in (*short.items(), *own.items(), *where.items())}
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
