"""Rules that join equations, and that say for which values a conclusion holds."""

from sympy import Expr, Indexed, Symbol, Tuple
from sympy.core.function import AppliedUndef

from ..expressions.binding import substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.names import arguments, in_order, is_name
from ..expressions.relations import equal
from ..expressions.walking import free_in
from ..kernel import Context, Inference, Proof, Standing, admit, rule


@rule("transitivity")
def transitivity(context: Context, left: Expr, right: Expr, *links: Proof) -> Inference:
    """``left = right``, if the equations lead from the one to the other.

    The definitions of the context may be put into a right side.
    """
    names = dict(definition.conclusion.args for definition in context.definitions)
    sides = [{*link.conclusion.args, substituted(link.conclusion.rhs, names)} for link in links]
    reached = {left}
    while more := [own for own in sides if own & reached and own - reached]:
        reached = reached.union(*more)
    if right not in reached:
        raise DerivationError(f"no equations lead from {brief(left)} to {brief(right)}")
    fixed = (free_in(p.conclusion) - set(p.for_all) for p in (*links, *context.definitions))
    conclusion = equal(left, right)
    return Inference(conclusion, for_all=in_order(free_in(conclusion).difference(*fixed)))


def named(name: Expr, equation: Proof) -> Proof:
    """``name = value``, where the name is defined as the equation's left side."""
    left, value = equation.conclusion.args
    definition = admit(Standing.DEFINITION, equal(name, left), for_all=_general_in(name, value))
    return transitivity(Context(), name, value, definition, equation)


@rule("generalisation")
def generalised(context: Context, instance: Proof) -> Inference:
    """A formula holds for all values of those arguments of its name that nothing constrains."""
    fixed = free_in(Tuple(*instance.hypotheses))
    for_all = tuple(x for x in _general_in(*instance.conclusion.args) if x not in fixed)
    return Inference(instance.conclusion, for_all=for_all)


def _general_in(name: Expr, value: Expr) -> tuple[Symbol, ...]:
    """The symbols for all of whose values a named result holds: the arguments of its name.

    An argument that the value lacks, like the X of E(X), is part of the name, unless it is an
    index.
    """
    if not (name.has(AppliedUndef, Indexed) or is_name(name)):
        return in_order(free_in(name))
    return in_order(s for s in arguments(name) if s.is_integer or s in free_in(value))
