"""Derman, Lieberman and Ross, in floating point."""

from sympy import Expr, exp

from ..deriving import Derivation
from ..expressions.special import exp_tail
from ..results import Formula
from .keeping import keeping_expm1, keeping_log1p
from .rewriting import with_expm1


def t2(d: Derivation, f: Formula) -> Expr:
    return keeping_log1p(keeping_expm1(f.expr))


def u(d: Derivation, f: Formula) -> Expr:
    """The terms in λ₁ cancel to second order in λ₂t, which ``exp_tail`` takes exactly."""
    once = f.expr.args[-1].expr
    (alive,) = once.atoms(exp)
    rest, running = once.expand().as_independent(f.symbols["lam1"], as_Add=True)
    running = running.subs(alive, 1 + alive.exp + exp_tail(alive.exp)).expand()
    return keeping_log1p(f.expr.xreplace({once: with_expm1(rest) + running}))
