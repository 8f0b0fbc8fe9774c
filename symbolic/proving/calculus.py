"""Integration that is quick on lifetime laws, never hangs, and is differentiated back."""

from collections import defaultdict
from functools import partial
from itertools import pairwise

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Integral,
    Limit,
    Max,
    Min,
    Ne,
    Piecewise,
    Poly,
    Pow,
    Product,
    S,
    Subs,
    Sum,
    Symbol,
    cancel,
    erf,
    erfc,
    exp,
    expand,
    expand_power_base,
    factorial,
    gamma,
    integrate,
    limit,
    lowergamma,
    oo,
    piecewise_fold,
    powsimp,
    roots,
    uppergamma,
)
from sympy.core.function import AppliedUndef

from ..results.errors import DerivationError
from .budget import CALLS, attempt
from .domain import Domain
from .factoring import factor
from .proof import is_positive, proves, vanishes

_INCOMPLETE = (lowergamma, uppergamma, erf, erfc)


def carried_out(expr: Expr, domain: Domain, sums: bool = True) -> tuple[Expr, list[Basic]]:
    """Do the integrals, derivatives, sums and limits in ``expr``, innermost first.

    What SymPy cannot do stays as it is. Also returns the conditions that the result relies on,
    such as λ₁ ≠ λ₂ after dividing by their difference.
    """
    needs: list[Basic] = []

    def do(node: Expr) -> Expr:
        if isinstance(node, Integral):
            value = node.function
            for bounds in node.limits:
                if len(bounds) != 3:
                    raise DerivationError(f"{node} needs both of its limits")
                value = _definite(value, bounds[0], bounds[1], bounds[2], domain, needs)
            return value
        done = attempt(lambda: node.doit(deep=False))
        return node if done is None else done

    operations = (Integral, Derivative, Limit, Subs, *((Sum, Product) if sums else ()))
    return expr.replace(lambda node: isinstance(node, operations), do), needs


def laplace(function: Expr, t: Symbol, s: Expr) -> Integral:
    """The Laplace transform, still to be evaluated."""
    return Integral(exp(-s * t) * function, (t, 0, oo))


def inverse_laplace(transform: Expr, s: Symbol, t: Symbol) -> Expr:
    """Invert a proper rational transform by its residues. The caller proves the outcome."""
    numerator, denominator = cancel(transform).as_numer_denom()
    if not (numerator.is_polynomial(s) and denominator.is_polynomial(s)):
        raise DerivationError(f"the transform {transform} is not rational in {s}")
    polynomial = Poly(denominator, s)
    poles: dict[Expr, int] = {}
    for part, order in polynomial.factor_list()[1]:
        linear = {factor(-part.nth(0) / part.nth(1)): 1} if part.degree() == 1 else None
        found = linear or attempt(partial(roots, part)) or {}
        poles |= {pole: order * count for pole, count in found.items()}
    if sum(poles.values()) != polynomial.degree():
        raise DerivationError(f"the poles of {transform} have no closed form")
    total = S.Zero
    for pole, order in poles.items():
        regular = numerator * exp(s * t) / polynomial.LC()
        for other, power in poles.items():
            regular /= (s - other) ** power if other != pole else 1
        total += regular.diff(s, order - 1).subs(s, pole) / factorial(order - 1)
    return total


def _definite(f: Expr, x: Symbol, a: Expr, b: Expr, domain: Domain, needs: list[Basic]) -> Expr:
    unevaluated = Integral(f, (x, a, b))
    if any(part.has(x) for part in f.atoms(AppliedUndef, Integral)):
        return unevaluated
    if any(c.has(x) for p in f.atoms(Piecewise) for _, c in p.args):
        pieces = _pieces(piecewise_fold(f), x, a, b, domain)
        if pieces is None:
            return unevaluated
        return Add(*(_definite(g, x, low, high, domain, needs) for g, low, high in pieces))
    if _may_have_pole(f, x, a, b, domain):
        return unevaluated
    inside = Dummy(x.name, positive=True) if a.is_nonnegative else Dummy(x.name, real=True)
    total = S.Zero
    found: list[Basic] = []
    for kernel, weight in _by_kernel(f.xreplace({x: inside}), inside).items():
        primitive = _primitive(kernel, inside, domain, found)
        if primitive is None:
            return unevaluated
        low, high = (_at(primitive, inside, end, domain) for end in (a, b))
        if low is None or high is None:
            return unevaluated
        total += weight * (high - low)
    needs += found
    return total


def _may_have_pole(f: Expr, x: Symbol, a: Expr, b: Expr, domain: Domain) -> bool:
    """An antiderivative gives a wrong value across a pole."""
    inside = domain.where(a < x, x < b) if b is not oo else domain.where(a < x)
    divisors = [p.base for p in f.atoms(Pow) if p.exp.is_negative and p.base.has(x)]
    return not all(proves(Ne(d, 0, evaluate=False), inside) for d in divisors)


