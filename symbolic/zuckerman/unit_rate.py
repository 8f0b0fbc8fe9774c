"""The shock rate of the example, where damage is an integer."""

from dataclasses import dataclass, replace

from sympy import Expr, Max, Sum, Symbol, Tuple, symbols

from ..deriving import Derivation
from ..expressions.binding import substituted
from ..proving import prover
from ..results import Formula
from ..results.specialising import instantiated
from .model import OfDamage, shock_rate
from .paper import C, K, L, a, alpha, phi, x, xi

i = Symbol("i", integer=True, nonnegative=True)
m = Symbol("m", real=True)
"""The mean length of a cycle."""

_START, _SLOPE = symbols("lam_0 lam_1", positive=True)
_LARGEST_GAMMA = 100
"""SymPy writes Γ(n) out in full, so past this a rate with numbers in it keeps its product."""


@dataclass(frozen=True)
class UnitRate:
    """λ(x). The product of its transforms closes if it is constant or increases linearly."""

    expr: Expr
    closes: bool
    letters: tuple[tuple[Symbol, Expr], ...] = ()
    """Symbols for the start and slope, since proofs expand Γ(n + ξ) into n factors."""

    def at(self, damage: Expr | int) -> Expr:
        return self.expr.subs(x, damage)

    @property
    def parameters(self) -> list[Symbol]:
        own = Tuple(self.expr, *self.letters).free_symbols - {x, xi, L, alpha, C, K}
        return sorted(own, key=lambda symbol: symbol.name)

    @property
    def line(self) -> tuple[Expr, Expr] | None:
        """Its start and its slope, if its product closes."""
        return (self.at(0), self.expr.diff(x)) if self.closes else None

    def restored(self, formula: Formula) -> Formula:
        """With the caller's start and slope in place of their letters."""
        if not self.letters:
            return formula
        theirs = {s: p for s in self.parameters for p in formula.parameters if p.name == s.name}
        values = {letter: value.xreplace(theirs) for letter, value in self.letters}
        found = instantiated(formula, values)
        return replace(
            found,
            steps=tuple(step.replaced(values) for step in formula.steps),
            where=tuple((name, substituted(e, values)) for name, e in formula.where),
            parameters=tuple(p for p in formula.parameters if found.expr.has(p)),
        )


def read_rate(d: Derivation, rate: OfDamage | None, count: Expr = xi) -> UnitRate:
    """The caller's rate or a + x, taken to be positive at the first ``count`` damages."""
    own = shock_rate(d, a + x if rate is None else rate, (xi, L, i, phi, m))
    start, slope = own.subs(x, 0), own.diff(x)
    if not prover.is_positive(own.subs(x, i), d.domain):
        d.assume(Sum(Max(-own.subs(x, i), 0), (i, 0, count - 1)) <= 0)
        return UnitRate(own, closes=False)
    if not own.is_polynomial(x) or slope.has(x) or not (slope == 0 or slope.is_positive):
        return UnitRate(own, closes=False)
    shift = (start / slope).expand().as_coeff_Add()[0] if slope != 0 else 0
    if abs(shift) < 2 or abs(shift) > _LARGEST_GAMMA:
        return UnitRate(own, closes=bool(abs(shift) < 2))
    return UnitRate(_START + _SLOPE * x, closes=True, letters=((_START, start), (_SLOPE, slope)))
