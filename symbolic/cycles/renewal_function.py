"""The renewal function of a named distribution, where its Laplace transform is rational."""

from sympy import (
    Add,
    Derivative,
    Dummy,
    Expr,
    Function,
    Poly,
    Subs,
    Symbol,
    cancel,
    cos,
    degree,
    denom,
    exp,
    expand,
    factor,
    factor_list,
    numer,
    oo,
    radsimp,
    roots,
    sin,
)

from ..deriving import Derivation
from ..distributions import Law
from ..proving.budget import attempt
from ..proving.tidying import tidy
from ..proving.transforms import inverse_laplace, laplace

s, x = Dummy("s", positive=True), Dummy("x", positive=True)


def closed_renewals(d: Derivation, distribution: Law, time: Symbol) -> Expr | None:
    """By the Laplace transform, if the distribution is a sum of exponentials times polynomials."""
    density = distribution.density(x)
    growths = density.atoms(exp)
    is_rational = density.xreplace(dict.fromkeys(growths, Dummy())).is_polynomial(x)
    if (
        distribution.upper is not oo
        or not is_rational
        or any(e.args[0].diff(x).has(x) for e in growths)
    ):
        return None
    life = d.evaluate(
        "A life has the Laplace transform", laplace(density, x, s), Function("f_hat")(s), factor
    )
    transform = factor(life / (s * (1 - life)))
    if any(degree(part, s) > 1 for part, _ in factor_list(denom(transform), s)[1]):
        return _by_complex_poles(d, life, time)
    terms = Add.make_args(tidy(inverse_laplace(transform, s, time)))
    return Add(*(term if term.has(exp) else expand(term) for term in terms))


def _by_complex_poles(d: Derivation, life: Expr, time: Symbol) -> Expr | None:
    """Apart from 0 the poles are where the life's transform is 1: for Erlang, on a circle."""
    centre = next(iter(roots(denom(life), s)))
    shifted = Poly(numer(factor(1 - life)).subs(s, s + centre), s)
    found = attempt(lambda: roots(shifted, cubics=False, quartics=False)) or {}
    if len(found) != shifted.degree() or any(r.atoms(Symbol) - centre.atoms(Symbol) for r in found):
        return None
    regular = cancel(s * life / (1 - life)) * exp(s * time)
    total = d.evaluate("The residue at 0 is", Subs(Derivative(regular, s), s, 0), form=expand)
    weight = d.evaluate(
        "At any other pole s the residue is exp(st) times",
        -life / (s * Derivative(life, s)),
        form=factor,
    )
    for pole in (expand(root + centre) for root in found):
        growth, angle = pole.as_real_imag()
        if pole != 0 and angle.is_nonnegative:  # a pole above the axis stands for its conjugate too
            real, imaginary = (factor(radsimp(p)) for p in weight.subs(s, pole).as_real_imag())
            wave = real * cos(angle * time) - imaginary * sin(angle * time)
            total += (1 if angle == 0 else 2) * exp(growth * time) * wave
        elif pole != 0 and not angle.is_negative:
            return None
    return total
