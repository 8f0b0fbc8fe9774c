"""Zuckerman's results, in floating point."""

from sympy import Expr, Piecewise, exp, factor, log

from ..deriving import Derivation
from ..expressions.special import expm1, log1p, log_rising_ratio, reciprocal_sum
from ..results import Formula, Root

Line = tuple[Expr, Expr]
"""A shock rate's value at damage 0, and its slope."""


def discount_factor(line: Line | None, alpha: Expr, count: Expr) -> Expr | None:
    return line and exp(-_decay(line, alpha, count))


def discounted_cost(
    cost: Expr, phi: Expr, line: Line | None, alpha: Expr, count: Expr
) -> Expr | None:
    bill = Piecewise(*((factor(part * (1 - phi) / phi), case) for part, case in cost.args))
    return line and bill * _odds(_decay(line, alpha, count))


def break_even(tie: Expr, phi: Expr, line: Line | None, alpha: Expr, count: Expr) -> Expr | None:
    return line and tie.subs(phi, 1 + expm1(-_decay(line, alpha, count)))


def with_mean_length(expr: Expr, length: Expr, line: Line | None, count: Expr) -> Expr | None:
    if line is None:
        return None
    start, slope = line
    mean = count / start if slope == 0 else reciprocal_sum(start / slope, count) / slope
    return expr.xreplace({length: mean})


def exponential_cost(d: Derivation, f: Formula) -> Expr:
    (phi, ends), (p, share) = f.where
    (growth,) = ends.atoms(exp)
    decay = log1p(f.symbols["alpha"] / f.symbols["lam"]) - growth.exp
    return factor(f.steps[-1].equation.rhs * (1 - phi) / phi).subs(p, share) * _odds(decay)


def exponential_limit(d: Derivation, f: Formula) -> Expr:
    """In logarithms, which stay within range."""
    (root,), worth = f.expr.atoms(Root), f.symbols["alpha"] * f.symbols["C"]
    risk, level = root.residual + worth, f.symbols["L"]
    (share,) = (part for part in risk.args if isinstance(part, exp))
    rest = (risk / share).replace(lambda e: e.is_Add and e.has(exp), _with_expm1)
    reason = "The same root, in logarithms"
    safe = d.rewrite_root(reason, root, share.exp + log(rest / worth), 1 / worth)
    return Piecewise((level, rest.subs(root.unknown, level) <= worth), (safe, True))


def _decay(line: Line, alpha: Expr, count: Expr) -> Expr:
    """−ln φ after ``count`` shocks."""
    start, slope = line
    if slope == 0:
        return count * log1p(alpha / start)
    return log_rising_ratio(start / slope, alpha / slope, count)


def _odds(decay: Expr) -> Expr:
    """φ/(1 − φ) for φ = exp(−decay), in halves, so that a large cost times it cannot underflow."""
    return exp(-decay / 2) / (expm1(decay / 2) - expm1(-decay / 2))


def _with_expm1(difference: Expr) -> Expr:
    return difference.replace(exp, lambda power: 1 + expm1(power))
