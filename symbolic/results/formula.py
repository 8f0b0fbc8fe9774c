"""What a derivation yields: a formula or a theorem, with its steps."""

import keyword
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Basic, Derivative, Expr, Function, IndexedBase, Symbol

from ..typeset import pages
from .errors import unknown_name
from .relations import equal, sign_condition
from .sources import Source
from .steps import Claim, Standing, Step, Steps

_RESERVED = {"errors", "dps", "numpy", "scipy", "math", "mpmath", "abs", "min", "max", "self"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Derived:
    """What formulas and theorems share."""

    source: Source
    steps: tuple[Step, ...]
    given: tuple[Basic, ...] = ()
    claims: tuple[Claim, ...] = ()
    where: tuple[tuple[Expr, Expr], ...] = ()
    """Names for subexpressions, used in display only."""
    id: str = ""
    title: str = ""

    def __post_init__(self) -> None:
        steps = Steps(self.steps)
        steps.where = self.where
        object.__setattr__(self, "steps", steps)

    @property
    def equation(self) -> Basic:
        raise NotImplementedError

    @property
    def conditions(self) -> tuple[Basic, ...]:
        return self.given

    @property
    def standing(self) -> Standing:
        """Checked if any step is only checked. Cited steps are the premises of the others."""
        standings = {step.standing for step in self.steps}
        weakest_first = (Standing.CHECKED, Standing.PROVED)
        return next((s for s in weakest_first if s in standings), Standing.CITED)

    @property
    def standing_in_words(self) -> str:
        """The standing, with how much of the argument is taken on trust."""
        cited = sum(step.standing is Standing.CITED for step in self.steps)
        if self.standing is not Standing.CITED and cited:
            return f"{self.standing}, given {cited} cited step" + "s" * (cited > 1)
        return str(self.standing)

    def latex(
        self,
        steps: bool = False,
        *,
        standalone: bool = False,
        bare: bool = False,
        rename: Mapping[str, str | Symbol] | None = None,
        values: Mapping[str, Any] | None = None,
        width: float | None = None,
    ) -> str:
        """LaTeX for the result, with its conditions and source.

        ``steps`` adds the derivation, ``standalone`` makes a whole document, and ``bare`` gives
        the equation alone for use inside math mode. ``rename`` maps symbols' names to text or to
        other symbols; ``values`` puts numbers in their place. ``width`` is the line's, in ems.
        """
        return pages.latex(self, steps, standalone, bare, rename or {}, values or {}, width)

    def text(self, steps: bool = False) -> str:
        """The same for a terminal."""
        return pages.plain(self, steps)

    def __repr__(self) -> str:
        return self.text()

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex(bare=True)}$"

    def _repr_markdown_(self) -> str:
        return pages.markdown(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Theorem(Derived):
    """A statement with its proof. There is nothing in it to compile."""

    conclusion: Step

    @property
    def equation(self) -> Basic:
        return self.conclusion.equation


@dataclass(frozen=True, kw_only=True, repr=False)
class Formula(Derived):
    """A derived result: ``lhs = expr``, where ``conditions`` hold."""

    lhs: Expr
    expr: Expr
    parameters: tuple[Symbol | IndexedBase, ...]
    finite_if: tuple[Basic, ...] = ()
    """The conditions whose breach makes the result infinite, and is no error."""
    stable: Expr | None = None
    """A form proved equal to ``expr`` that keeps its digits in floating point."""
    defaults: Mapping[Symbol, float] = field(default_factory=dict, hash=False)
    outside: str = ""
    """What a breach of the given conditions means, in words, for the error message."""
    unbounded: tuple[Symbol | IndexedBase, ...] = ()
    """Parameters that may be infinite."""
    sorted_by: IndexedBase | None = None
    """The list parameter that the formula takes to be ascending. Compiling sorts by it."""

    @property
    def symbols(self) -> dict[str, Symbol | IndexedBase]:
        return {parameter_name(parameter): parameter for parameter in self.parameters}

    @property
    def equation(self) -> Basic:
        return equal(self.lhs, self.expr)

    @property
    def signs(self) -> tuple[Basic, ...]:
        """The conditions that the parameters carry as assumptions."""
        index = Symbol("i", integer=True, positive=True)
        entries = (p[index] if isinstance(p, IndexedBase) else p for p in self.parameters)
        signs = (c for c in map(sign_condition, entries) if c is not None)
        return tuple(sorted(signs, key=lambda condition: condition.rel_op))

    @property
    def conditions(self) -> tuple[Basic, ...]:
        return (*self.signs, *self.given, *self.finite_if)

    def diff(self, parameter: str | Symbol) -> "Formula":
        """The sensitivity to one parameter, as a formula. It exists where the result is finite."""
        name = parameter if isinstance(parameter, str) else parameter_name(parameter)
        if name not in self.symbols:
            raise ValueError(unknown_name("parameter", name, self.symbols))
        symbol = self.symbols[name]
        if isinstance(symbol, IndexedBase):
            raise ValueError(f"{name} is a list: derive the formula for a given length first")
        if symbol.is_integer:
            raise ValueError(f"{name} is a whole number, so there is no derivative by it")
        varying = Function(self.lhs.name)(symbol) if self.lhs.is_Symbol else self.lhs
        lhs, slope = Derivative(varying, symbol), self.expr.diff(symbol)
        step = Step(f"Differentiate by {name}", equal(lhs, slope), Standing.PROVED)
        return replace(
            self,
            lhs=lhs,
            expr=slope,
            given=(*self.given, *self.finite_if),
            finite_if=(),
            stable=None,
            steps=(*self.steps, step),
            claims=(),
            id=f"{self.id}_by_{name}" if self.id else "",
            title=f"Sensitivity to {name}. {self.title}".strip(),
        )


def parameter_name(symbol: Symbol | IndexedBase) -> str:
    """The symbol's name, made fit to be a keyword argument."""
    name = unicodedata.normalize("NFKC", symbol.name)
    name = re.sub(r"\W+", "_", name).strip("_")
    if name == "lambda":
        return "lam"
    if not name.isidentifier():
        return "p" + re.sub(r"\W", "_", name, flags=re.ASCII)
    return name + "_" if keyword.iskeyword(name) or name in _RESERVED else name
