"""The value of an integral, sum, limit or derivative, with what it relies on."""

from dataclasses import dataclass

from sympy import Basic, Expr, Ne, Symbol, gamma, lowergamma, uppergamma

from ..expressions.relations import gap, nonzero
from ..expressions.walking import free_in, parts_in
from .algebra import bases, plainly
from .continuity import definedness
from .domain import Domain
from .opinion import OF_A_RULE


@dataclass(frozen=True)
class Answer:
    value: Expr
    needs: tuple[Basic, ...] = ()
    """Conditions outside which the value is not known to be right."""
    points: int = OF_A_RULE
    """The number of points at which it must be compared with numerical values."""


def open_divisors(expr: Expr, domain: Domain) -> list[Expr]:
    """The factors that ``expr`` divides by, and that may be zero."""
    below = [gap(need) for need in definedness(expr) if isinstance(need, Ne)]
    factors = {part for divisor in below if not divisor.is_nonzero for part in bases(divisor)}
    return sorted((f for f in factors if not plainly(nonzero(f), domain)), key=str)


def is_in_an_order(f: Expr, x: Symbol) -> bool:
    """Whether x moves the order of a gamma function by other than whole steps.

    A sum or an integral over x then has no closed form, which SymPy takes seconds to find out.
    """
    orders = (call.args[0] for call in parts_in(f, gamma, lowergamma, uppergamma))
    return any(
        x in free_in(order) and not (x.is_integer and order.diff(x).is_Integer) for order in orders
    )
