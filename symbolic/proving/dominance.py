"""When an integral or a series converges, and when a derivative may go inside it.

It may if the derivative of the integrand has an integrable bound that serves for all nearby values
of the parameter. The orders of growth below rest on strict signs, and so they hold nearby too.
"""

from itertools import product

from sympy import (
    Abs,
    Add,
    Basic,
    Dummy,
    Expr,
    Indexed,
    Integral,
    Max,
    Mul,
    Ne,
    Pow,
    S,
    Sum,
    Symbol,
    Tuple,
    ceiling,
    cos,
    default_sort_key,
    erfc,
    exp,
    expand_log,
    floor,
    gamma,
    log,
    oo,
    sign,
    sin,
    uppergamma,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import opened, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import less, nonzero
from ..expressions.walking import differentiated, free_in, parts_in
from .cases import decided, tests_on
from .continuity import definedness
from .domain import Domain, inside
from .factoring import with_exponents_added
from .limits import limit_of, near, plain_limit
from .prover import BRIEFLY, excludes, proves
from .settled import is_settled

_FAR = Dummy("v", positive=True)


def dominance(f: Expr, x: Symbol, domain: Domain) -> tuple[list[Basic], list[Expr]]:
    """The conditions under which the derivative by x may go inside its integrals and sums, and
    those of them about which the rule cannot tell."""
    needs, undecided = [], []
    for node in sorted(parts_in(f, Integral, Sum), key=default_sort_key):
        body, u, *_ = opened(node)
        if x not in free_in(body):
            continue
        if any(p.has(u) for p in parts_in(body, AppliedUndef, Indexed)):
            # An unknown function is assumed to be well behaved, but step factors are still checked.
            steps = parts_in(body, floor, ceiling) if isinstance(node, Integral) else ()
            undecided += [node] * any(x in free_in(step) for step in steps)
            continue
        for assumed in ([], *[[nonzero(x)]] * (not x.is_nonzero)):
            if (found := _needs(node, x, domain.where(*assumed))) is not None:
                needs += [*assumed, *found]
                break
        else:
            undecided.append(node)
    return list(dict.fromkeys(needs)), undecided


def convergence(node: Integral | Sum, domain: Domain) -> list[Basic] | None:
    """The conditions under which it converges absolutely, or None if the rule cannot tell."""
    body, u, *_ = opened(node)
    is_tame = any(part.has(u) for part in parts_in(body, AppliedUndef, Indexed))
    return [] if is_tame else _needs_at_the_ends(node, body, domain)


def _needs(node: Integral | Sum, x: Symbol, domain: Domain) -> list[Basic] | None:
    body, u, *_ = opened(node)
    if any(x in free_in(test) for test in tests_on(body, u)):
        return None  # a jump that moves adds to the slope
    slope = differentiated(body, x)
    poles = [n for n in definedness(slope, u) if isinstance(n, Ne) and x in free_in(n)]
    if not all(proves(n, within) for n, within in product(poles, inside(node, domain)[2])):
        return None
    return _needs_at_the_ends(node, slope, domain)


def _needs_at_the_ends(node: Integral | Sum, f: Expr, domain: Domain) -> list[Basic] | None:
    """Conditions for ``f`` to have a finite integral or sum over the range of ``node``."""
    _, u, *ends = opened(node)
    # A factor that is free of u could hide, by being 0 here, that the rest diverges.
    kernels = {t.as_independent(u, as_Add=False)[1] for t in _terms(f)}
    needs = []
    for kernel, (end, side) in product(kernels, zip(ends, (1, -1), strict=True)):
        if end.is_infinite:
            far = substituted(kernel, {u: sign(end) * _FAR})
        elif isinstance(node, Sum) or _is_finite(plain_limit(kernel, u, end, side, domain)):
            continue
        else:
            far = substituted(kernel, {u: end + side / _FAR}) / _FAR**2
        order = _order(with_exponents_added(near(far, _FAR, oo, -1, domain)), domain)
        if order is None:
            return None
        need = S.true if order is -oo else less(1, -decided(order, domain))
        if not proves(need, domain, BRIEFLY):
            if kernel.has(sin, cos) and excludes(need, domain):
                raise DerivationError(
                    f"in {brief(node)}, the term {brief(kernel)} would not converge absolutely"
                )
            if excludes(need, domain):
                return None
            needs.append(need)
    return needs


def _terms(f: Expr) -> list[Expr]:
    """Multiplied out. SymPy would also multiply out the denominators."""
    if f.is_Add:
        return [term for part in f.args for term in _terms(part)]
    return [Mul(*parts) for parts in product(*map(_terms, f.args))] if f.is_Mul else [f]


def _order(f: Expr, domain: Domain) -> Expr | None:
    """A p such that, far out, ``f`` stays below every power higher than the p-th."""
    if (exact := _exact_order(f, domain)) is not None:
        return exact
    if isinstance(f, erfc | uppergamma) and limit_of(f.args[-1], _FAR, oo, -1, domain) is oo:
        return _order(exp(-(f.args[0] ** 2) if isinstance(f, erfc) else -f.args[1] / 2), domain)
    if isinstance(f, sin | cos):
        return S.Zero
    if isinstance(f, log) and _exact_order(f.args[0], domain) is not None:
        return S.Zero
    if isinstance(f, exp | Pow) and _FAR in free_in(f.exp) and is_settled(f.base):
        return _order_of_an_exponential(f.exp * log(f.base), domain)
    if _is_over_a_gamma(f):
        return -oo
    is_power = f.is_Pow and _FAR not in free_in(f.exp) and is_settled(f.exp)
    if not (is_power or f.is_Add or f.is_Mul or isinstance(f, Abs)):
        return _if_bounded(f, domain)
    orders = [_order(part, domain) for part in (f.args[:1] if is_power else f.args)]
    if None in orders:
        return _if_bounded(f, domain)
    if is_power:
        return -oo if orders[0] is -oo else f.exp * orders[0]
    return Max(*orders) if f.is_Add else -oo if -oo in orders else Add(*orders)


def _is_over_a_gamma(f: Expr) -> bool:
    """Whether it is c^(av)/Γ(bv) times powers of v, with b > 0, and so below every power."""
    pairs = [part.as_base_exp() for part in Mul.make_args(f) if _FAR in free_in(part)]
    gammas = [pair for pair in pairs if isinstance(pair[0], gamma)]
    if len(gammas) != 1 or gammas[0][1] != -1:
        return False
    pace = differentiated(gammas[0][0].args[0], _FAR)
    return bool(pace.is_positive and _FAR not in free_in(pace)) and all(
        _FAR not in free_in(power if base == _FAR else Tuple(base, differentiated(power, _FAR)))
        for base, power in pairs
        if not isinstance(base, gamma)
    )


def _order_of_an_exponential(exponent: Expr, domain: Domain) -> Expr | None:
    if _is_finite(plain_limit(exponent, _FAR, oo, -1, domain)):
        return S.Zero
    is_log_free = all(_FAR not in free_in(call) for call in parts_in(exponent, log))
    if is_log_free and limit_of(exponent, _FAR, oo, -1, domain) is -oo:
        return -oo
    ratio = expand_log(substituted(exponent, {_FAR: exp(_FAR)})) / _FAR
    order = limit_of(ratio, _FAR, oo, -1, domain)
    return None if order is None or order is oo or order.is_Piecewise else order


def _exact_order(f: Expr, domain: Domain) -> Expr | None:
    """The order of growth, if ``f`` also stays above a positive multiple of that power in size."""
    if f == _FAR:
        return S.One
    if _FAR not in free_in(f):
        return S.Zero if f.is_nonzero or proves(nonzero(f), domain, BRIEFLY) else None
    if f.is_Pow and _FAR not in free_in(f.exp):
        order = _exact_order(f.base, domain)
        return None if order is None else f.exp * order
    if f.is_Mul or (f.is_Add and all(is_settled(term, False) for term in f.args)):
        orders = [_exact_order(part, domain) for part in f.args]
        return None if None in orders else (Add if isinstance(f, Mul) else Max)(*orders)
    value = plain_limit(f, _FAR, oo, -1, domain)
    return _exact_order(value, domain) if _is_finite(value) else None


def _if_bounded(f: Expr, domain: Domain) -> Expr | None:
    return S.Zero if _is_finite(plain_limit(f, _FAR, oo, -1, domain)) else None


def _is_finite(value: Expr | None) -> bool:
    return value is not None and value not in (oo, -oo)
