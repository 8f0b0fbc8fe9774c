"""The Laplace transform, and its inverse for rational functions."""

from functools import partial

from sympy import Expr, Integral, Poly, S, Symbol, cancel, exp, factorial, oo, roots

from ..expressions.errors import DerivationError, brief
from .budget import attempt, guarded
from .factoring import factor


def laplace(function: Expr, t: Symbol, s: Expr) -> Integral:
    """The Laplace transform, as an integral for ``Derivation.evaluate`` to carry out.

    Parameters
    ----------
    function : Expr
        The function to transform.
    t : Symbol
        Its variable.
    s : Expr
        The argument of the transform.

    Returns
    -------
    Integral
    """
    return Integral(exp(-s * t) * function, (t, 0, oo))


@guarded("the inverse transform", "factor its denominator")
def inverse_laplace(transform: Expr, s: Symbol, t: Symbol) -> Expr:
    """Invert a proper rational Laplace transform by its residues.

    Parameters
    ----------
    transform : Expr
        A rational function of ``s`` that tends to 0 as s → ∞.
    s, t : Symbol
        The variables of the transform and of its inverse.

    Returns
    -------
    Expr
        The inverse. This is no proof: verify it in a step, as by ``Derivation.solution``.

    Examples
    --------
    >>> from sympy import symbols
    >>> from symrenew.symbolic import inverse_laplace
    >>> s, t = symbols("s t", positive=True)
    >>> inverse_laplace(1 / (s + 2), s, t)
    exp(-2*t)
    """
    numerator, denominator = cancel(transform).as_numer_denom()
    if not (numerator.is_polynomial(s) and denominator.is_polynomial(s)):
        raise DerivationError(
            f"the transform {brief(transform)} is not rational in {s}: invert it by hand, and "
            "verify that with Derivation.solution"
        )
    polynomial = Poly(denominator, s)
    if numerator != 0 and Poly(numerator, s).degree() >= polynomial.degree():
        raise DerivationError(
            f"{brief(transform)} does not tend to 0 as {s} grows, and so is the transform of no "
            "function: "
            "take off its polynomial part, which stands for an impulse at 0"
        )
    poles: dict[Expr, int] = {}
    for part, order in polynomial.factor_list()[1]:
        linear = {factor(-part.nth(0) / part.nth(1)): 1} if part.degree() == 1 else None
        found = linear or attempt(partial(roots, part)) or {}
        poles |= {pole: order * count for pole, count in found.items()}
    if sum(poles.values()) != polynomial.degree():
        raise DerivationError(
            f"the poles of {brief(transform)} have no closed form: give its parameters numerical "
            "values"
        )
    total = S.Zero
    for pole, order in poles.items():
        regular = numerator * exp(s * t) / polynomial.LC()
        for other, power in poles.items():
            regular /= (s - other) ** power if other != pole else 1
        total += regular.diff(s, order - 1).subs(s, pole) / factorial(order - 1)
    return total
