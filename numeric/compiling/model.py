"""A formula's parameters and conditions, in the shape that both backends need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sympy import (
    Abs,
    Add,
    Basic,
    DiracDelta,
    Dummy,
    Expr,
    Indexed,
    IndexedBase,
    Le,
    Limit,
    Lt,
    Mul,
    Ne,
    Or,
    Rational,
    S,
    Symbol,
    Tuple,
    cancel,
    ceiling,
    floor,
    oo,
    preorder_traversal,
    sign,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrenew.symbolic import Formula
from symrenew.symbolic.expressions.binding import replaced
from symrenew.symbolic.expressions.relations import is_inequality, is_strict, negated
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.proving.numerics.points import unknowns
from symrenew.symbolic.typeset.notation import Plain

from ..inputs.errors import DomainError
from ..inputs.places import place_of
from .balls.whole_range import fault
from .rewriting.complements import with_complements
from .rewriting.forms import prepared

_LONGEST = 160
"""A message does not print a condition of more characters."""
_ROUNDING = Rational(1, 2**50)
"""The relative error of a few operations on decimals that were read as floats."""


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: Symbol
    is_list: bool
    is_whole: bool
    unbounded: bool
    sign: int
    """+1 if it may not be negative, −1 if it may not be positive, else 0."""
    nonzero: bool

    def admits(self, value: Any) -> Any:
        """Element by element, apart from being an integer. NaN is never admitted."""
        admitted = abs(value) <= float("inf") if self.unbounded else abs(value) < float("inf")
        if self.sign:
            admitted = admitted & (
                self.sign * value > 0 if self.nonzero else self.sign * value >= 0
            )
        return admitted

    def complaint(self, value: Any) -> str:
        """The requirement that a refused value breaks."""
        if value != value:
            return f"{self.name} must be a number"
        if self.admits(value):
            return f"{self.name} must be an integer"
        if self.sign * value >= 0 and value != 0:
            return f"{self.name} must be finite"
        relation = (">" if self.sign > 0 else "<") + ("" if self.nonzero else "=")
        return f"the condition {self.name} {relation} 0 does not hold"


@dataclass(frozen=True)
class Model:
    """Kernels take the parameters and, if some are lists, their length and a running index."""

    name: str
    outside: str
    parameters: tuple[Parameter, ...]
    counters: tuple[Symbol, ...]
    expr: Expr
    is_stable: bool
    given: tuple[Basic, ...]
    finite_if: tuple[Basic, ...]
    sorted_by: int | None
    readable: Mapping[Basic, Basic]
    """For each of ``given``, the condition as the formula states it."""

    @property
    def arguments(self) -> list[Symbol]:
        return [*(parameter.symbol for parameter in self.parameters), *self.counters]

    def rows(self, block: list[Any], places: Any) -> list[Any]:
        """The kernels' arguments at some of the points."""
        count = len(self.parameters)
        return [c[places] if np.ndim(c) else c for c in block[:count]] + block[count:]

    def at(self, values: Mapping[Symbol, Any]) -> "Model":
        """With numbers put in, to save arithmetic; unchanged if the formula is 0/0 there."""
        numbers = {symbol: Rational(value) for symbol, value in values.items()}
        expr = self.expr.xreplace(numbers)
        if expr.has(S.NaN, S.ComplexInfinity):
            return self
        return replace(
            self, expr=expr, finite_if=tuple(c.xreplace(numbers) for c in self.finite_if)
        )

    def for_floats(self) -> "Model":
        """With each count and each comparison allowing for the rounding of the parameters.

        In binary, 0.3/0.1 is just below 3, and 3 × 0.1 is just above 0.3.
        """
        whole, own = Tuple(self.expr, *self.given, *self.finite_if), set(self.arguments)
        steps = [step for step in whole.atoms(floor, ceiling) if step.free_symbols <= own]
        moved = {step: _past_rounding(step) for step in steps}
        if not self.is_stable:  # the cases of a stable form are chosen for their digits
            tests = Tuple(self.expr, *self.given).atoms(Relational)
            moved |= {c: _with_ties(c) for c in tests if c.free_symbols <= own and _may_tie(c)}
        if not moved:
            return self
        return replace(
            self,
            expr=replaced(self.expr, moved),
            given=tuple(replaced(c, moved) for c in self.given),
            finite_if=tuple(replaced(c, moved) for c in self.finite_if),
            readable={replaced(form, moved): plain for form, plain in self.readable.items()},
        )

    def refusal(
        self, complaint: str, values: dict[str, Any], index: tuple[int, ...]
    ) -> DomainError:
        listed = ", ".join(f"{name} = {value}" for name, value in values.items())
        return DomainError(
            f"{self.name}: {complaint}{place_of(index)}: {listed}".removesuffix(": ")
        )

    def fault(self, shape: Shape, point: Sequence[Any]) -> str | None:
        values = dict(zip(self.arguments, point, strict=False))
        return fault(shape, tuple(values[symbol] for symbol in unknowns(shape)))

    def breach(
        self,
        condition: Basic,
        point: list[Any],
        index: tuple[int, ...],
        shown: Any = None,
        fault: str = "",
    ) -> DomainError:
        condition = self.readable.get(condition, condition)
        involved = condition.atoms(Symbol)
        pairs = zip(self.parameters, shown or point, strict=False)
        values = {p.name: v for p, v in pairs if p.symbol in involved}
        text = Plain().doprint(condition)
        text = f"the condition {text}" if len(text) < _LONGEST else "one of .formula.conditions"
        written = f"{text} does not hold"
        if isinstance(condition, Shape):
            written += f", since {fault or self.fault(condition, point)}"
            written = f"{self.outside}; {written}" if self.outside else written
        elif self.outside:  # a long condition is of no help
            written = self.outside + (f"; {written}" if len(written) < 80 else "")
        return self.refusal(written, values, index)


