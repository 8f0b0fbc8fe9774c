"""Sums and products in closed form."""

from sympy import (
    Add,
    And,
    Dummy,
    Expr,
    Indexed,
    Mul,
    Ne,
    Piecewise,
    Pow,
    Product,
    S,
    Sum,
    Symbol,
    exp,
    oo,
    roots,
    sign,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import opened, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import at_most, gap
from ..expressions.walking import free_in, parts_in
from .algebra import is_plainly_positive
from .answers import Answer, is_in_an_order
from .budget import attempt
from .continuity import definedness
from .domain import Domain
from .factoring import factor
from .limits import limit_of
from .opinion import OF_SYMPY, bears_out
from .prover import BRIEFLY, proves

_WRITTEN_OUT = 200


def series(node: Sum | Product, domain: Domain) -> Answer:
    """In closed form, or as it stands. The outermost index alone is summed over."""
    term, j, first, last = opened(node)
    count = last - first + 1
    # With the limits further reversed SymPy changes the sign, where most readers expect no terms.
    needs = [] if count is oo or proves(at_most(0, count), domain) else [at_most(first - 1, last)]
    if count.is_Integer and 0 <= count <= _WRITTEN_OUT:
        terms = (substituted(term, {j: first + k}) for k in range(count))
        return Answer((Add if isinstance(node, Sum) else Mul)(*terms), points=0)
    if any(
        part.has(j) for part in parts_in(term, Indexed, AppliedUndef, Sum, Product)
    ) or is_in_an_order(term, j):
        return Answer(node)
    roots_of_j = (
        p.base for p in parts_in(term, Pow) if not p.exp.is_integer and j not in free_in(p.exp)
    )
    if last is not oo and any(base.is_Add and base.diff(j) not in (0, 1) for base in roots_of_j):
        return Answer(node, tuple(needs))  # it cannot even telescope
    within = domain.without(j).between(j, first, last)
    divisors = [n for n in definedness(term, j) if isinstance(n, Ne)]
    if poles := [gap(n) for n in divisors if not proves(n, within, BRIEFLY)]:
        for zero in (z for pole in poles if pole.is_polynomial(j) for z in roots(pole, j)):
            if zero.is_integer and proves(And(at_most(first, zero), at_most(zero, last)), domain):
                raise DerivationError(f"the term of {brief(node)} divides by zero at {zero}")
        return Answer(node, tuple(needs))  # a closed form might step over a term with no value
    ratios: dict[Expr, Expr] = {}

    def geometric(call: exp) -> Expr:  # SymPy takes e^(−cj) for no geometric term
        start, rate = call.exp.subs(j, 0), factor(call.exp.diff(j))
        if rate.has(j) or rate == 0:
            return call
        return exp(start) * ratios.setdefault(exp(rate), Dummy("r", positive=True)) ** j

    plain = term.replace(lambda part: isinstance(part, exp), geometric)
    found = attempt(lambda: node.func(plain, (j, first, last)).doit(deep=False))
    if found is None:
        return Answer(node, tuple(needs))
    found = substituted(found, {name: ratio for ratio, name in ratios.items()})
    while choices := [p for p in parts_in(found, Piecewise) if p.args[-1].expr.has(node.func)]:
        closed, condition = choices[0].args[0]
        needs += [] if proves(condition, domain) else [condition]
        found = found.xreplace({choices[0]: closed})
    if found.has(j, S.NaN, S.ComplexInfinity, S.ImaginaryUnit) or found.count(
        node.func
    ) > term.count(node.func):
        return Answer(node, tuple(needs[:1]))
    if found in (oo, -oo):
        is_right = isinstance(node, Sum) and _runs_away(term / sign(found), j, last, domain)
    else:
        is_right = bears_out(node, found, domain.where(*needs))
    return Answer(found, tuple(needs), OF_SYMPY) if is_right else Answer(node, tuple(needs[:1]))


def _runs_away(term: Expr, j: Symbol, last: Expr, domain: Domain) -> bool:
    """Its terms come to exceed a positive multiple of 1/j."""
    u = Dummy(positive=True)
    pull = limit_of(u * substituted(term, {j: u}), u, oo, -1, domain) if last is oo else None
    return pull is not None and is_plainly_positive(pull, domain)
