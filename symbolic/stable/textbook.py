"""The textbook policies, in floating point."""

from sympy import Expr, exp, factor, lowergamma

from ..deriving import Derivation
from ..expressions.special import expm1, log1p
from ..results import Formula, Root


def optimal_age(d: Derivation, f: Formula) -> Expr | None:
    """For a Weibull distribution: with 1 − e⁻ᶻ kept whole, and with a first guess at z."""
    if not f.where:
        return None
    ((_, root),) = f.where
    if not (isinstance(root, Root) and root.has(lowergamma)):
        return None
    (order,) = {call.args[0] for call in root.atoms(lowergamma)}
    cp, cf = f.symbols["cp"], f.symbols["cf"]
    shape, ratio = factor(1 / order), cp / (cf - cp)
    # The left side is concave, and this power of 1 + z matches its first two terms.
    guess = (1 + 1 / shape) * expm1(log1p(ratio / (shape + 1)) * shape / (shape - 1))
    safe = root.residual.replace(exp, lambda u: 1 + expm1(u))
    quick = d.rewrite_root("With 1 − e⁻ᶻ kept whole", root, safe, start=guess)
    return f.expr.xreplace({root: quick})
