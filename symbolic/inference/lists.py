"""The rule that gives the lists of a formula another length."""

from collections.abc import Mapping, Sequence
from functools import cache

from sympy import (
    Add,
    Basic,
    Dummy,
    Eq,
    Expr,
    Indexed,
    IndexedBase,
    Integer,
    Mul,
    Piecewise,
    Product,
    Sum,
    Symbol,
)

from ..expressions.binding import replaced
from ..expressions.errors import DerivationError
from ..expressions.names import is_name
from ..expressions.relations import equal
from ..expressions.shapes import sidewise
from ..expressions.walking import free_in, parts_in, rebuilt, swapped
from ..kernel import Context, Inference, Proof, Standing, admit, rule, weaken

Entries = Mapping[str, Sequence[Symbol]]
"""Plain symbols for the entries of each list, by the list's name."""


def with_length(
    proof: Proof, length: Symbol, count: Expr, entries: Entries, known: Sequence[Basic]
) -> Proof:
    """Under the conditions ``known``, which must imply each of its own that holds a list."""
    about_lists = [c for c in proof.hypotheses if c.has(Indexed, length)]
    i = Dummy("i", integer=True)
    definitions = [admit(Standing.DEFINITION, equal(length, count))]
    for name, own in entries.items():
        cases = Piecewise(
            *((entry, Eq(i, k)) for k, entry in enumerate(own, start=1)), evaluate=False
        )
        definitions.append(
            admit(Standing.DEFINITION, equal(IndexedBase(name)[i], cases), for_all=[i])
        )
    lemma = weaken(proof, given=[*proof.given, *about_lists])
    return _with_length(
        Context(tuple(known), (), tuple(definitions), (lemma,)), length, count, entries
    )


def written_out(expr: Basic, length: Symbol, count: Expr, entries: Entries) -> Basic:
    """With plain symbols for the entries. Without any, the length only takes another name."""

    @cache
    def unrolled(node: Basic) -> Basic:
        if isinstance(node, Indexed):
            return entries[node.base.name][int(node.indices[0]) - 1]
        if isinstance(node, Sum | Product):
            *deeper, (index, first, last) = node.limits
            term = node.func(node.function, *deeper) if deeper else node.function
            terms = [unrolled(swapped(term, {index: Integer(k)})) for k in range(first, last + 1)]
            return Add(*terms) if isinstance(node, Sum) else Mul(*terms)
        return rebuilt(node, [*map(unrolled, node.args)]) if parts_in(node, Indexed) else node

    if expr.is_Relational:
        return sidewise(expr, lambda side: written_out(side, length, count, entries))
    return unrolled(swapped(expr, {length: count})) if entries else expr.xreplace({length: count})


@rule("lists of a given length")
def _with_length(context: Context, length: Symbol, count: Expr, entries: Entries) -> Inference:
    (lemma,), known = context.lemmas, context.assumptions
    for condition in lemma.given:
        indexes = {s for entry in parts_in(condition, Indexed) for s in free_in(entry.indices[0])}
        places = range(1, count + 1) if entries else [None]
        for k in places:
            at = {} if k is None else dict.fromkeys(indexes - {length}, Integer(k))
            own = written_out(replaced(condition, at), length, count, entries)
            if not _follows(own, known):
                raise DerivationError(f"the condition {own} is not among those given")
    left, right = lemma.conclusion.args
    left = left if is_name(left) else written_out(left, length, count, entries)
    return Inference(equal(left, written_out(right, length, count, entries)))


def _follows(condition: Basic, known: Sequence[Basic]) -> bool:
    """As it stands, or along a chain of inequalities."""
    if condition in known or condition.rel_op != "<=":
        return condition in known
    above, place = {c.lhs: c.rhs for c in known if c.rel_op == "<="}, condition.lhs
    while place != condition.rhs and place in above:
        place = above.pop(place)
    return place == condition.rhs
