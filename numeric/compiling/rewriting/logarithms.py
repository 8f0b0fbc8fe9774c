"""Products with gamma functions as one exponential: their factors overflow long before they do."""

from collections.abc import Callable

from sympy import (
    Add,
    Basic,
    Expr,
    Mul,
    Pow,
    RisingFactorial,
    S,
    beta,
    binomial,
    exp,
    gamma,
    log,
    loggamma,
)

from .forms import rewritten


def in_logarithms(expr: Basic) -> Basic:
    """The same wherever the arguments and bases are positive, and elsewhere of no real value."""
    return rewritten(expr, _as_exponential)


def _as_exponential(node: Basic) -> Basic:
    powers = [f.args if f.is_Pow else (f, S.One) for f in node.args]
    if not (node.is_Mul and any(type(base) in _GAMMAS for base, _ in powers)):
        return node
    logarithms, rest = [], []
    for base, power in powers:
        if type(base) in _GAMMAS:
            above, below = _GAMMAS[type(base)](*base.args)
            logarithms += [power * loggamma(x, evaluate=False) for x in above]
            logarithms += [-power * loggamma(x, evaluate=False) for x in below]
        elif isinstance(base, exp):
            logarithms.append(power * base.exp)
        elif not (power.is_Number or base.is_negative):
            logarithms.append(power * log(base))
        else:
            rest.append(Pow(base, power))
    return Mul(*rest, exp(Add(*logarithms), evaluate=False), evaluate=False)


_GAMMAS: dict[type, Callable[..., tuple[list[Expr], list[Expr]]]] = {
    gamma: lambda x: ([x], []),
    beta: lambda a, b: ([a, b], [a + b]),
    binomial: lambda n, k: ([n + 1], [k + 1, n - k + 1]),
    RisingFactorial: lambda x, k: ([x + k], [x]),
}
"""Each as the arguments of the gamma functions above and below a fraction's line."""