def _pieces(
    f: Expr, x: Symbol, a: Expr, b: Expr, domain: Domain
) -> list[tuple[Expr, Expr, Expr]] | None:
    """Split [a, b] where a Piecewise with ascending conditions ``x < c`` changes."""
    if not isinstance(f, Piecewise) or f.args[-1].cond is not S.true:
        return None
    conditions = [condition for _, condition in f.args[:-1]]
    if not all(getattr(c, "lts", None) == x and not c.gts.has(x) for c in conditions):
        return None
    cuts = [a]
    for condition in conditions:
        cut = condition.gts
        above = cut if is_positive(cut - cuts[-1], domain, strictly=False) else Max(cut, cuts[-1])
        below = b is oo or is_positive(b - above, domain, strictly=False)
        cuts.append(above if below else Min(above, b))
    spans = pairwise([*cuts, b])
    return [(value, *span) for (value, _), span in zip(f.args, spans, strict=True)]


def _by_kernel(f: Expr, x: Symbol) -> dict[Expr, Expr]:
    """``f`` as a sum of weights, free of x, times kernels."""
    constants: dict[Expr, Expr] = {}

    def hidden(node: Expr) -> Expr:  # keeps `expand` from multiplying out what is free of x
        if node.is_Atom:
            return node
        if not node.has(x):
            return constants.setdefault(node, Dummy())
        return node.func(*map(hidden, node.args)) if node.is_Add or node.is_Mul else node

    terms = Add.make_args(expand(hidden(f), power_base=False, log=False))
    shown = {dummy: constant for constant, dummy in constants.items()}
    kernels: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for term in terms:
        weight, kernel = expand_power_base(term).as_independent(x, as_Add=False)
        kernels[powsimp(kernel, combine="exp")] += weight.xreplace(shown)
    return kernels


def _primitive(kernel: Expr, x: Symbol, domain: Domain, needs: list[Basic]) -> Expr | None:
    candidate = _by_rule(kernel, x, domain, needs)
    if candidate is None:
        candidate = attempt(lambda: integrate(kernel, x, conds="none", meijerg=False), CALLS // 8)
        if candidate is None or candidate.has(Integral, Piecewise, S.ImaginaryUnit):
            return None
        divisors = [p.base for p in candidate.atoms(Pow) if p.exp.is_negative]
        needs += [Ne(d, 0) for d in divisors if not d.has(x) and not d.is_nonzero]
    return candidate if vanishes(candidate.diff(x) - kernel, domain) else None


def _by_rule(kernel: Expr, x: Symbol, domain: Domain, needs: list[Basic]) -> Expr | None:
    """Antiderivatives of xᵖ·exp(−c·xᵏ), and of xᵖ times an incomplete gamma or error function."""
    power, exponent, others = S.Zero, S.Zero, []
    for part in kernel.args if kernel.is_Mul else [kernel]:
        if isinstance(part, exp):
            exponent += part.args[0]
        elif part.as_base_exp()[0] == x:
            power += part.as_base_exp()[1]
        elif part != 1:
            others.append(part)
    if others:
        if exponent != 0 or others[1:] or not isinstance(others[0], _INCOMPLETE):
            return None
        raised = x ** (power + 1) / (power + 1)
        rest = [
            (weight, _by_rule(inner, x, domain, needs))
            for inner, weight in _by_kernel(raised * others[0].diff(x), x).items()
        ]
        if any(primitive is None for _, primitive in rest):
            return None
        return raised * others[0] - Add(*(weight * primitive for weight, primitive in rest))
    if exponent == 0:
        return x ** (power + 1) / (power + 1) if (power + 1).is_nonzero else None
    rate, shape = factor(-exponent).as_independent(x, as_Add=False)
    base, k = shape.as_base_exp()
    if base != x:
        return None
    if k == 1 and power.is_Integer and power >= 0:
        if not proves(Ne(rate, 0, evaluate=False), domain):
            needs.append(Ne(rate, 0))
        by_parts = ((x**power).diff(x, j) / rate ** (j + 1) for j in range(power + 1))
        return -exp(-rate * x) * Add(*by_parts)
    order = (power + 1) / k
    if all(is_positive(e, domain) for e in (rate, k, order)):
        return lowergamma(order, rate * x**k) / (k * rate**order)
    return None


def _at(primitive: Expr, x: Symbol, end: Expr, domain: Domain) -> Expr | None:
    if end is oo:
        value = Add(*(_at_infinity(term, x, domain) for term in Add.make_args(expand(primitive))))
    else:
        value = primitive.subs(x, end)
    if value.has(S.NaN, oo, -oo, S.ComplexInfinity):
        value = attempt(lambda: limit(primitive, x, end), CALLS // 4)
    if value is None or value.has(S.NaN, oo, -oo, S.ComplexInfinity, Limit):
        return None
    return value


def _at_infinity(term: Expr, x: Symbol, domain: Domain) -> Expr:
    """The limit of a term that ``_by_rule`` produces; NaN for any other."""
    weight, kernel = powsimp(term, combine="exp").as_independent(x, as_Add=False)
    if kernel == 1:
        return weight
    if isinstance(kernel, lowergamma) and kernel.args[1].subs(x, oo) is oo:
        return weight * gamma(kernel.args[0])
    if isinstance(kernel, erf):
        return weight * kernel.subs(x, oo)
    parts = [part for part in kernel.as_ordered_factors() if part.as_base_exp()[0] != x]
    if len(parts) == 1 and isinstance(parts[0], exp | uppergamma | erfc):
        growth = -parts[0].args[0] if isinstance(parts[0], exp) else parts[0].args[-1]
        rate, shape = factor(growth).as_independent(x, as_Add=False)
        base, k = shape.as_base_exp()
        if base == x and is_positive(rate, domain) and is_positive(k, domain):
            return S.Zero
    return S.NaN
