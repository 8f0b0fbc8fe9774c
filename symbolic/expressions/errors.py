"""What a derivation raises, and help for a mistyped name."""

from collections.abc import Iterable
from difflib import get_close_matches

from sympy import Basic, Derivative, Expr, Integral, Limit, Piecewise, Sum, Symbol
from sympy.printing.str import StrPrinter

_LONGEST = 80
"""The most characters that one expression may take in a message."""


class _MessagePrinter(StrPrinter):
    """Writes equations with =, and bound variables under their plain names."""

    def _print_Dummy(self, symbol: Symbol) -> str:
        return str(symbol.name)

    def _print_Relational(self, relation: Basic) -> str:
        sign = {"==": "="}.get(relation.rel_op, relation.rel_op)
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"


def brief(expr: Basic) -> str:
    """An expression for a message. A long one loses its bulkiest parts, and then its middle."""
    text = _MessagePrinter().doprint(expr)
    if len(text) > _LONGEST and isinstance(expr, Basic):
        bulky = expr.atoms(Integral, Sum, Limit, Derivative, Piecewise) - {expr}
        for part in sorted(bulky, key=lambda own: -len(str(own))):
            if len(text) > _LONGEST:
                text = text.replace(_MessagePrinter().doprint(part), f"{type(part).__name__}(…)")
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 25]} … {text[-22:]}"


class DerivationError(ValueError):
    """The model, as given, does not lead to a result."""


class FalseStepError(DerivationError):
    """A step of a derivation does not hold."""

    def __init__(self, reason: str, residual: Expr, evidence: str) -> None:
        super().__init__(reason, residual, evidence)
        self.reason, self.residual, self.evidence = reason, residual, evidence

    def __str__(self) -> str:
        residual = brief(self.residual)
        return f"the step {self.reason!r} is false: its residual {residual} {self.evidence}"


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """A message that offers the nearest names."""
    names = list(known)
    near = [n for n in names if name.lower() in (n.lower(), n.lower().rpartition(".")[2])]
    near = near or get_close_matches(name, names, n=3, cutoff=0.5)
    if near:
        return f"unknown {kind} {name!r}; did you mean {' or '.join(near)}?"
    return f"unknown {kind} {name!r}" + (
        f"; choose from {', '.join(names)}" if 0 < len(names) < 16 else ""
    )


class AuditError(DerivationError):
    """A rule has concluded something that sample numbers refute. That is a fault of symrenew's."""

    def __init__(self, rule: str, conclusion: Basic, point: str) -> None:
        super().__init__(rule, conclusion, point)

    def __str__(self) -> str:
        rule, conclusion, point = self.args
        where = f" at {point}" if point else ""
        return (
            f"the rule {rule!r} concluded {brief(conclusion)}, which fails its audit{where}. "
            "This is a bug in symrenew: please report it with the model"
        )