def frame_of(formula: Formula, function_name: str) -> Model:
    """With the expression and the conditions as the formula states them."""
    parameters = []
    for name, own in formula.symbols.items():
        is_list = isinstance(own, IndexedBase)
        typical = own[Dummy(integer=True)] if is_list else own
        symbol = own.label if is_list else own
        if not is_list and (name != own.name or isinstance(own, Dummy)):
            symbol = Symbol(name, **own.assumptions0)
        way = 1 if typical.is_nonnegative else -1 if typical.is_nonpositive else 0
        whole, unbounded = bool(typical.is_integer), own in formula.unbounded
        nonzero = bool(typical.is_nonzero)
        parameters.append(Parameter(name, symbol, is_list, whole, unbounded, way, nonzero))
    order, paper = formula.sorted_by, formula.id.rpartition(".")[0]
    return Model(
        name=f"{paper}.{function_name}" if paper else function_name,
        outside=formula.outside,
        parameters=tuple(parameters),
        counters=_counters(formula),
        expr=formula.expr,
        is_stable=False,
        given=formula.given,
        finite_if=formula.finite_if,
        readable={},
        sorted_by=None if order is None else formula.parameters.index(order),
    )


def model_of(formula: Formula, function_name: str) -> Model:
    frame = frame_of(formula, function_name)
    pairs = zip(formula.symbols.values(), frame.parameters, strict=True)
    renamed = {own: p.symbol for own, p in pairs if not p.is_list and own != p.symbol}
    expr = formula.expr if formula.stable is None else formula.stable
    if unknown := Tuple(expr, *formula.conditions).atoms(AppliedUndef, Limit):
        call = min(map(Plain().doprint, unknown), key=lambda text: (len(text), text))
        raise DomainError(f"the formula holds {call}, which has no numeric value")
    expr = prepared(_off_the_spikes(expr, formula.given))
    expr = with_complements(expr) if formula.stable is None else expr
    safe = {c: replaced(with_complements(prepared(c)), renamed) for c in formula.conditions}
    safe |= {c: replaced(prepared(form), renamed) for c, form in formula.stable_conditions}
    finite_if = tuple(safe[condition] for condition in formula.finite_if)
    infinite = [negated(condition) for condition in finite_if]
    given = {safe[condition]: condition for condition in formula.given}
    given |= {Or(*infinite, safe[c], evaluate=False): c for c in formula.provided}
    return replace(
        frame,
        expr=expr.xreplace(renamed),
        is_stable=formula.stable is not None,
        given=tuple(given),
        finite_if=finite_if,
        readable={form: replaced(plain, renamed) for form, plain in given.items()},
    )


def _past_rounding(step: floor | ceiling) -> Expr:
    slack = _ROUNDING * Add(*map(Abs, Add.make_args(step.args[0])))
    return step.func(step.args[0] + (slack if isinstance(step, floor) else -slack))


def _may_tie(test: Relational) -> bool:
    """Whether it compares sums and products, which decimals can make equal."""
    is_compound = len(test.free_symbols) > 1 and not all(side.is_Atom for side in test.args)
    parts = preorder_traversal(Tuple(*test.args))
    is_arithmetic = all(
        p.is_Atom or isinstance(p, Tuple | Add | Mul) or (p.is_Pow and p.exp.is_Integer)
        for p in parts
    )
    return is_inequality(test) and is_compound and is_arithmetic and not test.has(oo, -oo)


def _with_ties(test: Relational) -> Relational:
    """Each term is moved by a share of itself, so that an infinite one stays so."""
    share = -_ROUNDING if is_strict(test) else _ROUNDING

    def moved(side: Expr, way: Expr) -> Expr:
        terms = Add.make_args(side)
        return Add(*(term * (1 + way * sign(term)) for term in terms))

    kind = Lt if is_strict(test) else Le
    return kind(moved(test.lts, -share), moved(test.gts, share), evaluate=False)


def _off_the_spikes(expr: Expr, given: Sequence[Basic]) -> Expr:
    """The derivative of a step holds Dirac's delta, and a condition that keeps away from it."""
    nonzero = [c.lhs - c.rhs for c in given if isinstance(c, Ne)]
    zeros = {
        spike: S.Zero
        for spike in (expr.atoms(DiracDelta) if nonzero else ())
        if any(cancel(spike.args[0] / part).is_nonzero for part in nonzero)
    }
    return expr.xreplace(zeros)


def _counters(formula: Formula) -> tuple[Symbol, ...]:
    """The lists' length, and the index over which a condition such as n[i] <= N runs."""
    lists = [p for p in formula.parameters if isinstance(p, IndexedBase)]
    if not lists:
        return ()
    lengths = {base.shape[0] if base.shape else None for base in lists}
    entries = Tuple(*formula.given, *formula.finite_if).atoms(Indexed)
    indexes = {s for entry in entries for s in entry.indices[0].free_symbols} - lengths
    if len(lengths) > 1 or not all(isinstance(n, Symbol) for n in lengths) or len(indexes) > 1:
        raise DomainError("lists must share one symbol as their shape, and conditions one index")
    return (*lengths, *(indexes or [Symbol("_index")]))
